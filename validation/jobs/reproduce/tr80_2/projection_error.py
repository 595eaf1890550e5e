"""Table 5.2: what each approximation projects for its own list, and what that list gives."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import partial
from itertools import product
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from scenarios import Scenario
from scenarios.fleet.records.settings import Stockage
from scenarios.values.durations import Floats
from validation.jobs.compare.lists import Lists, Stocking
from validation.jobs.reproduce.cells import Cell, Claim, Interval, Reproduced, Run
from validation.jobs.reproduce.prints import printed
from validation.jobs.reproduce.tr80_2.acclogtrom import INFERENCE_NOTE, INFERRED, readings
from validation.jobs.reproduce.tr80_2.simulating import agreement, simulated_supply
from validation.jobs.reproduce.tr80_2.stand_in import DRAWS, STAND_IN_NOTE, data_base
from validation.reporting import Chart, Column, Table, interval
from validation.reporting.contents import interval_columns
from validation.views.charts import draw_errors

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
_TWOPT_TOLERANCE, _METRIC_FACTOR, _INFERRED_TOLERANCE, _FITTED_TOLERANCE = 0.3, 2, 0.25, 2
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
    """Projected minus exact, in points: a row of the table by a method or reading."""
    points = pd.Series({at: 100 * (each.projected - each.exact) for at, each in stockings.items()})
    return points.unstack().loc[list(_PRINT.rows)]


def _with_inference(stockings: Stockings) -> Stockings:
    """ACCLOGTROM's lists once more, with what they project by the inferred reading."""
    found = {}
    for (row, method), stocking in stockings.items():
        found[row, method] = stocking
        if method == "acclogtrom":
            found[row, INFERRED] = stocking._replace(projected=readings(stocking.scenario).inferred)
    return found


def _printed_errors() -> pd.DataFrame:
    def error(row: str, method: str) -> float:
        return _PRINT.number(row, f"{method} projected") - _PRINT.number(row, f"{method} exact")

    errors = pd.DataFrame(
        {m: {row: error(row, m) for row in _PRINT.rows} for m in _PRINTED_METHODS}
    )
    return errors.assign(**{INFERRED: errors["acclogtrom"]})


def _distances(errors: pd.DataFrame) -> pd.DataFrame:
    """From the printed errors, in points."""
    return (errors - _printed_errors()).abs()


def _conclusions(errors: pd.DataFrame) -> dict[str, pd.Series[bool]]:
    """In which rows each conclusion holds. The first two are the report's own."""
    ratio, distances = errors["metric"] / _printed_errors()["metric"], _distances(errors)
    return {
        "METRIC overstates more than TWOPT, which overstates too": (
            (errors["metric"] > errors["twopt"]) & (errors["twopt"] > 0)
        ),
        "ACCLOGTROM understates, and more as Figure 5.5 has it than as inferred": (
            (errors["acclogtrom"] < errors[INFERRED]) & (errors["acclogtrom"] < 0)
        ),
        f"TWOPT's error is within {_TWOPT_TOLERANCE} point of the print's": (
            distances["twopt"] <= _TWOPT_TOLERANCE
        ),
        f"METRIC's error is within a factor of {_METRIC_FACTOR} of the print's": ratio.between(
            1 / _METRIC_FACTOR, _METRIC_FACTOR
        ),
    }


def _inference(errors: Sequence[pd.DataFrame], where: str = "") -> Claim:
    """For each set of prices. It bounds the method's delays above the ORG from both sides."""
    literal, inferred = (
        np.array([_distances(each)[name].to_numpy().mean() for each in errors])
        for name in ("acclogtrom", INFERRED)
    )

    def span(values: Floats) -> str:
        return " to ".join(dict.fromkeys(f"{end:.2f}" for end in (values.min(), values.max())))

    return Claim(
        f"As inferred, ACCLOGTROM's error is on average within {_INFERRED_TOLERANCE} point of the "
        f"print's{where}: {span(inferred)}, against {span(literal)} as Figure 5.5 has it.",
        bool((inferred <= _INFERRED_TOLERANCE).all()),
    )


