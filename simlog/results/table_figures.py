"""The columns of a simulation's tables, from the ledger of its replications."""

from functools import cached_property
from typing import Any

import numpy as np

from scenarios.fleet.workload import ShopLoad
from scenarios.values.durations import DAYS_PER_YEAR, Floats
from simlog.results.costs import observed_costs
from simlog.results.estimates import (
    UNSEEN_EVENTS,
    Observed,
    interval,
    is_rare,
    pooled_ratio,
    quotient,
)
from simlog.results.fleet_figures import HEADLINES
from simlog.results.site_figures import Figures
from simlog.results.spread import Spread
from simlog.runs.experiment import Experiment
from simlog.runs.ledger import WAITING, Ledger
from simlog.setup.memory import demand_rates, longest_path, shortage_days
from simlog.setup.totals import busy_days

Columns = dict[str, Any]

# The events that a factor's measures count.
_EVENTS = {
    "cannibalization": "swaps",
    "lateral-resupply": "lateral_shipments",
    "expediting": "expedited_shipments",
    "float": "float_exchanges",
    "sequential-replacement": "trial_replacements",
    "preventive-replacement": "preventive_replacements",
    "emergency-supply": "emergency_requests",
    "inspections": "inspections",
}


class Findings:
    """`paths` are those of `memory.resupply_paths`."""

    def __init__(self, experiment: Experiment, ledger: Ledger, paths: Floats) -> None:
        self._experiment, self._ledger = experiment, ledger
        self._paths = paths if experiment.replay else shortage_days(experiment.scenario, paths)
        self._scenario, self._network = experiment.scenario, experiment.scenario.network
        self._count = len(ledger.windows)
        self._days = self._count * experiment.sample_days
        self._path = longest_path(experiment.scenario, paths, experiment.replay)
        self.figures = Figures(experiment, ledger)
        self.fleet = self.figures.fleet
        # A sample that is a mean of so many replications hides that many times less.
        self.pool = self.fleet.trials / self._count

    @cached_property
    def observed(self) -> dict[str, Observed]:
        """The headlines, and then the measures that the factors add."""
        observed = {name: self.fleet.observed(name) for name in HEADLINES}
        if len(self._network.equipment) > 1:
            types = [self._network.equipment.index(g.equipment) for g in self._network.groups]
            by_type = self.fleet.observed(HEADLINES[0], types)
            for at, name in enumerate(self._network.equipment):
                observed[f"{name}_{HEADLINES[0]}"] = by_type.column(at)
        for key in self._ledger.counts[0]:
            if key.startswith("numerator "):
                name = key.removeprefix("numerator ")
                terms = self._counts(key), self._counts(f"denominator {name}")
                is_time = name.endswith("_days")  # and so not a share, which stops at 1
                observed[name] = Observed(pooled_ratio(*terms)) if is_time else self._share(*terms)
        years = self._days / DAYS_PER_YEAR
        for factor, name in _EVENTS.items():
            if factor in self._scenario.factors:
                counts = self._counts(name)
                rare = is_rare(np.count_nonzero(counts), self._count)
                unseen = UNSEEN_EVENTS / years / self.pool * rare
                observed[f"{name}_per_year"] = Observed(counts * self._count / years, 0.0, unseen)
        if any(each.bays for each in self._scenario.inspections):
            queued = self.fleet.total("awaiting_bay").sum(axis=1)
            waits = pooled_ratio(queued, self._counts("inspections"))
            observed["awaiting_bay_days"] = Observed(waits)
        return observed

    @cached_property
    def costs(self) -> dict[str, Observed]:
        return observed_costs(self._experiment, self._ledger, self.fleet)

    def spread(self) -> Spread | None:
        if self._experiment.bad_stretch is None:
            return None
        *by_site, fleet = self._ledger.sums["spread"] / self._count
        names = (self._network.names[home] for home in self._network.homes)
        shares: dict[str | None, Floats] = {None: fleet, **dict(zip(names, by_site, strict=True))}
        return Spread(*self._experiment.bad_stretch, shares)

    def _counts(self, name: str) -> Floats:
        return np.array([each.get(name, 0.0) for each in self._ledger.counts], dtype=float)

    def _share(self, part: Floats, whole: Floats) -> Observed:
        """An unseen shortage could take one resupply path out of the whole."""
        unseen = UNSEEN_EVENTS * self._path / self._days / self.pool
        short, seen = np.count_nonzero(part < whole * (1 - 1e-9)), np.count_nonzero(part)
        below, above = unseen * is_rare([short, seen], self._count)
        return Observed(pooled_ratio(part, whole), below, above, 1.0)

    def samples(self) -> Columns:
        numbers = {"sample": np.arange(self._count) + 1}
        chances = {name: self.figures.at(name, None) for name in self.figures.chances.names}
        return numbers | {name: each.samples for name, each in (self.observed | chances).items()}

    def sites(self) -> Columns:
        homes = self._network.homes
        columns: Columns = {
            "site": [self._network.names[home] for home in homes],
            "systems": [self._network.systems[home] for home in homes],
        }
        for name in self.figures.names:
            columns |= _with_ends(name, self.figures.by_site(name).bounds())
        return columns

    @property
    def changes(self) -> bool:
        """Whether the run changes over time, and so has an `over_time`."""
        return self._experiment.length.changes

    def over_time(self) -> Columns:
        edges = self._experiment.window_edges + self._experiment.first_day
        days = {"day": (edges[1:] + edges[:-1]) / 2}
        return days | _with_ends(HEADLINES[0], self.fleet.over_time().bounds())

    def items(self) -> Columns:
        """As the systems see each item, over the whole fleet."""
        rates = self._experiment.layout.removal_rates @ [g.total for g in self._network.groups]
        lost = self._days_lost() / self.fleet.exposure.sum()
        return (
            {"item": list(self._scenario.item_names)}
            | self._waiting("item", rates, self._paths, 1.0)
            | {"downtime_share": quotient(lost, lost.sum(), 0.0), "points_lost": 100 * lost}
        )

    def _days_lost(self) -> Floats:
        """By item, in a mean sample. Case A's downtime is shared in proportion to b and m."""
        sums = self._ledger.sums
        if self._experiment.layout.is_finite:
            return np.asarray(sums["blame"].sum(axis=1) / self._count)
        causes = sums["owed"] + sums["fitting"]
        down = (self.fleet.days[HEADLINES[0]].sum(axis=1) - self.fleet.total("inspection")).mean(0)
        return np.asarray(quotient(causes, causes.sum(axis=0), 0.0) @ down)

    def item_sites(self) -> Columns:
        """At one copy of each site, counting all that its shelf owes."""
        scenario, sums = self._scenario, self._ledger.sums
        copies = np.array(self._network.copies, dtype=float)
        items, sites = scenario.levels.shape
        columns: Columns = {"stock": scenario.levels}
        columns |= self._waiting("shelf", demand_rates(scenario), self._paths[:, None], copies)
        columns["on_hand"] = sums["on_hand"] / self._days / copies
        for name in ("demands", "removals", "repairs", "washouts"):
            columns[f"{name}_per_year"] = sums[name] * DAYS_PER_YEAR / self._days / copies
        if "emergency-supply" in scenario.factors:
            yearly = DAYS_PER_YEAR / self._days / copies
            columns["emergencies_per_year"] = sums["emergencies"] * yearly
        if "indentures" in scenario.factors:
            columns["awaiting_parts_days"] = quotient(sums["awaiting_parts"], sums["repairs"])
        if scenario.shop_loads:
            columns["queueing_days"] = quotient(sums["queueing"], sums["repairs"])
        return {
            "item": np.repeat(np.array(scenario.item_names, dtype=object), sites),
            "site": np.tile(np.array(self._network.names, dtype=object), items),
        } | {name: values.ravel() for name, values in columns.items()}

    def _waiting(self, level: str, rates: Floats, paths: Floats, copies: float | Floats) -> Columns:
        """Backorders, fill rate and wait. `rates` are the most requests a day that can come."""
        sums, count = self._ledger.sums, self._count
        asked, short, days = (
            sums[name].sum(axis=1) if level == "item" else sums[name] for name in WAITING[level]
        )
        # Shortages that no sample saw: at most so many, each as long as the resupply path.
        unseen = np.minimum(UNSEEN_EVENTS / self.pool, np.maximum(rates * self._days, asked))
        unseen *= is_rare(sums[f"{level} sightings"], count)
        scale = self._experiment.sample_days * copies
        variance = (sums[f"{level} days²"] - days**2 / count) / max(count - 1, 1) / scale**2
        backorders = interval(
            days / count / scale, variance, count, 0, unseen * paths / count / scale
        )

        def per_request(name: str, total: Floats, above: Floats, most: float) -> tuple[Floats, ...]:
            ratio = quotient(total, asked)
            squares = sums[f"{level} {name}²"] - 2 * ratio * sums[f"{level} {name}×asked"]
            squares += ratio**2 * sums[f"{level} asked²"]
            variance = quotient(squares / max(count - 1, 1), (asked / count) ** 2)
            return interval(ratio, variance, count, 0, quotient(above, asked), most)

        unfilled, fewest, most = per_request("short", short, unseen, 1.0)
        return (
            _with_ends("backorders", backorders)
            | _with_ends("fill_rate", (1 - unfilled, 1 - most, 1 - fewest))
            | _with_ends("wait_days", per_request("days", days, unseen * paths, np.inf))
        )

    def shops(self) -> Columns:
        """A row for each site whose repairs can wait, and for each of its limited resources.

        `utilization` is the share of the time that it worked. The waits are the whole site's.
        """
        scenario, sums = self._scenario, self._ledger.sums
        repairs = sums["repairs"].sum(axis=0)
        rows = [(s.site, s.resource, s.capacity, self._busy(s)) for s in scenario.shop_loads]
        if "indentures" in scenario.factors:
            others = sorted({*np.flatnonzero(repairs).tolist()} - {row[0] for row in rows})
            rows += [(site, "", np.nan, np.nan) for site in others]  # type: ignore[misc]
        sites = [row[0] for row in rows]
        yearly = repairs * DAYS_PER_YEAR / self._days / self._network.copies
        columns: Columns = {
            "site": [self._network.names[site] for site in sites],
            "repairs_per_year": yearly[sites],
        }
        if scenario.shop_loads:
            for at, name in enumerate(("resource", "capacity", "utilization"), start=1):
                columns[name] = [row[at] for row in rows]
            columns["queueing_days"] = quotient(sums["queueing"].sum(axis=0), repairs)[sites]
        if "indentures" in scenario.factors:
            waits = quotient(sums["awaiting_parts"].sum(axis=0), repairs)
            columns["awaiting_parts_days"] = waits[sites]
        return columns

    def _busy(self, shop: ShopLoad) -> float:
        worked = float(self._counts(busy_days(shop.site, shop.resource)).sum())
        return min(1.0, worked / (self._days * shop.capacity * self._network.copies[shop.site]))


def _with_ends(name: str, bounds: tuple[Floats, ...]) -> Columns:
    return dict(zip((name, f"{name}_low", f"{name}_high"), bounds, strict=True))
