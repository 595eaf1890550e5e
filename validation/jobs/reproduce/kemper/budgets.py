"""What money buys: the investment curve (Figure 9), and wholesale against retail (Table 3)."""

from __future__ import annotations

from functools import partial
from itertools import pairwise
from typing import TYPE_CHECKING

import pandas as pd

from scenarios.planning import Problem, load_problem
from validation.jobs.reproduce.cells import Cell, Claim, Contingent, Reproduced, Run
from validation.jobs.reproduce.kemper.stand_ins import (
    Outcome,
    budget_grid,
    draw_grid,
    note_on,
    outcome,
)
from validation.jobs.reproduce.prints import printed
from validation.reporting import Chart, Column, Table
from validation.reporting.images import PROJECTED, SIMULATED

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_NETWORK = "kemper-8"
_TOTALS = (0, 10, 20, 30, 40, 50, 60, 70, 85, 100, 130, 160)
_GRID = (0, 15, 30, 50)
_NOTES = (note_on(_NETWORK), "The simulated column is the same list on fresh scenarios.")
_REVERSAL = (
    "Retail's lead depends on the last leg. With the printed timing, a transit of one period costs "
    "a system nothing, and wholesale money then buys as much or more."
)


def investment_curve(run: Run) -> Reproduced:
    table, problem = printed("kemper/figure-9"), load_problem(_NETWORK)
    curve = {total: outcome(problem, run, total=total) for total in _TOTALS}
    cells = [
        _cell(f"${total}", table.figures.get((str(total), "availability")), result)
        for total, result in curve.items()
    ]
    first, second = (curve[low + 50].planned - curve[low].planned for low in (0, 50))
    planned = [result.planned for result in curve.values()]
    claims = [
        Claim(
            f"Returns diminish: the first $50 buy {first:.0f} points, and the next {second:.0f}.",
            first > second > 0,
        ),
        Claim(
            "More money never buys less, and enough of it buys 100%.",
            all(less <= more for less, more in pairwise(planned)) and planned[-1] == 100,
        ),
    ]
    chart = Chart("curve", "investment against availability", partial(_draw_curve, curve))
    title = "availability by total budget, in percent"
    return Reproduced(title, table.source, cells, claims, _NOTES, charts=[chart])


def wholesale_against_retail(run: Run) -> Reproduced:
    table, problem, cells = printed("kemper/table-3"), load_problem(_NETWORK), []
    for row in table.rows:
        wholesale, retail = table.number(row, "wholesale"), table.number(row, "retail")
        result = outcome(problem, run, wholesale=wholesale, retail=retail)
        name = f"wholesale ${wholesale:g}, retail ${retail:g}"
        cells.append(_cell(name, table[row, "availability"], result))
    grid = budget_grid(problem, run, _GRID)
    values = grid.to_numpy()
    by_retail, by_wholesale = (values[:, -1] - values[:, 0]), (values[-1] - values[0])
    claims = [
        Claim(
            f"Retail money buys more, at every level of the other budget: ${_GRID[-1]} of it gains "
            f"{by_retail.mean():.0f} points on average; of wholesale, {by_wholesale.mean():.0f}.",
            bool((by_retail > by_wholesale).all()),
        ),
        Claim(
            "As in the print, $70 buys less than any of the larger totals.",
            all(cells[-1].computed < cell.computed for cell in cells[:-1]),
        ),
    ]
    plateau = _plateau(cells, problem, run)
    columns = [Column("wholesale"), *(Column(name, ".1f") for name in grid.columns)]
    further = Table("grid", "availability by both budgets, in percent", grid.reset_index(), columns)
    chart = Chart("grid", "availability, %", partial(_draw_grid, grid), size=(5.5, 4.0))
    title = "availability by wholesale and retail budget, in percent"
    return Reproduced(
        title, table.source, cells, claims, (*_NOTES, _REVERSAL), [further], [chart], [plateau]
    )


def _plateau(cells: list[Cell], problem: Problem, run: Run) -> Contingent:
    """The table's own point, and the same step of money where the stand-in's curve is flat."""
    at_95, at_80 = cells[0].computed, cells[3].computed
    more, less = (
        outcome(problem, run, wholesale=2 * wholesale, retail=2 * retail).planned
        for wholesale, retail in ((45, 50), (35, 45))
    )
    return Contingent(
        Claim(
            f"$80 buys as much as $95, within one point (here {at_80:.0f}% and {at_95:.0f}%).",
            abs(at_95 - at_80) <= 1,
        ),
        Claim(
            f"its curve flattens later. Twice these budgets buy {less:.0f}% and {more:.0f}%.",
            at_80 < at_95 < less and abs(more - less) <= 1,
        ),
    )


def _cell(row: str, figure: str | None, result: Outcome) -> Cell:
    return Cell(row, "availability", figure, result.planned, stand_in=True, simulated=result.fresh)


def _draw_curve(curve: dict[int, Outcome], figure: Figure) -> None:
    axes = figure.subplots()
    planned = [result.planned for result in curve.values()]
    axes.plot(list(curve), planned, "o-", color=PROJECTED, label="planning scenarios")
    if fresh := [result.fresh.mean for result in curve.values() if result.fresh]:
        axes.plot(list(curve), fresh, "s-", color=SIMULATED, markersize=4, label="fresh scenarios")
    axes.set(xlabel="budget, $ (stand-in network)", ylabel="availability, %", ylim=(0, 102))
    axes.legend(loc="lower right")


def _draw_grid(grid: pd.DataFrame, figure: Figure) -> None:
    draw_grid(grid, figure.subplots())
