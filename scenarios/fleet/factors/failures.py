"""How units fail and come to be removed (Kaplan 1980, Table 2.1, row 3)."""

from dataclasses import replace
from itertools import pairwise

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
    failing_lrus,
    needs,
    needs_install_times,
    on_ageless_lrus,
    on_lrus,
    with_ages,
)
from scenarios.fleet.records.settings import Dependency


def _dependent_removals(scenario: BaseScenario, _: Formulas) -> BaseScenario:
    lrus, pairs = failing_lrus(scenario), dict[str, str]()
    for fitted in scenario.fitted.values():
        names = [item.item for at, item in lrus.items() if fitted[at]]
        pairs |= pairwise(names)
    needs(pairs, "two items in a system")
    entries = (Dependency(item=item, other=other, chance=0.1) for item, other in pairs.items())
    return replace(scenario, dependencies=tuple(entries))


DEPENDENT_REMOVALS = Factor(
    "dependent-removals",
    row="3B",
    tables=("dependencies",),
    typical=Typical(
        "1 failure in 10 also fails the LRU that is next in failure rate", _dependent_removals
    ),
    kernel=Kernel.EXTRA,
    sesame=Cover.ADJUSTED,
    traits=Trait.COUPLES_ITEMS | Trait.REROUTES | Trait.DRAINS_STOCK,
)


def _false_removals(scenario: BaseScenario, _: Formulas) -> BaseScenario:
    return on_ageless_lrus(
        scenario, false_removal_rate=0.2, false_removal_detection=0.5, retest_time=2
    )


FALSE_REMOVALS = Factor(
    "false-removals",
    row="3B",
    columns=("false_removal_rate",),
    typical=Typical(
        "1 for every 5 failures of an LRU; half are found good within 2 days", _false_removals
    ),
    has_policy=False,
    kernel=Kernel.PLAIN,
    sesame=Cover.BUILT_IN,
    clark=Cover.BUILT_IN,
    oatmeal=Cover.BUILT_IN,
)


def _compound_demand(scenario: BaseScenario, _: Formulas) -> BaseScenario:
    return on_ageless_lrus(scenario, variance_to_mean=1.5)


COMPOUND_DEMAND = Factor(
    "compound-demand",
    row="3B",
    columns=("variance_to_mean",),
    typical=Typical("a variance-to-mean ratio of 1.5", _compound_demand),
    kernel=Kernel.EXTRA,
    sesame=Cover.ADJUSTED,
    clark=Cover.ADJUSTED,
    traits=Trait.SPREAD_ALONE | Trait.ADDS_VARIANCE | Trait.BREAKS_BOUNDS,
)


def _wear_out(scenario: BaseScenario, _: Formulas) -> BaseScenario:
    return with_ages(scenario, lambda _: {"life": "weibull(shape=2)"})


NON_EXPONENTIAL_LIVES = Factor(
    "non-exponential-lives",
    row="3C",
    columns=("life",),
    test=lambda scenario: any(item.ages for item in scenario.item_versions),
    typical=Typical("Weibull lives of shape 2, with the same mean", _wear_out),
    kernel=Kernel.EXTRA,
    sesame=Cover.ADJUSTED,
    traits=Trait.SPREAD_ALONE,
)


def _uncertain_rates(scenario: BaseScenario, _: Formulas) -> BaseScenario:
    return on_lrus(scenario, rate_uncertainty=0.25)


UNCERTAIN_RATES = Factor(
    "uncertain-rates",
    row="3D",
    columns=("rate_uncertainty",),
    typical=Typical(
        "each LRU's true rate has a coefficient of variation of 0.25", _uncertain_rates
    ),
    has_policy=False,
    kernel=Kernel.PLAIN,
    sesame=Cover.ADJUSTED,
    traits=Trait.SPREAD_ALONE | Trait.ADDS_VARIANCE | Trait.BREAKS_BOUNDS,
)


def _installation_failures(scenario: BaseScenario, _: Formulas) -> BaseScenario:
    needs_install_times(scenario)
    return scenario.with_model(failures_during_installation=True)


FAILURES_DURING_INSTALLATION = Factor(
    "failures-during-installation",
    model_keys=("failures_during_installation",),
    typical=Typical("switched on", _installation_failures),
    kernel=Kernel.EXTRA,
    sesame=Cover.BUILT_IN,
    clark=Cover.BUILT_IN,
)
