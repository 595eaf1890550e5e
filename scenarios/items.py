"""A line of the parts list."""

from typing import Annotated, Literal, Self

from pydantic import model_validator

from scenarios.durations import DAYS_PER_YEAR, NO_TIME, Duration, Exponential
from scenarios.fields import (
    Amount,
    AtLeastOne,
    Count,
    Flag,
    Life,
    Name,
    Record,
    Share,
    Time,
    choice,
)

SHARE_ROUNDING = 1e-9


class Repair(Record):
    """The share of all removals that an echelon repairs (P), and its turnaround (TAT)."""

    echelon: Name
    share: Share
    time: Time = NO_TIME


class Item(Record):
    """One kind of part. `docs/scenario.md` explains each field under its column's name."""

    item: Name
    price: Amount
    failures_per_year: Amount
    repairs: tuple[Repair, ...] = ()
    lead_time: Time | None = None
    install_time: Time = NO_TIME
    quantity: AtLeastOne = 1
    required: AtLeastOne | None = None
    standby: Annotated[Literal["warm", "cold"], choice("warm", "cold")] = "warm"
    life: Life = Exponential(1.0)
    description: str = ""
    replacement_shares: tuple[tuple[Name, Share], ...] = ()
    minimum_stock: tuple[tuple[Name, Count], ...] = ()
    next_higher_assembly: Name | None = None
    wholesale_fill_rate: Share | None = None
    wholesale_delay: Time | None = None
    cannibalize: Flag = True
    removal_time: Time = NO_TIME

    @model_validator(mode="after")
    def _check_together(self) -> Self:
        if self.units_needed > self.quantity:
            raise ValueError(
                f"'required' is {self.required} but 'quantity' is {self.quantity}; "
                "lower 'required' or raise 'quantity'"
            )
        repair_shares = tuple((repair.echelon, repair.share) for repair in self.repairs)
        for column, shares in (
            ("repair_share", repair_shares),
            ("replacement_share", self.replacement_shares),
        ):
            total = sum(share for _, share in shares)
            if total > 1 + SHARE_ROUNDING:
                terms = " + ".join(f"{column}_{name} {share:g}" for name, share in shares)
                raise ValueError(f"{terms} = {total:.10g}; lower them to add up to 1 or less")
        if not self.is_lru and (self.is_redundant or self.ages):
            raise ValueError(
                "an item with a 'next_higher_assembly' is not fitted to the system itself, so it "
                "cannot be redundant or have a 'life'; clear one of these columns"
            )
        return self

    @property
    def is_lru(self) -> bool:
        """Whether a system waits for it. A non-LRU only repairs its next higher assembly."""
        return self.next_higher_assembly is None

    @property
    def units_needed(self) -> int:
        return self.quantity if self.required is None else self.required

    @property
    def tolerated_holes(self) -> int:
        """How many units a system can lack and still be up."""
        return self.quantity - self.units_needed

    @property
    def is_redundant(self) -> bool:
        return self.tolerated_holes > 0

    @property
    def running_units(self) -> int:
        """The units that can fail in a whole system."""
        return self.quantity if self.standby == "warm" else self.units_needed

    @property
    def removals_per_day(self) -> float:
        """Of a whole system (EMF)."""
        return self.running_units * self.failures_per_year / DAYS_PER_YEAR

    @property
    def ages(self) -> bool:
        """Whether a unit's chance to fail depends on how long it has run."""
        return self.failures_per_year > 0 and not isinstance(self.life, Exponential)

    @property
    def time_to_failure(self) -> Duration:
        """Of a new unit, in running days. The failure rate must be above 0."""
        return self.life.scaled(DAYS_PER_YEAR / self.failures_per_year)
