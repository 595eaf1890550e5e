"""CSV and its relatives, as people and spreadsheets save them."""

import csv
import re
from collections.abc import Iterator
from contextlib import suppress
from functools import lru_cache
from itertools import islice

from scenarios.tables.formats.grids import (
    WHOLE,
    Extent,
    Grid,
    Line,
    find_header,
    grid_of,
    no_header,
)
from scenarios.tables.formats.text_files import decode
from scenarios.values.errors import InputError
from scenarios.values.limits import MOST_ROWS, refuse_past

_DELIMITERS = ",;\t|"
_DECLARED_DELIMITER = re.compile(r'"?sep=([^\r\n"])"?[,;\t ]*(?=[\r\n])', re.IGNORECASE)
_LINE = re.compile(".*\n|.+")
_SHARED_CELLS = 1 << 15
_FILLED_LINE = re.compile(rb"\w[^\r\n]*")
_FORMULA_START = re.compile(r"'*[=+\-@]")
_FORCED_TEXT = re.compile(r'="([^"]*)"')
_OTHER_FORMS = (
    (r"<(?:!doctype|html|table|head|meta|body|div|style)\b|mime-version:", "a web page (HTML)"),
    (r"<\?xml|<workbook", "XML or HTML"),
    (r'\[\s*\{|\{\s*"', "JSON"),
    ("%pdf-", "a PDF"),
)


def as_text_cell(text: str) -> str:
    """Keep a spreadsheet from running text as a formula. Reading undoes it."""
    return f"'{text}" if _FORMULA_START.match(text) else text


def delimited_grid(
    data: bytes, source: str, key: str, encoding: str | None, most_rows: int, extent: Extent = WHOLE
) -> Grid:
    """The rows from the header on."""
    lines_in_all = max(data.count(b"\n"), data.count(b"\r"))
    if lines_in_all > most_rows:
        rows = sum(1 for _ in _FILLED_LINE.finditer(data)) - 1
        refuse_past(most_rows, rows, "rows", "split the table", source)
        refuse_past(MOST_ROWS, lines_in_all - 1, "lines", "delete the empty ones", source)
    text, notices = decode(data, source, encoding)
    for start, kind in _OTHER_FORMS:
        if re.match(start, text.lstrip()[:100], re.IGNORECASE):
            raise InputError(
                f"{source}: whatever its name, this is {kind}, and not a workbook or delimited "
                "text; open it in Excel, and save it as .xlsx or CSV."
            )
    declared = _DECLARED_DELIMITER.match(text)
    delimiters = declared[1] if declared else _DELIMITERS
    if declared:  # a spreadsheet does not show that line, so it has no number
        text = re.sub(r"\A.*?(?:\r*\n|\r)", "", text, count=1)
    if key and extent.header_rows is None:
        delimiter = _by_header(text, source, key, delimiters)
    else:
        delimiter = _by_shape(text, source, extent, delimiters)
    grid = grid_of(source, [*_lines(text, delimiter, source)], key, extent)
    if '"' in text:
        _refuse_open_quote(source, grid.lines, delimiter)
    return grid._replace(delimiter=delimiter, notices=tuple(notices))


def _by_header(text: str, source: str, key: str, delimiters: str) -> str:
    """The delimiter that gives the fullest header with `key`."""
    headers: dict[str, Line] = {}
    broken = None
    for delimiter in delimiters:
        try:
            if header := find_header(_lines(text, delimiter, source), key):
                headers[delimiter] = header
        except InputError as error:
            broken = broken or error
    if not headers:
        first: list[Line] = []
        for delimiter in delimiters:
            with suppress(InputError):
                first += islice(_lines(text, delimiter, source), 20)
        raise broken or InputError(no_header(source, key, first))
    return max(headers, key=lambda each: sum(map(bool, headers[each][1])))


def _by_shape(text: str, source: str, extent: Extent, delimiters: str) -> str:
    """The first delimiter that splits most rows. The comma is last: it may be a decimal mark."""
    start = min(extent.header_rows or [1]) - 1
    stop = min(start + 50, extent.last_row or start + 50)
    for delimiter in sorted(delimiters, key="\t;|,".find):
        with suppress(InputError):
            lines = islice(_lines(text, delimiter, source), start, stop)
            are_split = [len(cells) > 1 for _, cells in lines if any(cells)]
            if 2 * sum(are_split) > len(are_split) and (are_split[0] or not extent.header_rows):
                return delimiter
    return delimiters[0]


def _lines(text: str, delimiter: str, source: str) -> Iterator[Line]:
    # A file that was converted twice ends its lines with CR CR LF.
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    stream = (line[0] for line in _LINE.finditer(text))  # StringIO takes four bytes a character
    reader = csv.reader(stream, delimiter=delimiter, skipinitialspace=True)
    # Most cells of a long table are repeats, which then share one string.
    read = lru_cache(_SHARED_CELLS)(_unescaped if "'" in text or '="' in text else str.strip)
    number = 0
    try:
        for number, cells in enumerate(reader, start=1):
            yield number, [*map(read, cells)]
    except csv.Error as error:
        raise InputError(f"{source}, row {number + 1}: {error}; check its quotes.") from None


def _refuse_open_quote(source: str, lines: list[Line], delimiter: str) -> None:
    # A quote that is never closed swallows the rows below it, and their items with them.
    least = max(1, len(lines[0][1]) - 1)
    for number, cells in lines:
        for cell in cells:
            if "\n" in cell and any(x.count(delimiter) >= least for x in cell.split("\n")[1:]):
                raise InputError(
                    f"{source}, row {number}: a double quote opens here and runs into the rows "
                    "below; close it, or remove it."
                )


def _unescaped(cell: str) -> str:
    cell = cell.strip()
    if cell.startswith("'") and _FORMULA_START.match(cell):
        return cell[1:]
    forced = cell.startswith("=") and _FORCED_TEXT.fullmatch(cell)
    return forced[1].strip() if forced else cell
