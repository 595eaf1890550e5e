"""The tables of a planning file."""

from collections.abc import Callable
from typing import Annotated, Self

from pydantic import BeforeValidator, PlainValidator, model_validator

from scenarios.planning.periods import Poisson, parse_operating_life
from scenarios.values.durations import Duration
from scenarios.values.fields import Amount, Days, Name, Positive, Record, Time, number

_MOST_UNITS = 1000


def _units(least: int) -> PlainValidator:
    wanted = f"a whole number from {least} to {_MOST_UNITS:,}"
    return PlainValidator(number(wanted, lambda n: least <= n <= _MOST_UNITS, whole=True))


def _table(example: str, each: str = "a time") -> Callable[[object], object]:
    def pairs(value: object) -> object:
        if not isinstance(value, dict | tuple):
            raise ValueError(f"give {each} for each name, such as {example}")
        if len({str(name).strip().lower() for name in dict(value)}) < len(value):
            raise ValueError("a name is given twice; remove one")
        return tuple(dict(value).items())

    return pairs


def _names(value: object) -> object:
    if value is not None and not (isinstance(value, list | tuple) and value):
        raise ValueError('list at least one part, such as ["p1", "p2"]')
    return value


class Part(Record):
    """`[[parts]]`. A system needs `part_required` units, and each runs for a `life` of its own."""

    name: Name
    price: Positive
    life: Annotated[Duration | Poisson, PlainValidator(parse_operating_life)]
    part_required: Annotated[int, _units(1)] = 1


class Depot(Record):
    """`[[depots]]`. It repairs, stocks and ships only the parts in `repair_times`."""

    name: Name
    repair_times: Annotated[tuple[tuple[Name, Days], ...], BeforeValidator(_table("{p1 = 3}"))]


class Center(Record):
    """`[[centers]]`: a fulfilment centre, and the depots and centres that can ship to it."""

    name: Name
    transit_from: Annotated[
        tuple[tuple[Name, Time], ...], BeforeValidator(_table("{depot = 2}"))
    ] = ()


class Customer(Record):
    """`[[customers]]`: one system, which needs all of `parts` (by default, every part).

    `part_required` gives its units of a part, where they differ from the part's own number.
    """

    name: Name
    center: Name
    transit_time: Time
    parts: Annotated[tuple[Name, ...] | None, BeforeValidator(_names)] = None
    part_required: Annotated[
        tuple[tuple[Name, Annotated[int, _units(0)]], ...],
        BeforeValidator(_table("{p1 = 2}", "a number of units")),
    ] = ()


class Budget(Record):
    """`[budget]`: for depots and centres (21), for customers' spares (22), or one for both."""

    wholesale: Amount | None = None
    retail: Amount | None = None
    total: Amount | None = None

    @model_validator(mode="after")
    def _check_together(self) -> Self:
        split = (self.wholesale is not None, self.retail is not None)
        if split != (self.total is None,) * 2:
            raise ValueError("give either 'total', or both 'wholesale' and 'retail'")
        return self
