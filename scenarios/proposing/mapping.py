"""What every table's entry has: its file, its rows, its identifiers and the columns left out."""

import os
import re
from collections import Counter
from collections.abc import Collection, Iterable
from pathlib import Path

from scenarios.files.unanswered import UNANSWERED
from scenarios.fleet.columns.catalogue import column_of
from scenarios.proposing.draft import Section, spelled
from scenarios.proposing.fields import Field
from scenarios.proposing.roles import Export
from scenarios.tables.slips.identifiers import plain_form
from scenarios.tables.sources import Column
from scenarios.values.cells import Stored
from scenarios.values.errors import InputError, listing, roll
from scenarios.values.matching import Matcher
from scenarios.values.numerals import marks_shown, readings_of

_MOST_SHOWN = 30


class Mapped:
    """The entry of one table as it is drafted: `keys` is `[role]`, and `columns` its mapping."""

    def __init__(self, export: Export, role: str, folder: Path) -> None:
        self.export, self.sheet, self.role = export, export.sheet, role
        self.keys, self.columns = Section(f"[{role}]"), Section(f"[{role}.columns]")
        self.more: list[Section] = []
        self.used: list[Field] = []
        self.blank_texts: dict[str, None] = {}
        self.file = _seen_from(folder, self.sheet.path)
        self.keys.add("file", self.file, export.roles[role])
        self._place()

    def _place(self) -> None:
        sheet, keys, rows = self.sheet, self.keys, self.sheet.header_rows
        if sheet.name is not None:
            keys.add("sheet", sheet.name)
        key = self.export.key
        if len(rows) > 1:
            keys.add("header_row", rows, "these rows together name the columns")
        elif not rows:
            keys.add("header_row", 0, "the first row looks like the others, so there is no header")
        elif not (key and key.is_named and key.header not in sheet.titles):
            keys.add("header_row", rows[0], "this row names the columns")
        if sheet.last_row:
            reason = f"'{sheet.footer[:30]}' below it is no item; move it when the export grows"
            keys.add("last_row", sheet.last_row, reason)

    @property
    def sections(self) -> list[Section]:
        return [self.keys, self.columns, *self.more]

    @property
    def unused(self) -> list[Field]:
        return [each for each in self.sheet.fields if each not in self.used and each.values]

    def map(self, name: str, field: Field, guess: str, question: str = "", **more: object) -> None:
        self.used.append(field)
        value = field.reference | more if more else field.short_reference
        self.columns.add(name, value, guess, question)

    def ask(self, name: str, what: str, choices: Iterable[Field], **more: object) -> None:
        """For a column that must be there, among these."""
        shown = [each.shown for each in choices]
        by = "header" if all(each.is_named for each in self.unused) else "column"
        among = f" It may be {listing(shown, 4)}." if self.sheet.header_rows and shown else ""
        how = "Give its letter." if by == "column" else ""
        question = f"Which column has {what}{'' if '?' in what else '?'}{among} {how}"
        self.columns.add(name, {by: UNANSWERED} | more, question=question.strip())

    def map_items(self, known: Collection[str]) -> list[str]:
        """Map the identifiers, and return them as they will be read."""
        key = self.export.key
        if key is None:
            self.ask("item", "the parts' identifiers", self.unused)
            return []
        guess = "" if key.header == "item" else self.export.why_key
        if pattern := _pattern(key.values, known):
            self.map(
                "item", key, f"{guess or 'item'}; the pattern fits the others", pattern=pattern
            )
        else:
            self.map("item", key, guess)
        return [*map(Column(pattern=pattern or None).patterned, key.values)]

    def skip_unknown(self, names: Collection[str], known: Collection[str]) -> None:
        """Rows outside the study are usual. Rows that only fail to match must not pass for them."""
        matcher, forms = Matcher(known), {*map(plain_form, known)}
        unknown = [name for name in names if known and not _is_known(name, matcher)]
        if not unknown:
            return
        what = f"{roll(unknown)} {'are' if unknown[1:] else 'is'} not in the parts list"
        if len(unknown) == len(names) or any(plain_form(name) in forms for name in unknown):
            question = (
                f"{what}, which has {listing([*known][:3])}. If they are outside the study, write "
                '"skip"; if not, correct the column that is mapped to item.'
            )
            self.keys.add("unknown_items", UNANSWERED, question=question)
        else:
            self.keys.add("unknown_items", "skip", f"{what}, and so outside the study")

    def close(self, elsewhere: Collection[Field] = (), inside: Collection[Field] = ()) -> None:
        """Leave out the rest. The wildcard does not reach the columns `inside` a history."""
        self._decimal()
        if self.blank_texts:
            self.keys.add("blank_texts", [*self.blank_texts], "these stand where figures belong")
        unused = [each for each in self.unused if each not in elsewhere]
        left = [each for each in self.sheet.fields if each not in self.used]
        # Named in full, one of our own columns is left out without a warning.
        ours = [f for f in left if column_of(f.meaning.name) and not f.meaning.rank]
        named = [f for f in left if f in inside or (f in ours and self.role == "items")]
        if left:
            self.keys.add("ignore", ["*", *(f.short_reference for f in named)] if named else "*")
        if unused:
            shown = [str(each) if each.is_named else each.shown for each in unused]
            self.columns.remarks.append(f"Not used: {listing(shown, _MOST_SHOWN)}.")

    def _decimal(self) -> None:
        figured = [f for f in self.used if f.has_figures and f is not self.export.key]
        cells = [cell for f in figured for cell in f.values if not isinstance(cell, Stored)]
        shown = marks_shown(cell for cell in cells if "." in cell or "," in cell)
        usual = {".": ""} if self.sheet.delimiter == "," and not shown else shown
        sure = next(iter(usual)) if len(usual) == 1 else None
        doubtful = (c for c in cells if ("." in c or "," in c) and not (sure and sure in c))
        cell = next((c for c in doubtful if len({*readings_of(c).values()}) > 1), None)
        if cell and len(shown) == 1:
            self.keys.add("decimal", sure, f"it is so in {next(iter(shown.values()))}")
        elif cell:
            question = (
                f'Which is the decimal mark, "." or ","? {spelled(cell)} can be read by both.'
            )
            self.keys.add("decimal", UNANSWERED, question=question)


def _is_known(name: str, matcher: Matcher) -> bool:
    try:
        return matcher.find(name, "") is not None
    except InputError:  # it fits two, which the reader will say
        return True


def _pattern(names: Collection[str], known: Collection[str]) -> str:
    """One that turns bare numbers, such as 12, into the `known` ones, such as PN-00012."""
    known = set(known)
    digits = [name for name in names if name.isdigit()]
    ends = (re.fullmatch(r"(.*?)([0-9]+)", name) for name in sorted(known) if digits)
    forms = Counter(found[1] + "0" * len(found[2]) for found in ends if found)
    if not forms:
        return ""
    column = Column(pattern=forms.most_common(1)[0][0])
    before, after = ({*each} & known for each in (digits, map(column.patterned, digits)))
    return str(column.pattern) if before < after else ""


def _seen_from(folder: Path, file: Path) -> str:
    """Relative, so that the two can move together, unless they share only a root."""
    file, folder = file.parent.resolve() / file.name, folder.resolve()
    is_near = file.parts[:2] == folder.parts[:2]
    return (Path(os.path.relpath(file, folder)) if is_near else file).as_posix()
