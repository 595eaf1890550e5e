"""From the cells of a log to removals of the scenario's items, at its sites, within its period."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np

from scenarios.fleet.records.network import Network
from scenarios.fleet.records.observed import NOT_GIVEN, LogRows, Positions
from scenarios.fleet.records.origin import ColumnReading
from scenarios.fleet.structure import Structure
from scenarios.tables.log.cells import LogCells, Mask
from scenarios.tables.log.keys import LogSource
from scenarios.tables.log.period import dates_of, gaps, period_of
from scenarios.tables.log.quantities import copy_numbers, quantities, without_returns
from scenarios.values.dates import as_date
from scenarios.values.errors import Doubt, InputError, Problems, roll, suggestion
from scenarios.values.matching import Matcher
from scenarios.values.names import label

_UNKNOWN = -2
_NUMBERED = re.compile(r"(.+?)[-_#]*([0-9]{1,9})")


@dataclass(frozen=True)
class Log:
    """The rows that count, over so many `days` from `start`."""

    source: str
    rows: LogRows
    start: date
    days: float
    notices: tuple[str, ...]
    read_as: tuple[ColumnReading, ...]

    @property
    def last(self) -> date:
        return self.start + timedelta(self.days - 1)


def read_log(cells: LogCells, how: LogSource, scenario: Structure, before: float = math.inf) -> Log:
    """Rows from the day `before` on are taken not to have happened yet."""
    notices, problems = [*cells.notices], Problems()
    days = dates_of(cells, how, notices)
    first, end, kept = period_of(cells, how, days, notices)
    kept, end = kept & (days < before), min(end, before)
    item = _items(cells, how, scenario, kept, notices, problems)
    site, copy = _sites(cells, how, scenario, kept & (item >= 0), notices, problems)
    kept &= (item >= 0) & (site != _UNKNOWN)
    with problems:
        _check_places(cells, scenario, item, site, kept)
    with problems:
        quantity = quantities(cells, kept, how, notices)
    with problems:
        copy = _copies(cells, scenario.network, site, copy, kept, how)
    problems.raise_any()
    kept &= quantity != 0
    kept &= ~_duplicates(cells, how, kept, notices)
    shelves = item * (len(scenario.sites) + 1) + site
    quantity, returned = without_returns(cells, how, quantity * kept, days, shelves)
    notices += returned
    kept &= quantity > 0
    if not kept.any():
        raise InputError(
            f"{cells.source}: the period from {as_date(first)} until {as_date(end - 1)} is empty: "
            f"{cells.count(~kept)} are all left out. Check the log's items, sites and quantities."
        )
    notices += gaps(cells, days, kept, first, end)
    system, tails = _tails(cells, kept, notices)
    rows = LogRows(days - first, item, site, system, quantity, cells.numbers, copy, tails)
    order = np.flatnonzero(kept)
    rows = rows.where(order[np.argsort(days[order], kind="stable")])
    read_as = tuple(cells.as_read(f"{as_date(days[0]):%d %B %Y}".lstrip("0")))
    return Log(cells.source, rows, as_date(first), end - first, tuple(notices), read_as)


def _strangers(
    cells: LogCells, column: str, owner: str, names: list[str], codes: Positions, unknown: Mask
) -> tuple[str, str]:
    """The first name in the `unknown` rows, and a sentence that counts and lists them."""
    strangers = [names[code] for code in dict.fromkeys(codes[unknown].tolist())]
    return strangers[0], (
        f"{cells.place(column)}: {owner} does not have the {column} of "
        f"{cells.count(unknown)}: {roll([repr(str(name)) for name in strangers])}."
    )


def _items(
    cells: LogCells,
    how: LogSource,
    scenario: Structure,
    kept: Mask,
    notices: list[str],
    problems: Problems,
) -> Positions:
    codes, names = cells.distinct("item")
    matcher = Matcher(scenario.item_names)
    found = [matcher.find(name, cells.place("item")) if name else None for name in names]
    item = np.array([scenario.positions[name] if name else _UNKNOWN for name in found], np.int32)
    notices += matcher.notices(cells.place("item"))
    is_blank = np.array([not name for name in names])[codes] & kept
    unknown = (item[codes] == _UNKNOWN) & kept & ~is_blank
    if how.unknown_items == "skip":
        unknown |= is_blank
    elif is_blank.any():
        problems.add(
            f"{cells.place('item')}: there is no item in {cells.count(is_blank)}. Fill it in, or "
            'write unknown_items = "skip" under [log].'
        )
    if unknown.any():
        first, what = _strangers(cells, "item", "the parts list", names, codes, unknown)
        if how.unknown_items == "skip":
            notices.append(f"{what} These rows are left out.")
        else:
            problems.add(
                f"{what} {suggestion(first, scenario.item_names)} To leave such rows out, "
                'write unknown_items = "skip" under [log].'
            )
    return item[codes]


def _sites(
    cells: LogCells,
    how: LogSource,
    scenario: Structure,
    kept: Mask,
    notices: list[str],
    problems: Problems,
) -> tuple[Positions, Positions]:
    codes, names = cells.distinct("site")
    network = scenario.network
    matcher, where = Matcher(network.names), cells.place("site")
    places = np.array([_place(name, network, matcher, where) for name in names], np.int32)
    notices += matcher.notices(where)
    site, copy = places[codes].T
    if (unknown := (site == _UNKNOWN) & kept).any():
        first, what = _strangers(cells, "site", "the scenario", names, codes, unknown)
        if how.unknown_sites == "skip":
            notices.append(f"{what} These rows are left out.")
        else:
            problems.add(
                f"{what} {suggestion(first, network.names)} If their systems are not in "
                'the scenario, write unknown_sites = "skip" under [log]. If they are copies of '
                "one site, list the column under 'ignore'."
            )
    return site, copy


def _place(name: str, network: Network, matcher: Matcher, where: str) -> tuple[int, int]:
    """A site and its copy. `base 2` is the second copy of `base`."""
    if not name:
        return NOT_GIVEN, NOT_GIVEN
    if known := name if label(name) in network.positions else matcher.find(name, where):
        return network.positions[label(known)], NOT_GIVEN
    if numbered := _NUMBERED.fullmatch(label(name)):
        site = network.positions.get(numbered[1])
        if site is not None and 1 <= int(numbered[2]) <= network.copies[site] > 1:
            return site, int(numbered[2]) - 1
    return _UNKNOWN, NOT_GIVEN


def _check_places(
    cells: LogCells, scenario: Structure, item: Positions, site: Positions, kept: Mask
) -> None:
    """Refuse removals where the scenario could make none. A shop's own are given no site."""
    network, problems = scenario.network, Problems()
    placed = kept & (site >= 0)
    pairs = item.astype(np.int64) * len(network.sites) + site
    fitted: dict[int, list[Sequence[object]]] = {}
    for group, items in zip(network.groups, scenario.fitted_by_group, strict=True):
        fitted.setdefault(group.site, []).append(items)
    idle, unfitted = [], []
    for pair in np.unique(pairs[placed]).tolist():
        position, at = divmod(pair, len(network.sites))
        own = scenario.items[position]
        if at not in fitted and not (own.assemblies or own.replacement_shares):
            idle.append(pair)
        elif at in fitted and not (own.assemblies or any(each[position] for each in fitted[at])):
            unfitted.append(pair)
    for found, why in ((idle, "has no systems"), (unfitted, "has no system with that item")):
        if (rows := placed & np.isin(pairs, found)).any():
            at = int(np.argmax(rows))
            problems.add(
                f"{cells.place('site')}: the site {why} in {cells.count(rows)}, as with "
                f"'{scenario.item_names[item[at]]}' at '{network.names[site[at]]}'. Name the site "
                "of the system that the unit came from, or list the column under 'ignore'."
            )
    problems.raise_any()
    site[~np.isin(site, network.homes)] = NOT_GIVEN


