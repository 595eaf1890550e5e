"""Which levels of one site are worth trying: the bounds of Kaplan 1980, §6.1.

Levels are tried from the highest down. One is passed over if its own cost, with the least that the
sites below could cost, is no better than the best so far. That least is their cost under a supplier
that is never short, as in (6.1.6), or under a higher level that was already tried.

Where each trial is slow and there are many levels, the search *narrows*: a finer sweep only
covers the levels around the best so far.
"""

from typing import NamedTuple

import numpy as np

from analytic.numerics.arrays import Floats, Record, Records
from analytic.numerics.compiling import internal
from analytic.sesame.shelves import TWOPT, Pipeline, Shelf, expedited, shelf_at
from analytic.sesame.tables import harm, owed_to_group

NO_LEVEL = -1
_FEW_LEVELS = 20
_FIRST_TRIALS = 6
_LEAST_REACH = 4

# What one item pays at all copies of one site together.
COSTS = np.dtype(
    [
        ("unit", np.float64),
        ("line", np.float64),  # for stocking it at all
        ("backorder", np.float64),
        ("shortage", np.float64),  # for a shelf that is always empty, in proportion to the chance
        ("harm", np.float64),  # for a unit of its tables' harm
        ("first_table", np.int64),
        ("end_table", np.int64),
        ("minimum", np.int64),
        ("maximum", np.int64),
        ("is_dear", np.int64),  # costs more than its backorder, so that the minimum is a good guess
    ]
)

# The state of the search at one site.
FRAME = np.dtype(
    [
        ("costs", COSTS),
        ("position", np.int64),
        ("end", np.int64),  # of its subtree
        ("slot", np.int64),  # of its first pipeline and shelf
        ("method", np.int64),
        ("method_below", np.int64),
        ("given_shortage", np.float64),
        ("none_may_serve_better", np.int64),  # than some stock, by bypassing or expediting
        ("highest", np.int64),  # level that could be of any use
        ("narrows", np.int64),
        ("lowest", np.int64),  # level of the present sweep
        ("stride", np.int64),  # of the present sweep; 0 while a first guess is tried
        ("first_stride", np.int64),
        ("level", np.int64),  # being tried
        ("next_customer", np.int64),  # the position of the next subtree to solve at this level
        ("own", np.float64),  # the level's cost at this site
        ("below", np.float64),  # its cost at the sites below, so far
        ("floor", np.float64),  # the least of that at any level, TC*(∞)
        ("least_below", np.float64),  # and at any level under this one
        ("best", np.float64),
        ("best_level", np.int64),
    ]
)


class Search(NamedTuple):
    """The lists have an entry for each of the item's failure rates, at each depth in turn."""

    weights: Floats  # of the failure rates
    pipelines: list[Pipeline]
    shelves: list[Shelf]
    tables: Records
    entries: Records


@internal
def next_level(search: Search, frame: Record) -> int:
    """The next level that could be better than the best, or NO_LEVEL."""
    costs, level, best = frame["costs"], int(frame["level"]), frame["best"]
    while True:
        if frame["stride"] and level > frame["lowest"]:
            level = max(level - frame["stride"], frame["lowest"])
        elif frame["stride"] == 1:
            return NO_LEVEL
        else:
            level = _begin_sweep(frame)
        if level == 0 and frame["none_may_serve_better"]:
            return level
        shortage = shortage_cost(search, frame, level) if has_users(costs) else 0.0
        own = shortage + stock_cost(costs, level)
        if shortage + frame["floor"] >= best:  # Less stock would only add to the shortage.
            level = min(level, frame["lowest"] + 1)
        elif own + frame["floor"] < best and (
            own + frame["least_below"] < best or _may_serve_better(search, frame, level)
        ):
            return level


@internal
def _begin_sweep(frame: Record) -> int:
    """Coarse sweeps come first, for a best cost that lets the fine one pass over most levels."""
    last, lowest = frame["stride"], frame["costs"]["minimum"]
    affordable = (frame["best"] - frame["floor"]) / frame["costs"]["unit"]  # (6.1.6)
    highest = int(max(min(frame["highest"], affordable), lowest))
    stride = last // 4 if last else frame["first_stride"]
    if frame["narrows"] and last:
        reach = max(last - stride, _LEAST_REACH)
        lowest = max(lowest, frame["best_level"] - reach)
        highest = max(lowest, min(highest, frame["best_level"] + reach))
    elif frame["narrows"]:
        stride = (highest - lowest) // _FIRST_TRIALS if highest - lowest > _FEW_LEVELS else 1
    frame["stride"], frame["lowest"], frame["least_below"] = max(1, stride), lowest, frame["floor"]
    return int(highest)


@internal
def _may_serve_better(search: Search, frame: Record, level: int) -> bool:
    """Whether the sites below could cost less than under the higher level last tried.

    TWOPT's conditional delay can fall with the level, where a pipeline has two humps.
    """
    if frame["method"] == TWOPT and frame["position"] > 0:
        for slot in range(frame["slot"], frame["slot"] + len(search.weights)):
            tried, shelf = (
                search.shelves[slot],
                shelf_at(TWOPT, search.pipelines[slot], level, np.nan),
            )
            if shelf.backorders * tried.shortage < tried.backorders * shelf.shortage:
                return True
    return False


@internal
def has_users(costs: Record) -> bool:
    is_priced = costs["backorder"] > 0 or costs["shortage"] > 0
    return bool(is_priced or costs["first_table"] < costs["end_table"])


@internal
def stock_cost(costs: Record, level: int) -> float:
    return float(costs["unit"] * level + (costs["line"] if level else 0.0))


@internal
def shortage_cost(search: Search, frame: Record, level: int) -> float:
    """Of what the site owes to its own systems and shop."""
    costs, cost = frame["costs"], 0.0
    for variant, weight in enumerate(search.weights):
        pipeline = search.pipelines[frame["slot"] + variant]
        shelf = shelf_at(frame["method"], pipeline, level, frame["given_shortage"])
        cost += weight * costs["backorder"] * (shelf.backorders - expedited(pipeline, shelf))
        cost += weight * costs["shortage"] * shelf.shortage
        for table in range(costs["first_table"], costs["end_table"]):
            owed = owed_to_group(
                frame["method"], search.tables[table], search.entries, pipeline, shelf
            )
            cost += weight * costs["harm"] * harm(search.tables[table], search.entries, owed)
    return cost


@internal
def best_alone(method: int, pipeline: Pipeline, costs: Record) -> tuple[int, float]:
    """The best level and its cost, at a site with no customers, tables or uncertain rate.

    Up to the first count of the pipeline the cost is linear, so only its two ends are tried.
    """
    first = pipeline.counts.first
    last = min(first + len(pipeline.beyond), costs["maximum"])
    best_level, best, level = 0, np.inf, costs["minimum"]
    while stock_cost(costs, level) < best:
        shelf = shelf_at(method, pipeline, level, np.nan)
        backorders = shelf.backorders - expedited(pipeline, shelf)
        cost = stock_cost(costs, level) + costs["backorder"] * backorders
        cost += costs["shortage"] * shelf.shortage
        if cost < best:
            best_level, best = level, cost
        if level >= last:
            break
        level = max(level + 1, min(first, last))
    return best_level, best
