"""The mapping of a parts list, which may be spread over several tables."""

import re
from collections.abc import Iterator
from pathlib import Path

from scenarios.files.unanswered import UNANSWERED
from scenarios.fleet.columns.catalogue import PLACE_COLUMNS, column_of, size_of
from scenarios.fleet.records.rates import is_in_hours, is_rate
from scenarios.proposing.draft import Entry, spelled
from scenarios.proposing.fields import Field, is_blank, is_figure, number_in
from scenarios.proposing.history import history_section
from scenarios.proposing.mapping import Mapped
from scenarios.proposing.measures import measure_of, written_unit
from scenarios.proposing.places import Places
from scenarios.proposing.roles import Export
from scenarios.tables.exports.levels import depths_of
from scenarios.values import units
from scenarios.values.cells import is_placeholder
from scenarios.values.errors import listing, roll
from scenarios.values.names import label
from scenarios.values.row_names import is_named_as_sums

# In an export, these words more often mean something else than they do to us.
_FALSE_FRIENDS = {
    "quantity": "the units installed in one system, and not stock on hand",
    "required": "how many of the installed units must work",
    "equipment": "the type of system, of which the sites have several",
    "application": "a use of an item that has several rows",
    "life": "the shape of the time to failure, such as weibull(shape=2)",
    "standby": "warm or cold",
}
_PLAIN_COUNTS = ("quantity", "qty")
_NEEDED = {
    "price": ("the price of one unit", "500"),
    "lead_time": ("the time to buy a new unit", '"6 months"'),
    "failures_per_year": ("the failures of one installed unit", "0.5"),
}


