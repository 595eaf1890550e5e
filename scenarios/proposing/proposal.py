"""A whole scenario file, proposed from a user's exports."""

import csv
import io
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from scenarios.files.documents import FORMAT
from scenarios.files.unanswered import UNANSWERED
from scenarios.proposing.draft import Entry, Section
from scenarios.proposing.fields import Field
from scenarios.proposing.mapping import Mapped
from scenarios.proposing.parts import PartsList
from scenarios.proposing.places import Places
from scenarios.proposing.records import map_log, map_stock
from scenarios.proposing.roles import Export, cast
from scenarios.proposing.sheets import Sheet, sheets_in
from scenarios.tables.formats.delimited import as_text_cell
from scenarios.tables.formats.header_rows import Letter
from scenarios.values import units
from scenarios.values.errors import InputError, Problems, listing
from scenarios.values.names import label

_ROLES = {"items": "the parts list", "stock": "the stock", "log": "the log of removals"}
_OPENING = (
    "A scenario for your exports, which stay as they are. Read each guess, and replace each "
    f'"{UNANSWERED}" with the answer to the question beside it. `simlog check` lists those that '
    "are left, and nothing runs until there are none."
)


@dataclass(frozen=True)
class Proposal:
    """The text of each of the `files`, the scenario's own first.

    `tables` has each table of the exports with what it was taken for.
    """

    files: dict[Path, str]
    tables: tuple[tuple[str, str], ...]
    guesses: int
    questions: int

    @property
    def scenario(self) -> Path:
        return next(iter(self.files))

    def to_dict(self) -> dict[str, object]:
        return {
            "scenario": str(self.scenario),
            "files": [*map(str, self.files)],
            "tables": [{"table": table, "taken_for": role} for table, role in self.tables],
            "guesses": self.guesses,
            "questions": self.questions,
        }


def propose(paths: Sequence[Path], scenario: Path) -> Proposal:
    """For the file `scenario`, which is not written."""
    exports, places, folder = cast(_sheets(paths)), Places(), scenario.parent
    files = {scenario: ""}
    lists = [each for each in exports if "items" in each.roles]
    if not lists:
        listed = _list_of_items(exports, scenario.with_name(f"{scenario.stem}-items.csv"))
        files[listed.sheet.path] = _as_csv(listed.names)
        lists = [listed]
    logs = [each for each in exports if "log" in each.roles]
    elsewhere = [name for each in exports if "items" not in each.roles for name in each.names]
    parts = PartsList(lists, places, folder, bool(logs), elsewhere)
    tables = [*parts.tables]
    _ask_which(tables[0], [each for each in parts.idle if {*each.names} - {*parts.names}])
    for role, fill, rivals in (("log", map_log, logs), ("stock", map_stock, None)):
        rivals = _stocks(exports, places) if rivals is None else rivals
        if rivals:
            rivals.sort(key=lambda each: -len({*each.names} & {*parts.names}))
            tables.append(Mapped(rivals[0], role, folder))
            fill(tables[-1], places, parts.names)
            _ask_which(tables[-1], rivals[1:])
    for table in tables:
        used = [field for each in tables if each.sheet is table.sheet for field in each.used]
        table.close(used, _inside_history(table))
    tables.sort(key=lambda each: [*_ROLES].index(each.role))
    roles = {export: _role(export, tables) for export in exports}
    sections = [_top(parts, roles), *(s for t in tables for s in t.sections), *places.sections()]
    files[scenario] = "\n\n".join("\n".join(each.lines()) for each in sections) + "\n"
    entries = [entry for each in sections for entry in each.entries]
    return Proposal(
        files,
        tuple((str(export.sheet), role) for export, role in roles.items()),
        sum(bool(each.guess) for each in entries),
        sum(bool(each.question) for each in entries),
    )


def _sheets(paths: Sequence[Path]) -> list[Sheet]:
    if not paths:
        raise InputError("name at least one export, such as parts.csv.")
    sheets: list[Sheet] = []
    problems = Problems()
    for path in {path.resolve(): path for path in paths}.values():
        with problems:
            sheets += sheets_in(path)
    if problems.messages:
        raise InputError(" ".join(problems.messages))
    return sheets


def _stocks(exports: list[Export], places: Places) -> list[Export]:
    """A list of its own comes before columns of the parts list."""
    known = {*map(label, places.reasons), *places.echelons}
    for export in exports:
        if [*export.roles] == ["items"] and (shelves := export.shelves(False, known)):
            export.roles["stock"] = f"it has {listing([*map(str, shelves)])}"
    stocks = [each for each in exports if "stock" in each.roles]
    return [each for each in stocks if "items" not in each.roles] or stocks


def _ask_which(table: Mapped, rivals: list[Export]) -> None:
    """To take one of two in silence could leave out half of the stock, or of the removals."""
    if rivals:
        key = "sheet" if all(each.sheet.path == table.sheet.path for each in rivals) else "file"
        own = table.sheet.name if key == "sheet" else table.file
        question = (
            f"One table is {_ROLES[table.role]}, but {listing([str(r.sheet) for r in rivals], 5)} "
            f'could be too. If that is no part of it, write "{own}", whose mapping this is.'
        )
        asked = Entry(key, UNANSWERED, question=question)
        table.keys.entries[:] = [asked if e.key == key else e for e in table.keys.entries]


def _inside_history(table: Mapped) -> list[Field]:
    history, fields = table.export.history, table.sheet.fields
    if not (history and table.more):
        return []
    return fields[fields.index(history.fields[0]) : fields.index(history.fields[-1])]


def _list_of_items(exports: list[Export], path: Path) -> Export:
    """Where there is only a log or stock, their items make a parts list for the user to fill."""
    sources = [e for e in exports if "log" in e.roles] or [e for e in exports if e.roles]
    names = sorted({name for each in sources for name in each.names})
    if not names:
        raise InputError(
            f"no column of {listing([str(each.sheet) for each in exports])} was recognised as "
            "the parts' identifiers; add a parts list, with a header such as 'Part No'."
        )
    key = Field("item", Letter.at(0), names)
    reason = (
        "no export is a parts list, so this one was written from their items; add columns to it "
        "for what differs between items, such as price"
    )
    return Export(Sheet(path, None, [1], None, [key]), key, roles={"items": reason})


def _as_csv(names: list[str]) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows([as_text_cell(n)] for n in ("item", *names))
    return text.getvalue()


def _role(export: Export, tables: list[Mapped]) -> str:
    roles = [_ROLES[each.role] for each in tables if each.export is export]
    if roles and sum(each.role == "items" for each in tables) > 1 and roles[0] == _ROLES["items"]:
        roles[0] = f"part of {roles[0]}"
    if not roles and export.roles:
        return f"not used: another table is {_ROLES[next(iter(export.roles))]}"
    return " and ".join(roles) or "not used: it is like no parts list, stock list or log"


def _top(parts: PartsList, roles: dict[Export, str]) -> Section:
    remarks = [_OPENING, *(f"{export.sheet}: {role}." for export, role in roles.items())]
    remarks.append("For a verdict, add the operational availability to meet, as in target = 0.95.")
    section = Section("", remarks=remarks)
    section.add("format", FORMAT)
    if len(signs := {*_currencies(parts)}) == 1:
        section.add("currency", signs.pop(), "the prices show it")
    return section


def _currencies(parts: PartsList) -> Iterator[str]:
    _, price = parts.found.get("price", (None, None))
    for text in (price.header, *price.values[:200]) if price else ():
        if sign := units.currency_in(getattr(text, "unit", text)):
            yield sign
