"""One item's cheapest stock at all sites (Kaplan 1980, §6.1).

Given a site's level, the subtrees of its customers are separate problems, so the search is exact
for unlike sites too. The recursion is written with a frame for each depth, since Numba cannot cache
a recursive function.
"""

import math

import numpy as np

from analytic.numerics.arrays import Floats, Integers, Record, Records, records
from analytic.numerics.compiling import internal, kernel
from analytic.sesame.levels import (
    FRAME,
    NO_LEVEL,
    Search,
    backorder_price,
    best_alone,
    finest_step,
    has_users,
    next_level,
    shortage_cost,
    stock_cost,
)
from analytic.sesame.shelves import (
    METRIC,
    SIMON_IN_BURSTS,
    VARI_METRIC,
    Demands,
    method_for,
    never_short,
    pipeline_below,
    reach_of,
    shelf_at,
)
from analytic.sesame.tables import Tables
from analytic.sesame.top_shelf import Customers, felt_by_users, has_own_mix, pipeline_of_customer


def cheapest_stock(
    method: int,
    tree: Records,
    demands: Demands,
    customers: Customers,
    tables: Tables,
    items: Integers,
    costs: Records,
) -> Integers:
    """The levels with the least of `costs`. Both have a row for each of `items`, by site."""
    depths = int(tree["depth"].max()) + 1
    frames, chosen = records(FRAME, depths), np.zeros((depths + 1, len(tree)), dtype=np.int64)
    is_bypassed = not np.isnan(demands.inflows["bypassing"][0]).all()
    frames["none_may_serve_better"] = is_bypassed or demands.inflows["saved_unstocked"].any()
    stock = np.zeros(costs.shape, dtype=np.int64)
    items = np.array(items, dtype=np.int64)
    _solve(method, tree, demands, customers, tables, items, costs, frames, chosen, stock)
    return stock


@kernel
def _solve(
    asked_method: int,
    tree: Records,
    demands: Demands,
    customers: Customers,
    tables: Tables,
    items: Integers,
    costs: Records,
    frames: Records,
    chosen: Integers,
    stock: Integers,
) -> None:
    no_pipeline, ample = never_short()
    pipelines, shelves = [no_pipeline], [ample]
    # By position: the cost of the subtree, and of its customers' subtrees, if they never wait.
    undelayed_costs, floors = np.zeros(len(tree)), np.zeros(len(tree))
    for line, item in enumerate(items):
        rows = slice(demands.rows[item], demands.rows[item + 1])
        inflows, weights = demands.inflows[rows], demands.weights[rows]
        method = method_for(asked_method, inflows[0])
        search = Search(weights, pipelines, shelves, tables.tables, tables.entries)
        while len(shelves) < len(weights) * (len(frames) + 1):
            pipelines.append(no_pipeline)
            shelves.append(ample)
        has_slow_trials = len(weights) > 1
        for site, site_costs in enumerate(costs[line]):
            has_slow_trials |= inflows[0, site]["order_dispersion"] > 0
            has_slow_trials |= site_costs["first_table"] < site_costs["end_table"]
        for frame in frames:
            frame["narrows"], frame["climbs"] = has_slow_trials, inflows[0, 0]["climbing_step"] > 0
            frame["finest"] = max(1, int(inflows[0, 0]["climbing_step"]))
        chosen[:] = NO_LEVEL
        # From the last site back, so that a site's floor is known before it is searched.
        for root in range(len(tree) - 1, -1, -1):
            depth, floors[root], customer = tree[root]["depth"], 0.0, root + 1
            while customer < tree[root]["end"]:
                floors[root] += undelayed_costs[customer]
                customer = tree[customer]["end"]
            for slot in range(len(weights) * depth, len(weights) * (depth + 1)):
                shelves[slot] = ample
            frames[depth]["method"] = _bounding(method) if root else method
            _search(
                search,
                root,
                tree,
                inflows,
                demands.listed,
                customers,
                costs[line],
                frames,
                chosen,
                floors,
            )
            undelayed_costs[root] = frames[depth]["best"]
        for position in range(len(tree)):
            stock[line, tree[position]["site"]] = chosen[0, position]


@internal
def _bounding(method: int) -> int:
    """A method that costs no more than this one, and is sure to gain by a better supplier.

    VARI-METRIC is not: a supplier with less stock can pass on a lighter tail.
    """
    return METRIC if method in (VARI_METRIC, SIMON_IN_BURSTS) else method


