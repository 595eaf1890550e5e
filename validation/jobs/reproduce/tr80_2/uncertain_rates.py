"""§7.4: a list chosen for known rates, when each rate is really 25% higher or 25% lower."""

from dataclasses import replace

import numpy as np

import analytic
from scenarios import Scenario
from scenarios.values.durations import Floats
from validation.jobs.reproduce.cells import Cell, Claim, Interval, Reproduced, Run
from validation.jobs.reproduce.prints import printed
from validation.jobs.reproduce.simulating import simulated
from validation.jobs.reproduce.tr80_2.simulating import agreement
from validation.jobs.reproduce.tr80_2.stand_in import data_base

_KNOWN, _UNCERTAIN = "rates known", "rates off by 25%"
_HIGH_FAILURE_ROW, _HIGH_FAILURE_ITEMS = "three high-failure items", 3
_FACTORS = {_KNOWN: [1.0], _UNCERTAIN: [0.75, 1.25]}
# Each replication draws the rates once, so many short ones tell more than a few long ones.
_REPLICATIONS, _YEARS = 200, 2


def _some_items(scenario: Scenario, which: slice) -> Scenario:
    return replace(scenario, items=scenario.items[which], stock=scenario.stock[which])


def _with_uncertainty(scenario: Scenario, factors: list[float]) -> Scenario:
    if len(factors) == 1:
        return scenario
    shape = f"empirical({factors})"
    return scenario.with_items(item.but(rate_uncertainty=shape) for item in scenario.items)


def _is_adjusted_alike(scenario: Scenario) -> bool:
    """Whether a projection with `rate_uncertainty` has the backorders that are weighted here."""
    factors = _FACTORS[_UNCERTAIN]
    projected = analytic.evaluate(_with_uncertainty(scenario, factors)).items["backorders"]
    return bool(np.allclose(projected, _backorders(scenario, factors), rtol=1e-4, atol=1e-9))


def _backorders(scenario: Scenario, factors: list[float]) -> Floats:
    """By item, weighted over the possible rates, as the report describes."""
    scaled = (
        scenario.with_items(
            item.but(failures_per_year=item.failures_per_year * factor) for item in scenario.items
        )
        for factor in factors
    )
    return np.asarray(np.mean([analytic.evaluate(each).items["backorders"] for each in scaled], 0))


def _percent_up(scenario: Scenario, backorders: Floats | list[float]) -> float:
    """The product of Case A over these backorders: one figure for a fleet, or one for each item."""
    return float(100 / np.prod(1 + np.asarray(backorders) / scenario.network.system_count))


def _cell(row: str, column: str, figure: str, scenario: Scenario, run: Run) -> Cell:
    by_item, factors = row == _HIGH_FAILURE_ROW, _FACTORS[column]
    backorders = _backorders(scenario, factors)
    computed = _percent_up(scenario, backorders if by_item else [backorders.sum()])
    interval = None
    if run.simulate:
        drawn = _with_uncertainty(scenario, factors).with_model(demand="infinite-source")
        result = simulated(drawn, run, replications=_REPLICATIONS, years=_YEARS)
        fleet, items = result.backorders, result.items
        ends = [[fleet.mean], [fleet.high], [fleet.low]]
        if by_item:
            ends = [list(items[f"backorders{end}"]) for end in ("", "_high", "_low")]
        interval = Interval(*(_percent_up(scenario, end) for end in ends))
    return Cell(row, column, figure, computed, stand_in=True, simulated=interval)


def section_7_4(run: Run) -> Reproduced:
    table, whole = printed("tr80-2/7.4"), data_base("patriot")
    rest = _some_items(whole, slice(_HIGH_FAILURE_ITEMS, None))
    lower, higher = (
        analytic.optimize(rest, target=table.number(row, _KNOWN) / 100) for row in table.rows[:2]
    )
    frequent = _some_items(whole, slice(_HIGH_FAILURE_ITEMS))
    lists = (lower, higher, analytic.optimize(frequent, penalty=lower.penalty))
    cells = [
        _cell(row, column, table[row, column], optimum.scenario, run)
        for row, optimum in zip(table.rows, lists, strict=True)
        for column in table.columns
    ]
    at_lower, at_higher, of_three = (
        known.computed - uncertain.computed
        for known, uncertain in zip(cells[::2], cells[1::2], strict=True)
    )
    times = (of_three / _HIGH_FAILURE_ITEMS) / (at_lower / len(rest.items))
    in_print = table.number(table.rows[0], _KNOWN) - table.number(table.rows[0], _UNCERTAIN)
    claims = [
        Claim(
            f"The loss at the lower penalty is within a factor of 2 of the printed {in_print:.1f}.",
            in_print / 2 <= at_lower <= 2 * in_print,
        ),
        Claim(
            "A projection with uncertain rates has each item's backorders weighted over its rates.",
            all(_is_adjusted_alike(optimum.scenario) for optimum in lists),
        ),
        Claim(
            f"Uncertain rates cost availability, and more at the lower penalty: {at_lower:.1f} "
            f"points against {at_higher:.1f}.",
            at_lower > at_higher > 0,
        ),
        Claim(
            f"A high-failure item loses over 10 times as much as another: {times:.0f} times.",
            times >= 10,
        ),
    ]
    note = (
        "The report's missile system was not published. The Patriot stand-in takes its place, "
        "without its three most frequent items, and stocked to the two printed availabilities; so "
        "only the losses are results. The last row is the product over those three items."
    )
    title = "supply availability with uncertain rates, in percent"
    return Reproduced(title, table.source, cells, [*claims, *agreement(cells)], [note])
