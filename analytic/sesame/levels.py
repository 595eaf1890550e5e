"""Which levels of one site are worth trying: the bounds of Kaplan 1980, §6.1.

Levels are tried from the highest down. One is passed over if its own cost, with the least that the
sites below could cost, is no better than the best so far. That least is their cost under a supplier
that is never short, as in (6.1.6), or under a higher level that was already tried.

Where each trial is slow and there are many levels, the search *narrows*: a finer sweep only
covers the levels around the best so far. A long list of items with bursts is too slow even so.
There the search *climbs*: from a guess, in steps that double until a worse level is known on both
sides of the best, and then halve. Bursts smooth the cost, so little is lost.
"""

from typing import NamedTuple

import numpy as np

from analytic.numerics.arrays import Floats, Record, Records
from analytic.numerics.bursts import at_zero, stepped
from analytic.numerics.compiling import internal
from analytic.numerics.jobs import Waiting, first_walk, waiting_at, walked
from analytic.sesame.shelves import TWOPT, Pipeline, Shelf, by_terms, expedited, reach_of, shelf_at
from analytic.sesame.tables import harm, owed_to_group

NO_LEVEL = -1
_FEW_LEVELS = 20
_FIRST_TRIALS = 6
_LEAST_REACH = 4
_STEPS_TO_A_LEVEL = 5

# What one item pays at all copies of one site together.
COSTS = np.dtype(
    [
        ("unit", np.float64),
        ("line", np.float64),  # for stocking it at all
        ("backorder", np.float64),
        ("job", np.float64),  # the part of that which is paid only once for a job's units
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
        ("climbs", np.int64),
        ("worse_below", np.int64),  # the nearest levels known to be worse, in a climb
        ("worse_above", np.int64),
        ("finest", np.int64),  # step of a climb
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
    if frame["climbs"]:
        return _next_of_climb(frame)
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
def finest_step(frame: Record, level: int) -> int:
    """The first few units serve the smallest bursts, and are worth far more than later ones."""
    return int(max(1, min(frame["finest"], level // _STEPS_TO_A_LEVEL)))


@internal
def _next_of_climb(frame: Record) -> int:
    best, level, lowest = frame["best_level"], frame["level"], frame["costs"]["minimum"]
    # `lowest` of the frame holds the best level before this one.
    worse = frame["lowest"] if level == best else level
    if worse != best:
        if worse > best:
            frame["worse_above"] = worse
        else:
            frame["worse_below"] = worse
        frame["stride"] *= 2 if level == best else 1
    frame["lowest"] = best
    if frame["worse_above"] == NO_LEVEL and best < frame["highest"]:
        return int(min(best + frame["stride"], frame["highest"]))
    if frame["worse_below"] == NO_LEVEL and best > lowest:
        return int(max(best - frame["stride"], lowest))
    above = frame["worse_above"] - best if frame["worse_above"] != NO_LEVEL else 0
    below = best - frame["worse_below"] if frame["worse_below"] != NO_LEVEL else 0
    if max(above, below) <= finest_step(frame, best):
        return NO_LEVEL
    return int(best + above // 2 if above > below else best - below // 2)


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
        cost += weight * _cost_of_waiting(costs, pipeline, shelf)
        for table in range(costs["first_table"], costs["end_table"]):
            owed = owed_to_group(
                frame["method"], search.tables[table], search.entries, pipeline, shelf
            )
            cost += weight * costs["harm"] * harm(search.tables[table], search.entries, owed)
    return cost


@internal
def backorder_price(costs: Record, shelf: Shelf) -> float:
    return float(costs["backorder"] - costs["job"] * (1 - shelf.waiting.share))


@internal
def _cost_of_waiting(costs: Record, pipeline: Pipeline, shelf: Shelf) -> float:
    owed = shelf.backorders - expedited(pipeline, shelf)
    return float(backorder_price(costs, shelf) * owed + costs["shortage"] * shelf.shortage)


@internal
def best_alone(method: int, pipeline: Pipeline, costs: Record) -> tuple[int, float]:
    """The best level and its cost, at a site with no customers, tables or uncertain rate.

    Up to the first count of the pipeline the cost is linear, so only its two ends are tried.
    """
    if pipeline.jobs.dispersion > 0 or not np.isnan(pipeline.dispersion):
        return _best_in_bursts(method, pipeline, costs)
    first, last = pipeline.counts.first, min(reach_of(pipeline), costs["maximum"])
    best_level, best, level = 0, np.inf, costs["minimum"]
    while stock_cost(costs, level) < best:
        shortage, owed = by_terms(method, pipeline, level)
        shelf = Shelf(level, shortage, owed, 0.0, Waiting(1.0, 0.0, 1.0))
        cost = stock_cost(costs, level) + _cost_of_waiting(costs, pipeline, shelf)
        if cost < best:
            best_level, best = level, cost
        if level >= last:
            break
        level = max(level + 1, min(first, last))
    return best_level, best


@internal
def _best_in_bursts(method: int, pipeline: Pipeline, costs: Record) -> tuple[int, float]:
    """Each level's figures follow from the last one's."""
    mean, dispersion, jobs = pipeline.mean, pipeline.dispersion, pipeline.jobs
    units, (walk, parts) = at_zero(mean, dispersion), first_walk(jobs)
    best_level, best, level = 0, np.inf, costs["minimum"]
    while stock_cost(costs, level) < best:
        if np.isnan(dispersion):
            shortage, owed = by_terms(method, pipeline, level)
        else:
            units = stepped(units, mean, dispersion, level)
            shortage, owed = units.chance + units.more, units.backorders
        waiting = Waiting(1.0, 0.0, 1.0)
        if jobs.dispersion > 0:
            walk = walked(jobs, walk, parts, level)
            waiting = waiting_at(jobs, walk, level, shortage, owed)
        shelf = Shelf(level, shortage, owed, 0.0, waiting)
        cost = stock_cost(costs, level) + _cost_of_waiting(costs, pipeline, shelf)
        if cost < best:
            best_level, best = level, cost
        if level >= costs["maximum"] or shortage == 0:
            break
        level += 1
    return best_level, best