def _copies(
    cells: LogCells, network: Network, site: Positions, named: Positions, kept: Mask, how: LogSource
) -> Positions:
    copy = copy_numbers(cells, kept, how) - 1
    is_given = kept & (copy >= 0)
    if len(network.homes) == 1:
        site[is_given] = network.homes[0]
    if (
        wrong := is_given & ((site < 0) | (copy >= np.take(network.copies, site, mode="clip")))
    ).any():
        raise InputError(
            f"{cells.place('copy')}: the row's site has no such copy in {cells.count(wrong)}, as "
            f"with '{cells.first('copy', wrong)}'. Give a site, and a number up to its count."
        )
    return np.where(is_given, copy, named)


def _duplicates(cells: LogCells, how: LogSource, kept: Mask, notices: list[str]) -> Mask:
    """The rows to drop. Two units can fail on one day, so only the user can tell."""
    repeats = kept & cells.is_repeat
    if repeats.any():
        what = f"{cells.source}: duplicate records, alike in every cell to one above them, are in "
        what += f"{cells.count(repeats)}."
        if how.duplicates:
            notices.append(f"{what} They are {'left out' if how.duplicates == 'drop' else 'kept'}.")
        else:
            remedy = 'Under [log], write duplicates = "drop" or duplicates = "keep".'
            notices.append(Doubt(f"{what} Each counts as a removal. {remedy}"))
    return repeats & (how.duplicates == "drop")


def _tails(cells: LogCells, kept: Mask, notices: list[str]) -> tuple[Positions, tuple[str, ...]]:
    """Each row's position among the tail numbers. `T-101` and `t101` are one."""
    codes, names = cells.distinct("system")
    spellings: dict[str, list[int]] = {}
    for code in np.unique(codes[kept]).tolist():
        if names[code]:
            spellings.setdefault(re.sub(r"[-_]", "", label(names[code])), []).append(code)
    positions = np.full(len(names), NOT_GIVEN, np.int32)
    tails: list[str] = []
    merged = []
    for alike in spellings.values():
        # `1-12` and `11-2` are told apart by their dash alone.
        is_one = len({(*re.findall("[0-9]+", names[code]),) for code in alike}) == 1
        for group in [alike] if is_one else [[code] for code in alike]:
            positions[group] = len(tails)
            tails.append(str(names[group[0]]))
            merged += [f"'{names[code]}' as '{tails[-1]}'" for code in group[1:]]
    if merged:
        notices.append(f"{cells.place('system')}: it reads {roll(merged)}.")
    return positions[codes], tuple(tails)
