"""A planning problem, and the network that its entries describe."""

from collections.abc import Sequence
from functools import cached_property
from typing import Annotated, Literal, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray
from pydantic import AfterValidator, model_validator

from scenarios.planning.entries import Budget, Center, Customer, Depot, Part
from scenarios.planning.periods import Poisson, mean_periods
from scenarios.values.durations import Duration, Floats
from scenarios.values.errors import InputError, listing, suggestion
from scenarios.values.fields import AtLeastOne, Days, Name, Record, Share, choice, positive

Whole = NDArray[np.int64]
Flags = NDArray[np.bool_]
NO_ARC = -1


class Arc(NamedTuple):
    origin: int
    destination: int
    transit_time: Duration


class Purse(NamedTuple):
    """One budget, and the sites whose spares it pays for."""

    name: str
    amount: float
    sites: Flags


class Problem(Record):
    """Kemper 2014, §II.B. Sites are numbered depots first, then centres, then customers.

    A stock list is an array of spares by `[part, site]`. Unlike the thesis's STOCK_LEVEL, it leaves
    out a customer's installed parts (`required`), which equation 20 demands and 22 gives free.
    """

    name: Name = "unnamed"
    periods: AtLeastOne
    period: Annotated[Days, AfterValidator(positive)] = 1.0
    scenarios: AtLeastOne = 15
    worst_case_weight: Share = 0.1
    timing: Annotated[
        Literal["next-period", "same-period"], choice("next-period", "same-period")
    ] = "next-period"
    budget: Budget
    parts: tuple[Part, ...]
    depots: tuple[Depot, ...]
    centers: tuple[Center, ...]
    customers: tuple[Customer, ...]

    @model_validator(mode="after")
    def _check_together(self) -> Self:
        for key in ("parts", "depots", "centers", "customers"):
            if not getattr(self, key):
                raise ValueError(f"there are no {key}; add a [[{key}]] entry")
        for kind, names in (("parts", self.part_names), ("sites", self.site_names)):
            lowered = [name.lower() for name in names]
            if twice := [name for name in names if lowered.count(name.lower()) > 1]:
                raise ValueError(f"two {kind} are named '{twice[0]}'; rename one")
        if "part" in self.site_names:
            raise ValueError("'part' is a column of the stock list; give the site another name")
        _ = self.supply_arcs  # resolves every name
        return self

    @property
    def part_names(self) -> tuple[str, ...]:
        return tuple(part.name for part in self.parts)

    @property
    def site_names(self) -> tuple[str, ...]:
        sites: tuple[Depot | Center | Customer, ...] = self.depots + self.centers + self.customers
        return tuple(site.name for site in sites)

    @property
    def center_sites(self) -> range:
        return range(len(self.depots), len(self.depots) + len(self.centers))

    @property
    def customer_sites(self) -> range:
        return range(self.center_sites.stop, self.center_sites.stop + len(self.customers))

    @property
    def order_lag(self) -> int:
        """The periods from a failure to the first shipment that may answer it."""
        return int(self.timing == "next-period")

    @property
    def prices(self) -> Floats:
        return np.array([part.price for part in self.parts])

    @cached_property
    def arcs(self) -> tuple[Arc, ...]:
        """The arc to each customer, in their order, and then the arcs into centres."""
        names, centers = self.site_names, self.center_sites
        arcs = []
        for site, customer in zip(self.customer_sites, self.customers, strict=True):
            where = f"customer '{customer.name}', key 'center'"
            center = _find(customer.center, names[centers.start : centers.stop], where)
            arcs.append(Arc(centers[center], site, customer.transit_time))
        for site, entry in zip(centers, self.centers, strict=True):
            where = f"center '{entry.name}', key 'transit_from'"
            for name, time in entry.transit_from:
                arcs.append(Arc(_find(name, names[: centers.stop], where), site, time))
                if arcs[-1].origin == site:
                    raise ValueError(f"{where}: a centre cannot ship to itself; remove '{name}'")
        return tuple(arcs)

    @property
    def holds(self) -> Flags:
        """M: whether a site handles a part, by `[part, site]`."""
        holds = np.zeros((len(self.parts), self.customer_sites.stop), dtype=bool)
        holds[:, : len(self.depots)] = self.repair_periods >= 0
        holds[:, self.center_sites] = True
        holds[:, self.customer_sites] = self.required > 0
        return holds

    @property
    def required(self) -> Whole:
        """part_required: the units that a system needs to run, by `[part, customer]`."""
        names = self.part_names
        required = np.zeros((len(names), len(self.customers)), dtype=np.int64)
        for customer, units in zip(self.customers, required.T, strict=True):
            where = f"customer '{customer.name}', key 'parts'"
            for name in customer.parts or names:
                part = _find(name, names, where)
                units[part] = self.parts[part].part_required
            where = f"customer '{customer.name}', key 'part_required'"
            for name, count in customer.part_required:
                part = _find(name, names, where)
                if count and not units[part]:
                    raise ValueError(f"{where}: '{name}' is not among its 'parts'; add it there")
                units[part] = count
            if not units.any():
                raise ValueError(f"{where}: it needs no part at all; give it one, or remove it")
        return required

    @property
    def repair_periods(self) -> Whole:
        """By `[part, depot]`, and negative where the depot does not repair the part."""
        periods = np.full((len(self.parts), len(self.depots)), -1, dtype=np.int64)
        for site, depot in enumerate(self.depots):
            for name, days in depot.repair_times:
                part = _find(name, self.part_names, f"depot '{depot.name}', key 'repair_times'")
                periods[part, site] = int(days / self.period + 0.5)
        return periods

    @property
    def supply_arcs(self) -> Whole:
        """By `[part, site]`: the arc into a centre from the nearest depot that repairs the part.

        That depot also gets the failed units of the centre's customers. Equation 5 as printed would
        give a copy of each to every depot that repairs the part.
        """
        holds = self.holds
        supply = np.full(holds.shape, NO_ARC, dtype=np.int64)
        for number in reversed(self.arcs_fastest_first):
            origin, center, _ = self.arcs[number]
            if origin < len(self.depots):
                supply[holds[:, origin], center] = number
        for center, customer, _ in self.arcs[: len(self.customers)]:
            for part in np.flatnonzero(holds[:, customer] & (supply[:, center] == NO_ARC)):
                raise ValueError(
                    f"center '{self.site_names[center]}' gets '{self.parts[part].name}' from no "
                    "depot; add to its 'transit_from' a depot with that part in 'repair_times'"
                )
        return supply

    @property
    def arcs_fastest_first(self) -> list[int]:
        return sorted(range(len(self.arcs)), key=lambda arc: self.arcs[arc].transit_time.expected)

    @property
    def purses(self) -> tuple[Purse, ...]:
        retail = np.arange(self.customer_sites.stop) >= self.customer_sites.start
        sites = {"wholesale": ~retail, "retail": retail, "total": np.ones_like(retail)}
        amounts = self.budget.model_dump(exclude_none=True)
        return tuple(Purse(name, amount, sites[name]) for name, amount in amounts.items())

    def checked_stock(self, stock: Whole) -> Whole:
        """A copy of `stock`, if it is a stock list for this problem."""
        levels, holds = np.array(stock, dtype=np.int64, order="C"), self.holds
        if levels.shape != holds.shape or (levels != stock).any() or (levels < 0).any():
            raise InputError(
                f"stock: give whole numbers of 0 or more for {holds.shape[0]} parts (rows) at "
                f"{holds.shape[1]} sites (columns)."
            )
        for part, site in np.argwhere((levels > 0) & ~holds):
            raise InputError(
                f"stock: '{self.site_names[site]}' does not handle '{self.parts[part].name}'; "
                "set that level to 0."
            )
        return levels

    def cost(self, stock: Whole) -> float:
        return float(self.prices @ stock.sum(axis=1))

    def affords(self, stock: Whole) -> bool:
        return all(
            self.cost(stock * purse.sites) <= purse.amount * (1 + 1e-12) for purse in self.purses
        )

    def objective(self, availabilities: Floats) -> float:
        """Equation 2, from the availability in each scenario."""
        weight = self.worst_case_weight
        return float((1 - weight) * availabilities.mean() + weight * availabilities.min())

    @property
    def notices(self) -> tuple[str, ...]:
        """The means that whole periods change by more than 5%."""
        names = self.site_names
        times: list[tuple[str, Duration | Poisson]] = [
            *((f"the life of {part.name}", part.life) for part in self.parts),
            *((f"transit from {names[a]} to {names[b]}", time) for a, b, time in self.arcs),
        ]
        means = [
            (what, t.expected / self.period, mean_periods(t, self.period)) for what, t in times
        ]
        for depot, periods in zip(self.depots, self.repair_periods.T, strict=True):
            for name, days in depot.repair_times:
                used = float(periods[_find(name, self.part_names, "")])
                means.append((f"repair of {name} at {depot.name}", days / self.period, used))
        changed = [
            f"{what} ({given:.3g} to {used:.3g})"
            for what, given, used in means
            if abs(used - given) > 0.05 * given
        ]
        notice = (
            "Times are rounded to whole periods, and lives and transits to at least one. "
            f"That changes the mean periods of {listing(changed, most=5)}."
        )
        return (notice,) if changed else ()


def _find(name: str, known: Sequence[str], where: str) -> int:
    lowered = [each.lower() for each in known]
    if name.lower() not in lowered:
        raise ValueError(f"{where}: '{name}' cannot be used here. {suggestion(name, known)}")
    return lowered.index(name.lower())
