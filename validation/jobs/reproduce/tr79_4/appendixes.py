"""Appendixes II to IV: the count of patterns, independence, and the infinite source."""

import math
from collections.abc import Iterator
from dataclasses import replace
from operator import attrgetter
from typing import Literal

import numpy as np

from analytic.redundancy import (
    Pool,
    holes_given_backorders,
    independence_estimate,
    infinite_source_estimate,
    steady_state,
)
from analytic.redundancy.spread import log_arrangements
from validation.jobs.reproduce.cells import Cell, Claim, Erratum, Reproduced, Run
from validation.jobs.reproduce.prints import Printed, printed
from validation.jobs.reproduce.tr79_4.corrections import adjusted_ratios
from validation.jobs.reproduce.tr79_4.simulating import simulated_unavailability
from validation.jobs.reproduce.tr80_2.simulating import agreement

_SETTING = (
    "One system of two units, with no installation time. Rows are λ in failures per resupply time: "
    "0.01 × 1.2^(4k), which the report prints rounded."
)
_WRONG_U = "the adjusted rate for cold standby with s = 1 was computed with the U of s = 0."
_MISREAD = "the scan has 1.37 where the method gives 1.57; probably a misread digit."


def appendix_2(run: Run) -> Reproduced:
    table = printed("tr79-4/appendix-2")
    systems, units, backorders = 5, 2, 4
    ways = np.exp(log_arrangements(systems, np.ones(units), backorders + 1)[backorders])
    patterns = math.factorial(backorders) * ways
    computed = (
        patterns[1],
        patterns.sum(),
        holes_given_backorders(systems, units, 1, "patterns")[backorders, 1],
        holes_given_backorders(systems, units, 1, "binomial")[backorders, 1],
    )
    (row,) = table.rows
    cells = [
        Cell(row, column, table[row, column], value)
        for column, value in zip(table.columns, computed, strict=True)
    ]
    return Reproduced("the chance that a system has one of four backorders", table.source, cells)


def appendix_3(run: Run) -> Reproduced:
    table, cells = printed("tr79-4/appendix-3"), []
    for row, column, pool in _places(table):
        if column.startswith("unavailability"):
            cells.append(_unavailability(table, row, column, pool, run))
        else:
            ratio = independence_estimate(pool) / steady_state(pool).unavailability
            cells.append(Cell(row, column, table[row, column], ratio))
    least = min(cell.computed for cell in cells if cell.column.startswith("ratio"))
    claim = Claim(
        f"With a spare, independence understates downtime, by up to {1 / least:.0f} times.",
        all(cell.computed < 1 for cell in cells if cell.column == "ratio s=1"),
    )
    title = "warm standby: unavailability in percent, and the estimate by independence over it"
    return Reproduced(title, table.source, cells, [claim, *agreement(cells)], [_SETTING])


def table_1(run: Run) -> Reproduced:
    table = printed("tr79-4/table-1")
    cells = [_unavailability(table, *place, run) for place in _places(table)]
    title = "exact unavailability, in percent"
    return Reproduced(title, table.source, cells, agreement(cells), [_SETTING])


def table_2(run: Run) -> Reproduced:
    table = printed("tr79-4/table-2")
    cells = list(_ratios(table, "unavailability", misread=(".795", "adjusted warm s=1")))
    title = "unavailability: infinite source over exact"
    return Reproduced(title, table.source, cells, (), [_SETTING])


def table_3(run: Run) -> Reproduced:
    table = printed("tr79-4/table-3")
    cells = list(_ratios(table, "backorders"))
    return Reproduced("backorders: infinite source over exact", table.source, cells, (), [_SETTING])


def _places(table: Printed) -> Iterator[tuple[str, str, Pool]]:
    """Each cell's row and column, and the pool that they stand for."""
    for step, row in enumerate(table.rows):
        for column in table.columns:
            standby: Literal["warm", "cold"] = "cold" if "cold" in column else "warm"
            spares = int(column.partition("s=")[2])
            yield (
                row,
                column,
                Pool(failure_rate=0.01 * 1.2 ** (4 * step), spares=spares, standby=standby),
            )


def _unavailability(table: Printed, row: str, column: str, pool: Pool, run: Run) -> Cell:
    exact = 100 * steady_state(pool).unavailability
    return Cell(
        row, column, table[row, column], exact, simulated=simulated_unavailability(pool, run)
    )


def _ratios(table: Printed, name: str, misread: tuple[str, str] | None = None) -> Iterator[Cell]:
    measure = attrgetter(name)
    for row, column, pool in _places(table):
        exact, erratum = measure(steady_state(pool)), None
        estimate = infinite_source_estimate(pool, adjusted=column.startswith("adjusted"))
        corrected = adjusted_ratios(pool.failure_rate, pool.spares, pool.standby == "warm")[name]
        if (row, column) == misread:
            erratum = Erratum(_MISREAD, corrected=corrected)
        if column == "adjusted cold s=1":
            rate = pool.failure_rate * (1 - steady_state(replace(pool, spares=0)).unavailability)
            slipped = infinite_source_estimate(replace(pool, failure_rate=rate))
            erratum = Erratum(_WRONG_U, measure(slipped) / exact, corrected)
        yield Cell(row, column, table[row, column], measure(estimate) / exact, erratum=erratum)
