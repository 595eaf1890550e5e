"""The kernel that follows lines of stock through time, and adds up what they deliver."""

import math

import numpy as np

from analytic.numerics.arrays import Floats, Integers, Record, Records, records
from analytic.numerics.compiling import internal, kernel
from analytic.numerics.counts import Counts
from analytic.over_time.shelf import (
    SHELF,
    first_shortage,
    unfilled_in_bursts,
)
from analytic.over_time.state import (
    AT_GROUP,
    AT_SHELF,
    MOMENT,
    NOTHING,
    TEAM,
    Followed,
    Line,
    State,
)
from analytic.over_time.stepping import take_step
from analytic.over_time.streams import Streams


def follow(
    streams: Streams,
    pacing: Records,
    stops: int,
    by_variance: bool,
    lines: tuple[Integers, Integers],
    most_hits: int = 0,
) -> Followed:
    """`lines` are items, which may repeat, and a row of stock for each."""
    items, stock = (np.array(each, dtype=np.int64, order="C") for each in lines)
    groups, sites = len(pacing), stock.shape[1]
    found = Followed(
        records(MOMENT, (len(items), *pacing.shape)),
        records(AT_SHELF, stock.shape),
        records(AT_GROUP, (len(items), groups)),
        np.zeros(len(items)),
        np.zeros((len(items), groups, most_hits)),
    )
    state = State(
        records(SHELF, sites),
        np.zeros((len(streams.uses), 2)),
        records(TEAM, groups),
        np.zeros(pacing.shape),
        *np.zeros((2, sites, pacing.shape[1])),
    )
    _follow(streams, pacing, stops, by_variance, items, stock, state, found)
    return found


@kernel
def _follow(
    plan: Streams,
    pacing: Records,
    stops: int,
    by_variance: bool,
    items: Integers,
    stock: Integers,
    state: State,
    found: Followed,
) -> None:
    demands, steps = plan.demands, pacing.shape[1]
    hits = [Counts(0, np.ones(1)) for _ in range(len(pacing) if found.hits.shape[2] else 0)]
    no_hits = hits[:0]
    for at, item in enumerate(items):
        spans = plan.items[item]
        streams = plan.streams[spans["first_stream"] : spans["end_stream"]]
        uses = plan.uses[spans["first_use"] : spans["end_use"]]
        for row in range(demands.rows[item], demands.rows[item + 1]):
            rates, slots, weight = plan.rates[item], plan.slots[item], demands.weights[row]
            line = Line(streams, uses, demands.inflows[row], rates, slots, stops, by_variance)
            _begin_item(state.shelves, state.shares[: len(uses)], state.teams, stock[at])
            hazard = 0.0
            for step in range(steps):
                take_step(plan, line, pacing, state, step, hits if step == steps - 1 else no_hits)
                hazard += _end_step(plan, line, pacing, state, step, weight, found, at)
            found.clear[at] += weight * math.exp(-hazard)
            for group, team in enumerate(state.teams):
                found.groups[at, group]["clear"] += weight * math.exp(-team["hazard"])
            for group in range(len(hits)):
                _tally_hits(found.hits[at, group], hits[group], weight)


@internal
def _end_step(
    plan: Streams,
    line: Line,
    pacing: Records,
    state: State,
    step: int,
    weight: float,
    found: Followed,
    row: int,
) -> float:
    """Add the step to a `row` of what is found. Return its risk of the fleet's first shortage."""
    last, uses, at, hazard = pacing.shape[1] - 1, line.uses, 0, 0.0
    at_end = weight / last * (0.5 if step == 0 or step == last else 1.0)
    in_step = weight / last if step else 0.0
    for place in plan.places:
        shelf, inflow = state.shelves[place["site"]], line.inflows[place["site"]]
        unfilled, risk = _end_shelf(shelf, inflow, line.stops == NOTHING, step, plan.step)
        _tally_shelf(found.shelves[row, place["site"]], shelf, unfilled, at_end, in_step)
        while at < len(uses) and uses[at]["site"] == place["site"]:
            group, state.shares[at, 1] = uses[at]["group"], state.shares[at, 0]
            asked, sums = uses[at]["asked"] * state.flow[group, step], found.groups[row, group]
            own_risk = risk * asked / shelf["asked"] if asked > 0 else 0.0
            state.teams[group]["hazard"] += own_risk
            hazard += own_risk * uses[at]["copies"]
            sums["asked"] += in_step * asked / pacing[group, step]["systems"]
            sums["unfilled"] += in_step * asked / pacing[group, step]["systems"] * unfilled
            at += 1
    for group, team in enumerate(state.teams):
        removals = state.flow[group, step] * plan.step
        _tally_team(found.moments[row, group, step], team, removals, weight)
    return hazard