@internal
def _search(
    search: Search,
    root: int,
    tree: Records,
    inflows: Records,
    listed: Floats,
    customers: Customers,
    costs: Records,
    frames: Records,
    chosen: Integers,
    floors: Floats,
) -> None:
    """Leave the subtree's best levels at `chosen[depth]`, and their cost in the root's frame."""
    variants, pipelines, shelves = len(search.weights), search.pipelines, search.shelves
    position, top_site = root, tree[0]["site"]
    # With a mix of their own, the top site's users are one more customer, and count as below it.
    are_users_apart = inflows[0, top_site]["end_stream"] > 0
    while True:
        node, depth = tree[position], tree[position]["depth"]
        frame, site, above = frames[depth], node["site"], variants * depth
        for variant in range(variants):
            method, inflow, slot = frame["method"], inflows[variant, site], above + variant
            if has_own_mix(inflow, shelves[slot]):
                counts, top = pipelines[slot].counts, shelves[slot]
                own = pipeline_of_customer(method, inflow, listed, customers, counts, top)
            else:
                own = pipeline_below(method, inflow, listed, pipelines, shelves, slot, variants)
            pipelines[slot + variants] = own
        frame["position"], frame["end"], frame["slot"] = position, node["end"], above + variants
        frame["costs"], frame["floor"] = costs[site], floors[position]
        frame["given_shortage"] = inflows[0, site]["given_shortage"]
        if position == 0 and are_users_apart:
            frame["costs"]["backorder"] = frame["costs"]["job"] = 0.0
        is_done = _begin_site(search, frame, chosen[depth])
        while is_done or frame["next_customer"] == frame["end"]:
            if is_done or _end_level(search, frame, chosen[depth], chosen[depth + 1]):
                if frame["position"] == root:
                    return
                depth, is_done = depth - 1, False
                frames[depth]["below"] += frame["best"]
                frame = frames[depth]
        position = frame["next_customer"]
        if position == 1 and are_users_apart:
            at_top = inflows[:, top_site]
            frame["below"] += _felt_at_the_top(search, at_top, customers, costs[top_site])
        frame["next_customer"] = tree[position]["end"]
        frames[depth + 1]["method"] = frame["method_below"]


@internal
def _felt_at_the_top(
    search: Search, inflows: Records, customers: Customers, costs: Record
) -> float:
    felt = 0.0
    for variant, weight in enumerate(search.weights):
        top = search.shelves[len(search.weights) + variant]
        if has_own_mix(inflows[variant], top):
            owed = felt_by_users(inflows[variant], customers, top)
            felt += weight * backorder_price(costs, top) * owed
    return felt


@internal
def _begin_site(search: Search, frame: Record, chosen: Integers) -> bool:
    """Start with a guess at the level, or settle a simple site at once and return True."""
    costs, is_supplier = frame["costs"], frame["end"] > frame["position"] + 1
    is_plain = len(search.weights) == 1 and costs["first_table"] == costs["end_table"]
    if is_plain and frame["position"] > 0 and not is_supplier:
        pipeline = search.pipelines[frame["slot"]]
        chosen[frame["position"]], frame["best"] = best_alone(frame["method"], pipeline, costs)
        return True
    mean, highest = 0.0, 0
    for variant, weight in enumerate(search.weights):
        pipeline = search.pipelines[frame["slot"] + variant]
        mean += weight * pipeline.mean
        highest = max(highest, reach_of(pipeline))
    frame["highest"] = min(highest, costs["maximum"])
    frame["best"], frame["stride"] = np.inf, 0
    frame["first_stride"] = int(math.sqrt(mean) / 8) if is_supplier else 1
    guess = 0 if costs["is_dear"] else min(round(mean + math.sqrt(mean)), frame["highest"])
    guess = max(guess, costs["minimum"])
    if frame["climbs"]:
        # The site's best level under its supplier's last one is a good guess.
        is_known = chosen[frame["position"]] != NO_LEVEL
        frame["lowest"] = guess = chosen[frame["position"]] if is_known else guess
        frame["stride"] = finest_step(frame, guess) * (1 if is_known else 3)
        if guess == 0:  # It can beat a level of 1 and still be far from the best.
            frame["stride"] = 2 * frame["finest"] - 1
        frame["worse_below"] = frame["worse_above"] = NO_LEVEL
    _begin_level(search, frame, guess, frame["method"])
    return False


@internal
def _begin_level(search: Search, frame: Record, level: int, method_below: int) -> None:
    for slot in range(frame["slot"], frame["slot"] + len(search.weights)):
        pipeline = search.pipelines[slot]
        search.shelves[slot] = shelf_at(frame["method"], pipeline, level, frame["given_shortage"])
    frame["own"] = stock_cost(frame["costs"], level)
    if has_users(frame["costs"]):
        frame["own"] += shortage_cost(search, frame, level)
    frame["level"], frame["below"], frame["method_below"] = level, 0.0, method_below
    frame["next_customer"] = frame["position"] + 1


@internal
def _end_level(search: Search, frame: Record, chosen: Integers, chosen_below: Integers) -> bool:
    """Take note of a level's cost, and begin the next level; or return True if there is none."""
    bounding = frame["method"] if frame["climbs"] else _bounding(frame["method"])
    if frame["method_below"] == bounding:
        frame["least_below"] = frame["below"]
    if frame["own"] + frame["below"] < frame["best"]:
        if frame["method_below"] != frame["method"]:  # The bound did not rule it out.
            _begin_level(search, frame, frame["level"], frame["method"])
            return False
        frame["best"] = frame["own"] + frame["below"]
        chosen[frame["position"]] = frame["best_level"] = frame["level"]
        for position in range(frame["position"] + 1, frame["end"]):
            chosen[position] = chosen_below[position]
    level = next_level(search, frame)
    if level != NO_LEVEL:
        _begin_level(search, frame, level, bounding)
    return level == NO_LEVEL
