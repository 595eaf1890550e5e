"""Rates and ages that count hours, or another counter, in the calendar time of each site."""

from collections.abc import Callable, Iterator, Sequence
from typing import overload

import numpy as np

from scenarios.fleet.records.items import Item
from scenarios.fleet.records.rates import HOURS_PER_YEAR, MIXED, OF_HOURS
from scenarios.fleet.records.sites import Site
from scenarios.values.durations import Exponential, Floats
from scenarios.values.errors import InputError
from scenarios.values.names import label

Fitted = Sequence[Item | None]


class Counted:
    """Items with their rates as given, ready to be put in the calendar time of many sites."""

    def __init__(self, items: Fitted) -> None:
        self.items = items
        self._first_by_counter: dict[str, Item] = {}
        for item in filter(None, items):
            self._first_by_counter.setdefault(item.counter, item)
        numbers = {counter: at for at, counter in enumerate(self._first_by_counter)}
        self.counter_of_item = np.array([numbers[item.counter] if item else -1 for item in items])
        # An age or a life does not simply scale with the rate.
        self.ageing = [
            at
            for at, item in enumerate(items)
            if item and (item.replace_at_age is not None or type(item.life) is not Exponential)
        ]
        self._has_hours = any(item.age_in_hours for item in filter(None, items))
        self._known: dict[object, Fitted] = {}

    def at(self, site: Site) -> Fitted:
        """Sites at which the counters run alike share the result."""
        paces = tuple(_pace(item, site) for item in self._first_by_counter.values())
        hours = site.planned_hours if self._has_hours else HOURS_PER_YEAR
        if hours == HOURS_PER_YEAR and set(paces) <= {1.0}:
            return self.items
        return self._known.setdefault((paces, hours), _AtSite(self, site, paces))


class _AtSite(Sequence[Item | None]):
    """Each item is made when it is first asked for: hundreds of sites may each have their own."""

    def __init__(self, counted: Counted, site: Site, paces: tuple[float, ...]) -> None:
        self.counted, self.paces, self._site = counted, np.array(paces), site
        self._made: dict[int, Item | None] = {}

    def __len__(self) -> int:
        return len(self.counted.items)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Sequence) and tuple(self) == tuple(other)

    def __hash__(self) -> int:
        return hash(tuple(self))

    def __iter__(self) -> Iterator[Item | None]:
        return map(self.__getitem__, range(len(self)))

    @overload
    def __getitem__(self, position: int) -> Item | None: ...
    @overload
    def __getitem__(self, position: slice) -> Fitted: ...
    def __getitem__(self, position: int | slice) -> Item | Fitted | None:
        if isinstance(position, slice):
            return tuple(self)[position]
        if position not in self._made:
            item = self.counted.items[position]
            self._made[position] = item and in_calendar_time(item, self._site)
        return self._made[position]


def as_given(fitted: Fitted) -> Fitted:
    """The same items, but for their rates and ages. Many groups of systems share these."""
    return fitted.counted.items if isinstance(fitted, _AtSite) else fitted


def tabled(by_group: Sequence[Fitted], value: Callable[[Item], float], is_rate: bool) -> Floats:
    """See `Structure.by_item_and_group`."""
    distinct = {id(items): items for items in map(as_given, by_group)}
    given = {
        key: np.array([value(item) if item else 0.0 for item in items], dtype=float)
        for key, items in distinct.items()
    }
    rows = np.array([given[id(as_given(fitted))] for fitted in by_group])
    for row, fitted in zip(rows, by_group, strict=True):
        if isinstance(fitted, _AtSite):
            if is_rate:
                row *= fitted.paces[fitted.counted.counter_of_item]
            ageing = fitted.counted.ageing
            row[ageing] = [value(item) for at in ageing if (item := fitted[at])]
    return np.ascontiguousarray(rows.T)


def in_calendar_time(item: Item, site: Site) -> Item:
    """With its rate and its age for replacement at the site's planned programme."""
    hours, pace = site.planned_hours / HOURS_PER_YEAR, _pace(item, site)
    if pace == 1 and (hours == 1 or not item.age_in_hours):
        return item
    age = item.replace_at_age
    if age and item.age_in_hours:
        age = age / hours if hours else None
    calendar = {"failures_per_year": item.failures_per_year * pace, "replace_at_age": age}
    return item.model_copy(update=calendar | {"counter": "", "age_in_hours": False})


def _pace(item: Item, site: Site) -> float:
    """Of the item's counter, against the 8,760 a year that its rate was worked out for."""
    hours = site.planned_hours / HOURS_PER_YEAR
    if item.counter == MIXED and hours != 1:
        raise InputError(
            f"item '{item.item}': some of its rows count hours and others do not, which "
            f"differ at '{site.name}'; give the rate in the same column in all of them."
        )
    if item.counter in ("", MIXED, OF_HOURS):
        return hours if item.counter else 1.0
    counts = {label(name): count for name, count in site.per_year}
    if item.counter not in counts:
        raise InputError(
            f"site '{site.name}', key 'per_year': item '{item.item}' has an "
            f"mtbf_{item.counter}, but this site does not count {item.counter}; add them for "
            f"one system, as in per_year = {{ {item.counter} = 900 }}."
        )
    return counts[item.counter] / HOURS_PER_YEAR
