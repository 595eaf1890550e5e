"""The tables of a scenario file other than its sites."""

from typing import Annotated, Literal, Self

from pydantic import model_validator

from scenarios.values.fields import (
    BY_NAME,
    Amount,
    AtLeastOne,
    Count,
    Days,
    Flag,
    Name,
    Positive,
    PositiveDays,
    Record,
    Share,
    choice,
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
    mctbf: PositiveDays | None = None
    systems_needed: AtLeastOne | None = None


class Stockage(Record):
    """`[stockage]`: the stock that a field site holds whatever the optimizer prefers."""

    demands_per_year: Positive
    days_of_supply: Amount = 0.0


class Phase(Record):
    """`[[deployment]]`: a stage on the way to the full network, by the sites that differ."""

    name: Name
    count: Annotated[tuple[tuple[Name, AtLeastOne], ...], BY_NAME] = ()
    systems: Annotated[tuple[tuple[Name, Count], ...], BY_NAME] = ()
    until: PositiveDays | None = None


class Usage(Record):
    """`[[usage]]`: from `day` on, the systems of `sites` (or all) run `factor` times as much."""

    day: Days
    factor: Amount
    sites: tuple[Name, ...] = ()


class Sorties(Record):
    """`[sorties]`: systems run only in sorties of this `length`, which start `every` so often."""

    length: PositiveDays
    every: PositiveDays

    @model_validator(mode="after")
    def _check_together(self) -> Self:
        if self.length > self.every:
            raise ValueError("'length' is more than 'every'; a sortie must end before the next")
        return self


class Dependency(Record):
    """`[[dependencies]]`: a failure of `item` may take a unit of `other` out of the same system."""

    item: Name
    other: Name
    chance: Share
    failed: Flag = True  # or else it is removed in error, and is good


class Groups(Record):
    """Reads `[redundancy_groups]`: how many items of each group must work."""

    required: Annotated[tuple[tuple[Name, AtLeastOne], ...], BY_NAME]
