"""One variant for each complicating factor: off if the scenario has it, and else on."""

from collections.abc import Iterable
from typing import cast

import analytic
from scenarios import InputError, Scenario
from scenarios.fleet.base import BaseScenario
from scenarios.fleet.factors import FACTORS, NotStudied
from scenarios.values.durations import Floats
from scenarios.values.errors import suggestion
from simlog.results.notices import as_simulated
from simlog.setup.engine_choice import choose_engine
from validation.jobs.study.variants import Variant


class _Formulas:
    """An edit keeps a scenario's type, so these are handed whole scenarios."""

    def backorders(self, scenario: BaseScenario) -> Floats:
        projection = analytic.evaluate(cast(Scenario, scenario), "vari-metric", adjust=False)
        return projection.items["backorders"].to_numpy(dtype=float)

    def purchases_per_year(self, scenario: BaseScenario) -> Floats:
        flows = analytic.material_flow(cast(Scenario, scenario)).table
        at_top = flows["site"] == scenario.sites[scenario.network.top].name
        return flows["orders"][at_top].to_numpy(dtype=float)

    def restocked(self, scenario: BaseScenario, budget: float) -> Scenario:
        return analytic.optimize(cast(Scenario, scenario), "twopt", budget=budget).scenario


def factor_variants(
    scenario: Scenario, names: Iterable[str], engine: str
) -> tuple[list[Variant], dict[str, str]]:
    """The variants, and the reason for each factor that has none. No `names` means all."""
    wanted = list(dict.fromkeys(names))
    variants, skipped = [], {}
    for name in wanted or FACTORS:
        if name not in FACTORS:
            raise InputError(f"--factor: '{name}' is not a factor. {suggestion(name, FACTORS)}")
        try:
            variants.append(_variant(scenario, name, engine))
        except InputError as refusal:
            skipped[name] = str(refusal).removesuffix(" Drop one.").rstrip(".")
            if wanted:
                raise InputError(f"--factor: {name} does not apply: {skipped[name]}.") from None
    return variants, skipped


def _variant(scenario: Scenario, name: str, engine: str) -> Variant:
    is_on, typical = name in scenario.factors, FACTORS[name].typical
    if is_on:
        strength, changed, years = "as in the scenario", scenario.without(name), None
    elif isinstance(typical, NotStudied):
        raise InputError(typical.reason)
    elif typical.years and scenario.mission:
        raise InputError("it is studied over a span of its own, which a mission does not have")
    else:
        strength, years = typical.words, typical.years
        changed = cast(Scenario, typical.switch_on(scenario, _Formulas()))
    with_it = scenario if is_on else changed
    if name not in with_it.factors:
        raise InputError("it would change nothing here")
    if scenario.model.demand == "infinite-source" and (
        name == "redundancy" or name not in as_simulated(with_it).factors
    ):
        raise InputError("infinite-source keeps no state of a system for it to act on")
    choose_engine(as_simulated(changed), engine, has_policies=False)
    cells = {"factor": name, "switched": "off" if is_on else "on", "strength": strength}
    label = f"{'without' if is_on else 'with'} {name}"
    return Variant(label, changed, cells, years)
