"""Hours, counters and data by site that do less, or other, than they seem to."""

from collections.abc import Callable, Iterator

from scenarios.fleet.base import BaseScenario
from scenarios.fleet.columns.overriding import STOCK_LIMITS, overridden
from scenarios.fleet.records.overrides import Override, factor_in
from scenarios.fleet.records.rates import OF_HOURS
from scenarios.fleet.records.settings import TARGET_KEYS
from scenarios.fleet.records.sites import Site
from scenarios.values.errors import Doubt, InputError, roll
from scenarios.values.names import label


def programme_notices(scenario: BaseScenario) -> list[str]:
    return [*_hours(scenario), *_idle_keys(scenario), *_overrides(scenario), *_rows(scenario)]


def _hours(scenario: BaseScenario) -> Iterator[str]:
    network, where = scenario.network, scenario.origin.scenario
    without = [at for at in network.homes if network.sites[at].operating_hours is None]

    def named(holds: Callable[[int], object]) -> str:
        return roll([f"'{network.names[at]}'" for at in without if holds(at)])

    def counts_hours(at: int) -> bool:
        types = [group.equipment for group in network.groups if group.site == at]
        items = filter(None, scenario.items_by_site[at])
        counted = (item for item in items if item.counter == OF_HOURS or item.age_in_hours)
        return any(any(map(item.on, types)) for item in counted)

    if network.has_hours and (sites := named(counts_hours)):
        yield Doubt(
            f"{scenario.origin.place('mtbf_hours', 'replace_at_age')}: it counts operating hours, "
            f"but {where} gives no operating_hours for {sites}, so systems there run all 8,760 "
            "hours of a year. Give theirs, even if it is 8760."
        )
    for each in scenario.inspections:
        undergo = {at for at in without if each in scenario.inspections_at(at)}
        if each.every_hours and (sites := named(undergo.__contains__)):
            yield Doubt(
                f"{where}, [[inspections]] '{each.name}': every_hours counts all 8,760 hours of a "
                f"year at {sites}. Give the site's operating_hours, even if it is 8760."
            )
    if scenario.model.demand == "programme" and without:
        yield (
            f"There are no operating_hours at {named(lambda _: True)}, so no system there can make "
            "up for one that is down: the programme rule is then stop-when-down."
        )
    if network.has_hours and not any(item.counter for item in scenario.item_versions):
        yield "operating_hours scale no failure rate: every rate is by the calendar."
    both = [site for site in network.sites if site.operating_hours and site.operating_factor != 1]
    if both:
        yield Doubt(
            f"{where}: there are both operating_hours and an operating_factor at "
            f"{roll([site.name for site in both])}, so rates by the hour are scaled twice. If the "
            "factor stands for the hours, remove it."
        )


def _idle_keys(scenario: BaseScenario) -> Iterator[str]:
    counted = {item.counter for item in scenario.item_versions}
    idle: dict[tuple[str, str], list[str]] = {}
    for site in scenario.sites:
        for key, why in _idle_at(site, counted):
            idle.setdefault((key, why), []).append(f"'{site.name}'")
    for (key, why), names in idle.items():
        yield Doubt(f"{scenario.origin.scenario}: {key} has no effect at {roll(names)}: {why}.")
    # In TOML, a key at the end of the file belongs to the last site.
    aimed = {target.site for target in scenario.targets}
    if aimed == {len(scenario.sites) - 1} and len(scenario.network.homes) > 1:
        yield (
            f"Only '{scenario.sites[-1].name}' has a target. One for the whole fleet stands at the "
            "top of the file."
        )
    if scenario.model.demand != "programme" and any(map(_has_cap, scenario.sites)):
        yield f"max_operating_hours has no effect: demand is {scenario.model.demand}."


def _has_cap(site: Site) -> bool:
    return bool(site.max_operating_hours != Site.model_fields["max_operating_hours"].default)


def _idle_at(site: Site, counted: set[str]) -> Iterator[tuple[str, str]]:
    if not site.systems:
        for key in ("operating_hours", "per_year", *TARGET_KEYS):
            if getattr(site, key):
                yield key, "it has no systems, and the sites below it do not inherit the key"
        return
    if _has_cap(site) and site.operating_hours is None:
        yield "max_operating_hours", "it has no operating_hours"
    for name, _ in site.per_year:
        if label(name) not in counted:
            yield f"per_year.{name}", f"no item has an mtbf_{label(name)}"


def _overrides(scenario: BaseScenario) -> Iterator[str]:
    for number, override in enumerate(scenario.overrides, start=1):
        for column, value in override.columns:
            factor = factor_in(value)
            if column.startswith(STOCK_LIMITS) or factor == 1:
                continue
            is_timed = column.startswith("repair_time_")
            if (factor is not None or is_timed) and not _acts(scenario, override, column):
                why = "no such repair is done" if is_timed else "there is nothing to scale"
                yield Doubt(
                    f"{scenario.origin.scenario}, [[overrides]] number {number}: {column} has no "
                    f"effect on any of its items: {why}."
                )


def _acts(scenario: BaseScenario, override: Override, column: str) -> bool:
    """Whether the column finds something to change in any item, at any of the sites."""
    lead_time = scenario.sites[scenario.network.top].ship_time
    echelon = column.removeprefix("repair_time_")
    for site, items in zip(scenario.sites, scenario.items_by_site, strict=True):
        for item in filter(None, items if override.holds_at(site.name) else ()):
            if not override.covers(item):
                continue
            if echelon != column:
                if any(repair.echelon == echelon for repair in item.repairs):
                    return True
                continue
            before = scenario.items[scenario.positions[item.item]].at(label(site.name))
            try:
                if before and overridden(before, {column: "x0.5"}, lead_time, "") != overridden(
                    before, {column: "x2"}, lead_time, ""
                ):
                    return True
            except InputError:
                return True  # twice as much is too much, so there is something
    return False


def _rows(scenario: BaseScenario) -> Iterator[str]:
    homes = {label(scenario.network.names[home]) for home in scenario.network.homes}
    if partial := [
        item.item
        for item in scenario.items
        if item.only_at_sites and not homes <= dict(item.at_sites).keys()
    ]:
        yield (
            f"{scenario.origin.place('site')}: with no row that leaves it blank, these are fitted "
            f"only at the sites that they name: {roll(partial)}."
        )
