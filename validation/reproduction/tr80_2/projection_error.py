"""Table 5.2: what each approximation projects for its own list, and what that list gives."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from itertools import product
from typing import TYPE_CHECKING, Any

import pandas as pd

from scenarios import Scenario
from scenarios.settings import Stockage
from validation.comparing import Lists, Stocking
from validation.reporting import Chart, Column, Table, interval
from validation.reporting.report import interval_columns
from validation.reproduction import Cell, Claim, Interval, Reproduced, Run, printed
from validation.reproduction.tr80_2.simulating import agreement, simulated_supply
from validation.reproduction.tr80_2.stand_in import DRAWS, STAND_IN_NOTE, data_base
from validation.views.comparison import draw_errors

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_PRINT = printed("tr80-2/5.2")
_PRINTED_METHODS = ("metric", "acclogtrom", "twopt")
_METHODS = (*_PRINTED_METHODS, "vari-metric")
_FAILURES = 2e6
# All times are constant, so under infinite-source the start is wholly forgotten after the longest
# resupply path, 640 days. A finite fleet's demand depends on its state, and is given longer.
_INFINITE_SOURCE: dict[str, Any] = {"replications": 16, "warmup_years": 1.8}
_FINITE_FLEET: dict[str, Any] = {"replications": 8, "warmup_years": 3.6}
_TWOPT_TOLERANCE, _METRIC_FACTOR = 0.3, 2
# The report's SIP formula is not published. These run from a usual criterion to a generous one.
_LOWER_BOUNDS = {
    "6 a year": Stockage(demands_per_year=6),
    "6 a year, 30 days": Stockage(demands_per_year=6, days_of_supply=30),
    "1 a year, 30 days": Stockage(demands_per_year=1, days_of_supply=30),
}

Stockings = dict[tuple[str, str], Stocking]


def penalties_of(base: str) -> list[float]:
    return [float(row.split()[1]) for row in _PRINT.rows if row.split()[0] == base]


def _stockings(
    methods: Iterable[str], draw: int | None = None, stockage: Stockage | None = None
) -> Stockings:
    """Each method's list, by row of the table and method."""
    bases: dict[str, Scenario] = {}
    found = {}
    for row, method in product(_PRINT.rows, methods):
        base, penalty = row.split()
        if base not in bases:
            bases[base] = replace(data_base(base, draw=draw), stockage=stockage)
        found[row, method] = Lists(bases[base], method).at(float(penalty))
    return found


def _errors(stockings: Stockings) -> pd.DataFrame:
    """Projected minus exact, in points: a row of the table by a method."""
    points = pd.Series({at: 100 * (each.projected - each.exact) for at, each in stockings.items()})
    return points.unstack().loc[list(_PRINT.rows)]


def _printed_errors() -> pd.DataFrame:
    def error(row: str, method: str) -> float:
        return _PRINT.number(row, f"{method} projected") - _PRINT.number(row, f"{method} exact")

    return pd.DataFrame({m: {row: error(row, m) for row in _PRINT.rows} for m in _PRINTED_METHODS})


def _conclusions(errors: pd.DataFrame) -> dict[str, pd.Series[bool]]:
    """In which rows each conclusion holds."""
    in_print = _printed_errors()
    ratio = errors["metric"] / in_print["metric"]
    return {
        "METRIC overstates more than TWOPT": errors["metric"] > errors["twopt"].clip(lower=0),
        "ACCLOGTROM does not overstate": errors["acclogtrom"] <= 0,
        f"TWOPT's error is within {_TWOPT_TOLERANCE} point of the print's": (
            (errors["twopt"] - in_print["twopt"]).abs() <= _TWOPT_TOLERANCE
        ),
        f"METRIC's error is within a factor of {_METRIC_FACTOR} of the print's": ratio.between(
            1 / _METRIC_FACTOR, _METRIC_FACTOR
        ),
    }


def _simulated(stocking: Stocking, demand: str, run: Run) -> Interval | None:
    settings = _INFINITE_SOURCE if demand == "infinite-source" else _FINITE_FLEET
    return simulated_supply(stocking.scenario.with_model(demand=demand), run, _FAILURES, **settings)


