"""From the user's headers to our columns and units, with a word on each that is in doubt."""

import math
import re
from collections.abc import Collection, Iterator
from dataclasses import replace

from scenarios.fleet.columns.catalogue import (
    PREFIXES,
    RATE_COLUMNS,
    TEXT_COLUMNS,
    kind_of,
    known_columns,
    size_of,
)
from scenarios.fleet.columns.overriding import STOCK_LIMITS
from scenarios.fleet.records.network import Network
from scenarios.fleet.records.rates import OF_HOURS, counter_of, is_in_hours, is_rate, uncounted
from scenarios.tables.formats.header_rows import Joined, Letter, short_names
from scenarios.tables.sources import Column, Source
from scenarios.tables.table import LEVEL, Table
from scenarios.values import units
from scenarios.values.cells import Given, Shown
from scenarios.values.declarations import SHAPE
from scenarios.values.errors import Doubt, InputError, Problems, listing, roll
from scenarios.values.hints import RATE_NAMES, column_hint
from scenarios.values.names import label
from scenarios.values.numerals import readings_of

_SURELY_A_UNIT = re.compile(
    r"\b(?:per|min|hour|hr|h|fh|day|week|month|year|cycle|landing|sortie|round|mile|km)s?\b"
)
_PER = re.compile(r"\bper (?!failure|removal)|[%‰]")
_NOT_FOR_ONE_UNIT = re.compile(r"\b(?:per|pack|box|lot|dozen|hundred|total|extended|k|m|000)\b")
# Words in a header that speak against the column that it is mapped to.
_MISMATCHES = (
    ("failures_per_year", r"mtb[a-z]+|mttf|between", "a time between failures; use mtbf_hours"),
    ("failures_per_year", r"fleet|total", "the demand of a fleet, not the rate of one unit"),
    ("mtbf_", r"rate|fpmh", "a rate, not a time between failures; use failures_per_year"),
    (
        "quantity",
        r"on.?hand|stock|soh|balance|spares|fleet|total",
        "stock or a total, not one system's units",
    ),
    ("price", r"total|extended|stock value", "the value of several units, not the price of one"),
)


def in_our_units(table: Table, how: Source, network: Network) -> Table:
    """Apply the scenario's units, and those of headers such as `Lead time (months)`."""
    known, problems, mapped = known_columns(network), Problems(), dict(how.columns)
    for name, given in how.columns:
        if name not in (*known, *STOCK_LIMITS, LEVEL) and not name.startswith(PREFIXES):
            hint = column_hint(name, known, given.header or name) + uncounted([name])
            problems.add(f"[items.columns]: '{name}' is not a column of a parts list. {hint}")
        elif given.scale and (name in (*TEXT_COLUMNS, LEVEL) or kind_of(name) is SHAPE):
            problems.add(f"[items.columns] '{name}': only numbers have a 'scale'; remove it.")
    problems.raise_any()
    names = _ours_by_name(table, set(known), needs_rate=how.history is None)
    scales = _Scales(table.rewritten(names), network.has_hours)
    for column in (*mapped, *names.values()):
        with problems:
            scales.find(column, mapped.get(column))
    problems.raise_any()
    table = scales.applied()
    notices = (*scales.doubts, *_mismatches(table, mapped), *_unmapped(table, mapped, known))
    return replace(table, notices=(*table.notices, *notices))


def our_name(header: str, known: Collection[str]) -> str | None:
    """The column that this header is without any mapping."""
    name, unit = units.bracketed(header)
    name = name if name in known else name.replace("-", "_")
    if name == "mtbf" and counter_of(counted := f"mtbf_{label(unit)}") not in ("", OF_HOURS):
        name = counted if counted in known else name
    return name if name in known or (unit and name.startswith(PREFIXES)) else None


def _ours_by_name(table: Table, known: set[str], needs_rate: bool) -> dict[str, str]:
    needs_rate = needs_rate and table.columns.keys().isdisjoint(filter(is_rate, known))
    names: dict[str, str] = {}
    for column in (each for each in table.columns if each not in known):
        in_parts = (our_name(each, known) for each in short_names(table.columns[column]))
        name = our_name(column, known) or (
            column not in table.periods and next(filter(None, in_parts), None)
        )
        if name and name not in table.columns and name not in names.values():
            names[column] = name
    if needs_rate and set(names.values()).isdisjoint(RATE_COLUMNS):
        rates = {
            column: RATE_NAMES[name]
            for column in table.columns
            for name, unit in (units.loose(column), units.bracketed(column))
            if name in RATE_NAMES and unit
        }
        names |= rates if len(rates) == 1 else {}
    return names


