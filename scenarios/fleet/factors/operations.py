"""How the fleet is used, and what counts as up (Kaplan 1980, Table 2.1, row 6)."""

from dataclasses import replace

from scenarios.fleet.base import BaseScenario
from scenarios.fleet.factors.declaration import (
    Cover,
    Factor,
    Formulas,
    Kernel,
    NotStudied,
    Trait,
    Typical,
)
from scenarios.fleet.factors.switching import (
    failing_lrus,
    needs,
    with_changed_items,
)
from scenarios.fleet.records.settings import Sorties, Usage

PHASED_DEPLOYMENT = Factor(
    "phased-deployment",
    row="6B",
    tables=("deployment",),
    test=lambda scenario: scenario.deploys_in_time,
    typical=NotStudied("it needs a programme of deployment"),
    kernel=Kernel.EXTRA,
    traits=Trait.REROUTES,
)


def _surge(scenario: BaseScenario, _: Formulas) -> BaseScenario:
    needs(not scenario.deploys_in_time and scenario.model.start != "new", "a steady state")
    return replace(scenario, usage=(Usage(day=0, factor=1.5), Usage(day=90, factor=1)))


CHANGING_USAGE = Factor(
    "changing-usage",
    row="6C",
    tables=("usage",),
    typical=Typical(
        "a surge of 90 days at 1.5 times the usage; the mean over that year", _surge, years=1.0
    ),
    kernel=Kernel.EXTRA,
    traits=Trait.REROUTES,
)


def _sorties(scenario: BaseScenario, _: Formulas) -> BaseScenario:
    return replace(scenario, sorties=Sorties(length=7, every=14))


SORTIES = Factor(
    "sorties",
    row="6D",
    tables=("sorties",),
    typical=Typical("all running falls in one week of every two", _sorties),
    kernel=Kernel.EXTRA,
    sesame=Cover.ADJUSTED,
)


SYSTEMS_NEEDED = Factor(
    "systems-needed",
    row="6D",
    site_keys=("systems_needed",),
    model_keys=("systems_needed",),
    typical=NotStudied("it adds a measure, and does not change availability"),
    kernel=Kernel.EXTRA,
    traits=Trait.NEEDS_SYSTEMS,
)


def _degradation(scenario: BaseScenario, _: Formulas) -> BaseScenario:
    chosen = [at for at, item in failing_lrus(scenario).items() if not item.redundancy_group][1::10]
    return with_changed_items(
        scenario, {at: {"capability_loss": 0.5} for at in chosen}, "two items"
    )


DEGRADATION = Factor(
    "degradation",
    row="6E",
    columns=("capability_loss",),
    typical=Typical("every tenth LRU only halves the system's capability", _degradation),
    kernel=Kernel.EXTRA,
    sesame=Cover.ADJUSTED,
    traits=Trait.NEEDS_SYSTEMS | Trait.NOT_IN_SERIES,
)
