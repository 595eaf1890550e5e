"""The tables of a scenario file other than its sites."""

from typing import Annotated, Literal

from pydantic import AfterValidator

from scenarios.fields import (
    BY_NAME,
    Amount,
    AtLeastOne,
    Count,
    Days,
    Flag,
    Name,
    Positive,
    Record,
    choice,
    positive,
)

Demand = Literal["continue-when-down", "stop-when-down", "infinite-source"]


class Model(Record):
    """`[model]`: the rules that hold for the whole fleet."""

    demand: Annotated[Demand, choice("continue-when-down", "stop-when-down", "infinite-source")] = (
        "continue-when-down"
    )
    cannibalization: Flag = False
    issue: Annotated[Literal["fifo", "smart"], choice("fifo", "smart")] = "fifo"
    start: Annotated[Literal["equilibrium", "new"], choice("equilibrium", "new")] = "equilibrium"
    failures_during_installation: Flag = False
    mctbf: Annotated[Days, AfterValidator(positive)] | None = None


class Stockage(Record):
    """`[stockage]`: the stock that a field site holds whatever the optimizer prefers."""

    demands_per_year: Positive
    days_of_supply: Amount = 0.0


class Phase(Record):
    """`[[deployment]]`: a stage on the way to the full network, by the sites that differ."""

    name: Name
    count: Annotated[tuple[tuple[Name, AtLeastOne], ...], BY_NAME] = ()
    systems: Annotated[tuple[tuple[Name, Count], ...], BY_NAME] = ()
