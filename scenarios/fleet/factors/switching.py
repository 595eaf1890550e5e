"""The edits by which factors are switched on at their typical strengths.

Each raises an InputError that says what is `needed`, if the scenario has nothing to change.
"""

from collections.abc import Callable, Mapping
from dataclasses import replace

import numpy as np

from scenarios.fleet.base import BaseScenario
from scenarios.fleet.factors.declaration import Formulas
from scenarios.fleet.records.items import Item
from scenarios.fleet.records.network import Network
from scenarios.values.errors import InputError

Changes = Mapping[str, object]


def needs(holds: object, what: str) -> None:
    if not holds:
        raise InputError(f"it needs {what}")


def with_changed_items(
    scenario: BaseScenario, changes: Mapping[int, Changes], needed: str
) -> BaseScenario:
    needs(changes, needed)
    items = enumerate(scenario.items)
    return scenario.with_items(i.but(**changes[at]) if at in changes else i for at, i in items)


def with_changed_sites(
    scenario: BaseScenario, changes: Mapping[int, Changes], needed: str
) -> BaseScenario:
    needs(changes, needed)
    sites = tuple(site.but(**changes.get(at, {})) for at, site in enumerate(scenario.sites))
    return replace(scenario, network=Network(sites))


def failing_lrus(scenario: BaseScenario) -> dict[int, Item]:
    """Those that fail, the most often removed first."""
    removals = scenario.workload.removals.sum(axis=1)
    order = np.argsort(-removals, kind="stable").tolist()
    return {at: scenario.items[at] for at in order if removals[at] and scenario.items[at].is_lru}


def on_lrus(scenario: BaseScenario, **changes: object) -> BaseScenario:
    return with_changed_items(
        scenario, dict.fromkeys(failing_lrus(scenario), changes), "an item that fails"
    )


def on_ageless_lrus(scenario: BaseScenario, **changes: object) -> BaseScenario:
    chosen = [at for at, item in failing_lrus(scenario).items() if not item.has_clock]
    return with_changed_items(scenario, dict.fromkeys(chosen, changes), "an LRU that does not age")


def with_ages(scenario: BaseScenario, changes: Callable[[Item], Changes]) -> BaseScenario:
    chosen = {
        at: changes(item)
        for at, item in failing_lrus(scenario).items()
        if item.failures_per_year and not item.false_removal_rate and item.variance_to_mean == 1
    }
    return with_changed_items(scenario, chosen, "an LRU that has no false removals or bursts")


def worst_lrus(scenario: BaseScenario, formulas: Formulas) -> list[int]:
    owed = formulas.backorders(scenario)
    return sorted(failing_lrus(scenario), key=lambda at: -owed[at])


def needs_neighbours(scenario: BaseScenario) -> None:
    needs(any(site.systems > 1 for site in scenario.sites), "several systems at a site")


def needs_install_times(scenario: BaseScenario) -> None:
    needs(
        any(each.install_time.expected for each in failing_lrus(scenario).values()),
        "an install_time",
    )
