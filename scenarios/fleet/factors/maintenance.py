"""How failed units are found and replaced (Kaplan 1980, Table 2.1, row 4)."""

from statistics import fmean

from scenarios.fleet.base import BaseScenario
from scenarios.fleet.factors.declaration import (
    Cover,
    Factor,
    Formulas,
    Kernel,
    Trait,
    Typical,
)
from scenarios.fleet.factors.switching import (
    Changes,
    failing_lrus,
    needs,
    needs_install_times,
    needs_neighbours,
    on_lrus,
    with_ages,
    with_changed_items,
)
from scenarios.fleet.records.items import Item
from scenarios.fleet.records.rates import OF_HOURS
from scenarios.values.durations import DAYS_PER_YEAR


def _evacuates(scenario: BaseScenario) -> bool:
    named = {item.item for item in scenario.item_versions if item.replacement_shares}
    return any(scenario.evacuates(scenario.positions[name]) for name in named)


def _evacuation(scenario: BaseScenario, _: Formulas) -> BaseScenario:
    network, sites = scenario.network, scenario.sites
    homes = [at for at in network.homes if at != network.top]
    needs(homes, "systems below the top site")
    home = max(homes, key=network.systems.__getitem__)
    shares = ((sites[network.parents[home]].echelon_label, 0.1),)
    changes = {
        at: {"replacement_shares": shares}
        for at in failing_lrus(scenario)
        if sum(r.share for r in scenario.routes[at][home] if r.repaired == 0) <= 0.9
    }
    return with_changed_items(scenario, changes, "an item that is repaired above the system's site")


EVACUATION = Factor(
    "evacuation",
    row="4A",
    columns=("replacement_shares",),
    test=_evacuates,
    typical=Typical("1 replacement in 10 is made at the parent site", _evacuation),
    kernel=Kernel.EXTRA,
    sesame=Cover.BUILT_IN,
    clark=Cover.BUILT_IN,
    oatmeal=Cover.BUILT_IN,
)


def _preventive_replacement(scenario: BaseScenario, _: Formulas) -> BaseScenario:
    def twice_the_life(item: Item) -> Changes:
        rate, at = item.failures_per_year, scenario.positions[item.item]
        if item.counter not in ("", OF_HOURS):  # An age cannot be counted so, only dated.
            rate = fmean(
                own.failures_per_year for each in scenario.fitted_by_group if (own := each[at])
            )
        in_hours = item.counter == OF_HOURS and scenario.network.has_hours
        return {"replace_at_age": 2 * DAYS_PER_YEAR / rate, "age_in_hours": in_hours}

    return with_ages(scenario, twice_the_life)


PREVENTIVE_REPLACEMENT = Factor(
    "preventive-replacement",
    row="4C",
    columns=("replace_at_age",),
    typical=Typical("an LRU is replaced at twice its mean life", _preventive_replacement),
    kernel=Kernel.EXTRA,
    sesame=Cover.ADJUSTED,
    clark=Cover.ADJUSTED,
)


def _cannibalization(scenario: BaseScenario, _: Formulas) -> BaseScenario:
    needs_neighbours(scenario)
    return scenario.with_model(cannibalization=True)


CANNIBALIZATION = Factor(
    "cannibalization",
    row="4D",
    model_keys=("cannibalization",),
    clashes={
        "unlike-redundancy": "parts are moved for one item at a time",
        "sequential-replacement": "a hole made for a trial cannot be moved",
    },
    typical=Typical("switched on", _cannibalization),
    kernel=Kernel.EXTRA,
    sesame=Cover.ADJUSTED,
    traits=Trait.NEEDS_SYSTEMS | Trait.NOT_IN_SERIES | Trait.COUPLES_ITEMS,
)


def _diagnosis(scenario: BaseScenario, _: Formulas) -> BaseScenario:
    needs_install_times(scenario)
    return on_lrus(scenario, removal_share=0.5)


DIAGNOSIS_BEFORE_REMOVAL = Factor(
    "diagnosis-before-removal",
    row="4E",
    columns=("removal_share",),
    typical=Typical("half of the installation time is removal work", _diagnosis),
    kernel=Kernel.PLAIN,
    sesame=Cover.ADJUSTED,
    traits=Trait.COUPLES_ITEMS,
)


def _sequential_replacement(scenario: BaseScenario, _: Formulas) -> BaseScenario:
    lrus = list(failing_lrus(scenario))
    pairs = list(zip(lrus[::10], lrus[1::10], strict=False))
    changes = {
        at: {"ambiguity_group": f"pair {number}", "retest_time": 1}
        for number, pair in enumerate(pairs)
        for at in pair
    }
    return with_changed_items(scenario, changes, "two items that fail")


SEQUENTIAL_REPLACEMENT = Factor(
    "sequential-replacement",
    row="4F",
    columns=("ambiguity_group",),
    typical=Typical(
        "a fifth of the LRUs are in ambiguous pairs; a retest takes a day", _sequential_replacement
    ),
    kernel=Kernel.EXTRA,
    traits=Trait.REROUTES | Trait.DRAINS_STOCK,
)