class _Scales:
    """Finds the size of each column's unit: that of its mapping, or else that of its header."""

    def __init__(self, table: Table, has_hours: bool) -> None:
        self.table, self.has_hours = table, has_hours
        self.sizes: dict[str, float] = {}
        self.units: dict[str, str] = {}
        self.from_header: set[str] = set()
        self.doubts: list[Doubt] = []

    def applied(self) -> Table:
        return self.table.rewritten(
            {}, scales=self.sizes, units=self.units, from_header=frozenset(self.from_header)
        )

    def find(self, column: str, given: Column | None) -> None:
        unit, is_bracketed = self._written(column)
        unit = self._plain(unit, column)
        size = size_of(unit, column) if unit else None
        if given and (given.unit or given.scale):
            self._declared(column, given, unit, size)
        elif size == 0.01 and given and self._are_fractions(column):
            self._doubt(column, f"{self._ambiguity(column)} They are read as fractions.")
        elif size:
            self._use(column, unit, size)
            self.from_header.add(column)
            header = self.table.columns[column]
            if size != 1 and isinstance(header, Joined) and unit.lower() not in header.own.lower():
                remedy = "A 'unit' or 'scale' in its mapping ends this warning."
                self._doubt(column, f"it takes '{unit}' from the header to its left. {remedy}")
            if size != 1 and given and given.value and readings_of(given.value):
                self._check_value(column, given.value, unit)
        elif unit:
            self._unknown(column, unit, is_bracketed, is_mapped=given is not None)

    def _plain(self, unit: str, column: str) -> str:
        """Where the sites give their operating hours, flight hours are those."""
        is_counted = self.has_hours and (is_rate(column) or column == "replace_at_age")
        return units.without_running(unit) if is_counted and is_in_hours(unit) else unit

    def _written(self, column: str) -> tuple[str, bool]:
        header, kind = self.table.columns[column], kind_of(column).measure
        if (
            label(header) == column
            or column in (*TEXT_COLUMNS, LEVEL)
            or isinstance(header, Letter)
        ):
            return "", False
        rest, inside = units.bracketed(header)
        if inside and size_of(inside, column):
            return inside, True
        # As in `TAT (depot, weeks)` or `TAT hours (depot)`.
        has_figure = any(sign.isdigit() for sign in inside)
        texts = (header,) if not inside else (rest,) if has_figure else (rest, inside)
        for text in texts if kind else ():
            if label(text) != column and units.essence(unit := units.loose(text, kind)[1]):
                return unit, text == inside
        is_remark = {*units.essence(inside).split()} <= {*column.split("_")}
        return "" if is_remark else inside, True

    def _declared(self, column: str, given: Column, written: str, its_size: float | None) -> None:
        unit = self._plain(given.unit or "", column) or f"× {given.scale:g}"
        size = given.scale or size_of(unit, column)
        if size is None:
            raise InputError(
                f"{self._where(column)}: {units.not_known(unit, column, kind_of(column))}."
            )
        self._use(column, unit, size, is_sure=given.scale is not None)
        # A scale may also convert a currency, or say that the percentages are fractions.
        may_differ = given.scale and kind_of(column).measure in ("price", "share")
        if its_size and not may_differ and not math.isclose(size, its_size, rel_tol=0.05):
            self._doubt(
                column, f"the header says '{written}', but the mapping's '{unit}' is what is used."
            )

    def _use(self, column: str, unit: str, size: float, is_sure: bool = False) -> None:
        self.sizes[column], self.units[column] = size, unit
        if size != 0.01 or kind_of(column).measure != "share":
            return
        if self._are_fractions(column):
            if not is_sure:
                raise InputError(f"{self._where(column)}: {self._ambiguity(column)}")
        elif small := [(name, n) for name, n in self._bare(column) if 0 < n < 1]:
            self._doubt(
                column,
                f"it mixes values below and above 1, and all are read as percentages: "
                f"{small[0][1]:g} is {small[0][1]:g}%, for {roll([name for name, _ in small])}. "
                "Write each of these with its % sign.",
            )

    def _unknown(self, column: str, unit: str, is_bracketed: bool, is_mapped: bool) -> None:
        kind = kind_of(column).measure
        own = (kind and kind_of(column).unit) or ("fractions" if kind == "share" else "they stand")
        is_unit = kind in ("time", "rate") and _SURELY_A_UNIT.search(units.essence(unit))
        names_own = re.search(r"\b(?:hours?|hrs?|f?h)\b" if own == "hours" else own, unit)
        is_own = names_own and not re.search("[0-9]|thousand|million", unit)
        why = f"{units.not_known(unit, column, kind_of(column))}."
        if not is_mapped or (is_bracketed and is_unit and not is_own):
            header = self.table.columns[column]
            raise InputError(
                f"{self._where(column)}: {why} That goes under [items.columns], in "
                f'{column} = {{header = "{header}", ...}}.'
            )
        is_remark = unit.isdigit() or (kind == "price" and not _NOT_FOR_ONE_UNIT.search(unit))
        if (kind in ("time", "rate", "price") and not is_remark) or (kind and _PER.search(unit)):
            self._doubt(column, f"its numbers are read as {own}, since {why}")

    def _check_value(self, column: str, value: str, unit: str) -> None:
        if self.table.filled_in.get(column) and kind_of(column).measure != "share":
            self._doubt(
                column,
                f"the 'value' {value} for its blank cells is not read in {unit}, as the other "
                "cells are. If it should be, give the mapping that 'unit'.",
            )

    def _bare(self, column: str) -> Iterator[tuple[str, float]]:
        for row in self.table.rows:
            cell = row.cells.get(column, "")
            has_unit = cell.endswith("%") or isinstance(cell, Shown | Given)
            if not has_unit and (number := row.quietly(column)) is not None:
                yield row.cells.get("item", "?"), number

    def _are_fractions(self, column: str) -> bool:
        is_share = kind_of(column).measure == "share"
        return is_share and 0 < max((n for _, n in self._bare(column)), default=0) <= 1

    def _ambiguity(self, column: str) -> str:
        most = max(number for _, number in self._bare(column))
        return (
            f"it is ambiguous, since no value is above 1: {most:g} could be {most:g}% or "
            f"{most:.0%}. Under [items.columns], give the column scale = 1 for fractions, or "
            "scale = 0.01 for percentages."
        )

    def _where(self, column: str) -> str:
        return f"{self.table.source}, column '{self.table.columns[column]}'"

    def _doubt(self, column: str, text: str) -> None:
        self.doubts.append(Doubt(f"{self._where(column)}: {text}"))


