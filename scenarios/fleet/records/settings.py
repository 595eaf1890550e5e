"""The tables of a scenario file other than its sites."""

from collections.abc import Callable
from typing import Annotated, Any, Literal, NamedTuple, Self

from pydantic import model_validator

from scenarios.fleet.records.sites import Site
from scenarios.values import fields
from scenarios.values.declarations import (
    IDENTIFIER,
    NAME,
    NAMES,
    NUMBER,
    SHARE,
    TIME,
    WHOLE,
    WORD,
    Key,
)
from scenarios.values.durations import DAYS_PER_YEAR
from scenarios.values.fields import (
    BY_NAME,
    Amount,
    AtLeastOne,
    Bursts,
    Count,
    Days,
    Flag,
    Name,
    Names,
    Positive,
    PositiveDays,
    Record,
    Share,
    Time,
    choice,
)

Demand = Literal["continue-when-down", "stop-when-down", "infinite-source", "programme"]
Measure = Literal[
    "operational_availability", "fill_rate", "wait_days", "no_shortage", "enough_up_at_end"
]
# What each key for a target measures, at the top of the file and at a site alike. A mission's goal
# takes the place of availability.
TARGET_KEYS: dict[str, Measure] = {
    "target": "operational_availability",
    "target_fill_rate": "fill_rate",
    "target_wait": "wait_days",
}


TOP_LEVEL = (*TARGET_KEYS, "currency")
_CHECKS: dict[str, Callable[[object], Any]] = {
    "target": fields.availability,
    "target_fill_rate": fields.availability,
    "target_wait": lambda value: fields.positive(fields.days(value)),
    "currency": fields.text,
}


def top_level(key: str, value: object, where: str) -> Any:
    """The checked value of one of the `TOP_LEVEL` keys."""
    return fields.checked(_CHECKS[key], value, where)


class Target(NamedTuple):
    """The least `value` of a `measure`, or for a wait the most. `site` is None for the fleet."""

    site: int | None
    measure: Measure
    value: float


class Model(Record):
    """`[model]`: the rules that hold for the whole fleet."""

    demand: Annotated[
        Demand,
        choice("continue-when-down", "stop-when-down", "infinite-source", "programme"),
        Key(
            WORD,
            "What fails while a system is down: continue-when-down (its working parts), "
            "stop-when-down (nothing), infinite-source (everything, as the formulas assume), or "
            "programme (nothing, and the systems that are up run its hours).",
            blank="programme if a site has operating_hours, or else continue-when-down",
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
    bursts: Annotated[
        Bursts,
        Key(
            WORD,
            "What a burst of demand is, for all items: one-job (many units for one system, which "
            "waits for all of them) or across-systems (it strikes many systems).",
            blank="each item's bursts",
        ),
    ] = None

    def for_fleet(self, has_hours: bool) -> Self:
        """With the `demand` that is the default for such a fleet, unless one was given."""
        demand = "programme" if has_hours else "continue-when-down"
        if "demand" in self.model_fields_set or demand == self.demand:
            return self
        model = self.model_copy(update={"demand": demand})
        model.model_fields_set.discard("demand")  # it is still a default, and follows the sites
        return model


class Stockage(Record):
    """`[stockage]`: the stock that a field site holds whatever the optimizer prefers."""

    demands_per_year: Annotated[Positive, Key(NUMBER)]
    days_of_supply: Annotated[Amount, Key(NUMBER)] = 0.0


class Costs(Record):
    """`[costs]`: the costs of running that belong to no item or site. None is not priced."""

    holding_rate: Annotated[
        Share | None,
        Key(
            SHARE,
            "The yearly cost of holding the stock, as a share of its price.",
            blank="not priced",
        ),
    ] = None
    downtime_per_day: Annotated[
        Amount | None,
        Key(NUMBER, "The cost of one system being down for a day.", blank="not priced"),
    ] = None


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


class Inspection(Record):
    """`[[inspections]]`: each system of `sites` (or all) is down for a time, every so often."""

    name: Annotated[Name, Key(NAME, "The inspection's name.")]
    every: Annotated[
        PositiveDays | None,
        Key(TIME, "The calendar time since the last one ended.", blank="give this or every_hours"),
    ] = None
    every_hours: Annotated[
        Positive | None, Key(NUMBER, "In place of every: the operating hours since the last one.")
    ] = None
    takes: Annotated[Time, Key(TIME, "How long the system is down. It does not age meanwhile.")]
    sites: Annotated[
        Names, Key(NAMES, "The sites whose systems undergo it. Blank is all.", blank="all")
    ] = ()
    bays: Annotated[
        AtLeastOne | None,
        Key(WHOLE, "How many systems can be in it at once, at a site.", blank="no limit"),
    ] = None

    @model_validator(mode="after")
    def _check_together(self) -> Self:
        if (self.every is None) == (self.every_hours is None):
            raise ValueError("give exactly one of 'every' (calendar time) and 'every_hours'")
        return self

    def interval_at(self, site: Site) -> float:
        """The days between two, for a system that runs its planned hours. It may be infinite."""
        if self.every_hours is None:
            return self.every or 0.0
        hours = site.planned_hours
        return self.every_hours / hours * DAYS_PER_YEAR if hours else float("inf")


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