def _claims(stockings: Stockings, errors: pd.DataFrame) -> list[Claim]:
    by_row = _conclusions(errors)
    by_row["VARI-METRIC is closer than TWOPT"] = errors["vari-metric"].abs() < errors["twopt"]
    literal = (stockings[row, "acclogtrom"] for row in _PRINT.rows)
    by_row["ACCLOGTROM charges each stock-out at the ORG just one pipeline time"] = pd.Series(
        [math.isclose(each.projected, readings(each.scenario).literal) for each in literal]
    )
    # An error is a difference, and would hide a fault that moves both of its terms.
    off = np.max(
        [
            abs(100 * stockings[row, method].exact - _PRINT.number(row, f"{method} exact"))
            for row, method in product(_PRINT.rows, _PRINTED_METHODS)
            if row.split()[0] == "patriot"
        ]
    )
    return [
        *(
            Claim(f"{statement}, in {rows.sum()} of {len(rows)} rows.", bool(rows.all()))
            for statement, rows in by_row.items()
        ),
        _inference([errors]),
        Claim(
            "In the Patriot rows, to which the stand-in was fitted, exact availability is within "
            f"{_FITTED_TOLERANCE} points of the print: at most {off:.1f} off.",
            bool(off <= _FITTED_TOLERANCE),
        ),
    ]


def _simulated(stocking: Stocking, demand: str, run: Run) -> Interval | None:
    settings = _INFINITE_SOURCE if demand == "infinite-source" else _FINITE_FLEET
    return simulated_supply(stocking.scenario.with_model(demand=demand), run, _FAILURES, **settings)


def table_5_2(run: Run) -> Reproduced:
    stockings = _with_inference(_stockings(_METHODS))
    errors, cells = _errors(stockings), []
    for (row, method), stocking in stockings.items():
        if method == INFERRED:
            figure = _PRINT.figures.get((row, "acclogtrom projected"))
            cells.append(Cell(row, f"{method} projected", figure, 100 * stocking.projected, True))
            continue
        infinite = _simulated(stocking, "infinite-source", run)
        for kind, share, simulated in (
            ("projected", stocking.projected, None),
            ("exact", stocking.exact, infinite),
        ):
            column = f"{method} {kind}"
            figure = _PRINT.figures.get((row, column))
            cells.append(Cell(row, column, figure, 100 * share, True, simulated=simulated))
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
        [*_claims(stockings, errors), *across_draws, *agreement(cells)],
        [
            STAND_IN_NOTE,
            INFERENCE_NOTE,
            "The simulated column is under infinite-source, as the formulas assume.",
        ],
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
    columns = []
    for method in _METHODS:
        columns.append(Column(method, "+z.2f"))
        if method == "acclogtrom":
            columns.append(Column(INFERRED, "+z.2f", "inferred"))
        if method in _PRINTED_METHODS:
            columns.append(Column(f"{method} printed", "+z.1f", "printed"))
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
    errors = [_errors(_with_inference(_stockings(_PRINTED_METHODS, draw))) for draw in DRAWS]
    counts = pd.DataFrame(
        {
            f"draw {draw}": {text: int(rows.sum()) for text, rows in _conclusions(each).items()}
            for draw, each in zip(DRAWS, errors, strict=True)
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
    claims.append(_inference(errors, f" in each of {len(DRAWS)} other draws"))
    title = f"rows of {len(_PRINT.rows)} in which each conclusion holds, with random prices"
    return Table("draws", title, counts.reset_index(names="conclusion")), claims


def _draw(errors: pd.DataFrame, figure: Figure) -> None:
    sources = {
        "stand-in": errors,
        "printed": _printed_errors(),
        "stand-in, inferred": errors[INFERRED].to_frame("acclogtrom"),
    }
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
