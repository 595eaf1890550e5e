"""Writes the tables of keys and columns in files.md from their declarations."""

import re
from pathlib import Path

from scenarios import Costs, Inspection, Item, Mission, Model, Site
from scenarios.fleet.columns.catalogue import SHEETS
from scenarios.fleet.doubts.defaults import blank_of
from scenarios.fleet.records.rates import is_rate
from scenarios.values.declarations import A_TIME, Column
from scenarios.values.fields import Record

PAGE = Path(__file__).with_name("files.md")
_TABLES: dict[str, tuple[str, type[Record], dict[str, Column]]] = {
    "model": ("key", Model, Model.declared()),
    "mission": ("key", Mission, Mission.declared()),
    "costs": ("key", Costs, Costs.declared()),
    "sites": ("key", Site, SHEETS["sites"]),
    "inspections": ("key", Inspection, SHEETS["inspections"]),
    "items": ("column", Item, SHEETS["items"]),
}
_BLOCK = re.compile(r"(<!-- (\w+): written by .*? -->\n).*?(<!-- end -->)", re.DOTALL)
# A workbook's note has to say these; the page has a column and a section for them.
_SAID_ELSEWHERE = re.compile(rf" Blank is [^.]*\.| {re.escape(A_TIME)}")
_CODE = re.compile(r"\b[a-z]+(?:_[a-z]+)+\b|\b\w+\(\w+=[^)]*\)|\b(?:TRUE|FALSE)\b")


def current(page: str) -> str:
    """The page, with each marked table as the declarations give it."""
    return _BLOCK.sub(lambda block: f"{block[1]}\n{_table(block[2])}\n{block[3]}", page)


def _table(name: str) -> str:
    word, record, columns = _TABLES[name]
    rows = [[word, "meaning", "unit", "default"], ["---"] * 4]
    for column in columns.values():
        meaning = f"{_SAID_ELSEWHERE.sub('', column.help)} {column.more}".strip()
        default = _marked(_default(record, column))
        rows.append([f"`{column.name}`", _marked(meaning), column.kind.unit, default])
    return "".join(f"| {' | '.join(row)} |\n" for row in rows)


def _default(record: type[Record], column: Column) -> str:
    if is_rate(column.name):
        return "one rate is required"
    if record.model_fields[column.field].is_required() and not column.is_combined:
        return "required"
    return blank_of(record, column)


def _marked(text: str) -> str:
    return _CODE.sub(lambda code: f"`{code[0].lower()}`", text)


if __name__ == "__main__":
    PAGE.write_text(current(PAGE.read_text(encoding="utf-8")), encoding="utf-8")
