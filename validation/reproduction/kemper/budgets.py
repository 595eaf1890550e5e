"""What money buys: the investment curve (Figure 9), and wholesale against retail (Table 3)."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING

import pandas as pd

from scenarios.planning import load_problem
from validation.reporting import Chart, Column, Table
from validation.reporting.images import PROJECTED, SIMULATED
from validation.reproduction import Cell, Claim, Reproduced, Run, printed
from validation.reproduction.kemper.stand_ins import Outcome, note_on, outcome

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
    claim = Claim(
        f"Returns diminish: the first $50 buy {first:.0f} points, and the next {second:.0f}.",
        first > second > 0,
    )
    chart = Chart("curve", "investment against availability", partial(_draw_curve, curve))
    title = "availability by total budget, in percent"
    return Reproduced(title, table.source, cells, [claim], _NOTES, charts=[chart])


def wholesale_against_retail(run: Run) -> Reproduced:
    table, problem, cells = printed("kemper/table-3"), load_problem(_NETWORK), []
    for row in table.rows:
        wholesale, retail = table.number(row, "wholesale"), table.number(row, "retail")
        result = outcome(problem, run, wholesale=wholesale, retail=retail)
        name = f"wholesale ${wholesale:g}, retail ${retail:g}"
        cells.append(_cell(name, table[row, "availability"], result))
    grid = pd.DataFrame(
        [[outcome(problem, run, wholesale=w, retail=r).planned for r in _GRID] for w in _GRID],
        pd.Index(_GRID, name="wholesale"),
        [f"retail_{retail}" for retail in _GRID],
    )
    values = grid.to_numpy()
    by_retail, by_wholesale = (values[:, -1] - values[:, 0]), (values[-1] - values[0])
    claims = [
        Claim(
            f"Retail money buys more: on average ${_GRID[-1]} of it gains {by_retail.mean():.0f} "
            f"points, and as much wholesale money gains {by_wholesale.mean():.0f}.",
            by_retail.mean() > by_wholesale.mean(),
        )
    ]
    columns = [Column("wholesale"), *(Column(name, ".1f") for name in grid.columns)]
    further = Table("grid", "availability by both budgets, in percent", grid.reset_index(), columns)
    chart = Chart("grid", "availability, %", partial(_draw_grid, grid), size=(5.5, 4.0))
    title = "availability by wholesale and retail budget, in percent"
    return Reproduced(title, table.source, cells, claims, (*_NOTES, _REVERSAL), [further], [chart])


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
    import seaborn

    axes = figure.subplots()
    seaborn.heatmap(
        grid[::-1], annot=True, fmt=".0f", cmap="Blues", cbar=False, xticklabels=_GRID, ax=axes
    )
    axes.set(xlabel="retail budget, $ (stand-in network)", ylabel="wholesale budget, $")
