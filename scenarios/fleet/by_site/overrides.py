"""`[[overrides]]`: columns of the parts list that differ at some sites."""

import re
from collections.abc import Mapping
from typing import Annotated, Any, Self

from pydantic import PlainValidator, model_validator

from scenarios.fleet.items import Item
from scenarios.values import fields
from scenarios.values.declarations import NAMES, TEXT, Key
from scenarios.values.fields import Name, Names, Record
from scenarios.values.names import label

_FACTOR = re.compile(r"[x×*]\s*(.*)", re.IGNORECASE)


def factor_in(value: object) -> float | None:
    """The 0.5 of `"x0.5"`, or None for a plain value."""
    found = _FACTOR.fullmatch(value.strip()) if isinstance(value, str) else None
    if not found:
        return None
    try:
        return float(fields.amount(float(found[1])))
    except ValueError:
        raise ValueError('give a factor of 0 or more, as in "x0.5"') from None


def _columns(given: Any) -> tuple[tuple[str, float | str], ...]:
    columns: dict[str, float | str] = {}
    for name, value in given:
        if isinstance(value, bool) or not isinstance(value, int | float | str):
            raise ValueError(f"give '{name}' one value, or a factor such as \"x0.5\"")
        if label(name) in columns:
            raise ValueError(f"'{name}' is given twice; keep one")
        columns[label(name)] = value.strip() if isinstance(value, str) else float(value)
    return tuple(sorted(columns.items()))


class Override(Record):
    """For the systems of `sites`, these `columns` of the `items` or of the `group` differ."""

    sites: Annotated[
        Names, Key(NAMES, "The sites whose systems differ, with commas between. Blank is all.")
    ] = ()
    items: Annotated[
        Names,
        Key(NAMES, "The items that differ there, with commas between.", blank="all, or the group"),
    ] = ()
    group: Annotated[Name | None, Key(TEXT, "In place of items: a group of the parts list.")] = None
    columns: Annotated[tuple[tuple[str, float | str], ...], PlainValidator(_columns)] = ()

    @model_validator(mode="before")
    @classmethod
    def _gather_columns(cls, values: Mapping[str, object]) -> Mapping[str, object]:
        """A file gives the columns beside the other keys."""
        if isinstance(values.get("columns"), tuple):
            return values
        own = {key: values[key] for key in ("sites", "items", "group") if key in values}
        columns = tuple(pair for pair in values.items() if pair[0] not in own)
        return own | {"columns": _columns(columns)}

    @model_validator(mode="after")
    def _check_together(self) -> Self:
        if self.items and self.group:
            raise ValueError("give 'items' or 'group', not both")
        if not self.columns:
            raise ValueError('it changes nothing; add a column, as in mtbf_hours = "x0.5"')
        return self

    def covers(self, item: Item) -> bool:
        if self.group:
            return label(item.group) == label(self.group)
        return not self.items or item.item in self.items

    def holds_at(self, site: str) -> bool:
        return not self.sites or label(site) in map(label, self.sites)