def table_5_2(run: Run) -> Reproduced:
    stockings = _stockings(_METHODS)
    errors, cells = _errors(stockings), []
    for (row, method), stocking in stockings.items():
        infinite = _simulated(stocking, "infinite-source", run)
        for kind, share, simulated in (
            ("projected", stocking.projected, None),
            ("exact", stocking.exact, infinite),
        ):
            column = f"{method} {kind}"
            figure = _PRINT.figures.get((row, column))
            cells.append(Cell(row, column, figure, 100 * share, True, simulated=simulated))
    claims = [
        Claim(f"{statement}, in {rows.sum()} of {len(rows)} rows.", bool(rows.all()))
        for statement, rows in _conclusions(errors).items()
    ]
    draws, across_draws = _other_draws()
    chart = Chart(
        "errors",
        "each method's error, on the stand-in and in print",
        partial(_draw, errors),
        size=(10, 4),
    )
    return Reproduced(
        "projected and exact supply availability, in percent",
        _PRINT.source,
        cells,
        [*claims, *across_draws, *agreement(cells)],
        [STAND_IN_NOTE, "The simulated column is under infinite-source, as the formulas assume."],
        [
            _errors_table(errors),
            *([_finite_fleet(stockings, run)] if run.simulate else []),
            _lower_bounds(errors),
            draws,
        ],
        [chart],
    )


def _errors_table(errors: pd.DataFrame) -> Table:
    rows = errors.join(_printed_errors().add_suffix(" printed"))
    columns = [
        Column(name, "+z.2f") if name == method else Column(name, "+z.1f", "printed")
        for method in _METHODS
        for name in (method, f"{method} printed")
        if name in rows
    ]
    rows = rows[[column.name for column in columns]].reset_index(names="row")
    title = "projected minus exact, in points"
    return Table("errors", title, rows, [Column("row"), *columns], len(rows))


def _finite_fleet(stockings: Stockings, run: Run) -> Table:
    rows = []
    for row in _PRINT.rows:
        stocking = stockings[row, "twopt"]
        record: dict[str, object] = {"row": row, "exact": 100 * stocking.exact}
        for demand in ("stop-when-down", "continue-when-down"):
            simulated = _simulated(stocking, demand, run)
            assert simulated is not None
            record |= interval_columns(demand, simulated)
        rows.append(record)
    columns = (
        Column("row"),
        Column("exact", ".2f"),
        interval("stop-when-down", ".2f", "Case A: stop-when-down"),
        interval("continue-when-down", ".2f", "Case B: continue-when-down"),
    )
    note = "The formulas let down systems go on making demands. A real fleet makes fewer."
    title = "TWOPT's lists, simulated in a finite fleet"
    return Table("finite-fleet", title, pd.DataFrame(rows), columns, len(rows), note=note)


def _lower_bounds(errors: pd.DataFrame) -> Table:
    by_rule = {"printed": _printed_errors(), "no bounds": errors} | {
        name: _errors(_stockings(["acclogtrom"], stockage=rule))
        for name, rule in _LOWER_BOUNDS.items()
    }
    rows = pd.DataFrame({name: each["acclogtrom"] for name, each in by_rule.items()})
    excess = rows.drop(columns="printed").sub(rows["printed"], axis=0).mean()
    note = (
        "A field site with this many demands a year holds its pipeline, and these days of supply. "
        f"The best of these rules closes {1 - (excess / excess['no bounds']).min():.0%} of the "
        "mean distance to the print."
    )
    columns = [Column("row"), *(Column(name, "+z.2f") for name in rows.columns)]
    title = "ACCLOGTROM's error under lower bounds on stock, in points"
    return Table(
        "lower-bounds", title, rows.reset_index(names="row"), columns, len(rows), note=note
    )


def _other_draws() -> tuple[Table, list[Claim]]:
    """The report's own two conclusions must hold in each draw. The sizes of errors are shown."""
    counts = pd.DataFrame(
        {
            f"draw {draw}": {
                statement: int(rows.sum())
                for statement, rows in _conclusions(
                    _errors(_stockings(_PRINTED_METHODS, draw))
                ).items()
            }
            for draw in DRAWS
        }
    )
    in_all = len(DRAWS) * len(_PRINT.rows)
    claims = [
        Claim(
            f"{statement}, in {held} of {in_all} rows over {len(DRAWS)} other draws of the prices.",
            held == in_all,
        )
        for statement, held in counts.sum(axis=1).head(2).items()
    ]
    title = f"rows of {len(_PRINT.rows)} in which each conclusion holds, with random prices"
    return Table("draws", title, counts.reset_index(names="conclusion")), claims


def _draw(errors: pd.DataFrame, figure: Figure) -> None:
    sources = {"stand-in": errors, "printed": _printed_errors()}
    points = pd.DataFrame(
        (*row.split(), method, source, table.loc[row, method])
        for source, table in sources.items()
        for row, method in product(_PRINT.rows, _METHODS)
        if method in table
    ).set_axis(["base", "penalty", "method", "data", "error_points"], axis=1)
    by_base = points.astype({"penalty": float}).groupby("base", sort=False)
    panels = figure.subplots(1, len(by_base), sharey=True)
    for axes, (base, rows) in zip(panels, by_base, strict=True):
        draw_errors(rows, axes)
        axes.set_title(base)
        axes.get_legend().remove()
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside right center")
