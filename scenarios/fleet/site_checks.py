"""Checks that overrides, inspections, targets and limits fit the sites and items they name."""

from collections import Counter
from collections.abc import Iterator
from math import isclose

import numpy as np

from scenarios.fleet.columns.catalogue import PLACE_COLUMNS, column_of, known_columns
from scenarios.fleet.columns.overriding import STOCK_LIMITS
from scenarios.fleet.records.items import BY_SITE, Item
from scenarios.fleet.records.overrides import Override, factor_in
from scenarios.fleet.records.rates import is_rate
from scenarios.fleet.records.settings import TARGET_KEYS, Inspection
from scenarios.fleet.structure import Structure
from scenarios.values import fields
from scenarios.values.errors import InputError, Problems, listing, suggestion
from scenarios.values.names import label

_ROUNDING = 1e-9
# Rates typed to four figures may be a hair out of proportion.
_RATE_ROUNDING = 1e-3


def check_overrides(scenario: Structure) -> None:
    """What can be told before they are applied."""
    problems = Problems()
    for number, override in enumerate(scenario.overrides, start=1):
        where = f"[[overrides]] number {number}"
        with problems:
            _check_columns(scenario, override, where)
        with problems:
            _check_matches(scenario, override, where)
    problems.raise_any()


def check_sites(scenario: Structure) -> None:
    problems = Problems()
    for check in (_site_rows, _assemblies, _limits, _targets, _inspections):
        with problems:
            problems.add(*check(scenario))
    problems.raise_any()


def _check_columns(scenario: Structure, override: Override, where: str) -> None:
    known = [*known_columns(scenario.network), *STOCK_LIMITS]
    for column, value in override.columns:
        place, declared = f"{where}, key '{column}'", column_of(column)
        if column in ("item", "site"):
            raise InputError(f'{place}: write {column}s = ["{value}"].')
        if column not in known:
            hint = suggestion(column, [*known, "sites", "items"])
            if is_rate(column) and not hint.startswith("Did"):
                hint = f"No site has {column.removeprefix('mtbf_')} in its 'per_year'; add them."
            raise InputError(f"{where}: '{column}' is not a column of this parts list. {hint}")
        fields.checked(factor_in, value, place)
        if declared is None or column.startswith(STOCK_LIMITS):
            continue
        if declared.field not in BY_SITE or column in PLACE_COLUMNS:
            raise InputError(
                f"{place}: an item has one {column} at all sites; change it in the parts list. "
                "Rates, quantities, lives, repair shares and times, and limits on stock can differ."
            )


def _check_matches(scenario: Structure, override: Override, where: str) -> None:
    network = scenario.network
    sites = [network.find(name, f"{where}, key 'sites'") for name in override.sites]
    for name in override.items:
        if name not in scenario.positions:
            hint = suggestion(name, scenario.item_names)
            raise InputError(
                f"{where}, key 'items': it matches no row: there is no '{name}'. {hint}"
            )
    items = [item for item in scenario.items if override.covers(item)]
    if not items:
        groups = sorted({item.group for item in scenario.items if item.group})
        hint = suggestion(override.group or "", groups) if groups else "Add a column 'group'."
        raise InputError(
            f"{where}, key 'group': it matches no row: no item is in '{override.group}'. {hint}"
        )
    if all(column.startswith(STOCK_LIMITS) for column, _ in override.columns):
        return
    for at in sites:
        name = network.names[at]
        types = [group.equipment for group in network.groups if group.site == at]
        own = filter(None, (item.at(label(name)) for item in items))
        if any(item.assemblies or any(map(item.on, types)) for item in own):
            continue
        if not types and not _only_supports(scenario, at):
            continue
        raise InputError(
            f"{where}, key 'sites': it matches no row at '{name}', "
            + (
                "where none of its items is fitted; remove that site."
                if types
                else f"which has no systems. {_name_homes(scenario, at)}"
            )
        )


def _only_supports(scenario: Structure, at: int) -> bool:
    """Unlike a site whose systems a study, or a phase of a deployment, has brought to 0."""
    site = scenario.sites[at]
    return not site.systems and "systems" not in site.model_fields_set


def _name_homes(scenario: Structure, at: int) -> str:
    network = scenario.network
    below = [network.names[home] for home in network.homes if at in network.ways[home]]
    homes = below or [network.names[home] for home in network.homes]
    return f"Name the sites whose systems it is for, such as {listing(homes)}."


