"""Names in a parts list that a spreadsheet or a typist has probably changed."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator

from scenarios.tables.table import Table
from scenarios.values.errors import roll

_MONTH = "(?:Jan|Feb|Mar|Apr|May|Jun|Jul|Aug|Sep|Oct|Nov|Dec)"
_DAMAGED = {
    "long numbers that a spreadsheet has rounded": re.compile(r"[0-9](?:[.,][0-9]+)?E\+[0-9]+"),
    "dates that a spreadsheet has made of them": re.compile(
        rf"[0-9]{{1,2}}-{_MONTH}(?:-[0-9]+)?|{_MONTH}-[0-9]{{2}}|[0-9]{{1,2}}/[0-9]{{1,2}}/[0-9]{{4}}"
    ),
}
_ERROR = r"#[a-z/0]+[!?]?|n/a|null|nan|none|tbd|\?+|-+"
_NO_NAME = {
    "item": re.compile(_ERROR, re.IGNORECASE),
    **dict.fromkeys(
        ("redundancy_group", "ambiguity_group"), re.compile(f"{_ERROR}|na|no|0", re.IGNORECASE)
    ),
}
# Between two digits a mark counts, since 1-11 is not 11-1.
_IDLE_MARKS = re.compile(r"\s|(?<![0-9])[-_./]|[-_./](?![0-9])|^0+(?=[0-9]+$)|(?<=[0-9])\.0$")
_STOCK_NUMBER = re.compile("[0-9]{4}-[0-9]{2}-?[0-9]{3}-?[0-9]{4}")


def identifier_doubts(parts: Table) -> Iterator[str]:
    for column, pattern in _NO_NAME.items():
        if column in parts.columns:
            cells = [row.cells[column] for row in parts.rows if column in row.cells]
            if found := [f"'{cell}'" for cell in dict.fromkeys(cells) if pattern.fullmatch(cell)]:
                yield (
                    f"{parts.source}, column '{parts.columns[column]}': {roll(found)} is read as a "
                    "name like any other, and not as a blank."
                )
    if "item" not in parts.columns:
        return
    where = f"{parts.source}, column '{parts.columns['item']}'"
    names = dict.fromkeys(row.cells["item"] for row in parts.rows if "item" in row.cells)
    for what, pattern in _DAMAGED.items():
        if damaged := [name for name in names if pattern.fullmatch(name)]:
            yield (
                f"{where}: identifiers such as {roll(damaged)} look like {what}; export them "
                "again from a column formatted as Text."
            )
    if alike := _alike(names):
        yield (
            f"{where}: these differ only in letter case, spaces, marks or leading zeros, and count "
            f"as separate items: {roll(alike)}."
        )
    for column in ("application", "redundancy_group", "ambiguity_group"):
        rows = parts.rows if column in parts.columns else ()
        if alike := _alike({row.cells[column]: None for row in rows if column in row.cells}):
            yield (
                f"{parts.source}, column '{parts.columns[column]}': these are nearly the same, "
                f"and count as separate names: {roll(alike)}."
            )


def plain_form(name: str) -> str:
    """What the ways to type one identifier have in common."""
    name = name.replace("-", "") if _STOCK_NUMBER.fullmatch(name) else name
    return _IDLE_MARKS.sub("", name.casefold().replace("\u2013", "-"))


def _alike(names: Iterable[str]) -> list[str]:
    spellings = defaultdict(list)
    for name in names:
        spellings[plain_form(name)].append(name)
    return [" / ".join(each) for each in spellings.values() if len(each) > 1]
