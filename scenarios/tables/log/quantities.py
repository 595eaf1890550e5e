"""The units in each row of a log, and the returns to store among them."""

import re

import numpy as np

from scenarios.fleet.records.observed import Positions
from scenarios.tables.history.returns import netted
from scenarios.tables.log.cells import LogCells, Mask
from scenarios.tables.log.keys import LogSource
from scenarios.values.cells import Stored
from scenarios.values.durations import Floats
from scenarios.values.errors import Doubt, InputError
from scenarios.values.numerals import parse_number

_MOST = 1_000_000
# Accountants write minus one as (1), and SAP as 1-.
_NEGATIVE = re.compile(r"[-\u2212](.+)|(.+)-|\((.+)\)")
_RETURNS = (
    ' If the negative ones are returns to store, write returns = "net" under [log] to take them '
    'off the removals, or returns = "zero" to leave them out.'
)


def copy_numbers(cells: LogCells, kept: Mask, how: LogSource) -> Positions:
    """From 1, and 0 for a blank."""
    numbers = _numbers(cells, "copy", how)
    _refuse(cells, "copy", kept & _is_filled(cells, "copy") & ~(numbers >= 1), 1)
    return np.nan_to_num(numbers).astype(np.int32)


def quantities(cells: LogCells, kept: Mask, how: LogSource, notices: list[str]) -> Positions:
    """A return is negative, and a blank is 1."""
    numbers, is_filled = _numbers(cells, "quantity", how), _is_filled(cells, "quantity")
    signs = numbers < 0, (numbers > 0) | ~is_filled
    negative, positive = (np.count_nonzero(kept & rows) for rows in signs)
    is_wrong = kept & is_filled & np.isnan(numbers)
    # A stores ledger writes every issue as a negative movement.
    if negative > positive and not is_wrong.any():
        share = "most" if positive else "all"
        notices.append(f"{cells.place('quantity')}: {share} are negative, and are read as issues.")
        numbers = -numbers
    is_refused = kept & (numbers < 0) & (how.returns == "refuse")
    remedy = _RETURNS.replace("negative", "positive") if negative > positive else _RETURNS
    _refuse(cells, "quantity", is_wrong | is_refused, 0, remedy * bool(is_refused.any()))
    return np.where(is_filled, np.nan_to_num(numbers), 1).astype(np.int32)


def without_returns(
    cells: LogCells, how: LogSource, units: Positions, days: Floats, shelves: Positions
) -> tuple[Positions, list[str]]:
    """`units` with none negative, and notices. Rows of one item and site have equal `shelves`."""
    is_return = units < 0
    if not is_return.any():
        return units, []
    place = cells.place("quantity")
    fate = "taken off the removals before them" if how.returns == "net" else "left out"
    total = -units[is_return].sum()
    notices = [f"{place}: returns ({total:,} in all), in {cells.count(is_return)}, are {fate}."]
    left, is_overdrawn = np.maximum(units, 0), np.zeros(len(units), bool)
    if how.returns == "net":
        rows = np.flatnonzero(np.isin(shelves, shelves[is_return]) & (units != 0))
        rows = rows[np.lexsort((is_return[rows], days[rows], shelves[rows]))]
        for own in np.split(rows, np.flatnonzero(np.diff(shelves[rows])) + 1):
            left[own] = [*netted(dict(enumerate(units[own].tolist()))).values()]
            is_overdrawn[own] = is_return[own] & (units[own].sum() < 0)
    if is_overdrawn.any():
        what = "more of the item is returned at its site than was removed"
        notices.append(Doubt(f"{place}: {what}, in {cells.count(is_overdrawn)}."))
    return left, notices


def _is_filled(cells: LogCells, column: str) -> Mask:
    return np.array([*map(bool, cells.column(column))])


def _numbers(cells: LogCells, column: str, how: LogSource) -> Floats:
    """NaN for all but a whole number."""
    mark = how.decimal or ("," if cells.delimiter == ";" else ".")

    def parsed(text: str) -> float:
        minus = _NEGATIVE.fullmatch(text)
        size = minus[minus.lastindex or 0] if minus else text
        try:
            is_stored = isinstance(text, Stored)
            number = float(size) if is_stored else parse_number(size, mark, bool(how.decimal))
        except ValueError:
            return np.nan
        is_whole = 0 <= number <= _MOST and number % 1 == 0
        return (-number if minus else number) if is_whole else np.nan

    codes, texts = cells.distinct(column)
    return np.array([*map(parsed, texts)], float)[codes]


def _refuse(cells: LogCells, column: str, wrong: Mask, least: int, remedy: str = "") -> None:
    if wrong.any():
        raise InputError(
            f"{cells.place(column)}: the {column} cannot be used in {cells.count(wrong)}, as with "
            f"'{cells.first(column, wrong)}'. Give a whole number from {least} to {_MOST:,}."
            + remedy
        )
