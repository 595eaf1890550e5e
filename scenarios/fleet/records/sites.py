"""A site, and the declaration of its keys."""

from collections.abc import Mapping
from typing import Annotated, Literal, Self

from pydantic import model_validator

from scenarios.fleet.records.rates import HOURS_PER_YEAR
from scenarios.values.declarations import A_TIME, NAME, NUMBER, SHARE, TIME, WHOLE, WORD, Key
from scenarios.values.durations import NO_TIME, Duration
from scenarios.values.fields import (
    BY_NAME,
    Amount,
    AtLeastOne,
    Availability,
    Count,
    Flag,
    Hours,
    Name,
    PositiveDays,
    Record,
    Share,
    Time,
    choice,
)
from scenarios.values.names import label

Expedite = Literal["unstocked", "at-dispatch", "en-route"]


class Site(Record):
    """One entry of the tree. It stands for `count` like copies under each copy of its parent."""

    name: Annotated[Name, Key(NAME, "The site's name. The stock sheet has a column of this name.")]
    parent: Annotated[
        Name | None,
        Key(
            NAME,
            "The site that it orders from. Blank for the top site only.",
            blank="none: the top site",
        ),
    ] = None
    count: Annotated[
        AtLeastOne, Key(WHOLE, "Identical copies under each copy of the parent. Blank is 1.")
    ] = 1
    ship_time: Annotated[
        Time,
        Key(
            TIME,
            "From the parent's shelf to this one. At the top site: the lead time of items that "
            f"give none. {A_TIME}",
            doubted_from=120,
        ),
    ] = NO_TIME
    systems: Annotated[
        Count,
        Key(
            WHOLE,
            "End items at each copy. For several types, write radar = 2, launcher = 4.",
            more="In a TOML file, put these in braces.",
        ),
    ] = 0
    echelon: Annotated[
        Name | None,
        Key(
            NAME,
            "The name that the repair columns use for this site. Blank is its own name.",
            blank="its name",
            more="It appears at most once on a way to the top.",
        ),
    ] = None
    repair_channels: Annotated[
        AtLeastOne | None,
        Key(WHOLE, "Units that can be in repair at once. Blank is no limit.", blank="no limit"),
    ] = None
    evacuation_time: Annotated[
        Time | None,
        Key(
            TIME,
            "A system's trip to the parent, one way. Blank is the ship_time.",
            blank="the ship_time",
            doubted_from=48,
        ),
    ] = None
    fill_rate: Annotated[
        Share | None,
        Key(SHARE, "Top site only: a given share of orders filled at once, in place of stock."),
    ] = None
    delay: Annotated[
        Time | None,
        Key(
            TIME,
            "With fill_rate: the wait of an order that is not filled at once.",
            doubted_from=2000,
        ),
    ] = None
    supplies: Annotated[Flag, Key(WORD, "FALSE if it only repairs, and orders pass it by.")] = True
    operating_factor: Annotated[
        Amount,
        Key(
            NUMBER,
            "Multiplies the failure rates of its systems. Blank is 1.",
            blank="1: systems run 8,760 hours a year",
            more="It scales every rate, by the calendar too. For hours, give operating_hours.",
        ),
    ] = 1.0
    equipment: Annotated[tuple[tuple[Name, Count], ...], BY_NAME] = ()
    bypass_time: Annotated[
        Time | None,
        Key(
            TIME,
            "Ship time from the supplier's supplier, for items that it does not stock.",
            doubted_from=120,
        ),
    ] = None
    expedited_ship_time: Annotated[
        Time | None, Key(TIME, "The shorter ship time of an urgent order.", doubted_from=24)
    ] = None
    expedite: Annotated[
        Expedite,
        choice("unstocked", "at-dispatch", "en-route"),
        Key(WORD, "Which orders are urgent: unstocked, at-dispatch or en-route."),
    ] = "at-dispatch"
    lateral_time: Annotated[
        Time | None,
        Key(TIME, "Ship time of a loan from another site under the same parent.", doubted_from=24),
    ] = None
    distribution: Annotated[
        Literal["fifo", "neediest"],
        choice("fifo", "neediest"),
        Key(WORD, "Which waiting customer gets an arriving unit: fifo or neediest."),
    ] = "fifo"
    systems_needed: Annotated[
        AtLeastOne | None,
        Key(WHOLE, "Measures the share of time that this many of its systems are up."),
    ] = None
    max_lines: Annotated[
        Count | None, Key(WHOLE, "The most items that it can stock.", blank="no limit")
    ] = None
    max_weight: Annotated[
        Amount | None, Key(NUMBER, "The most weight that it can stock.", blank="no limit")
    ] = None
    float_systems: Annotated[
        Count, Key(WHOLE, "Spare systems, lent while one waits for a part.")
    ] = 0
    float_time: Annotated[
        Time, Key(TIME, "The time to exchange a system for a spare one.", doubted_from=12)
    ] = NO_TIME
    benches: Annotated[
        tuple[tuple[Name, AtLeastOne], ...],
        BY_NAME,
        Key(WHOLE, "Its test benches, such as tester = 2, oven = 1."),
    ] = ()
    operating_hours: Annotated[
        Hours | None,
        Key(
            NUMBER,
            "Planned hours a year for each system. mtbf_hours counts these hours.",
            blank="systems run 8,760 hours a year",
            more="Rates by the calendar are not scaled by it.",
        ),
    ] = None
    max_operating_hours: Annotated[
        Hours, Key(NUMBER, "The most hours a year that one system can run. Blank is 8,760.")
    ] = HOURS_PER_YEAR
    per_year: Annotated[
        tuple[tuple[Name, Amount], ...],
        BY_NAME,
        Key(
            NUMBER,
            "Other counters, for each system in a year, such as landings = 900.",
            more="They advance with its hours. A column mtbf_landings counts them.",
        ),
    ] = ()
    emergency_time: Annotated[
        Time | None,
        Key(
            TIME,
            "A request that finds no unit here, nor one to borrow, is met from outside the "
            "network in this time.",
            more="It orders nothing.",
            doubted_from=24,
        ),
    ] = None
    target: Annotated[
        Availability | None, Key(SHARE, "The operational availability that its systems must have.")
    ] = None
    target_fill_rate: Annotated[
        Availability | None,
        Key(SHARE, "The share of its systems' requests that the shelf must fill at once."),
    ] = None
    target_wait: Annotated[
        PositiveDays | None,
        Key(TIME, "The longest that its systems' requests may wait on average.", doubted_from=12),
    ] = None
    shipment_cost: Annotated[
        Amount | None,
        Key(
            NUMBER,
            "The cost of each unit that is shipped to this site.",
            blank="not priced",
            more="That is from its supplier or, as a loan, from a neighbour. At the top site, it "
            "is the freight of each new unit.",
        ),
    ] = None
    emergency_cost: Annotated[
        Amount | None,
        Key(NUMBER, "The cost of each request that emergency supply meets.", blank="not priced"),
    ] = None

    @model_validator(mode="before")
    @classmethod
    def _systems_by_type(cls, values: dict[str, object]) -> dict[str, object]:
        """`systems = {radar = 2}` is the file's way to give `equipment`, and their total."""
        by_type = values.get("systems")
        if not isinstance(by_type, Mapping):
            return values
        total = sum(n for n in by_type.values() if isinstance(n, int))
        return values | {"systems": total, "equipment": by_type}

    @model_validator(mode="after")
    def _check_together(self) -> Self:
        if (self.fill_rate is None) != (self.delay is None):
            raise ValueError("'fill_rate' and 'delay' go together; give both or neither")
        if self.fill_rate is not None and self.parent is not None:
            raise ValueError("only the top site can be given a 'fill_rate'; remove it here")
        if not self.supplies and self.parent is None:
            raise ValueError("the top site must supply the others; remove 'supplies' here")
        if self.equipment and sum(n for _, n in self.equipment) != self.systems:
            raise ValueError("give the systems by type, as in systems = {radar = 2, launcher = 4}")
        for key in ("bypass_time", "expedited_ship_time", "lateral_time"):
            if self.parent is None and getattr(self, key) is not None:
                raise ValueError(f"'{key}' is for a site that has a parent; remove it here")
        if self.systems_needed and self.systems_needed > self.systems:
            raise ValueError(f"'systems_needed' is more than its {self.systems} systems; lower it")
        if label(self.name) == "item":
            raise ValueError("'item' is a column of the stock list; give the site another name")
        return self

    @model_validator(mode="after")
    def _check_programme(self) -> Self:
        if (self.operating_hours or 0) > self.max_operating_hours:
            raise ValueError(
                f"'operating_hours' is {self.operating_hours:g}, above the 'max_operating_hours' "
                f"of {self.max_operating_hours:g}; lower the plan, or raise the cap"
            )
        counters = [label(name) for name, _ in self.per_year]
        for name in counters:
            if name in ("hours", "days"):
                raise ValueError(
                    f"'per_year' cannot count {name}; give 'operating_hours', or another name"
                )
            if counters.count(name) > 1:
                raise ValueError(f"'per_year' has '{name}' twice; keep one")
        return self

    @property
    def planned_hours(self) -> float:
        """A year, for each system: all of them, unless it has `operating_hours`."""
        return HOURS_PER_YEAR if self.operating_hours is None else self.operating_hours

    @property
    def most_pace(self) -> float:
        """How many times its planned hours a system can run, to make up for those that are down."""
        return self.max_operating_hours / self.operating_hours if self.operating_hours else 1.0

    @property
    def echelon_label(self) -> str:
        return label(self.echelon or self.name)

    @property
    def trip_time(self) -> Duration:
        """Of a system between here and the parent, one way."""
        return self.ship_time if self.evacuation_time is None else self.evacuation_time
