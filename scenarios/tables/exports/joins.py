"""A parts list that is spread over several files, joined on the identifier."""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

from scenarios.fleet.columns.catalogue import PLACE_COLUMNS, TEXT_COLUMNS, column_of
from scenarios.tables.exports.spellings import respelled, skipped, unknown_rows
from scenarios.tables.exports.totals import NO_IDENTIFIER
from scenarios.tables.table import LEVEL, Notation, Row, Table
from scenarios.values.cells import Given, GivenNumber, Stored
from scenarios.values.errors import Doubt, InputError, Problems, roll
from scenarios.values.numerals import readings_of

_Place = tuple[str | None, ...]


class Joins:
    """Joins further files to a parts list, and remembers which cells each of them gave."""

    def __init__(self) -> None:
        # The place of a cell in the file that gave it, by its row and header in the parts list.
        self.places: dict[tuple[str, str], str] = {}
        self.lacking: dict[str, list[str]] = {}  # the items that a file has no row for

    def joined(self, first: Table, later: Table, skips: bool) -> Table:
        """The items of the `first`, with the columns that `later` adds and the blanks it fills."""
        problems = Problems()
        names = {row.cells["item"]: None for row in first.rows if "item" in row.cells}
        later = respelled(later, "item", names, problems)
        join = _Join(first, later, problems, self.places)
        problems.raise_any()
        rows = tuple(new for row in first.rows for new in join.rows_for(row))
        problems.raise_any()
        listed = {row.cells["item"] for row in join.used.values()}
        self.lacking[later.source] = [name for name in names if name not in listed]
        added = {c: h for c, h in later.columns.items() if c not in first.columns}
        ours, theirs = first.notation, later.notation
        notation = replace(
            ours,
            headers={**ours.headers, **{c: h for c, h in added.items() if c != h}},
            scales={**theirs.scales, **ours.scales},
            units={**theirs.units, **ours.units},
            from_header=ours.from_header | theirs.from_header,
        )
        return replace(
            first,
            columns={**first.columns, **added},
            rows=tuple(replace(row, notation=notation) for row in rows),
            notices=(*first.notices, *later.notices, *join.notices(names, skips)),
            notation=notation,
            constants={**later.constants, **first.constants},
            periods=first.periods or later.periods,
            files={**first.files, **dict.fromkeys(added, later.source)},
        )

    def doubts(self, parts: Table) -> Iterator[Doubt]:
        """Of the items that a file has no row for. It is an error if they then lack a figure."""
        for source, names in self.lacking.items():
            if not (lacking := [name for name in names if name not in parts.end_items]):
                continue
            text, unlisted = f"{source} has no row for", set(lacking)
            rows = [row for row in parts.rows if row.cells.get("item") in unlisted]
            if parts.files.get("price") == source and (
                unpriced := {row.cells["item"]: None for row in rows if "price" not in row.cells}
            ):
                raise InputError(
                    f"{text} {roll([*unpriced])} of {parts.source}, which leaves no price. Add "
                    "them there, or give the column a 'value' for those that have none."
                )
            yield Doubt(
                f"{text} {roll(lacking)} of {parts.source}: its columns are blank for them."
            )

    def placed(self, message: str, parts: Table) -> str:
        """A message about a cell or a column names the file that it came from."""
        where, _, rest = message.partition(", column '")
        for column, source in parts.files.items() if where == parts.source else ():
            if rest.startswith(f"{parts.columns.get(column)}'"):
                return type(message)(source + message.removeprefix(where))
        for header in (h for h in parts.columns.values() if (where, h) in self.places):
            if rest.startswith(f"{header}'"):
                return type(message)(self.places[where, header] + rest.removeprefix(f"{header}'"))
        return message


