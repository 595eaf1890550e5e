"""The sheets of an .xlsx or .xls file, with the cells that Excel would show."""

import io
import re
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from typing import Any
from xml.etree import ElementTree

from scenarios.tables.formats.cell_formats import Spot, column_number, xls_units, xlsx_units
from scenarios.tables.formats.grids import WHOLE, Extent, Grid, Line, find_header, grid_of
from scenarios.values.cells import Broken, Shown, cell_text
from scenarios.values.errors import InputError, listing, suggestion
from scenarios.values.limits import MOST_FILE_BYTES, MOST_SHEET_CELLS, refuse_past
from scenarios.values.names import label

_ZIP = b"PK\x03\x04"
_OLD_EXCEL = b"\xd0\xcf\x11\xe0"
_FILLED_CELL = re.compile(rb'<(?:\w+:)?c [^>]*?\br="([A-Z]+)([0-9]+)"[^>]*(?<!/)>')
_ERROR_OR_FORMULA = re.compile(rb't="e"|<(?:\w+:)?f[ >/]')
_UNCALCULATED = "a formula with no result"


def is_workbook(data: bytes) -> bool:
    """By its content, since exports often have the wrong suffix."""
    return data.startswith((_ZIP, _OLD_EXCEL))


class Workbook:
    def __init__(self, data: bytes, where: str) -> None:
        import python_calamine as calamine

        self.where, self._data = where, data
        self._lines: dict[str, list[Line]] = {}
        with self._reading():
            if data.startswith(_ZIP):
                size = sum(part.file_size for part in self._archive.infolist())
                refuse_past(MOST_FILE_BYTES, size, "unpacked bytes", "save it as CSV", where)
                self._refuse_other_formats()
            self._book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(data))
        sheets = self._book.sheets_metadata
        sheets = [each for each in sheets if each.typ == calamine.SheetTypeEnum.WorkSheet]
        self.names = [each.name for each in sheets]
        self.visible = [s.name for s in sheets if s.visible == calamine.SheetVisibleEnum.Visible]

    def named(self, name: str) -> str | None:
        return next((each for each in self.names if label(each) == label(name)), None)

    def place(self, sheet: str) -> str:
        return f"{self.where}, sheet '{sheet}'"

    def choose(self, key: str, wanted: str | None, usual: str) -> str:
        """The sheet that is `wanted`; or else the `usual` one; or else the only one that fits."""
        if found := self.named(wanted or usual):
            return found
        if wanted:
            hint = suggestion(wanted, self.names)
            raise InputError(f"{self.where}: there is no sheet '{wanted}'. {hint}")
        if len(self.visible) == 1:
            return self.visible[0]
        fitting = [name for name in self.visible if key and find_header(self.lines(name), key)]
        if len(fitting) > 1:
            raise InputError(
                f"{self.where}: the sheets {listing(fitting)} all have a column '{key}'; name the "
                f"one to read '{usual}', or give the table's 'sheet'."
            )
        if not fitting:
            lack = f"no sheet has a column '{key}'; add that header, or " if key else ""
            raise InputError(
                f"{self.where}: {lack}give the table's 'sheet', of {listing(self.visible, 12)}."
            )
        return fitting[0]

    def grid(self, sheet: str, key: str, extent: Extent = WHOLE) -> Grid:
        return grid_of(self.place(sheet), self.lines(sheet), key, extent)

    def lines(self, sheet: str) -> list[Line]:
        if sheet not in self._lines:
            with self._reading():
                self._lines[sheet] = list(enumerate(self._cells(sheet), start=1))
        return self._lines[sheet]

    def _cells(self, name: str) -> list[list[str]]:
        xml = self._sheet_xml(name)
        remedy = "delete the stray cells far from the table"
        refuse_past(MOST_SHEET_CELLS, _extent(xml), "cells", remedy, self.place(name))
        sheet = self._book.get_sheet_by_name(name)
        values = sheet.to_python(skip_empty_area=False)
        rows = [[*map(cell_text, row)] for row in values]
        # Calamine gives a blank for an error, and a blank would quietly take the column's default.
        if any("" in row for row in rows):
            old = self._data.startswith(_OLD_EXCEL)
            for (row, column), error in self._xls_errors(name) if old else _xlsx_errors(xml):
                if row < len(rows) and column < len(rows[row]):
                    rows[row][column] = rows[row][column] or Broken(error)
        for (row, column), unit in self._units(name, xml):
            is_inside = row < len(rows) and column < len(rows[row])
            if is_inside and type(values[row][column]) in (int, float):
                rows[row][column] = shown = Shown(rows[row][column])
                shown.unit = unit
        # A cell that is merged down over several rows speaks for each of them.
        for (top, left), (bottom, _) in sheet.merged_cell_ranges or ():
            if top < len(rows) and left < len(rows[top]):
                for cells in rows[top + 1 : bottom + 1]:
                    cells[left] = rows[top][left]
        return rows

    @cached_property
    def _archive(self) -> zipfile.ZipFile:
        return zipfile.ZipFile(io.BytesIO(self._data))

    def _sheet_xml(self, name: str) -> bytes:
        if not self._data.startswith(_ZIP) or "xl/workbook.xml" not in self._archive.namelist():
            return b""
        book = ElementTree.fromstring(self._archive.read("xl/workbook.xml"))
        links = ElementTree.fromstring(self._archive.read("xl/_rels/workbook.xml.rels"))
        sheet = next(each for each in book.iterfind(".//{*}sheet") if each.get("name") == name)
        link = next(value for key, value in sheet.attrib.items() if key.endswith("}id"))
        target = next(each.attrib["Target"] for each in links if each.get("Id") == link)
        return self._archive.read(target[1:] if target.startswith("/") else f"xl/{target}")

    def _refuse_other_formats(self) -> None:
        """Calamine reads these too, but their errors and number formats would go unseen."""
        parts = self._archive.namelist()
        for part, suffix in (("content.xml", ".ods"), ("xl/workbook.bin", ".xlsb")):
            if part in parts:
                raise InputError(
                    f"{self.where}: the {suffix} format is not read, since an error cell such as "
                    "#N/A would pass for a blank; save it as .xlsx or CSV."
                )

    def _units(self, name: str, xml: bytes) -> Iterator[tuple[Spot, str]]:
        if self._data.startswith(_OLD_EXCEL):
            yield from xls_units(self._old_book, name)
        elif "xl/styles.xml" in self._archive.namelist():
            yield from xlsx_units(self._archive.read("xl/styles.xml"), xml)

    @cached_property
    def _old_book(self) -> Any:
        import xlrd

        return xlrd.open_workbook(
            file_contents=self._data,
            logfile=io.StringIO(),
            formatting_info=True,
            on_demand=True,
            ignore_workbook_corruption=True,
        )

    def _xls_errors(self, name: str) -> Iterator[tuple[Spot, str]]:
        import xlrd

        for row, cells in enumerate(self._old_book.sheet_by_name(name).get_rows()):
            for column, cell in enumerate(cells):
                if cell.ctype == xlrd.XL_CELL_ERROR:
                    yield (row, column), xlrd.error_text_from_code.get(cell.value, "#ERROR")

    @contextmanager
    def _reading(self) -> Iterator[None]:
        try:
            yield
        except (InputError, KeyboardInterrupt, SystemExit):
            raise
        except BaseException as error:  # a damaged file can fail anywhere, even as a Rust panic
            is_locked = type(error).__name__ == "PasswordError"
            remedy = "save a copy without the password" if is_locked else "save it again as .xlsx"
            raise InputError(
                f"{self.where}: this cannot be read as a workbook ({error}); open it in Excel, "
                f"and {remedy}."
            ) from None


def _extent(xml: bytes) -> int:
    """The cells from A1 to the last filled row and column, which calamine allocates."""
    rows, columns = 0, set()
    for cell in _FILLED_CELL.finditer(xml):
        columns.add(cell[1])
        rows = max(rows, int(cell[2]))
    return rows * max((column_number(each.decode()) for each in columns), default=0)


def _xlsx_errors(xml: bytes) -> Iterator[tuple[Spot, str]]:
    if not _ERROR_OR_FORMULA.search(xml):
        return
    for _, element in ElementTree.iterparse(io.BytesIO(xml)):
        if element.tag.endswith("}row"):
            element.clear()
        elif element.tag.endswith("}c"):
            kind, value = element.get("t"), element.findtext("{*}v")
            is_uncalculated = not value and kind != "str" and element.find("{*}f") is not None
            spot = re.fullmatch("([A-Z]+)([0-9]+)", element.get("r", ""))
            if spot and (kind == "e" or is_uncalculated):
                yield (int(spot[2]) - 1, column_number(spot[1]) - 1), value or _UNCALCULATED
