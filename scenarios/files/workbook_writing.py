"""A whole scenario as one workbook to edit, with a note on every column."""

import io
from typing import Any, get_args

from scenarios.files.documents import FORMAT
from scenarios.files.one_workbook import NOTES_SHEET, SETTINGS_SHEET
from scenarios.fleet.columns.catalogue import ARRAYS, SHEETS, TABLES, column_of, kind_of
from scenarios.fleet.plain import Values
from scenarios.fleet.records.settings import TOP_LEVEL, Demand, Model
from scenarios.tables.formats.sheet_cells import check_extent, fill
from scenarios.values.declarations import IDENTIFIER, NAME, NAMES

# Shown even if they are blank, since most users will want them.
_OFFERED = {
    "sites": ("name", "parent", "count", "ship_time", "systems", "echelon", "repair_channels"),
    "overrides": ("sites", "items", "group"),
    "items": ("item", "description", "quantity", "required", "lead_time", "install_time"),
}
_NOTES = {
    "format": "The version of this layout. Leave it at 1.",
    "name": "Shown at the top of each report.",
    "target": "The operational availability to meet, such as 0.9 or 90%. Optional.",
    "target_fill_rate": "The share of the systems' requests that the shelf must fill at once.",
    "target_wait": "The longest that the systems' requests may wait on average, such as 12 h.",
    "currency": "Shown with money.",
    **{f"model.{name}": key.help for name, key in Model.declared().items()},
}
_CHOICES = {"model.demand": get_args(Demand), "model.issue": ("fifo", "smart")}
_TEXT_FORMAT = "@"
_HEADER_COLOUR = "DDE6F0"


def workbook_of(settings: Values, items: list[Values], stock: list[Values]) -> bytes:
    from openpyxl import Workbook

    book = Workbook()
    book.remove(book.worksheets[0])
    _add_settings(book, settings)
    tables = {"sites": settings["sites"], "items": items, "stock": stock}
    for name, rows in (tables | {k: settings[k] for k in ARRAYS if k in settings}).items():
        _add_table(book, name, rows)
    notes = [[sheet, c.name, c.help] for sheet, columns in SHEETS.items() for c in columns.values()]
    _wrap_last(_add_sheet(book, NOTES_SHEET, ["sheet", "column", "meaning"], notes))
    data = io.BytesIO()
    book.save(data)
    return data.getvalue()


def _add_settings(book: Any, settings: Values) -> None:
    from openpyxl.styles import Alignment
    from openpyxl.worksheet.datavalidation import DataValidation

    values = {"format": FORMAT, "name": settings["name"], "target": settings.get("target")}
    values |= {key: settings[key] for key in TOP_LEVEL if key in settings}
    values |= {"model.demand": None, "model.cannibalization": False, "model.issue": "fifo"}
    for table in (*TABLES, "redundancy_groups", "items"):
        values |= {f"{table}.{key}": value for key, value in settings.get(table, {}).items()}
    rows = [[name, value, _NOTES.get(name)] for name, value in values.items()]
    sheet = _add_sheet(book, SETTINGS_SHEET, ["setting", "value", "note"], rows)
    _wrap_last(sheet)
    for number, name in enumerate(values, start=2):
        sheet.cell(number, 2).alignment = Alignment(horizontal="left", vertical="top")
        if name in _CHOICES:
            rule = DataValidation(type="list", formula1=f'"{",".join(_CHOICES[name])}"')
            rule.add(sheet.cell(number, 2))
            sheet.add_data_validation(rule)


def _add_table(book: Any, name: str, rows: list[Values]) -> None:
    from openpyxl.comments import Comment

    order = {entry: position for position, entry in enumerate(SHEETS[name])}
    used = {key: None for row in rows for key in row} | dict.fromkeys(_OFFERED.get(name, ()))
    # An override has the columns of the parts list, and bare limits on stock.
    found = {c: column_of(c, name) or column_of(c) or column_of(f"{c}_") for c in used}
    declared = {column: each for column, each in found.items() if each}
    # Each echelon's repair time stays beside its share.
    order["repair_time_<echelon>"] = order.get("repair_share_<echelon>", len(order))
    header = sorted(used, key=lambda column: order.get(declared[column].name, len(SHEETS[name])))
    sheet = _add_sheet(book, name, header, [[row.get(key) for key in header] for row in rows])
    for cell, column in zip(sheet[1], header, strict=True):
        if note := declared[column].help:
            cell.comment = Comment(note, "simlog", height=130, width=320)
        if _is_name(column):
            sheet.column_dimensions[cell.column_letter].number_format = _TEXT_FORMAT


def _add_sheet(book: Any, name: str, header: list[str], rows: list[list[Any]]) -> Any:
    from openpyxl.styles import Font, PatternFill

    check_extent(name, 1 + len(rows), len(header))
    sheet = book.create_sheet(name)
    sheet.freeze_panes = "B2"
    for number, row in enumerate([header, *rows], start=1):
        for position, value in enumerate(map(_cell_value, row)):
            if value is not None:
                cell = fill(sheet.cell(number, position + 1), value)
                if isinstance(value, str) and _is_name(header[position]):
                    cell.number_format = _TEXT_FORMAT
    for position, cell in enumerate(sheet[1]):
        cell.font, cell.fill = Font(bold=True), PatternFill("solid", fgColor=_HEADER_COLOUR)
        texts = [header[position], *(str(_cell_value(row[position]) or "") for row in rows[:200])]
        sheet.column_dimensions[cell.column_letter].width = min(max(map(len, texts)) + 3, 90)
    return sheet


def _is_name(column: str) -> bool:
    return kind_of(column) in (NAME, NAMES, IDENTIFIER)


def _wrap_last(sheet: Any) -> None:
    from openpyxl.styles import Alignment

    for row in sheet.iter_rows(min_row=2):
        for cell in row:
            cell.alignment = Alignment(wrap_text=cell is row[-1], vertical="top")


def _cell_value(value: Any) -> Any:
    if isinstance(value, dict):
        return ", ".join(f"{name} = {each}" for name, each in value.items())
    return ", ".join(value) if isinstance(value, list) else value