@internal
def _begin_item(shelves: Records, shares: Floats, teams: Records, stock: Integers) -> None:
    for site, shelf in enumerate(shelves):
        shelf["level"], shelf["slope"], shelf["last_covered"] = stock[site], 1.0, 1.0
        shelf["proposed"] = shelf["pipeline"] = shelf["last_backorders"] = 0.0
        shelf["last_proposed"] = shelf["last_delayed"] = shelf["last_share"] = 0.0
        shelf["job_share"], shelf["remnants"], shelf["remnant"] = 1.0, 0.0, 1.0
    for use in range(len(shares)):
        shares[use, 1] = 0.0
    for team in teams:
        team["pace"] = team["last_pace"] = 1.0
        team["last_short"] = team["hazard"] = 0.0


@internal
def _end_shelf(
    shelf: Record, inflow: Record, is_unslowed: bool, step: int, step_days: float
) -> tuple[float, float]:
    """The share of the step's demands that wait, and the risk in it of a first shortage."""
    bursts = inflow["demand_dispersion"]
    unfilled = unfilled_in_bursts(shelf) if bursts > 0 and shelf["level"] else shelf["shortage"]
    slope = max(shelf["slope"], 1e-12)
    unfilled, risk = min(1.0, max(0.0, 1 - (1 - unfilled) / slope)), 0.0
    given = inflow["given_shortage"]
    if not np.isnan(given):
        unfilled = given
    if is_unslowed:
        covered, crossing, alone = first_shortage(shelf, bursts)
        passes = step_days * shelf["most_asked"] * (crossing + shelf["last_crossing"]) / 2
        growth = max(0.0, math.log(shelf["last_covered"] / covered))
        if step and shelf["proposed"] > 0:
            risk = growth + alone * max(0.0, passes - growth)
        shelf["last_covered"], shelf["last_crossing"] = covered, crossing
    shelf["last_share"], shelf["last_backorders"] = shelf["share"], shelf["backorders"]
    shelf["last_proposed"], shelf["last_delayed"] = shelf["proposed"], shelf["delayed"]
    in_step = (unfilled + shelf["last_unfilled"]) / 2 if step else unfilled
    shelf["last_unfilled"] = unfilled
    return in_step, risk


@internal
def _tally_shelf(
    sums: Record, shelf: Record, unfilled: float, at_end: float, in_step: float
) -> None:
    sums["pipeline"] += at_end * shelf["pipeline"]
    sums["backorders"] += at_end * shelf["backorders"]
    sums["asked"] += in_step * shelf["asked"]
    sums["unfilled"] += in_step * shelf["asked"] * unfilled


@internal
def _tally_team(moment: Record, team: Record, removals: float, weight: float) -> None:
    opened = removals * (team["short"] + team["last_short"]) / 2
    moment["down"] += weight * (1 - team["up"])
    moment["owed"] += weight * team["owed"]
    moment["opened"] += weight * opened
    moment["pressure"] += weight * opened / max(team["seen"], 1e-300)
    team["last_short"], team["last_pace"] = team["short"], team["pace"]


@internal
def _tally_hits(chances: Floats, hits: Counts, weight: float) -> None:
    for offset in range(len(hits.chances)):
        chances[min(hits.first + offset, len(chances) - 1)] += weight * hits.chances[offset]
