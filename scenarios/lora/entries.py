"""The tables of a level-of-repair file (Kaplan and Orr, Appendix A)."""

from collections.abc import Mapping
from typing import Annotated, Literal

from pydantic import BeforeValidator, PlainValidator

from scenarios.values import fields
from scenarios.values.fields import Amount, Flag, Name, Record, Share, choice

_Years = Annotated[
    float, PlainValidator(fields.number("years, from 0.1 to 200", lambda x: 0.1 <= x <= 200))
]
_WholeYears = Annotated[
    int, PlainValidator(fields.number("whole years, from 1 to 200", lambda x: 1 <= x <= 200, True))
]
_WorkingHours = Annotated[
    float,
    PlainValidator(fields.number("hours a year, from 1 to 8,760", lambda x: 1 <= x <= 8760)),
]
_Utilization = Annotated[
    float, PlainValidator(fields.number("a share from 0.01 to 1", lambda x: 0.01 <= x <= 1))
]


def _one_or_by_echelon(value: object) -> float | dict[str, float]:
    if isinstance(value, Mapping):
        return {str(name): fields.amount(each) for name, each in value.items()}
    return float(fields.amount(value))


def _patterns(value: object) -> tuple[str, ...]:
    if not isinstance(value, list | tuple) or not value:
        raise ValueError('list at least one policy, such as ["org/*/*"]')
    return tuple(map(str, value))


_ByEchelon = Annotated[float | dict[str, float], PlainValidator(_one_or_by_echelon)]


class Rules(Record):
    """The file's own keys that bear on the answer."""

    policies: Annotated[tuple[str, ...], BeforeValidator(_patterns)] = ("*/*/*",)
    promote_modules: Flag = True
    wholesale: Annotated[Literal["rule", "optimal"], choice("rule", "optimal")] = "rule"


class Costs(Record):
    """`[costs]`. The defaults that are not 0 are the example of §2.2."""

    life_years: _WholeYears = 11
    discount_rate: Share = 0.1
    requisition: Amount = 10.0
    holding_rate: Share = 0.0  # HCFAC, a year
    bin: Amount = 0.0  # an item at a site, a year
    item_introduction: Amount = 0.0
    item_maintenance: Amount = 0.0  # a year
    manual_page: Amount = 0.0


class Echelon(Record):
    """`[echelons.NAME]`. `transport_rate` is for a unit of weight, to or from the next one up."""

    working_hours: _WorkingHours = 2000.0
    labor_rate: Amount = 0.0
    transport_rate: Amount = 0.0


class Resource(Record):
    """What a repair needs that may be bought whole. Below `common_from` it is peculiar (§1.3)."""

    name: Name
    lowest_echelon: Name | None = None
    common_from: Name | None = None
    utilization: _Utilization = 1.0  # the share of the working hours that may be planned on


class Equipment(Resource):
    """`[[equipment]]`. `maintenance_rate` is a share of the price, a year."""

    price: Amount
    installation: _ByEchelon = 0.0
    maintenance_rate: Share = 0.0
    life_years: _Years | None = None


class Skill(Resource):
    """`[[skills]]`. A repairer is trained anew every `tenure_years`."""

    salary: _ByEchelon
    training: Amount = 0.0
    tenure_years: _Years = 3.0