class _Join:
    def __init__(
        self, first: Table, later: Table, problems: Problems, places: dict[tuple[str, str], str]
    ) -> None:
        self.first, self.later, self.problems = first, later, problems
        self.keys = ("item", *(c for c in PLACE_COLUMNS if _has(first, c) and _has(later, c)))
        self.places = places
        self.used: dict[str, Row] = {}
        self.reworded: list[str] = []
        self._check_columns()
        self.by_key: dict[_Place, list[Row]] = defaultdict(list)
        for row in later.rows:
            with problems:
                if "item" not in row.cells:
                    raise InputError(f"{row.place('item')}: {NO_IDENTIFIER}")
                row.identifier("item")
                self.by_key[tuple(map(row.cells.get, self.keys))].append(row)

    def rows_for(self, row: Row) -> Iterator[Row]:
        """One for each place that the later file has for this row's item."""
        places: dict[_Place, list[Row]] = defaultdict(list)
        for other in self.by_key.get(tuple(map(row.cells.get, self.keys)), ()):
            places[tuple(map(other.cells.get, PLACE_COLUMNS))].append(other)
        if len(places) > 1 and not row.cells.keys().isdisjoint(self.first.periods):
            self._refuse_shared(row, self.later.source)
        for other, *repeats in places.values():
            if other.where in self.used and not other.cells.keys().isdisjoint(self.later.periods):
                self._refuse_shared(other, self.first.source)
            for repeat in repeats:
                self._refuse_repeat(other, repeat)
            self.used |= {each.where: each for each in (other, *repeats)}
            yield self._merged(row, other, is_one_of_several=len(places) > 1)
        if not places:
            yield replace(row, cells={**self.later.constants, **row.cells})

    def notices(self, names: dict[str, None], skips: bool) -> Iterator[str]:
        later = self.later
        if unknown := unknown_rows(later, names):
            text, *doubts = skipped(later, unknown, names)
            remedy = (
                f"If they belong to the study, add them to {self.first.source}; if not, give this "
                'file unknown_items = "skip".'
            )
            yield from (text if skips else Doubt(f"{text} {remedy}"), *doubts)
        if idle := [
            r.line for r in later.rows if r.where not in self.used and r.cells["item"] in names
        ]:
            yield Doubt(
                f"{later.source}, row {roll(idle)}: it is not used, since {self.first.source} has "
                f"no row of that item with the same {' and '.join(self.keys[1:])}."
            )
        if self.reworded:
            yield (
                f"{later.place('description')}: it differs from that of {self.first.source}, which "
                f"is kept, for {roll([*dict.fromkeys(self.reworded)])}."
            )

    def _merged(self, row: Row, other: Row, is_one_of_several: bool) -> Row:
        cells = dict(row.cells)
        for column in self.later.columns.keys() - self.first.columns.keys() - other.cells.keys():
            self.places[row.where, self.later.columns[column]] = other.place(column)
        for column, cell in other.cells.items():
            own = cells.get(column)
            header = self.first.columns.get(column) or self.later.columns.get(column, column)
            if own is None or (isinstance(own, Given) and not isinstance(cell, Given)):
                with self.problems:
                    cells[column] = self._rewritten(other, column)
                place = self.later.place(column) if is_one_of_several else other.place(column)
                self.places[row.where, header] = place
            elif isinstance(cell, Given) or _agree(row, other, column) or not column_of(column):
                continue
            elif column == "description":
                self.reworded.append(cells["item"])
            else:
                self.problems.add(
                    f"{other.place(column)}: '{cell}' for '{cells['item']}' contradicts '{own}' in "
                    f"{self.places.get((row.where, header), row.place(column))}. Make them "
                    "the same, or list one of the two columns under its file's 'ignore'."
                )
        return replace(row, cells=cells)

    def _rewritten(self, other: Row, column: str) -> str:
        """The cell, so that it means the same under the first file's decimal mark."""
        cell, ours, theirs = other.cells[column], self.first.notation, other.notation
        is_number = column in self.later.periods or (
            column_of(column) and column not in TEXT_COLUMNS
        )
        is_alike = (ours.decimal_mark, ours.is_declared) == (
            theirs.decimal_mark,
            theirs.is_declared,
        )
        if is_alike or not is_number or isinstance(cell, Stored) or not re.search("[.,]", cell):
            return cell
        bare = replace(
            other, notation=Notation(theirs.decimal_mark, theirs.is_declared, theirs.headers)
        )
        kind = GivenNumber if isinstance(cell, Given) else Stored
        if not readings_of(cell):
            return cell if cell.endswith(")") else kind(bare.spelling(column))
        number = bare.number(column, float)
        return kind(f"{number * 100:.12g}%" if cell.endswith("%") else repr(number))

    def _check_columns(self) -> None:
        first, later = self.first, self.later
        sizes = first.notation.scales, later.notation.scales
        for column in (c for c in later.columns if c in first.columns):
            remedy = "list one of them under its file's 'ignore'"
            if column in (*first.periods, *later.periods, LEVEL):
                why = "are both in the parts list"
            elif sizes[0].get(column, 1) != sizes[1].get(column, 1):
                why = f"are both the {column}, in different units"
                remedy += ", or move the 'value' to this file" * (column in first.constants)
            else:
                continue
            self.problems.add(
                f"{later.place(column)}: this and {first.place(column)} {why}; {remedy}."
            )

    def _refuse_repeat(self, row: Row, repeat: Row) -> None:
        """A price may be given again, but units or demand that come twice may have to add up."""
        columns = [
            c for c in {**row.cells, **repeat.cells} if column_of(c) or c in self.later.periods
        ]
        differing = [c for c in columns if c != "description" and not _agree(row, repeat, c)]
        counted = [
            c
            for c in columns
            if (c == "quantity" or c in self.later.periods)
            and not isinstance(row.cells.get(c), Given)
        ]
        if column := next(iter(differing or counted), None):
            here, there = repeat.cells.get(column, ""), row.cells.get(column, "")
            self.problems.add(
                f"{repeat.place(column)}: '{row.cells['item']}' has '{here}' here, and '{there}' "
                f"in row {row.line}. Keep one row, with 'only' or 'skip_rows'; or, if "
                "they are for different places, map the column that says so."
            )

    def _refuse_shared(self, row: Row, source: str) -> None:
        self.problems.add(
            f"{row.where}: '{row.cells['item']}' has one history here, but several rows in "
            f"{source}, each of which would take all of it; merge those rows."
        )


def _has(table: Table, column: str) -> bool:
    return any(column in row.cells for row in table.rows)


def _agree(one: Row, other: Row, column: str) -> bool:
    if column not in TEXT_COLUMNS and (number := one.quietly(column)) is not None:
        return number == other.quietly(column)
    return one.cells.get(column, "").casefold() == other.cells.get(column, "").casefold()
