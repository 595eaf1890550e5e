"""The simulated column of TR 80-2's tables."""

import math
from collections.abc import Iterable

from scenarios import Scenario
from scenarios.values.durations import DAYS_PER_YEAR
from validation.jobs.reproduce.cells import Cell, Claim, Interval, Run
from validation.jobs.reproduce.simulating import simulated


def simulated_supply(
    scenario: Scenario, run: Run, failures: float, replications: int = 16, **settings: float
) -> Interval | None:
    """Supply availability in percent, measured over about so many failures in all."""
    if not run.simulate:
        return None
    a_year = float(scenario.workload.removals.sum()) * DAYS_PER_YEAR
    years = failures / replications / a_year
    simulation = simulated(scenario, run, replications=replications, years=years, **settings)
    return Interval.of(simulation.supply_availability, 100)


def agreement(cells: Iterable[Cell]) -> list[Claim]:
    """Whether simulation bears out the cells that have a simulated value."""
    return agreement_of(
        (cell.computed, cell.simulated) for cell in cells if isinstance(cell.simulated, Interval)
    )


def agreement_of(pairs: Iterable[tuple[float, Interval]]) -> list[Claim]:
    """Whether simulation bears out the computed values. One 95% interval in 20 misses by chance."""
    distances = [_half_widths_away(value, found) for value, found in pairs]
    if not distances:
        return []
    statement = (
        "Simulation agrees with every computed value, within twice its interval's half-width "
        f"({sum(each <= 1 for each in distances)} of {len(distances)} are within the interval)."
    )
    return [Claim(statement, all(each <= 2 for each in distances))]


def _half_widths_away(value: float, found: Interval) -> float:
    half_width = (found.high - found.low) / 2
    return abs(value - found.mean) / half_width if 0 < half_width < math.inf else math.inf
