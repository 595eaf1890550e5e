"""A site, and the declaration of its keys."""

from collections.abc import Mapping
from typing import Annotated, Literal, Self

from pydantic import model_validator

from scenarios.values.declarations import A_TIME, NAME, NUMBER, SHARE, TIME, WHOLE, WORD, Key
from scenarios.values.durations import NO_TIME, Duration
from scenarios.values.fields import (
    BY_NAME,
    Amount,
    AtLeastOne,
    Count,
    Flag,
    Name,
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
            more="For systems that run 300 hours a year, it is 300/8,760 = 0.03425.",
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

    @property
    def echelon_label(self) -> str:
        return label(self.echelon or self.name)

    @property
    def trip_time(self) -> Duration:
        """Of a system between here and the parent, one way."""
        return self.ship_time if self.evacuation_time is None else self.evacuation_time
