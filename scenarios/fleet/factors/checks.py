"""Checks that the factors' settings name real things, and can be used together."""

from collections import Counter

from scenarios.fleet.base import BaseScenario
from scenarios.fleet.factors.declaration import SEVERAL_TYPES
from scenarios.fleet.factors.table import FACTORS
from scenarios.values.errors import InputError, Problems, listing, suggestion
from scenarios.values.names import label


def check_factors(scenario: BaseScenario) -> None:
    problems = Problems()
    checks = (_check_clashes, _check_references, _check_groups, _check_timeline, _check_needed)
    for check in (*checks, _check_mission):
        with problems:
            check(scenario)
    problems.raise_any()


def _check_clashes(scenario: BaseScenario) -> None:
    def has(name: str) -> bool:
        if name == SEVERAL_TYPES:
            return len(scenario.network.equipment) > 1
        return FACTORS[name].is_on(scenario)

    for name, factor in FACTORS.items():
        for other, reason in factor.clashes.items():
            if has(name) and has(other):
                raise InputError(f"{name} cannot be combined with {other}: {reason}. Drop one.")


def _check_needed(scenario: BaseScenario) -> None:
    needed, fleet = scenario.model.systems_needed, scenario.network.system_count
    if needed and needed > fleet:
        raise InputError(
            f"[model], key 'systems_needed': {needed} is more than the fleet's {fleet}; lower it."
        )


def _check_mission(scenario: BaseScenario) -> None:
    mission, model, sites = scenario.mission, scenario.model, scenario.sites
    if mission is None:
        return
    if not mission.resupply and scenario.has_given_wholesale:
        raise InputError(
            f"[mission], key 'resupply': the top site '{sites[scenario.network.top].name}' has a "
            "given fill_rate, which stands for a supply that never runs out; give it stock in "
            "place of its 'fill_rate' and 'delay', or set resupply = true."
        )
    if mission.goal != "enough-up-at-end":
        return
    where = "[mission], key 'goal': enough-up-at-end"
    if model.demand == "infinite-source":
        raise InputError(
            f"{where} counts the systems that are up, which infinite-source does not follow; set "
            "[model] demand to continue-when-down or stop-when-down."
        )
    if not (model.systems_needed or any(site.systems_needed for site in sites)):
        raise InputError(
            f"{where} needs to know how many systems are enough; give 'systems_needed' under "
            "[model], or at the sites."
        )
    for at, site in enumerate(sites):
        if site.target and site.systems and not scenario.systems_needed_at(at):
            raise InputError(
                f"{where} makes the 'target' of site '{site.name}' the chance that enough of its "
                "systems are up; give that site a 'systems_needed', or remove its target."
            )


def _check_references(scenario: BaseScenario) -> None:
    network = scenario.network
    for number, dependency in enumerate(scenario.dependencies, start=1):
        for key, name in (("item", dependency.item), ("other", dependency.other)):
            where = f"[[dependencies]] number {number}, key '{key}'"
            if name not in scenario.positions:
                hint = suggestion(name, scenario.item_names)
                raise InputError(f"{where}: there is no item '{name}'. {hint}")
            if not scenario.items[scenario.positions[name]].is_lru:
                raise InputError(f"{where}: '{name}' is inside an assembly; name that assembly.")
    for item in scenario.items:
        for name, _ in item.order_quantities:
            where = f"item '{item.item}', column 'order_quantity_{name}'"
            if network.find(name, where) == network.top and scenario.has_given_wholesale:
                raise InputError(f"{where}: a site with a given fill_rate buys nothing; clear it.")
    for number, usage in enumerate(scenario.usage, start=1):
        for name in usage.sites:
            where = f"[[usage]] number {number}, key 'sites'"
            if network.find(name, where) not in network.homes:
                raise InputError(f"{where}: '{name}' has no systems; name a site that has.")
    top = scenario.sites[network.top]
    if scenario.has_given_wholesale and top.emergency_time is not None:
        raise InputError(
            f"site '{top.name}', key 'emergency_time': a site with a given fill_rate has no shelf "
            "to run out; remove the key, and put that time in its 'delay'."
        )
    used = {label(name) for item in scenario.items for name, _ in item.bench_times}
    for site in scenario.sites:
        for name, _ in site.benches:
            if label(name) not in used:
                raise InputError(
                    f"site '{site.name}', key 'benches': no item uses '{name}'; add a column "
                    f"'bench_time_{label(name)}' to the parts list, or remove the bench."
                )


def _check_groups(scenario: BaseScenario) -> None:
    sizes = Counter(item.redundancy_group for item in scenario.items if item.redundancy_group)
    for name, required in scenario.redundancy_groups:
        if required > sizes[name]:
            remedy = (
                "lower it." if sizes[name] else f"its items are in {listing([*sizes]) or 'none'}."
            )
            raise InputError(
                f"[redundancy_groups], key '{name}': {required} items must work, but "
                f"{sizes[name]} have this redundancy_group; {remedy}"
            )


def _check_timeline(scenario: BaseScenario) -> None:
    ends = [phase.until for phase in scenario.deployment]
    if not scenario.deploys_in_time:
        return
    days = [day for day in ends if day is not None]
    if len(days) < len(ends) or days != sorted(set(days)):
        raise InputError(
            "[[deployment]], key 'until': give every phase its last day, in rising order, or none."
        )
    networks = [*map(scenario.network_during, scenario.deployment), scenario.network]
    for phase, before, after in zip(scenario.deployment, networks, networks[1:], strict=False):
        for was, becomes in zip(before.sites, after.sites, strict=True):
            if becomes.count < was.count or becomes.systems < was.systems:
                raise InputError(
                    f"deployment '{phase.name}': site '{was.name}' shrinks after it. A simulated "
                    "deployment only grows; lower this phase, or use [[usage]] with a factor of 0."
                )
