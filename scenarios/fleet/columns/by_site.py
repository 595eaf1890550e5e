"""The items of each site, and the limits on their stock."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from scenarios.fleet.columns.overriding import STOCK_LIMITS, overridden, scaled
from scenarios.fleet.records.items import Item
from scenarios.fleet.records.network import Network
from scenarios.fleet.records.overrides import Override, factor_in
from scenarios.fleet.records.rates import is_rate
from scenarios.values import fields
from scenarios.values.durations import Duration
from scenarios.values.errors import InputError, Problems
from scenarios.values.names import label

Numbered = tuple[tuple[int, Override], ...]
Versions = tuple[Item | None, ...]

NO_MAXIMUM = 10**9


def items_by_site(
    items: tuple[Item, ...], network: Network, overrides: Sequence[Override]
) -> tuple[Versions, ...]:
    """By site and item, with None where it is not fitted. Like sites share one tuple."""
    named = {site for item in items for site, _ in item.at_sites}
    lead_time = network.sites[network.top].ship_time
    known: dict[object, Versions] = {} if named else {("", ()): items}
    by_site, problems = [], Problems()
    for site in network.sites:
        name = label(site.name) if label(site.name) in named else ""
        held = tuple(each for each in enumerate(overrides, start=1) if each[1].holds_at(site.name))
        if (name, held) not in known:
            versions = []
            for item in items:
                own = item.at(name)
                if own and (mine := tuple(each for each in held if each[1].covers(item))):
                    with problems:
                        own = _with_overrides(own, mine, lead_time, site.name)
                versions.append(own)
            known[name, held] = tuple(versions)
        by_site.append(known[name, held])
    problems.raise_any()
    return tuple(by_site)


@lru_cache(maxsize=1 << 15)
def _with_overrides(item: Item, overrides: Numbered, lead_time: Duration, site: str) -> Item:
    """They apply together, so their order has no effect."""
    given: dict[str, tuple[int, str, float | str]] = {}
    for number, override in overrides:
        for column, value in override.columns:
            if column.startswith(STOCK_LIMITS):
                continue
            key = "the rate" if is_rate(column) else column
            first, *same = given.setdefault(key, (number, column, value))
            is_repeat = same == [column, value] and factor_in(value) is None
            if (first, *same) != (number, column, value) and not is_repeat:
                shown = [
                    f"{each:g}" if isinstance(each, float) else each for each in (same[1], value)
                ]
                raise InputError(
                    f"{_numbers(first, number)}: {same[0]} = {shown[0]} and {column} = {shown[1]} "
                    f"contradict each other for item '{item.item}' at '{site}'; keep one, or "
                    "narrow their sites or items so that they do not overlap."
                )
    where = f"{_numbers(*(number for number, _ in overrides))}, item '{item.item}' at '{site}'"
    return overridden(
        item, {column: value for _, column, value in given.values()}, lead_time, where
    )


def _numbers(*numbers: int) -> str:
    return "[[overrides]] " + " and ".join(f"number {each}" for each in dict.fromkeys(numbers))


def stock_limits(
    key: str, items: Sequence[Item], network: Network, overrides: Sequence[Override]
) -> NDArray[np.int64]:
    """The `minimum_stock` or the `maximum_stock`, by item and site."""
    blank = NO_MAXIMUM if key == "maximum_stock" else 0
    limits = np.full((len(items), len(network.sites)), blank, dtype=np.int64)
    for position, item in enumerate(items):
        for site, level in getattr(item, key):
            where = f"item '{item.item}', column '{key}_{site}'"
            limits[position, network.find(site, where)] = level
    given: dict[tuple[int, int], tuple[int, float | str]] = {}
    for number, override in enumerate(overrides, start=1):
        for column, value in (each for each in override.columns if each[0].startswith(key)):
            where = f"{_numbers(number)}, key '{column}'"
            names = [column.removeprefix(f"{key}_")] if column != key else override.sites
            sites = {network.find(name, where) for name in names or network.names}
            factor = fields.checked(factor_in, value, where)
            for at in (
                (p, s) for p, item in enumerate(items) if override.covers(item) for s in sites
            ):
                first, same = given.setdefault(at, (number, value))
                if same != value or (first != number and factor is not None):
                    raise InputError(
                        f"{_numbers(first, number)}: they contradict each other on the {key} of "
                        f"item '{items[at[0]].item}' at '{network.names[at[1]]}'; keep one, or "
                        "narrow their sites or items so that they do not overlap."
                    )
                if factor is None:
                    limits[at] = fields.checked(fields.count, value, where)
                elif limits[at] != blank:
                    limits[at] = min(scaled("count", int(limits[at]), factor), NO_MAXIMUM)
    limits.flags.writeable = False
    return limits
