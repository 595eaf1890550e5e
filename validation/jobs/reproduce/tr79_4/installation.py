"""What the preface leaves undone: the approximations for installation time, against the chain."""

import math
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from analytic.redundancy import (
    Pool,
    holes_given_backorders,
    independence_estimate,
    interval_estimate,
    renewal_estimate,
    steady_state,
)
from validation.jobs.reproduce.cells import Cell, Claim, Interval, Reproduced, Run
from validation.jobs.reproduce.prints import printed
from validation.jobs.reproduce.tr79_4.simulating import simulated_unavailability
from validation.jobs.reproduce.tr80_2.simulating import agreement_of
from validation.reporting import Column, Table, interval

_POOLS = [
    Pool(failure_rate=0.2, standby=standby, systems=systems, spares=spares, install_time=time)
    for standby in ("cold", "warm")
    for systems, spares in ((1, 0), (1, 2), (4, 2))
    for time in (0.02, 0.2, 1.0)
]
_CASE = [
    Column("standby"),
    Column("systems", heading="n"),
    Column("spares", heading="s"),
    Column("install_time", "g", "MTI"),
    Column("exact", "#.3g", "exact U, %"),
]
_ESTIMATES = {
    "interval": "(2.2.1), (3.2.1)",
    "interval_adjusted": "(3.2.1) λ'",
    "renewal": "(3.3.1)",
    "renewal_adjusted": "(3.3.1) λ'",
    "independence": "(3.5.1)",
    "added_to_resupply": "added",
}
_CLOSE = 0.1
_SHAPES = ("exponential", "constant")


def installation_time(run: Run) -> Reproduced:
    table = printed("tr79-4/2.2")
    (column,), holes = table.columns, holes_given_backorders(5, 2, 1, "best")
    cells = [
        Cell(f"n = 5, c = 2, B = {row}", column, table[row, column], holes[int(row), 1])
        for row in table.rows
    ]
    ratios = pd.DataFrame([_case(pool) | _ratios(pool) for pool in _POOLS])
    note = (
        "Two units a system, λ = 0.2, FIFO, and exponential resupply and installation; times are "
        'in mean resupply times. λ\' is the adjusted rate of §3.2. "Added" adds the installation '
        "time to the resupply time, which §2.2 warns against."
    )
    columns = [*_CASE, *(Column(name, ".2f", heading) for name, heading in _ESTIMATES.items())]
    tables = [Table("ratios", "each estimate over the exact U", ratios, columns, 99, note=note)]
    claims = _claims(ratios)
    if run.simulate:
        rows = pd.DataFrame([_case(pool) | _simulated(pool, run) for pool in _POOLS])
        columns = [*_CASE, *(interval(shape, "#.3g", f"{shape} MTI") for shape in _SHAPES)]
        tables.append(Table("simulated", "simulated U, in percent", rows, columns, 99))
        claims += agreement_of(
            (row["exact"], Interval(*(row[f"exponential{end}"] for end in ("", "_low", "_high"))))
            for row in rows.to_dict("records")
        )
    title = "the approximations for installation time"
    return Reproduced(title, table.source, cells, claims, tables=tables)


def _case(pool: Pool) -> dict[str, Any]:
    settings = {
        name: getattr(pool, name) for name in ("standby", "systems", "spares", "install_time")
    }
    return settings | {"exact": 100 * steady_state(pool).unavailability}


def _ratios(pool: Pool) -> dict[str, float]:
    added = replace(pool, install_time=0, resupply_time=pool.resupply_time + pool.install_time)
    estimates = {
        "interval": interval_estimate(pool),
        "added_to_resupply": steady_state(added).unavailability,
    }
    if pool.standby == "warm":
        estimates |= {
            "interval_adjusted": interval_estimate(pool, adjusted=True),
            "renewal": renewal_estimate(pool),
            "renewal_adjusted": renewal_estimate(pool, adjusted=True),
            "independence": independence_estimate(pool),
        }
    exact = steady_state(pool).unavailability
    return {name: estimates.get(name, math.nan) / exact for name in _ESTIMATES}


def _simulated(pool: Pool, run: Run) -> dict[str, float]:
    row: dict[str, float] = {}
    for shape in _SHAPES:
        result = simulated_unavailability(pool, run, "exponential", shape)
        values = result if isinstance(result, Interval) else [math.nan] * 3
        row |= zip((shape, f"{shape}_low", f"{shape}_high"), values, strict=True)
    return row


def _claims(ratios: pd.DataFrame) -> list[Claim]:
    """On arrays, since pandas would pass over an estimate that is not a number."""
    errors = (ratios[list(_ESTIMATES)] - 1).abs()
    is_short, is_warm = ratios["install_time"] <= 0.2, ratios["standby"] == "warm"
    short = np.max([*errors["interval"][is_short], *errors["renewal"][is_short & is_warm]])
    worst = dict(zip(_ESTIMATES, errors[is_warm].to_numpy().max(axis=0), strict=True))
    best = worst.pop("renewal_adjusted")
    added, has_spares = ratios["added_to_resupply"].to_numpy(), ratios["spares"].to_numpy() > 0
    return [
        Claim(
            "While installation takes up to a fifth of the resupply time, (2.2.1), (3.2.1) and "
            f"(3.3.1) are within {_CLOSE:.0%} of the exact value: at most {short:.1%} off.",
            bool(short < _CLOSE),
        ),
        Claim(
            f"For warm standby, (3.3.1) with λ' has the least worst error: {best:.1%}.",
            all(best < each for each in worst.values()),
        ),
        Claim(
            "Adding installation to resupply is right in every case with no spares, and "
            "wrong in every case with them (§2.2).",
            bool(np.allclose(added[~has_spares], 1) and (abs(added[has_spares] - 1) > 1e-6).all()),
        ),
    ]
