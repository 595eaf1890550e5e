"""A line of the parts list."""

from collections.abc import Callable
from functools import cache
from typing import Annotated, Any, Self

import numpy as np
from pydantic import model_validator

from scenarios.fleet.records.item_fields import ItemFields, Repair
from scenarios.values.declarations import NAME, Column
from scenarios.values.durations import (
    DAYS_PER_YEAR,
    Duration,
    Empirical,
    Exponential,
    Floats,
)
from scenarios.values.errors import InputError

SHARE_ROUNDING = 1e-9
_OF_LRUS = (
    "redundancy_group",
    "rate_uncertainty",
    "replace_at_age",
    "removal_share",
    "ambiguity_group",
)
# The fields in which the systems of one site may differ from those of another.
BY_SITE = (
    "failures_per_year",
    "counter",
    "quantity",
    "required",
    "operating_fraction",
    "fittings",
    "repairs",
    "idle_times",
    "replacement_shares",
    "lead_time",
    "install_time",
    "life",
    "replace_at_age",
    "age_in_hours",
    "preventive_install_time",
)


class Item(ItemFields):
    """One kind of part. The manual explains the fields under their columns' names.

    An LRU is fitted to systems: to all of them, or to the types in `fittings`. `assemblies` lists
    the items that it is a part of, each with its failures in a running year of one of them.
    `at_sites` has the item as it is at each site that has rows of its own, by the site's label.
    """

    at_sites: Annotated[
        tuple[tuple[str, "Item"], ...],
        Column(
            NAME,
            "The site whose systems this row is for. Blank is all the others.",
            name="site",
            blank="all sites",
            more="Its blank cells come from the item's row without a site. With no such row, the "
            "item is fitted only at the sites that it names.",
            is_combined=True,
        ),
    ] = ()
    only_at_sites: bool = False

    @model_validator(mode="after")
    def _check_together(self) -> Self:
        if self.units_needed > self.quantity:
            raise ValueError(
                f"'required' is {self.required} but 'quantity' is {self.quantity}; "
                "lower 'required' or raise 'quantity'"
            )
        if self.has_triage and any(repair.share for repair in self.repairs):
            raise ValueError("give either repair shares or bcm_rate and scrap_rate, not both")
        repair_shares = tuple((repair.echelon, repair.share) for repair in self.repairs)
        for column, shares in (
            ("repair_share", repair_shares),
            ("replacement_share", self.replacement_shares),
        ):
            total = sum(share for _, share in shares)
            if total > 1 + SHARE_ROUNDING:
                terms = " + ".join(f"{column}_{name} {share:g}" for name, share in shares)
                raise ValueError(
                    f"{terms} = {total:.10g}, but each is a share of all removals; lower them to "
                    "add up to 1 or less, or give sites that stand side by side one 'echelon'"
                )
        if not self.is_lru and (self.is_redundant or self.ages):
            raise ValueError(
                "an item with a 'next_higher_assembly' is not fitted to the system itself, so it "
                "cannot be redundant or have a 'life'; clear one of these columns"
            )
        return self

    @model_validator(mode="after")
    def _check_factors(self) -> Self:
        on_system = [name for name in _OF_LRUS if getattr(self, name)]
        on_system += ["capability_loss"] * (self.capability_loss < 1)
        if on_system and not self.is_lru:
            raise ValueError(
                f"'{on_system[0]}' is for an item that is fitted to the system, not one with a "
                "'next_higher_assembly'; give it to that assembly"
            )
        if self.has_clock and (self.false_removal_rate or self.variance_to_mean > 1):
            raise ValueError(
                "false removals and bursts come at random, whatever a unit's age, so "
                "'false_removal_rate' and 'variance_to_mean' do not go with 'life' or "
                "'replace_at_age'; clear one of them"
            )
        if self.redundancy_group and self.capability_loss < 1:
            raise ValueError(
                "an item with a 'capability_loss' never downs the system, so it cannot be in a "
                "'redundancy_group'; clear one of them"
            )
        return self

    def at(self, site: str) -> "Item | None":
        """The item by the rows for the site with this label, or None if it is not fitted there."""
        if not self.at_sites:
            return self
        return dict(self.at_sites).get(site) or (None if self.only_at_sites else self._alone())

    def _alone(self) -> Self:
        return self.model_copy(update={"at_sites": (), "only_at_sites": False})

    def everywhere(self, edit: Callable[[Any], Any]) -> Self:
        """The item after an `edit` of its general row, and of the rows of each site."""
        edited: Self = edit(self._alone() if self.at_sites else self)
        if not self.at_sites:
            return edited
        at_sites = tuple((site, edit(own)) for site, own in self.at_sites)
        return edited.but(at_sites=at_sites, only_at_sites=self.only_at_sites)

    def but(self, **changes: object) -> Self:
        """A validated copy with some values changed, at every site.

        A site's own rate keeps its ratio to the item's, and its own repairs keep their shares.
        """
        if not self.at_sites or "at_sites" in changes:
            return super().but(**changes)
        new = super().but(**changes)
        at_sites = tuple(
            (site, own.but(**{name: own._following(name, self, new) for name in changes}))
            for site, own in self.at_sites
        )
        return new.model_copy(update={"at_sites": at_sites})

    def _following(self, name: str, old: "Item", new: "Item") -> object:
        """A site's value of a field, once the item's has gone from `old` to `new`."""
        own, before, after = (getattr(each, name) for each in (self, old, new))
        if own == before:
            return after
        if name == "failures_per_year":
            return own * after / before if before else own
        if name == "repairs" and after:
            was, now = ({each.echelon: each.time for each in some} for some in (before, after))

            def timed(repair: Repair) -> Repair:
                is_inherited = repair.time == was.get(repair.echelon) and repair.echelon in now
                return repair.but(time=now[repair.echelon]) if is_inherited else repair

            return tuple(map(timed, own))
        return own if name == "fittings" and after else after

    def on(self, equipment: str) -> Self | None:
        """The item as it is fitted to this type of system, or None if it is not."""
        if not self.fittings:
            return self if self.is_lru else None
        for fitting in self.fittings:
            if fitting.equipment == equipment:
                return self.but(fittings=(), **fitting.model_dump(exclude={"equipment"}))
        return None

    def with_rate_times(self, factor: float) -> Self:
        """The same item, failing `factor` times as often wherever it is used."""
        if self.at_sites:
            return self.everywhere(lambda each: each.with_rate_times(factor))
        return self.but(
            failures_per_year=self.failures_per_year * factor,
            assemblies=tuple((name, rate * factor) for name, rate in self.assemblies),
            fittings=tuple(
                each.but(failures_per_year=each.failures_per_year * factor)
                for each in self.fittings
            ),
        )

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
    def failures_per_day(self) -> float:
        """Of one unit, while its system runs. False removals count as failures."""
        per_year = self.failures_per_year * (1 + self.false_removal_rate)
        return self.operating_fraction * per_year / DAYS_PER_YEAR

    def retest_share(self, echelon: str) -> float:
        """The share of this echelon's removals that are found to be false at the site itself."""
        detection = dict(self.detections).get(echelon, self.false_removal_detection)
        return detection * self.false_removal_rate / (1 + self.false_removal_rate)

    @property
    def has_triage(self) -> bool:
        """Whether its fates are given by the rates of the Material Flow model."""
        return any(repair.triage for repair in self.repairs)

    def repair_batch(self, echelon: str) -> int:
        return dict(self.repair_batches).get(echelon, 1)

    @property
    def removals_per_day(self) -> float:
        """From a whole system (EMF)."""
        return self.running_units * self.failures_per_day if self.is_lru else 0.0

    @property
    def ages(self) -> bool:
        """Whether a unit's chance to fail depends on how long it has run."""
        return type(self.life) is not Exponential and self.failures_per_day > 0

    @property
    def has_clock(self) -> bool:
        """Whether the age of each unit matters."""
        return self.ages or self.replace_at_age is not None

    @property
    def time_to_failure(self) -> Duration:
        """Of a new unit, in days that its system runs. The failure rate must be above 0."""
        return self.life.scaled(1 / self.failures_per_day)

    def installation_with_failures(self) -> tuple[float, float]:
        """Mean units used, and days spent fitting them, until one survives its installation.

        These are 1/(1 − p), and TMTTR less the waits for parts, of Kaplan 1980, Note 1.
        """
        if self.failures_per_day == 0 or self.install_time.expected == 0:
            return 1.0, self.install_time.expected
        nodes, plain = _gauss_legendre()
        # Chances crowd toward 1, where a long-tailed installation has much of its mean.
        remaining = (nodes + 1) / 2
        chances, weights = 1 - remaining**2, plain * remaining
        installs = self.install_time.quantile(chances)
        if isinstance(self.install_time, Empirical):
            installs, cumulative = self.install_time.steps()
            weights = np.diff(cumulative, prepend=0)
        life = self.time_to_failure
        survives = float(weights @ (1 - life.cdf(installs)))
        lasted = (1 - life.cdf(np.outer(installs, remaining))) @ (plain / 2) * installs
        if survives < 1e-6:
            raise InputError(
                f"item '{self.item}' almost never survives its installation; shorten its "
                "install_time, or turn off failures_during_installation."
            )
        return 1 / survives, float(weights @ lasted) / survives


@cache
def _gauss_legendre() -> tuple[Floats, Floats]:
    return np.polynomial.legendre.leggauss(100)
