"""`[[overrides]]`: columns of the parts list that differ at some sites."""

import re
from collections.abc import Mapping
from contextlib import suppress
from typing import Annotated, Any, Self

from pydantic import PlainValidator, model_validator

from scenarios.fleet.records.items import Item
from scenarios.values import fields
from scenarios.values.declarations import NAMES, TEXT, Key
from scenarios.values.fields import Name, Names, Record
from scenarios.values.names import label

_FACTOR = re.compile(r"[x×*]\s*(.*)", re.IGNORECASE)
_QUANTITY = re.compile(r"([0-9]+\.?[0-9]*|\.[0-9]+)\s*(%|[A-Za-z]*)")


def factor_in(value: object) -> float | None:
    """The 0.5 of `"x0.5"`, or None for a plain value."""
    found = _FACTOR.fullmatch(value.strip()) if isinstance(value, str) else None
    if not found:
        return None
    try:
        return float(fields.amount(float(found[1])))
    except ValueError:
        raise ValueError('give a factor of 0 or more, as in "x0.5"') from None


def _one_spelling(text: str) -> float | str:
    """So that a value is the same in a TOML file and in a cell. Its column checks it later."""
    with suppress(ValueError):
        if (factor := factor_in(text)) is not None:
            return f"x{factor:.15g}"
    if not (found := _QUANTITY.fullmatch(text.strip())):
        return text.strip()
    if found[2] in ("", "%"):
        return float(found[1] + "e-2" * bool(found[2]))
    return f"{float(found[1]):.15g} {found[2]}"


def _columns(given: Any) -> tuple[tuple[str, float | str], ...]:
    columns: dict[str, float | str] = {}
    for name, value in given:
        if isinstance(value, bool) or not isinstance(value, int | float | str):
            raise ValueError(f"give '{name}' one value, or a factor such as \"x0.5\"")
        if isinstance(value, int) and abs(value) > 1e300:
            raise ValueError(f"give '{name}' a smaller number")
        if label(name) in columns:
            raise ValueError(f"'{name}' is given twice; keep one")
        columns[label(name)] = _one_spelling(value) if isinstance(value, str) else float(value)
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
        if values.get("items") == []:
            raise ValueError("'items' is empty, so it matches no row; name some, or leave it out")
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
