"""The repairs table: what it takes to repair each item, and each failure mode that differs."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Annotated, Any

from pydantic import PlainValidator

from scenarios.lora.policies import Policy, matching
from scenarios.tables.table import Row, Table
from scenarios.values import fields
from scenarios.values.durations import Constant
from scenarios.values.errors import InputError, suggestion
from scenarios.values.fields import Amount, Flag, Record, Share
from scenarios.values.grammar import parse_duration
from scenarios.values.names import label

TEXT_COLUMNS = ("item", "module", "policies", "new", "description")
_BY_ECHELON, _TO_REPAIR, _TO_REPLACE = "repair_time_", "hours_", "replace_hours_"
_OF_A_MODE = ("item", "module", "policies", "description", "repair_time")

_Several = Annotated[
    int,
    PlainValidator(fields.number("a whole number from 1 to 1,000", lambda n: 1 <= n <= 1000, True)),
]


class Figures(Record):
    """The plain columns (Kaplan and Orr, A.6)."""

    washout: Share = 0.0
    labor_hours: Amount = 0.0
    manual_pages: Amount = 0.0
    new: Flag = True
    repetitions: _Several = 1
    piece_parts: _Several = 1
    piece_part_price: Amount = 0.0


@dataclass(frozen=True)
class Task:
    """One row. Shop times are by echelon, and hours by the position of the resource."""

    where: str
    figures: Figures = field(default_factory=Figures)
    shop_days: Mapping[int, float] = field(default_factory=dict)
    hours: Mapping[int, float] = field(default_factory=dict)
    replace_hours: Mapping[int, float] = field(default_factory=dict)
    policies: set[Policy] | None = None


def read_tasks(
    table: Table, echelons: Sequence[str], resources: Sequence[str]
) -> dict[tuple[str, str | None], Task]:
    """By item, and module if the row names one."""
    known = [*TEXT_COLUMNS, *Figures.model_fields, "repair_time"]
    known += [_BY_ECHELON + echelon for echelon in echelons]
    known += [prefix + label(name) for prefix in (_TO_REPAIR, _TO_REPLACE) for name in resources]
    for column, written in table.columns.items():
        if column not in known:
            raise InputError(
                f"{table.source}: '{written}' is not a known column, or names no echelon, "
                f"equipment or skill of the problem. {suggestion(column, known)}"
            )
    tasks: dict[tuple[str, str | None], Task] = {}
    for row in table.rows:
        key = row.text("item"), row.cells.get("module")
        if key in tasks:
            raise InputError(f"{row.where}: this repeats {tasks[key].where}; keep one.")
        tasks[key] = _task(row, echelons, resources)
    return tasks


def _task(row: Row, echelons: Sequence[str], resources: Sequence[str]) -> Task:
    for column in row.cells if "module" in row.cells else ():
        if column not in _OF_A_MODE and not column.startswith((_BY_ECHELON, _TO_REPAIR)):
            raise InputError(
                f"{row.place(column)}: a row with a 'module' is a failure mode, which has only "
                "repair times, hours and policies; move this to the item's own row."
            )
    values: dict[str, Any] = {
        column: row.text(column) if column in TEXT_COLUMNS else row.number(column, float)
        for column in Figures.model_fields
        if column in row.cells
    }
    columns = [_BY_ECHELON + echelon for echelon in echelons]
    columns = [column if column in row.cells else "repair_time" for column in columns]
    policies = None
    if "policies" in row.cells:
        policies = fields.checked(
            lambda text: matching(filter(None, re.split(r"[;,\s]+", text)), echelons),
            row.text("policies"),
            row.place("policies"),
        )
    return Task(
        row.where,
        Figures.read(values, row.where, "column"),
        {at: _days(row, column) for at, column in enumerate(columns) if column in row.cells},
        _hours(row, _TO_REPAIR, resources),
        _hours(row, _TO_REPLACE, resources),
        policies,
    )


def _days(row: Row, column: str) -> float:
    time = fields.checked(parse_duration, row.spelling(column), row.place(column))
    if not isinstance(time, Constant):
        remedy = "give a fixed time here, such as 30 or '36 h', not a distribution"
        raise fields.refusal(row.place(column), row.text(column), remedy)
    return time.days


def _hours(row: Row, prefix: str, resources: Sequence[str]) -> dict[int, float]:
    return {
        position: row.number(column, fields.amount)
        for position, name in enumerate(resources)
        if (column := prefix + label(name)) in row.cells
    }
