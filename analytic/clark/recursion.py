"""The recursion up the parts hierarchy and down the support system (Clark 1978, §II.B).

With `by_variance` it is multi-indenture VARI-METRIC: a link's share r of backorders B with variance
V adds r(1 − r)B + r²V to the variance of a pipeline, which is r²(V − B) more than to its mean.
"""

from heapq import heappop, heappush

from analytic.clark.shelves import Web
from analytic.numerics.arrays import Record, Records
from analytic.numerics.backorders import backorders
from analytic.numerics.compiling import internal, kernel


@kernel
def work_out(web: Web) -> None:
    """Fill in all that the stock levels lead to."""
    shelves, links, uses, groups, by_variance = web
    for shelf in shelves:
        shelf["pipeline"], shelf["pipeline_excess"] = shelf["undelayed"], 0.0
    for group in groups:
        group["owed"] = 0.0
    for shelf in shelves:
        owed, excess, shelf["shortage"] = _service(
            shelf, shelf["pipeline"], shelf["pipeline_excess"], shelf["level"], by_variance
        )
        shelf["backorders"], shelf["backorder_excess"] = owed, excess
        for at in range(shelf["first_link"], shelf["end_link"]):
            waiting, share = shelves[links[at]["to"]], links[at]["share"]
            waiting["pipeline"] += share * owed
            waiting["pipeline_excess"] += share * share * excess
        for at in range(shelf["first_use"], shelf["end_use"]):
            groups[uses[at]["to"]]["owed"] += uses[at]["share"] * owed


@internal
def _service(
    shelf: Record, pipeline: float, excess: float, level: int, by_variance: bool
) -> tuple[float, float, float]:
    dispersion = shelf["dispersion"]
    if by_variance and pipeline > 0:
        dispersion = (shelf["undelayed"] * dispersion + max(0.0, excess)) / pipeline
    return backorders(pipeline, dispersion, level)


@internal
def try_change(web: Web, start: int, step: int, reached: list[int]) -> float:
    """How the fleet's backorders would change with `step` more units on one shelf.

    Only the shelves that wait for this one, directly or not, are visited. They are left in
    `reached`, with their new figures beside the present ones.
    """
    shelves, links, _, _, by_variance = web
    reached.clear()
    _reach(shelves[start])
    ahead, change = [start], 0.0
    while ahead:
        position = heappop(ahead)
        reached.append(position)
        shelf = shelves[position]
        shelf["is_reached"] = False
        level = shelf["level"] + step * (position == start)
        shelf["new_backorders"], shelf["new_backorder_excess"], _ = _service(
            shelf, shelf["new_pipeline"], shelf["new_pipeline_excess"], level, by_variance
        )
        more = shelf["new_backorders"] - shelf["backorders"]
        more_excess = shelf["new_backorder_excess"] - shelf["backorder_excess"]
        change += shelf["to_systems"] * more
        for at in range(shelf["first_link"], shelf["end_link"]):
            waiting, share = shelves[links[at]["to"]], links[at]["share"]
            if not waiting["is_reached"]:
                _reach(waiting)
                heappush(ahead, links[at]["to"])
            waiting["new_pipeline"] += share * more
            waiting["new_pipeline_excess"] += share * share * more_excess
    return change


@internal
def _reach(shelf: Record) -> None:
    shelf["is_reached"] = True
    shelf["new_pipeline"] = shelf["pipeline"]
    shelf["new_pipeline_excess"] = shelf["pipeline_excess"]


@internal
def tried_availability(web: Web, reached: list[int]) -> float:
    """Case A's, over the fleet, after the change that was last tried."""
    shelves, _, uses, groups, _ = web
    for group in groups:
        group["new_owed"] = group["owed"]
    for position in reached:
        shelf = shelves[position]
        more = shelf["new_backorders"] - shelf["backorders"]
        for at in range(shelf["first_use"], shelf["end_use"]):
            groups[uses[at]["to"]]["new_owed"] += uses[at]["share"] * more
    availability = 0.0
    for group in groups:
        availability += group["fleet_share"] / (1 + group["new_owed"] + group["fitting"])
    return availability


@internal
def keep_change(shelves: Records, groups: Records, step: int, reached: list[int]) -> None:
    """Make the change that was last tried, once its availability has been asked for."""
    shelves[reached[0]]["level"] += step
    for position in reached:
        shelf = shelves[position]
        shelf["pipeline"] = shelf["new_pipeline"]
        shelf["pipeline_excess"] = shelf["new_pipeline_excess"]
        shelf["backorders"] = shelf["new_backorders"]
        shelf["backorder_excess"] = shelf["new_backorder_excess"]
    for group in groups:
        group["owed"] = group["new_owed"]
