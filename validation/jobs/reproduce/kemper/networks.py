"""Figures 11 and 12: availability by both budgets on four networks, with two parts and three."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from scenarios.planning import Depot, Problem, draw_scenarios, load_problem
from scenarios.values.durations import Floats
from validation.jobs.reproduce.cells import Cell, Claim, Reproduced, Run
from validation.jobs.reproduce.kemper.stand_ins import budget_grid, draw_grid, note_on, outcome
from validation.jobs.reproduce.prints import printed
from validation.reporting import Chart, Column, Table

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_BUDGETS = (0, 10, 20, 35)
_AMPLE = 10_000
_COLUMNS = ("no money", "no retail money")
_NOTES = (
    note_on("kemper-4, kemper-5 and kemper-8"),
    "All have the parts of Table 1. The network of seven sites is that of eight with one depot.",
    "'No retail money' has all the wholesale money that can be used.",
)

Grids = dict[str, pd.DataFrame]


def two_parts(run: Run) -> Reproduced:
    return _figure("figure-11", 2, run)[0]


def three_parts(run: Run) -> Reproduced:
    figure, grids = _figure("figure-12", 3, run)
    with_two = _grids(networks(2), run)
    losses = np.array([(with_two[name] - grids[name]).to_numpy().mean() for name in grids])
    claim = Claim(
        f"A third part lowers availability on every network, by {losses.min():.0f} to "
        f"{losses.max():.0f} points over the grid.",
        bool((losses > 0).all()),
    )
    return replace(figure, claims=[*figure.claims, claim])


def networks(parts: int) -> dict[str, Problem]:
    """Stand-ins for Figure 10, with the first so many parts of Table 1."""
    four, five, eight = (load_problem(f"kemper-{sites}") for sites in (4, 5, 8))
    kept = eight.parts[:parts]
    times = dict(pair for depot in eight.depots for pair in depot.repair_times)
    repairs = {part.name: times[part.name] for part in kept}
    depot = Depot.read({"name": "depot", "repair_times": repairs}, "depot")
    common = {"parts": kept, "scenarios": eight.scenarios}
    *first, last = repairs.items()
    north, south = eight.depots
    return {
        "four sites": four.but(depots=(depot,), **common),
        "five sites": five.but(depots=(depot,), **common),
        "seven sites": eight.but(depots=(depot,), centers=five.centers, **common),
        "eight sites": eight.but(
            depots=(north.but(repair_times=dict(first)), south.but(repair_times=dict([last]))),
            **common,
        ),
    }


def last_leg_ceiling(problem: Problem, seed: int) -> float:
    """Percent available if each period with a failure costs just the transit from the centre.

    It is counted from the scenarios alone, with no shelves and no shipping rule.
    """
    stops = draw_scenarios(problem, seed=seed).fails.any(axis=2)
    transit = np.array([each.transit_time.expected for each in problem.customers]) / problem.period
    earlier_stops = stops.cumsum(axis=2) - stops
    starts = np.arange(problem.periods) + transit[:, None] * earlier_stops
    return 100 * float((starts < problem.periods).mean())


def _grids(problems: dict[str, Problem], run: Run) -> Grids:
    return {name: budget_grid(problem, run, _BUDGETS) for name, problem in problems.items()}


def _figure(name: str, parts: int, run: Run) -> tuple[Reproduced, Grids]:
    table, problems = printed(f"kemper/{name}"), networks(parts)
    grids = _grids(problems, run)
    corners = {
        (network, column): outcome(problem, run, wholesale=wholesale, retail=0)
        for network, problem in problems.items()
        for column, wholesale in zip(_COLUMNS, (0, _AMPLE), strict=True)
    }
    cells = [
        Cell(*place, None, each.planned, stand_in=True, simulated=each.fresh)
        for place, each in corners.items()
    ]
    for (row, column), figure in table.figures.items():
        best = np.max([corners[network, column].planned for network in problems])
        cells.append(Cell(row, column, figure, float(best), stand_in=True))
    ceilings = np.array([last_leg_ceiling(problem, run.seed) for problem in problems.values()])
    reached = np.array([corners[network, _COLUMNS[1]].planned for network in problems])
    ceiling = Claim(
        "With no retail money, wholesale money buys just what the last leg allows: "
        f"about {ceilings.mean():.0f}%, counted from the failures alone.",
        bool(np.allclose(reached, ceilings)),
    )
    rows = pd.concat(grids, names=["network"]).reset_index()
    columns = [Column(each, ".1f" if "retail" in each else "") for each in rows.columns]
    reproduced = Reproduced(
        f"availability on four networks with {parts} parts, in percent",
        table.source,
        cells,
        [*_claims(grids), ceiling],
        _NOTES,
        [Table("grids", "availability by both budgets, in percent", rows, columns, len(rows))],
        [Chart("grids", "availability, %", partial(_draw, grids), size=(9.0, 7.0))],
    )
    return reproduced, grids


def _claims(grids: Grids) -> list[Claim]:
    means = {name: float(grid.to_numpy().mean()) for name, grid in grids.items()}
    four, five, seven, eight = means.values()
    leads = np.array([_retail_lead(grid) for grid in grids.values()])
    rises = [
        np.diff(grid, axis=axis).mean(axis=1 - axis) for grid in grids.values() for axis in (0, 1)
    ]
    return [
        Claim(
            "A network with more systems needs more money: over the grid, availability is "
            f"{', '.join(f'{mean:.0f}% with {name}' for name, mean in means.items())}.",
            min(four, five) > max(seven, eight),
        ),
        Claim(
            "On every network, each step of either budget raises the mean over the other.",
            bool((np.array(rises) > 0).all()),
        ),
        Claim(
            "On every network, the larger of two sums does more on average at retail than at "
            f"wholesale: by {leads.mean():.1f} points, and in {(leads > 0).sum()} of {leads.size} "
            "pairs.",
            bool((leads.mean(axis=1) > 0).all()),
        ),
    ]


def _retail_lead(grid: pd.DataFrame) -> Floats:
    """For each two budgets: the points gained by giving the larger to retail, not to wholesale."""
    values = grid.to_numpy()
    return np.asarray((values - values.T)[np.triu_indices(len(values), 1)])


def _draw(grids: Grids, figure: Figure) -> None:
    for axes, (name, grid) in zip(figure.subplots(2, 2).flat, grids.items(), strict=True):
        draw_grid(grid, axes)
        axes.set_title(name)
