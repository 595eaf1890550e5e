"""Cells and keys that can be used, but are probably not what was meant, judged as written."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress

from scenarios.fleet.columns.catalogue import (
    KEYS,
    SHEETS,
    TEXT_COLUMNS,
    column_of,
    kind_of,
    size_of,
)
from scenarios.tables.slips.identifiers import identifier_doubts
from scenarios.tables.slips.sums import sum_doubts
from scenarios.tables.table import Row, Table
from scenarios.values import units
from scenarios.values.cells import AS_PERCENTAGE, Given, Shown
from scenarios.values.declarations import TIME
from scenarios.values.durations import DAYS_PER_YEAR
from scenarios.values.errors import listing, roll
from scenarios.values.grammar import parse_in_unit

_DOUBTFUL_YEARS = 10
_DOUBTFUL_MTBF_YEARS = 100
_HOURLY_RATE = 5e-4
_SIGN = re.compile("%$|[$€£¥₹]")
_NINES = re.compile(r"9{5,}(?:\.9+)?")


def slips_in(
    parts: Table | None, document: Mapping[str, object], where: str, doubts_sums: bool = True
) -> list[str]:
    """`document` has the keys of the scenario file `where`. A time with a unit is surely meant."""
    sites, overrides = document.get("sites"), document.get("overrides")
    slips = [*_hours_in_sites(sites if isinstance(sites, list | tuple) else [], where)]
    slips += _hours_in_overrides(overrides if isinstance(overrides, list | tuple) else [], where)
    if parts:
        for column, written in parts.columns.items():
            if column not in TEXT_COLUMNS and column_of(column):
                found = (*_magnitudes(parts, column), *_signs(parts, column))
                slips += [f"{parts.source}, column '{written}': {slip}" for slip in found]
        slips += [*identifier_doubts(parts), *(sum_doubts(parts) if doubts_sums else ())]
    return slips


def looks_like_hours(key: str, days: float) -> bool:
    """Whether this column or site key would get a warning for a bare number of days."""
    least = _doubted_from(key)
    return least is not None and days >= least


def _doubted_from(name: str) -> float | None:
    declared = column_of(name) or KEYS.get(name)
    return declared.doubted_from if declared else None


def _hours_in_sites(sites: list[object] | tuple[object, ...], where: str) -> Iterator[str]:
    # The times of shipments come before the top site's own delay.
    for key in sorted(filter(_doubted_from, SHEETS["sites"]), key=lambda key: key == "delay"):
        found = [
            (str(site.get("name")), days)
            for site in sites
            if isinstance(site, Mapping) and isinstance(site.get(key), int | float | str)
            for is_lead_time in [key == "ship_time" and "parent" not in site]
            for days in [_bare_days(str(site[key]))]
            if looks_like_hours("lead_time" if is_lead_time else key, days)
        ]
        if found:
            yield f"{where}, site key '{key}': {_hours_hint(found)}"


def _hours_in_overrides(entries: Sequence[object], where: str) -> Iterator[str]:
    for number, entry in enumerate(entries, start=1):
        for key, value in entry.items() if isinstance(entry, Mapping) else ():
            days = _bare_days(str(value))
            if looks_like_hours(key, days) or (days and key == "replace_at_age"):
                yield (
                    f"{where}, [[overrides]] number {number}, key '{key}': {days:g} is read as "
                    f"days. If these are hours, write '{days:g} h'; if days, '{days:g} d' ends "
                    "this warning."
                )


def _bare_days(text: str) -> float:
    """The mean of a time that is written without any unit, or else 0."""
    with suppress(ValueError):
        days = parse_in_unit(text, 1).expected
        if "empirical" not in text and abs(parse_in_unit(text, 0.5).expected * 2 - days) < 1e-6:
            return days
    return 0.0


def _bare(parts: Table, column: str) -> Iterator[tuple[str, float]]:
    """The numbers of a column that have no unit of their own, each with its item."""
    known: dict[tuple[type, str], float | None] = {}
    for row in parts.rows:
        cell = row.cells.get(column)
        if cell and not (isinstance(cell, Shown) and row.own_size(column)):
            if (key := (type(cell), cell)) not in known:
                known[key] = _bare_days(cell) if cell.endswith(")") else row.quietly(column)
            if (number := known[key]) is not None:
                yield row.cells.get("item", "?"), number


def _magnitudes(parts: Table, column: str) -> Iterator[str]:
    least = _doubted_from(column)
    size = parts.notation.scales.get(column)
    if least and size is None:
        if found := [pair for pair in _bare(parts, column) if pair[1] >= least]:
            yield _hours_hint(found)
    elif least and size and size > 1:
        most = _DOUBTFUL_YEARS * DAYS_PER_YEAR / size
        given = parts.filled_in.get(column, ()) if column in parts.notation.from_header else ()
        in_days = set(given)
        if found := [p for p in _bare(parts, column) if p[1] > most and p[0] not in in_days]:
            yield (
                f"{found[0][1]:g} is read in the column's unit ({parts.notation.units[column]}), "
                f"which makes over {_DOUBTFUL_YEARS} years, for {roll([n for n, _ in found])}. If "
                f"these are days, write '{found[0][1]:g} d'."
            )
    elif column == "mtbf_days" and size is None:
        days = sorted(number for _, number in _bare(parts, column)) or [0]
        if (years := days[len(days) // 2] / DAYS_PER_YEAR) > _DOUBTFUL_MTBF_YEARS:
            yield (
                f"the median is {years:,.0f} years. If these are hours, name the column mtbf_hours."
            )
    elif column == "failures_per_year" and size is None:
        if 0 < (most := max((n for _, n in _bare(parts, column)), default=0)) < _HOURLY_RATE:
            yield (
                f"no unit fails more than {most:g} times a year. If these are failures an hour, "
                'give the column unit = "per hour"; "per year" ends this warning.'
            )
    elif column in ("price", "quantity"):
        cells = ((row.cells.get("item", "?"), row.cells.get(column, "")) for row in parts.rows)
        if nines := {name: cell for name, cell in cells if _NINES.fullmatch(cell)}:
            yield (
                f"{next(iter(nines.values()))} looks like a mark for 'not known', but is used as "
                f"it stands, for {roll([*nines])}."
            )


def _hours_hint(found: list[tuple[str, float]]) -> str:
    days = found[0][1]
    return (
        f"{days:g} is read as days, which is long, for {roll([name for name, _ in found])}. "
        f"If these are hours, write '{days:g} h'; if days, '{days:g} d' ends this warning."
    )


def _sign_of(row: Row, column: str) -> str:
    """The unit that a number's cell shows, as text or by its format."""
    cell = row.cells.get(column, "")
    if isinstance(cell, Shown):
        return "%" if cell.unit == AS_PERCENTAGE else cell.unit
    if not cell or (cell[0].isdigit() and cell[-1].isdigit()) or isinstance(cell, Given):
        return ""
    return found[0] if (found := _SIGN.search(cell)) else ""


def _signs(parts: Table, column: str) -> Iterator[str]:
    names = defaultdict(list)
    for row in parts.rows:
        if sign := _sign_of(row, column):
            names[sign].append(row.cells.get("item", "?"))
    currencies: dict[str, list[str]] = defaultdict(list)
    for sign, found in names.items():
        if column == "price" and (currency := units.currency_in(sign)):
            currencies[currency] += found
        is_fraction = sign == "%" and not (
            kind_of(column) is TIME or column.startswith(("price", "quantity", "mtbf", "weight"))
        )
        if not (is_fraction or size_of(sign, column) or (column == "weight" and len(names) < 2)):
            yield (
                f"cells show '{sign}', which is not a unit of {column}, and are read without it, "
                f"for {roll(found)}. Check that this is the right column, in the right unit."
            )
    if currencies and (currency := units.currency_in(parts.columns[column])):
        is_a_dollar = currency in ("CAD", "AUD") and "$" in currencies
        currencies.setdefault("$" if is_a_dollar else currency, ["the header"])
    if len(currencies) > 1:
        uses = "; ".join(f"{sign} for {listing(found)}" for sign, found in currencies.items())
        yield f"prices in several currencies are added up as one ({uses}). Convert them to one."
