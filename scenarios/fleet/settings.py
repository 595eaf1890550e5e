"""The tables of a scenario file other than its sites."""

from typing import Annotated, Literal, Self

from pydantic import model_validator

from scenarios.values.declarations import IDENTIFIER, NAME, NAMES, NUMBER, TIME, WHOLE, WORD, Key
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

    demand: Annotated[
        Demand,
        choice("continue-when-down", "stop-when-down", "infinite-source"),
        Key(
            WORD,
            "What fails while a system is down: continue-when-down (its working parts), "
            "stop-when-down (nothing), or infinite-source (everything, as the formulas assume).",
            more="The first two are Case B and Case A of Kaplan 1980.",
        ),
    ] = "continue-when-down"
    cannibalization: Annotated[
        Flag, Key(WORD, "TRUE if parts are moved between the systems of a site.")
    ] = False
    issue: Annotated[
        Literal["fifo", "smart"],
        choice("fifo", "smart"),
        Key(WORD, "Who gets an arriving part: fifo, or smart (the system that lacks most of it)."),
    ] = "fifo"
    start: Annotated[
        Literal["equilibrium", "new"],
        choice("equilibrium", "new"),
        Key(WORD, "Units that age start at equilibrium, or new."),
    ] = "equilibrium"
    failures_during_installation: Annotated[
        Flag, Key(WORD, "TRUE if a unit can fail while it is being fitted.")
    ] = False
    mctbf: Annotated[
        PositiveDays | None,
        Key(
            TIME,
            "The system's mean calendar time between failures, if it is known.",
            blank="from the items' rates",
            more="Projections use it (Kaplan 1980, §4.7).",
        ),
    ] = None
    systems_needed: Annotated[
        AtLeastOne | None, Key(WHOLE, "Measures the share of time that this many systems are up.")
    ] = None


class Stockage(Record):
    """`[stockage]`: the stock that a field site holds whatever the optimizer prefers."""

    demands_per_year: Annotated[Positive, Key(NUMBER)]
    days_of_supply: Annotated[Amount, Key(NUMBER)] = 0.0


class Phase(Record):
    """`[[deployment]]`: a stage on the way to the full network, by the sites that differ."""

    name: Annotated[Name, Key(NAME, "A phase on the way to the full network.")]
    count: Annotated[
        tuple[tuple[Name, AtLeastOne], ...],
        BY_NAME,
        Key(WHOLE, "The sites that have fewer copies in this phase, such as base = 2."),
    ] = ()
    systems: Annotated[
        tuple[tuple[Name, Count], ...],
        BY_NAME,
        Key(WHOLE, "The sites that have fewer systems in this phase, such as base = 6."),
    ] = ()
    until: Annotated[PositiveDays | None, Key(TIME, "The day on which the phase ends.")] = None


class Usage(Record):
    """`[[usage]]`: from `day` on, the systems of `sites` (or all) run `factor` times as much."""

    day: Annotated[Days, Key(TIME, "From this day on, the systems run more or less.")]
    factor: Annotated[Amount, Key(NUMBER, "How many times as much as usual.")]
    sites: Annotated[
        tuple[Name, ...], Key(NAMES, "Their names, with commas between. Blank is all.")
    ] = ()


class Sorties(Record):
    """`[sorties]`: systems run only in sorties of this `length`, which start `every` so often."""

    length: Annotated[PositiveDays, Key(TIME)]
    every: Annotated[PositiveDays, Key(TIME)]

    @model_validator(mode="after")
    def _check_together(self) -> Self:
        if self.length > self.every:
            raise ValueError("'length' is more than 'every'; a sortie must end before the next")
        return self


class Dependency(Record):
    """`[[dependencies]]`: a failure of `item` may take a unit of `other` out of the same system."""

    item: Annotated[Name, Key(IDENTIFIER, "The item that fails.")]
    other: Annotated[Name, Key(NAME, "The item that may be removed with it.")]
    chance: Annotated[Share, Key(NUMBER, "The chance of that.")]
    failed: Annotated[
        Flag, Key(WORD, "FALSE if the other unit is good, and is removed in error.")
    ] = True


class Groups(Record):
    """Reads `[redundancy_groups]`: how many items of each group must work."""

    required: Annotated[tuple[tuple[Name, AtLeastOne], ...], BY_NAME]
