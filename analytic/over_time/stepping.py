"""One step of time for one item's shelves, from the top site down.

By Palm's theorem for a changing rate, the mean of a pipeline on day t is the integral of the rate
on each earlier day s times the chance that resupply takes longer than t − s. To that, a site adds
its share of what its supplier owed a ship time ago (Hillestad 1982), with VARI-METRIC's variance.
Holes lower the rate, so each step is repeated until the two agree.
"""

import math

import numpy as np

from analytic.numerics.arrays import Floats, Integers, Record, Records
from analytic.numerics.compiling import internal
from analytic.numerics.counts import Counts, convolve, thin
from analytic.numerics.jobs import Waiting
from analytic.over_time.shelf import (
    Pool,
    pool_of,
    serve,
    struck,
)
from analytic.over_time.state import (
    NOTHING,
    SLOT,
    Line,
    State,
)
from analytic.over_time.streams import Streams

_MOST_SWEEPS, _SETTLED, _LEAST_SLOPE = 80, 2e-5, 0.02


@internal
def take_step(
    plan: Streams, line: Line, pacing: Records, state: State, step: int, hits: list[Counts]
) -> None:
    """Leave the step's end in `state`; and each team's `hits`, unless that list is empty."""
    _begin_step(state.shelves, line.streams, plan.tails, plan.reach, state.flow, step)
    damping, last_gap = 1.0, np.inf
    for _ in range(_MOST_SWEEPS):
        _add_demand(plan.tails, plan.evenness, line, pacing, state, step)
        gap = _sweep(plan.places, plan.step, line, pacing, state, step, hits)
        for team in state.teams:
            gap = max(gap, abs(team["found_pace"] - team["pace"]))
        damping *= 0.5 if gap > 0.7 * last_gap and damping > 0.01 else 1.0
        for team in state.teams:
            team["pace"] += damping * (team["found_pace"] - team["pace"])
        if gap <= _SETTLED:
            return
        last_gap = gap


@internal
def _add_demand(
    tails: Floats, evenness: Floats, line: Line, pacing: Records, state: State, step: int
) -> None:
    """That of this step, at the teams' present pace."""
    shelves, teams, flow = state.shelves, state.teams, state.flow
    for shelf in shelves:
        shelf["asked"] = shelf["ordered"] = shelf["most_asked"] = shelf["even"] = 0.0
        shelf["undelayed"] = shelf["earlier"]
    for group, team in enumerate(teams):
        rate = line.rates[group] * line.inflows[0]["rate_factor"]
        flow[group, step] = rate * _pace_of(team, pacing[group, step], step)
    for stream in line.streams:
        shelf, time = shelves[stream["site"]], stream["time"]
        rate, seen = flow[stream["group"], step], teams[stream["group"]]["seen"]
        lasting = tails[time, 0] - (tails[time, 1] if step else 0.0)
        shelf["asked"] += stream["asked"] * rate
        shelf["ordered"] += stream["ordered"] * rate
        shelf["undelayed"] += stream["due"] * rate * lasting
        most = stream["due"] * rate / max(seen, 1e-300)
        shelf["most_asked"] += most
        shelf["even"] += most * evenness[time]


@internal
def _sweep(
    places: Records,
    days: float,
    line: Line,
    pacing: Records,
    state: State,
    step: int,
    at_end: list[Counts],
) -> float:
    """Serve each shelf in turn. Return how far the proposals moved, where that is not final."""
    shelves, shares, teams, flow, owed, spread = state
    gap, at, uses = 0.0, 0, line.uses
    for group in range(len(at_end)):
        at_end[group] = Counts(0, np.ones(1))
    for place in places:
        shelf, inflow = shelves[place["site"]], line.inflows[place["site"]]
        above = _wait_above(place, inflow, shelves, owed, spread, step, days)
        moved = _propose(shelf, inflow, place, spread, line.by_variance, step, days)
        hits, lost, shelf["slope"] = serve(shelf, inflow, above), 0.0, 1.0
        while at < len(uses) and uses[at]["site"] == place["site"]:
            use, group = uses[at], uses[at]["group"]
            asked, slots = use["asked"] * flow[group, step], line.slots[group]
            share = shares[at, 0] = _share_of(shelf, shares[at, 1], asked, days)
            team, pace = teams[group], pacing[group, step]
            lost += _strike(hits, shelf, use, share, team, pace, line.stops, slots)
            if len(at_end):
                at_end[group] = convolve(at_end[group], thin(hits, share))
            at += 1
        shelf["pipeline"] = shelf["proposed"] - lost
        shelf["backorders"] -= lost
        gap = max(gap, moved * (lost > _SETTLED * shelf["backorders"]))
    return gap


@internal
def _begin_step(
    shelves: Records, streams: Records, tails: Floats, reach: Integers, flow: Floats, step: int
) -> None:
    for shelf in shelves:
        shelf["earlier"] = 0.0
    for stream in streams if step else streams[:0]:
        time, group = stream["time"], stream["group"]
        left = flow[group, 0] * tails[time, step]
        for age in range(1, min(step, reach[time])):
            left += flow[group, step - age] * (tails[time, age] - tails[time, age + 1])
        shelves[stream["site"]]["earlier"] += stream["due"] * left


