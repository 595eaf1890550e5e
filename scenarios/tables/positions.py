"""Where each of our columns stands in a user's table: by its header, or by its letter."""

from collections.abc import Iterator, Sequence
from fnmatch import fnmatchcase
from typing import NamedTuple

from scenarios.fleet.columns.catalogue import column_of
from scenarios.tables.formats.grids import Grid
from scenarios.tables.formats.header_rows import Letter, short_names
from scenarios.tables.sources import Source
from scenarios.values import units
from scenarios.values.errors import InputError, Problems, listing, suggestion
from scenarios.values.names import label
from scenarios.values.numerals import readings_of

_OURS = ("location", "system", "level", "date")


class Positions(NamedTuple):
    """Each column that is read, by our name for it or else by the label of its header."""

    at: dict[str, int]
    headers: dict[str, str]
    periods: tuple[str, ...]  # the columns of a history
    ignored: tuple[str, ...]  # the headers that only a wildcard left out
    notices: tuple[str, ...]


def positions_in(grid: Grid, how: Source, key: str = "item") -> Positions:
    header, problems = _Header(grid), Problems()
    ours = _mapped(header, how, key, problems)
    span = range(0)
    with problems:
        span = _span(header, how)
    is_by_letter = how.history and any(isinstance(end, Letter) for end in how.history.ends)
    lettered = {name for name, column in how.columns if column.column}
    named = {at for each in how.ignore for at in header.find(each)}
    patterns = [label(each) for each in how.ignore if not isinstance(each, Letter)]
    # A column of words that chooses the rows has done its work, unless it is also one of ours.
    for name, values in how.only:
        theirs = header.labels[at := column_at(grid, name)]
        if not (column_of(theirs) or theirs in _OURS or any(map(readings_of, values))):
            named.add(at)
    positions: dict[str, int] = {}
    headers: dict[str, str] = {}
    ignored, unused = [], []
    for at, written in enumerate(header.cells):
        theirs, names = header.labels[at], ours.get(at)
        is_left_out = any(fnmatchcase(theirs, p) for p in patterns if p != "*" or at not in span)
        if names is None and (at in named or is_left_out):
            ignored += [written] * bool(theirs and at not in named)
            continue
        is_nameless = not theirs or header.labels.count(theirs) > 1
        if names is None and at in span and is_by_letter and is_nameless:
            written = f"{written} (column {Letter.at(at)})" if theirs else Letter.at(at)
            names = [f"column_{label(Letter.at(at))}"] * bool(theirs or header.has_values(at))
        if names is None and (theirs in lettered or isinstance(written, Letter)):
            unused += [Letter.at(at)] * header.has_values(at)
            continue
        for name in [theirs] * bool(theirs) if names is None else names:
            if positions.setdefault(name, at) != at:
                problems.add(header.twice(name, positions[name], at))
            headers.setdefault(name, written or Letter.at(at))
    problems.raise_any()
    notices = [*_idle(header, how), *_guessed(header, how)]
    if unused:
        notices.append(f"{grid.source}: these columns are not used: {listing(unused, 12)}.")
    periods = tuple(name for name, at in positions.items() if at in span)
    return Positions(positions, headers, periods, tuple(ignored), tuple(notices))


def column_at(grid: Grid, name: str) -> int:
    """The one column with this header, or else with this letter."""
    header = _Header(grid)
    is_letter = name.isascii() and name.isalpha() and name.isupper() and len(name) < 3
    found = header.find(name) or (header.find(Letter(name)) if is_letter else [])
    if len(found) != 1:
        count = "more than one" if found else "no"
        raise InputError(
            f"{header.where}: there is {count} column '{name}', which 'only' names. "
            + ("Name it by its letter." if found else header.remedy(name))
        )
    return found[0]


