"""The units that a workbook's number formats show, such as `80%` or `8 months`."""

import io
import re
from collections.abc import Iterator
from typing import Any
from xml.etree import ElementTree

from scenarios.values.cells import AS_PERCENTAGE

Spot = tuple[int, int]  # a row and a column, from 0

_BUILT_IN = {"9": "0%", "10": "0.00%"}
_LITERAL = re.compile(r'"([^"]*)"|\\(.)|\[\$([^\]-]*)[^\]]*\]|([$€£¥₹ ])|\[[^\]]*\]|[_*].')
_CELL_TAG = re.compile(rb"<(?:\w+:)?c ([^>]*)>")
_STYLE = re.compile(rb'\bs="([0-9]+)"')
_REFERENCE = re.compile(rb'\br="([A-Z]+)([0-9]+)"')


def unit_shown(code: str) -> str:
    """What a number format shows beside a positive number, or `AS_PERCENTAGE`."""
    code = code.partition(";")[0]
    digits = _LITERAL.sub("", code)
    if "%" in digits:
        return AS_PERCENTAGE
    text = " ".join("".join("".join(each) for each in _LITERAL.findall(code)).split())
    # A comma after the digits shows thousands, as in `0,"k"`, and the cell holds the full number.
    if digits.endswith(","):
        return "".join(re.findall("[$€£¥₹]", text))
    return text.strip("-() ")


def column_number(letters: str) -> int:
    return sum((ord(letter) - 64) * 26**power for power, letter in enumerate(reversed(letters)))


def xlsx_units(styles: bytes, sheet: bytes) -> Iterator[tuple[Spot, str]]:
    root = ElementTree.parse(io.BytesIO(styles)).getroot()
    own = root.iterfind("{*}numFmts/{*}numFmt")
    codes = _BUILT_IN | {each.get("numFmtId"): each.get("formatCode", "") for each in own}
    by_style = {
        str(number).encode(): unit
        for number, style in enumerate(root.iterfind("{*}cellXfs/{*}xf"))
        if (unit := unit_shown(codes.get(style.get("numFmtId"), "")))
    }
    for tag in _CELL_TAG.finditer(sheet) if by_style else ():
        style = _STYLE.search(tag[1])
        if style and style[1] in by_style and (spot := _REFERENCE.search(tag[1])):
            yield (int(spot[2]) - 1, column_number(spot[1].decode()) - 1), by_style[style[1]]


def xls_units(book: Any, name: str) -> Iterator[tuple[Spot, str]]:
    """Of a book that xlrd opened with its formats."""
    formats = (book.format_map.get(style.format_key) for style in book.xf_list)
    by_style = [unit_shown(each.format_str or "") if each else "" for each in formats]
    if not any(by_style):
        return
    sheet = book.sheet_by_name(name)
    for row in range(sheet.nrows):
        for column in range(sheet.row_len(row)):
            if unit := by_style[sheet.cell_xf_index(row, column)]:
                yield (row, column), unit
