"""The mappings of the stock list and of the log of removals."""

from collections.abc import Collection

import numpy as np

from scenarios.files.unanswered import UNANSWERED
from scenarios.proposing.fields import Field
from scenarios.proposing.mapping import Mapped
from scenarios.proposing.places import Places, site_in
from scenarios.values.dates import as_date, read_dates
from scenarios.values.errors import listing
from scenarios.values.names import label

# The first and last of n dates span about (n - 1) / (n + 1) of the period: 2% short at this many.
_ENOUGH_DAYS = 100


def map_stock(table: Mapped, places: Places, known: Collection[str]) -> None:
    export, sheet = table.export, table.sheet
    table.skip_unknown(table.map_items(known), known)
    count = sheet.first("on_hand") or (None if export.part_data else export.count)
    shelves = _shelves_of(table, places)
    if shelves and not (export.site and (count or export.has_repeats)):
        for field in shelves:
            name, is_plural = site_in(field.header)
            if any(each.key == label(name) for each in table.columns.entries):
                continue
            name = places.add(name, f"{field} of {sheet} is its stock")
            places.plural |= {name} if is_plural else set()
            table.map(label(name), field, "whole numbers under a site's name")
        return
    if export.site:
        _map_sites(table, export.site, places)
    elif sheet.header_rows and count:
        question = "Which of the [[sites]] holds this stock?"
        table.columns.add("site", {"value": UNANSWERED}, question=question)
    else:
        table.ask("site", "the sites? Each needs an entry under [[sites]].", table.unused)
    counts = [each for each in table.unused if each.has_counts]
    if count:
        table.map("quantity", count, "" if count.header == "quantity" else "by its header")
    elif len(counts) == 1:
        table.map("quantity", counts[0], "it is the only column of whole numbers")
    else:
        table.ask("quantity", "the units in stock", counts)
    if (condition := sheet.first("condition")) and condition.values[1:]:
        _ask_for_rows(table, condition, "are spares that can be issued")


def _ask_for_rows(table: Mapped, field: Field, what: str) -> None:
    question = f"Which values of {field} {what}? List them; it has {listing(field.values, 8)}."
    table.used.append(field)
    table.keys.add("only", {field.header: [UNANSWERED]}, question=question)


def _shelves_of(table: Mapped, places: Places) -> list[Field]:
    known = {*map(label, places.reasons), *places.echelons}
    return table.export.shelves("items" not in table.export.roles, known)


def _map_sites(table: Mapped, field: Field, places: Places) -> set[str]:
    others = [str(each) for each in table.sheet.all("site") if each is not field]
    guess = "by its header" if field.is_named else "it has the names of sites"
    guess += f"; or is it {listing(others)}" * bool(others)
    table.map("site", field, "" if field.header == "site" and not others else guess)
    return {places.add(name, f"it is in {field} of {table.sheet}") for name in field.values}


def map_log(table: Mapped, places: Places, known: Collection[str]) -> None:
    sheet = table.sheet
    date, *others = sheet.all("date")
    guess = "it holds dates" + f"; or is it {listing([*map(str, others)])}" * bool(others)
    table.map("date", date, "" if date.header == "date" and not others else guess)
    _period(table, date)
    table.skip_unknown(table.map_items(known), known)
    if table.export.site:
        places.homes |= _map_sites(table, table.export.site, places)
    for name, field in (("system", sheet.first("system")), ("quantity", table.export.count)):
        if field:
            table.map(name, field, "" if field.header == name else "by its header")
    if (count := table.export.count) and len({each > 0 for each in count.numbers if each}) > 1:
        question = (
            'The quantities have both signs. Are returns to be subtracted ("net"), or "zero"?'
        )
        table.keys.add("returns", UNANSWERED, question=question)
    if (event := sheet.first("event")) and event.values[1:]:
        _ask_for_rows(table, event, "are removals")


def _period(table: Mapped, field: Field) -> None:
    dates, keys = read_dates(field.values), table.keys
    if dates.either_way:
        question = f'Is {dates.either_way} "day-first" or "month-first"? No date in {field} tells.'
        keys.add("date_order", UNANSWERED, question=question)
    days = np.unique(np.floor(dates.days[np.isfinite(dates.days)]))
    for key, which, day in (("from", "first", days[0]), ("until", "last", days[-1])):
        if len(days) >= _ENOUGH_DAYS and not dates.either_way:
            keys.add(key, str(as_date(day)), f"the {which} date in it; the rates depend on this")
        else:
            hint = f'Its {which} row is of "{as_date(day)}".'
            hint = 'Such as "2025-01-31".' if dates.either_way else hint
            keys.add(key, UNANSWERED, question=f"What is the {which} day that it covers? {hint}")