class _Header:
    def __init__(self, grid: Grid) -> None:
        self.grid = grid
        number, cells = grid.lines[0]
        self.where = f"{grid.source}, row {number}" if number else grid.source
        widest = max(len(each) for _, each in grid.lines)
        self.cells = [*cells, *[""] * (widest - len(cells))]
        self.labels = ["" if isinstance(cell, Letter) else label(cell) for cell in self.cells]

    def find(self, name: str) -> list[int]:
        """The columns with this letter or header; or else those that have it as a part."""
        if isinstance(name, Letter):
            return [name.position] * (name.position < len(self.cells))
        wanted = label(name)
        found = [at for at, theirs in enumerate(self.labels) if theirs and theirs == wanted]
        return found or [at for at, cell in enumerate(self.cells) if wanted in short_names(cell)]

    def has_values(self, at: int) -> bool:
        return any(at < len(cells) and cells[at] for _, cells in self.grid.lines[1:])

    def remedy(self, name: str) -> str:
        if isinstance(name, Letter):
            return f"The last column is {Letter.at(len(self.cells) - 1)}."
        if not self.grid.header_lines:
            return 'With header_row = 0, a column goes by its letter, as in { column = "A" }.'
        return suggestion(name, filter(None, self.cells))

    def twice(self, name: str, first: int, second: int) -> str:
        if self.labels[first] != self.labels[second]:
            return (
                f"{self.where}: '{self.cells[first]}' and '{self.cells[second]}' are both the "
                f"column '{name}'; list one of them under 'ignore'."
            )
        number, letter = self.grid.lines[0][0], Letter.at(second)
        more = f"If the header goes on in the next row, give header_row = [{number}, {number + 1}]."
        return (
            f"{self.where}: column '{name}' appears twice; give each its own header, or list one "
            f"under 'ignore' by its letter, as in {{ column = \"{letter}\" }}."
            + f" {more}"
            * (len(self.grid.header_lines) == 1)
        )


def _mapped(header: _Header, how: Source, key: str, problems: Problems) -> dict[int, list[str]]:
    """Our names for the columns that the scenario maps, and for that of the identifiers."""
    spoken_for = {*map(label, how.ignore), *(label(c.header or "") for _, c in how.columns)}
    left_out = {each.position for each in how.ignore if isinstance(each, Letter)}
    theirs = {name: column.reference for name, column in how.columns}
    values = {name for name, column in how.columns if column.value}
    ours: dict[int, list[str]] = {}
    for name, reference in ({key: None} | theirs).items():
        found = header.find(reference or name)
        if not found and not reference:
            found = [
                at
                for at, each in enumerate(header.labels)
                if units.bracketed(each)[0].replace("-", "_") == name and each not in spoken_for
            ][:1]
        for at in [at for at in found if at not in left_out] or found:
            ours.setdefault(at, []).append(name)
        if not found and (reference or name not in values):
            why = f", which the scenario gives for '{name}'" * (name in theirs)
            problems.add(
                f"{header.where}: there is no column '{reference or name}'{why}. "
                + header.remedy(reference or name)
            )
    return ours


def _span(header: _Header, how: Source) -> range:
    """The columns of a history. A year over several months stands for all of them."""
    ends: list[int] = []
    for key, name in zip(("first", "last"), how.history.ends if how.history else (), strict=False):
        if not (found := header.find(name)):
            raise InputError(
                f"{header.grid.source}: there is no column '{name}', which [items.history] gives "
                f"as its '{key}'. {header.remedy(name)}"
            )
        if found[-1] - found[0] >= len(found):
            raise InputError(
                f"{header.where}: '{name}', which [items.history] gives as its '{key}', could be "
                f"any of the columns {listing([*map(Letter.at, found)])}; give the whole header, "
                f'or the letter, as in {key} = {{ column = "{Letter.at(found[0])}" }}.'
            )
        ends += found
    return range(min(ends), max(ends) + 1) if ends else range(0)


def _idle(header: _Header, how: Source) -> Iterator[str]:
    if idle := [
        f"'{each}'"
        for each in how.ignore
        if not header.find(each) and not any(fnmatchcase(x, label(each)) for x in header.labels)
    ]:
        yield f"{header.grid.source}: 'ignore' lists {listing(idle)}, but there is no such column."


def _guessed(header: _Header, how: Source) -> Sequence[str]:
    """With only letters to go by, the first row of a table could be lost as its header."""
    if how.header_row is not None or how.header_of("item"):
        return ()
    cells = [header.cells[c.column.position] for _, c in how.columns if c.column]
    if figure := next((x for x in cells if x and not any(map(str.isalpha, x))), None):
        raise InputError(
            f"{header.where}: this would be the header, but '{figure}' looks like a value; give "
            "the table's 'header_row', which is 0 if it has none."
        )
    return (f"{header.where}: it is read as the header. If it is not, give the 'header_row'.",)