def _site_rows(scenario: Structure) -> Iterator[str]:
    network = scenario.network
    for item in scenario.items:
        where = f"item '{item.item}', column 'site'"
        for site, own in item.at_sites:
            at = network.find(site, where)
            general = item.at("")
            # A row for a site without systems may still limit its stock.
            is_same = general and all(getattr(own, f) == getattr(general, f) for f in BY_SITE)
            if _only_supports(scenario, at) and not (is_same or item.assemblies):
                yield (
                    f"{where}: '{network.names[at]}' has no systems for this row to hold for. "
                    f"{_name_homes(scenario, at)} A row without a site holds for all."
                )
            for fitting in own.fittings:
                if fitting.equipment not in network.equipment:
                    yield (
                        f"item '{item.item}', column 'equipment': no site has a "
                        f"'{fitting.equipment}'. {suggestion(fitting.equipment, network.equipment)}"
                    )


def _assemblies(scenario: Structure) -> Iterator[str]:
    """A shop finds a part failed with one chance, wherever the assembly came from."""
    network = scenario.network
    is_counted = network.has_hours or network.counters
    for position, part in enumerate(scenario.items):
        for name, rate in part.assemblies:
            above = scenario.positions[name]
            assembly = scenario.items[above]
            if is_counted and rate and part.counter != assembly.counter:
                yield (
                    f"item '{part.item}': its rate does not count the same thing as that of its "
                    f"assembly '{name}'; give both in the same column, such as mtbf_hours."
                )
            for home in network.homes if scenario.has_data_by_site else ():
                own, whole = (scenario.items_by_site[home][at] for at in (position, above))
                if whole and not _keeps_share(part, assembly, own, whole):
                    yield (
                        f"item '{part.item}' at '{network.names[home]}': a part has the same share "
                        f"of the failures of its assembly '{name}' at all sites. Give that site's "
                        "rate for the assembly alone, and its parts follow it."
                    )
                    break


def _keeps_share(part: Item, assembly: Item, own: Item | None, whole: Item) -> bool:
    if own is None or [name for name, _ in own.assemblies] != [name for name, _ in part.assemblies]:
        return False
    if not own.is_lru and (own.quantity, own.operating_fraction) != (
        part.quantity,
        part.operating_fraction,
    ):
        return False
    rate, here = (dict(each.assemblies)[assembly.item] for each in (part, own))
    # Where the part gives no rate of its own, it follows its assembly.
    is_inherited = here == rate and not part.only_at_sites
    return is_inherited or isclose(
        here * assembly.failures_per_year, rate * whole.failures_per_year, rel_tol=_RATE_ROUNDING
    )


def _limits(scenario: Structure) -> Iterator[str]:
    if not scenario.overrides and not any(item.maximum_stock for item in scenario.items):
        return
    least, most = scenario.minimum_levels, scenario.maximum_levels
    for item, site in np.argwhere(least > most).tolist():
        yield (
            f"item '{scenario.item_names[item]}' at '{scenario.network.names[site]}': its "
            f"minimum_stock of {least[item, site]} is above its maximum_stock of "
            f"{most[item, site]}; lower the one, or raise the other."
        )


def _targets(scenario: Structure) -> Iterator[str]:
    for at, site in enumerate(scenario.sites):
        for key in TARGET_KEYS:
            if getattr(site, key) is not None and _only_supports(scenario, at):
                yield (
                    f"site '{site.name}', key '{key}': it is for a site's own systems, and this "
                    f"one has none. {_name_homes(scenario, at)} For the whole fleet, move it to "
                    "the top of the file."
                )


def _inspections(scenario: Structure) -> Iterator[str]:
    network = scenario.network
    for each in scenario.inspections:
        where = f"[[inspections]] '{each.name}', key 'sites'"
        for at in [network.find(name, where) for name in each.sites]:
            if _only_supports(scenario, at):
                yield f"{where}: '{network.names[at]}' has no systems. {_name_homes(scenario, at)}"
    for name, times in Counter(label(each.name) for each in scenario.inspections).items():
        if times > 1:
            yield f"[[inspections]]: {times} are named '{name}'; give each its own name."
    for home in network.homes:
        for each in scenario.inspections_at(home):
            if each.bays and (load := bays_needed(scenario, each, home)) > each.bays + _ROUNDING:
                yield (
                    f"[[inspections]] '{each.name}', key 'bays': the {network.sites[home].systems} "
                    f"systems of '{network.names[home]}' would keep {load:.3g} bays busy, but "
                    f"it has {each.bays}; give it {int(load) + 1} or "
                    "more, or make the inspection shorter or rarer."
                )


def bays_needed(scenario: Structure, inspection: Inspection, home: int) -> float:
    """The mean number of a site's systems in this inspection, if nothing else holds them up."""
    site, takes = scenario.sites[home], inspection.takes.expected
    interval = inspection.interval_at(site)
    if inspection.every_hours is None or scenario.model.demand != "programme":
        return site.systems * takes / (interval + takes)
    # The others make up its hours, as far as their cap allows.
    return site.systems * min(takes / interval, takes / (interval / site.most_pace + takes))
