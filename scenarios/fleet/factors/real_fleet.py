"""What a real fleet has, and Table 2.1 of Kaplan 1980 lacks."""

from dataclasses import replace

from scenarios.fleet.base import BaseScenario
from scenarios.fleet.columns.overriding import STOCK_LIMITS
from scenarios.fleet.factors.declaration import (
    Cover,
    Factor,
    Formulas,
    Kernel,
    NotStudied,
    Trait,
    Typical,
    overrides_keeping,
)
from scenarios.fleet.factors.switching import needs, needs_neighbours
from scenarios.fleet.records.items import Item


def _programme(scenario: BaseScenario, _: Formulas) -> BaseScenario:
    needs(scenario.network.has_hours, "a site with operating_hours")
    needs_neighbours(scenario)
    return scenario.with_model(demand="programme")


PROGRAMME = Factor(
    "programme",
    test=lambda scenario: scenario.model.demand == "programme",
    # The planned hours stay, and so the rates. Those of a system that is down are lost.
    switch_off=lambda scenario: scenario.with_model(demand="stop-when-down"),
    typical=Typical("switched on, where a site has operating_hours", _programme),
    kernel=Kernel.EXTRA,
    sesame=Cover.BUILT_IN,
    clark=Cover.BUILT_IN,
)


INSPECTIONS = Factor(
    "inspections",
    tables=("inspections",),
    clashes={"float": "a float system has no history, and so no date for its inspection"},
    typical=NotStudied("it needs a schedule of inspections"),
    kernel=Kernel.EXTRA,
    sesame=Cover.BUILT_IN,
    clark=Cover.BUILT_IN,
)

_NEVER_FULL = "a request that orders nothing would never complete a batch"

EMERGENCY_SUPPLY = Factor(
    "emergency-supply",
    site_keys=("emergency_time",),
    test=lambda scenario: any(scenario.emergency_times),
    clashes={"batch-ordering": _NEVER_FULL, "batch-repair": _NEVER_FULL},
    typical=NotStudied("it needs a source outside the network; sweep a site's emergency_time"),
    kernel=Kernel.EXTRA,
    sesame=Cover.ADJUSTED,
    clark=Cover.ADJUSTED,
    traits=Trait.REROUTES | Trait.BREAKS_BOUNDS,
)


def _as_its_general_row(item: Item) -> Item:
    """It stays on the systems that have it, and off the others."""
    general = item.model_copy(update={"at_sites": (), "only_at_sites": False})
    if not item.only_at_sites:
        return general
    return item.model_copy(update={"at_sites": tuple((site, general) for site, _ in item.at_sites)})


def _differs_by_site(scenario: BaseScenario) -> bool:
    columns = (column for each in scenario.overrides for column, _ in each.columns)
    return any(not column.startswith(STOCK_LIMITS) for column in columns) or any(
        item != _as_its_general_row(item) for item in scenario.items if item.at_sites
    )


def _alike_everywhere(scenario: BaseScenario) -> BaseScenario:
    return replace(
        scenario,
        items=tuple(map(_as_its_general_row, scenario.items)),
        overrides=overrides_keeping(scenario, lambda column: column.startswith(STOCK_LIMITS)),
    )


DATA_BY_SITE = Factor(
    "data-by-site",
    test=_differs_by_site,
    switch_off=_alike_everywhere,
    typical=NotStudied("it needs rows or overrides for a site"),
    has_policy=False,
    kernel=Kernel.PLAIN,
    sesame=Cover.BUILT_IN,
    clark=Cover.BUILT_IN,
)
