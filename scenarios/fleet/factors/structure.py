"""The shape of the network and of a system (Kaplan 1980, Table 2.1, rows 1 and 2)."""

import math
from collections import Counter
from collections.abc import Iterable
from dataclasses import replace
from itertools import combinations
from typing import Any

from scenarios.fleet.base import BaseScenario
from scenarios.fleet.factors.declaration import (
    Cover,
    Factor,
    Formulas,
    Kernel,
    NotStudied,
    Trait,
    Typical,
    overrides_keeping,
    reset,
)
from scenarios.fleet.factors.switching import (
    needs,
    needs_neighbours,
    with_changed_items,
    with_changed_sites,
    worst_lrus,
)
from scenarios.fleet.records.items import Item


def _non_supplying(scenario: BaseScenario, formulas: Formulas) -> BaseScenario:
    """The old list would leave the middle sites' stock idle, which nobody would plan."""
    network = scenario.network
    middle = {*network.parents} & {*network.top_down[1:]} - {*network.homes}
    changed = with_changed_sites(
        scenario, {at: {"supplies": False} for at in middle}, "a middle echelon"
    )
    return formulas.restocked(changed, scenario.cost)


NON_SUPPLYING_ECHELON = Factor(
    "non-supplying-echelon",
    row="1E",
    site_keys=("supplies",),
    typical=Typical(
        "the middle sites only repair; TWOPT spends the list's cost anew", _non_supplying
    ),
    has_policy=False,
    kernel=Kernel.PLAIN,
    sesame=Cover.BUILT_IN,
    clark=Cover.BUILT_IN,
    oatmeal=Cover.BUILT_IN,
)


def _bypass(scenario: BaseScenario, _: Formulas) -> BaseScenario:
    network = scenario.network
    changes = {
        at: {"bypass_time": scenario.sites[network.suppliers[at]].ship_time}
        for at in network.top_down[1:]
        if network.suppliers[at] != network.top
    }
    return with_changed_sites(scenario, changes, "three echelons")


BYPASS = Factor(
    "bypass",
    row="1F",
    site_keys=("bypass_time",),
    typical=Typical("a direct shipment takes as long as one to the supplier", _bypass),
    kernel=Kernel.EXTRA,
    sesame=Cover.ADJUSTED,
    traits=Trait.REROUTES | Trait.BREAKS_BOUNDS,
)


def _unnested(scenario: BaseScenario) -> BaseScenario:
    """No repair needs a part. The time to fit parts goes with them."""
    return scenario.with_items(
        item.everywhere(lambda own: reset(own, ("assemblies",))) for item in scenario.items
    )


INDENTURES = Factor(
    "indentures",
    row="2C",
    test=lambda scenario: not scenario.breakdown.is_flat,
    switch_off=_unnested,
    typical=NotStudied("it needs a parts breakdown"),
    kernel=Kernel.EXTRA,
    clark=Cover.BUILT_IN,
    oatmeal=Cover.BUILT_IN,
)


def _is_redundant(scenario: BaseScenario) -> bool:
    return any(item.is_redundant for item in scenario.fitted_versions)


def _in_series(scenario: BaseScenario) -> BaseScenario:
    """Every unit that can fail is needed, so that the removal rates stay as they are."""

    def needing_all(fitted: Any, item: Item) -> Any:
        running = fitted.required if item.standby == "cold" else None
        return fitted.model_copy(update={"quantity": running or fitted.quantity, "required": None})

    def in_series(item: Item) -> Any:
        fittings = tuple(needing_all(each, item) for each in item.fittings)
        return needing_all(item, item).model_copy(update={"fittings": fittings})

    return replace(
        scenario,
        items=tuple(item.everywhere(in_series) for item in scenario.items),
        overrides=overrides_keeping(scenario, lambda column: column != "required"),
    )


def _tenth(items: Iterable[int]) -> list[int]:
    items = list(items)
    return items[: math.ceil(len(items) / 10)]


def _redundancy(scenario: BaseScenario, formulas: Formulas) -> BaseScenario:
    changes: dict[int, dict[str, object]] = {}
    counts = Counter(name for name, _ in {(i.item, i.quantity) for i in scenario.item_versions})
    alike = (at for at in worst_lrus(scenario, formulas) if counts[scenario.item_names[at]] == 1)
    for at in _tenth(alike):
        item = scenario.items[at]
        fittings = tuple(f.but(quantity=f.quantity + 1, required=f.quantity) for f in item.fittings)
        changes[at] = {"quantity": item.quantity + 1, "required": item.quantity}
        changes[at] |= {"standby": "cold", "fittings": fittings}
    return with_changed_items(scenario, changes, "an item that fails")


REDUNDANCY = Factor(
    "redundancy",
    row="2D",
    test=_is_redundant,
    switch_off=_in_series,
    typical=Typical(
        "a cold standby unit for the tenth of the LRUs with most backorders", _redundancy
    ),
    has_policy=False,
    kernel=Kernel.PLAIN,
    sesame=Cover.ADJUSTED,
    traits=Trait.NOT_IN_SERIES | Trait.BREAKS_BOUNDS,
)


def _smart_issue(scenario: BaseScenario, _: Formulas) -> BaseScenario:
    needs_neighbours(scenario)
    fitted = scenario.fitted_versions
    needs(any(item.quantity > 1 for item in fitted), "several units of an item in a system")
    return scenario.with_model(issue="smart")


SMART_ISSUE = Factor(
    "smart-issue",
    row="2D",
    model_keys=("issue",),
    typical=Typical("switched on", _smart_issue),
    kernel=Kernel.EXTRA,
    traits=Trait.NEEDS_SYSTEMS,
)


def _unlike_redundancy(scenario: BaseScenario, formulas: Formulas) -> BaseScenario:
    def types(at: int) -> list[bool]:
        return [items[at] is not None for items in scenario.fitted.values()]

    worst = [at for at in worst_lrus(scenario, formulas) if scenario.items[at].capability_loss == 1]
    pair = next((each for each in combinations(worst, 2) if types(each[0]) == types(each[1])), ())
    changes = {at: {"redundancy_group": "pair"} for at in pair}
    return with_changed_items(scenario, changes, "two items in a system")


UNLIKE_REDUNDANCY = Factor(
    "unlike-redundancy",
    row="2D",
    columns=("redundancy_group",),
    tables=("redundancy_groups",),
    typical=Typical(
        "the two LRUs of a system with most backorders back each other up", _unlike_redundancy
    ),
    kernel=Kernel.EXTRA,
    sesame=Cover.ADJUSTED,
    traits=Trait.NEEDS_SYSTEMS | Trait.NOT_IN_SERIES | Trait.COUPLES_ITEMS,
)
