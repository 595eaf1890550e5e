"""What a sheet of a workbook can hold, and how a cell is filled so that it reads back the same."""

import math
import re
from typing import Any

from scenarios.values.errors import InputError

MOST_COLUMNS = 16_384
MOST_ROWS = 1_048_576
LONGEST_TEXT = 32_767

# A workbook spells as `_x000D_` a sign that XML cannot hold, and the `_` of text that looks so.
_SPELLED_OUT = re.compile("_(?=x[0-9A-Fa-f]{4})|[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]")


class TooLargeError(InputError):
    """Excel would call the file damaged, or cut it short. The caller adds the place and remedy."""


def check_extent(name: str, rows: int, columns: int) -> None:
    """`rows` includes the header."""
    for count, most, what in ((rows, MOST_ROWS, "rows"), (columns, MOST_COLUMNS, "columns")):
        if count > most:
            raise TooLargeError(f"the sheet '{name}' needs {count:,} {what}, and can have {most:,}")


def check_length(text: str) -> None:
    if len(stored := as_stored(text)) > LONGEST_TEXT:
        raise TooLargeError(
            f"the text '{stored[:20]}...' is longer than a cell's {LONGEST_TEXT:,} characters"
        )


def as_stored(text: str) -> str:
    return _SPELLED_OUT.sub(lambda sign: f"_x{ord(sign[0]):04X}_", text)


def fill(cell: Any, value: object) -> Any:
    """Give an openpyxl cell its value, and return the cell."""
    if isinstance(value, str):
        check_length(value)
        cell.value = as_stored(value)
        cell.data_type = "s"  # openpyxl takes a leading "=" for a formula, and "#N/A" for an error
    elif isinstance(value, float) and math.isfinite(value):
        cell.value = repr(float(value))  # openpyxl would drop the last digit
        cell.data_type = "n"
    else:
        cell.value = value
    return cell