class PartsList:
    """`names` are the items, which the first of the `tables` gives."""

    def __init__(
        self,
        exports: list[Export],
        places: Places,
        folder: Path,
        has_log: bool,
        spellings: list[str],
    ) -> None:
        """`spellings` are the identifiers of the stock and the log."""
        self.places, self.has_log = places, has_log
        self.found: dict[str, tuple[Mapped, Field | None]] = {}
        self.tables: list[Mapped] = []
        self.idle: list[Export] = []
        self.names: list[str] = []
        for export in sorted(exports, key=_weight, reverse=True):
            before, table = len(self.found), Mapped(export, "items", folder)
            names = table.map_items(self.names or spellings)
            self._map(table)
            is_new = len(self.found) > before or (_free(table) and not _repeats_data(export))
            if self.tables and not is_new:
                self.idle.append(export)
                continue
            table.skip_unknown(names, self.names)
            self._rows(table)
            self.names = self.names or names
            self.tables.append(table)
        self._ask_for_missing()
        for table in self.tables if self.tables[1:] else ():
            table.keys.heading = "[[items]]"

    def _rows(self, table: Mapped) -> None:
        export, keys = table.export, table.keys
        if export.sheet.has_subtotals:
            keys.add("totals", "skip", "some rows are named as totals")
        if self.tables:
            return
        if export.has_repeats and "stock" in export.roles:
            keys.add("repeats", "merge", "an item has a row for each place of its stock")
        elif export.has_repeats and self.found.keys().isdisjoint((*PLACE_COLUMNS, "level")):
            question = (
                'Some items have several rows. If these only repeat each other, write "merge". If '
                "each is another use, delete this line, and map the column that tells them apart "
                "to 'application'."
            )
            keys.add("repeats", UNANSWERED, question=question)
        if name := _end_item(export):
            keys.add("end_item", name, "it holds all the other rows, and is like no spare part")

    def _map(self, table: Mapped) -> None:
        export, history = table.export, table.export.history
        if history and "history" not in self.found and (history.fields[1:] or not _rates(export)):
            self.found["history"] = table, None
            table.used += history.fields
            table.more.append(history_section(history))
        by_name: dict[str, list[Field]] = {}
        for field in table.unused:
            if name := self._column(field, export):
                by_name.setdefault("rate" if is_rate(name) else name, []).append(field)
        for kind, fields in by_name.items():
            fields.sort(key=_preference)
            if kind == "rate" and kind not in self.found and _take_turns(fields):
                for field in {self._column(f, export): f for f in reversed(fields)}.values():
                    self._choose(table, kind, [field])
            elif kind not in self.found:
                self._choose(table, kind, fields)

    def _column(self, field: Field, export: Export) -> str:
        name = field.meaning.name
        if name == "mtbf":
            unit = written_unit(field.header, "mtbf_days")
            is_calendar = unit and size_of(unit, "mtbf_days") and not is_in_hours(unit)
            return "mtbf_days" if is_calendar else "mtbf_hours"
        if name == "level":
            depths = depths_of(field.cells, has_letters=True)
            known = [depth for depth in depths if depth is not None]
            return name if len(known) >= len(depths) - 1 and known[:1] == sorted(known)[:1] else ""
        if name == "site":
            is_by_site = export.has_repeats or export.sheet.is_ours
            return name if is_by_site and "stock" not in export.roles else ""
        if name == "quantity" and "stock" in export.roles and not export.sheet.first("on_hand"):
            return ""
        name = "failures_per_year" if name == "failure_rate" else name
        return name if name != "item" and (is_rate(name) or column_of(name)) else ""

    def _choose(self, table: Mapped, kind: str, fields: list[Field]) -> None:
        field, *rivals = fields
        name, sheet = self._column(field, table.export), table.sheet
        self.found[kind] = table, field
        is_bill = kind == "quantity" and sheet.first("level", "next_higher_assembly")
        is_plain = units.bracketed(field.header)[0] in (name, *_PLAIN_COUNTS)
        if name in _FALSE_FRIENDS and is_plain and not (sheet.is_ours or is_bill):
            question = (
                f"Is {field.shown} {_FALSE_FRIENDS[name]}? If so, write "
                f"{spelled(field.short_reference)}; if not, delete this line."
            )
            table.columns.add(name, UNANSWERED, question=question)
            return
        measure = measure_of(field, name, sheet.titles)
        keys, questions = dict(measure.keys), [measure.question]
        if lacking := self._lacking(table, name, field):
            keys["value"] = UNANSWERED
            words = (c for c in field.cells if re.fullmatch(r"#.*|\D+", c))
            table.blank_texts |= dict.fromkeys(c for c in words if not is_placeholder(c))
            questions.append(f"It is blank for {roll(lacking)}: what 'value' holds, in its unit?")
        reasons = ["by its header"] * (label(field.header) != name) + [measure.guess]
        reasons += [f"or is it {listing([*map(str, rivals)])}"] * bool(rivals)
        guess, question = "; ".join(filter(None, reasons)), " ".join(filter(None, questions))
        table.map(name, field, guess, question, **keys)
        self._note_places(name, field, measure.counter)

    def _note_places(self, name: str, field: Field, counter: str) -> None:
        places, family = self.places, column_of(name)
        if counter:
            places.counters[counter] = str(field)
        if family and family.place == "echelon":
            places.echelons[name.removeprefix(family.prefix)] = None
        elif family and family.place == "site":
            places.add(name.removeprefix(family.prefix), f"{field} names it")
        elif name == "site":
            places.homes |= {places.add(each, f"it is in {field}") for each in field.values}
        elif name == "equipment":
            places.equipment = field.values

    def _lacking(self, table: Mapped, name: str, field: Field) -> list[str]:
        """The items whose blank in this column would be refused, or be taken for no time at all."""
        export, sheet = table.export, table.sheet
        has_records = self.has_log or "history" in self.found
        if name.startswith("repair_time_"):
            share = sheet.first(name.replace("_time_", "_share_", 1))
            needs = (
                [bool(number_in(c)) for c in share.cells] if share else [True] * len(field.cells)
            )
        else:
            is_needed = name in ("price", "lead_time") or (is_rate(name) and not has_records)
            is_shared = is_rate(name) and _take_turns(_rates(export))
            needs = [is_needed and not is_shared] * len(field.cells)
        names = export.key.cells if export.key else [""] * len(needs)
        given = {n for n, cell in zip(names, field.cells, strict=True) if is_figure(cell)}
        given.add(_end_item(export))
        rows = zip(names, needs, strict=True)
        return [*dict.fromkeys(n for n, is_needed in rows if n and is_needed and n not in given)]

    def _ask_for_missing(self) -> None:
        first = self.tables[0]
        has_rate = self.has_log or not self.found.keys().isdisjoint(("rate", "history"))
        for name, (what, example) in _NEEDED.items():
            if name not in self.found and not (is_rate(name) and has_rate):
                self._ask(name, what, example)
        first.columns.entries += self._halves_of_repairs()
        if not self.places.echelons:
            first.columns.remarks.append(
                "No column tells of repairs, so each removed unit is bought new. If not, add lines "
                "such as repair_share_depot = { value = 0.8 } and "
                'repair_time_depot = { value = "45 d" }.'
            )
        if "quantity" not in self.found:
            first.columns.remarks.append(
                "No column gives a 'quantity', so a system has one of each."
            )

    def _ask(self, name: str, what: str, example: str) -> None:
        for table in self.tables:
            if free := _free(table):
                unit = {} if name == "price" else {"unit": UNANSWERED}
                kind = {"lead_time": '"days"', "failures_per_year": '"per year"'}.get(name)
                text = f"{what}, and in what unit, such as {kind}?" if unit else f"{what}?"
                table.ask(name, f"{text} If none, write {{ value = {example} }}.", free, **unit)
                return
        hint = " in a year" if is_rate(name) else ""
        question = f"No column has {what}{hint}. What is it, for all items? Such as {example}."
        self.tables[0].columns.add(name, {"value": UNANSWERED}, question=question)

    def _halves_of_repairs(self) -> Iterator[Entry]:
        """A repair needs both a share and a time."""
        if any(name.startswith("bcm_rate_") for name in self.found):
            return
        for echelon in self.places.echelons:
            share, time = f"repair_share_{echelon}", f"repair_time_{echelon}"
            if time in self.found and share not in self.found:
                question = f"What share of all removals does the {echelon} repair? Such as 0.8."
                yield Entry(share, {"value": UNANSWERED}, question=question)
            elif share in self.found and time not in self.found:
                question = f'How long does a repair at the {echelon} take? Such as "45 d".'
                yield Entry(time, {"value": UNANSWERED}, question=question)