@internal
def _pace_of(team: Record, pacing: Record, step: int) -> float:
    """The team's mean pace in the step, against the usual. Its figures are cleared for a sweep."""
    own = (team["pace"] + team["last_pace"]) / 2 if step else team["pace"]
    team["seen"] = own - (1 - pacing["bias"]) * max(0.0, own - pacing["run"])
    team["found_pace"], team["up"], team["owed"], team["short"] = 1.0, 1.0, 0.0, 0.0
    return float(pacing["planned"] * team["seen"])


@internal
def _share_of(shelf: Record, last_share: float, asked: float, step_days: float) -> float:
    """One customer's share of the backorders, as its new ones mix with the old."""
    days = step_days * max(shelf["shortage"], 1e-100)
    total = shelf["last_backorders"] + days * shelf["asked"]
    mixed = last_share * shelf["last_backorders"] + days * asked
    return min(1.0, mixed / total) if total > 0 else last_share


@internal
def _wait_above(
    place: Record,
    inflow: Record,
    shelves: Records,
    owed: Floats,
    spread: Floats,
    step: int,
    step_days: float,
) -> Waiting:
    """Note what the supplier owes the site, and what of that is in its pipeline by now."""
    site, shelf = place["site"], shelves[place["site"]]
    if place["supplier"] < 0:
        shelf["delayed"] = shelf["share"] = spread[site, step] = 0.0
        return Waiting(1.0, 0.0, 1.0)
    above = shelves[place["supplier"]]
    share = shelf["share"] = _share_of(above, shelf["last_share"], shelf["ordered"], step_days)
    owed[site, step] = share * above["backorders"]
    unexplained = above["variance"] - above["backorders"] * inflow["order_dispersion"]
    spread[site, step] = share**2 * max(0.0, unexplained)
    shelf["delayed"] = _lagged(owed, site, step - place["lag"])
    shipped = shelf["delayed"] / above["backorders"] if above["backorders"] > 0 else 0.0
    return Waiting(above["job_share"], above["remnants"] * min(shipped, 1.0), above["remnant"])


@internal
def _lagged(values: Floats, site: int, step: float) -> float:
    before = max(0, math.floor(step))
    if step <= before:
        return float(values[site, before])
    return float(
        values[site, before] + (step - before) * (values[site, before + 1] - values[site, before])
    )


@internal
def _propose(
    shelf: Record,
    inflow: Record,
    place: Record,
    spread: Floats,
    by_variance: bool,
    step: int,
    step_days: float,
) -> float:
    """A step of Newton's toward the proposals that leave the true pipeline. Return its size."""
    undelayed, delayed, before = shelf["undelayed"], shelf["delayed"], shelf["proposed"]
    mean = undelayed + delayed
    extra = undelayed * inflow["dispersion"] + delayed * inflow["order_dispersion"]
    extra += _lagged(spread, place["site"], step - place["lag"]) if by_variance else 0.0
    shelf["dispersion"] = extra / mean if mean > 0 else inflow["demand_dispersion"]
    proposed = before + (mean - shelf["pipeline"]) / max(shelf["slope"], _LEAST_SLOPE)
    if step:  # Once all is down the pipeline no longer tells, but proposals come no faster.
        most = shelf["last_proposed"] + step_days * shelf["most_asked"]
        proposed = min(proposed, most + max(0.0, delayed - shelf["last_delayed"]))
    shelf["proposed"] = proposed = max(proposed, mean if step == 0 else min(mean, proposed), 0.0)
    return float(abs(proposed - before) * shelf["slope"] / max(proposed, 1e-300))


@internal
def _strike(
    hits: Counts,
    shelf: Record,
    use: Record,
    share: float,
    team: Record,
    pacing: Record,
    stops: int,
    slots: float,
) -> float:
    """Add to the team's figures. Return the backorders of all such teams that never happened."""
    systems = pacing["systems"]
    pool = Pool(np.inf, 0.0, 0.0)
    if stops != NOTHING:
        pool = pool_of(systems * (slots if stops == SLOT else 1.0), pacing["fastest"])
    mean, holes, pace = struck(hits, share, pool)
    down = struck(hits, share, pool_of(systems, 1.0))[1] if stops == SLOT and slots > 1 else holes
    kept = min(1.0, holes / mean) if mean > 0 else 1.0
    team["up"] = (
        team["up"] - down / systems if stops == NOTHING else team["up"] * (1 - down / systems)
    )
    team["owed"] += kept * share * shelf["backorders"] / systems
    team["found_pace"] *= pace
    if pace > 0:
        short = max(0.0, shelf["shortage"] - (1 - pace)) / pace
        team["short"] += short * use["asked"] / systems * shelf["job_share"]
    shelf["slope"] -= use["teams"] * share * (1 - pace)
    return float(use["teams"] * share * (1 - kept) * shelf["backorders"])