def _mismatches(table: Table, mapped: Collection[str]) -> Iterator[Doubt]:
    for start, words, what in _MISMATCHES:
        for column in (each for each in mapped if each.startswith(start)):
            header = table.columns[column]
            if re.search(rf"\b(?:{words})\b", header.lower().replace("_", " ")):
                yield Doubt(
                    f"{table.source}, column '{header}': it is read as {column}, but its header "
                    f"suggests {what}."
                )


def _unmapped(table: Table, mapped: dict[str, Column], known: list[str]) -> Iterator[str]:
    """In an export, a header that happens to be one of ours may mean something else."""
    if not any(label(each.reference or name) != name for name, each in mapped.items()):
        return
    meanings = {"quantity": "units installed in one system", "required": "units that must work"}
    for column, meaning in meanings.items():
        if column in table.columns and column not in mapped:
            header = table.columns[column]
            text = (
                f"{table.source}, column '{header}': by its name, it is read as the {meaning}. If "
                f'so, write {column} = "{header}" under [items.columns]; if not, list it under '
                "'ignore'."
            )
            yield Doubt(text) if column == "required" else text


def ignored_notices(table: Table, network: Network, stocked: Collection[str]) -> Iterator[str]:
    """Of our own columns that a wildcard left out. The stock list reads the headers `stocked`."""
    known = {*known_columns(network), LEVEL}
    has_rate = not table.columns.keys().isdisjoint(RATE_COLUMNS)
    ours = {}
    for header in table.ignored:
        name = our_name(header, known) or our_name(units.loose(header)[0], known)
        name = name or (label(header) if label(header).startswith(PREFIXES) else None)
        is_read = name in table.columns or (has_rate and name in RATE_COLUMNS)
        if name and not is_read and label(header) not in stocked:
            ours[f"'{header}'"] = name
    if ours:
        text = (
            f"{table.source}: 'ignore' leaves out {listing([*ours], 60)}, which simlog would read "
            f"as {listing([*ours.values()], 60)}. Name each under [items.columns] to use it, or "
            "in full under 'ignore' to leave it out."
        )
        yield text if {*ours.values()} <= {"description", "group", "site"} else Doubt(text)