def _preference(field: Field) -> tuple[bool, int]:
    """Spares are drawn by all removals, and not only by true failures."""
    return not re.search("mtbu?r|removal", field.header.lower()), field.meaning.rank


def _take_turns(fields: list[Field]) -> bool:
    """Whether each row fills only one of these columns."""
    rows = zip(*(each.cells for each in fields), strict=True)
    return len(fields) > 1 and all(sum(not is_blank(cell) for cell in row) < 2 for row in rows)


def _free(table: Mapped) -> list[Field]:
    """The columns of figures whose meaning is not known."""
    figured = (each for each in table.unused if each.has_figures and not each.meaning.name)
    return [each for each in figured if not is_named_as_sums(each.header)]


def _repeats_data(export: Export) -> bool:
    return bool(export.part_data or export.history or export.sheet.first("price"))


def _rates(export: Export) -> list[Field]:
    periods = export.history.fields if export.history else []
    names = ("mtbf", "failure_rate")
    rates = (f for f in export.sheet.fields if is_rate(f.meaning.name) or f.meaning.name in names)
    return [field for field in rates if field not in periods]


def _weight(export: Export) -> tuple[bool, bool, int, int]:
    """A bill or a list of rates says what the study's items are; a price list may hold any."""
    sheet = export.sheet
    is_bill = bool(sheet.first("level", "next_higher_assembly"))
    return (
        is_bill,
        bool(_rates(export) or export.history),
        len(export.part_data),
        -len(export.names),
    )


def _end_item(export: Export) -> str:
    """The first row of a bill, if it is at level 0 or lacks a price."""
    level, price = export.sheet.first("level"), export.sheet.first("price")
    if not (level and export.key):
        return ""
    first, *others = (each or 0 for each in depths_of(level.cells, has_letters=True))
    is_bare = first == 0 or (price and is_blank(price.cells[0]))
    return export.key.cells[0] if is_bare and first < min(others, default=0) else ""
