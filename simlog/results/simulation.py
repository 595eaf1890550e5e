"""The result of a simulation."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from scenarios import InputError, Scenario
from scenarios.values.durations import Floats
from scenarios.values.errors import suggestion
from simlog.results import costs
from simlog.results.chances import MissionResult
from simlog.results.costs import AnnualCost
from simlog.results.estimates import Estimate, Observed, finite_or_none, paired_difference
from simlog.results.fleet_figures import HEADLINES
from simlog.results.span import Span
from simlog.results.spread import Spread
from simlog.results.table_figures import Columns, Findings

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False, repr=False)
class Simulation:
    """In its tables, the columns `x_low` and `x_high` are the ends of the 95% interval of `x`.

    They are empty where there is no interval.
    `failures` includes the warm-up. `seconds` leaves out start-up and compilation. `doubts` are
    those of the `notices` that say why the intervals cannot be trusted.
    """

    scenario: Scenario
    engine: str
    engine_reason: str
    seed: int
    replications: int
    years: float
    warmup_years: float
    precision: float
    failures: int
    seconds: float
    interrupted: bool
    notices: tuple[str, ...]
    doubts: tuple[str, ...] = ()
    _findings: Findings = field(kw_only=True)

    def __repr__(self) -> str:
        mean, low, high = vars(self.operational_availability).values()
        ends = f" ({low:.6g} to {high:.6g})" if np.isfinite(low) else ""
        return (
            f"Simulation(engine={self.engine!r}, replications={self.replications}, "
            f"operational_availability={mean:.6g}{ends})"
        )

    def _repr_html_(self) -> str:
        import pandas as pd

        rows = [{"measure": name, **each.to_dict()} for name, each in self._estimates.items()]
        return pd.DataFrame(rows).to_html(index=False)

    @cached_property
    def _estimates(self) -> dict[str, Estimate]:
        return {name: each.estimate() for name, each in self._findings.observed.items()}

    @property
    def operational_availability(self) -> Estimate:
        """The share of system time that is up."""
        return self._estimates["operational_availability"]

    @property
    def supply_availability(self) -> Estimate:
        """The share of system time that is not down for lack of a part."""
        return self._estimates["supply_availability"]

    @property
    def backorders(self) -> Estimate:
        """The mean number of parts owed to systems, over the whole fleet."""
        return self._estimates["backorders"]

    @property
    def fill_rate(self) -> Estimate:
        """The share of the systems' requests that their own site's shelf fills at once."""
        return self.estimate("fill_rate")

    @property
    def wait_days(self) -> Estimate:
        """The mean wait of the systems' requests, those that are filled at once included."""
        return self.estimate("wait_days")

    @property
    def removals_per_year(self) -> Estimate:
        """The units that come out of systems, over the whole fleet."""
        return self.estimate("removals_per_year")

    @property
    def programme_met(self) -> Estimate | None:
        """The share of the planned hours that were run. None under another demand rule."""
        has_programme = "programme_met" in self._findings.figures.names
        return self.estimate("programme_met") if has_programme else None

    @property
    def goal(self) -> Estimate:
        """The fleet's figure that `target` and `precision` refer to.

        That is operational availability, unless a mission has another goal.
        """
        return self.estimate(self.scenario.goal_measure)

    @cached_property
    def mission(self) -> MissionResult | None:
        """How the fleet ends its mission. None without one."""
        found = {name: self.estimate(name) for name in self._findings.figures.chances.of_mission}
        if not found:
            return None
        enough = found.get("enough_up_at_end")
        return MissionResult(found["availability_at_end"], enough, found["no_shortage"])

    @property
    def risk(self) -> Estimate | None:
        """That the fleet's availability over a `window` is `below` the mark, if one was given."""
        return self.estimate("risk") if self.spread else None

    @cached_property
    def spread(self) -> Spread | None:
        """Of availability over such a window."""
        return self._findings.spread()

    @cached_property
    def annual_cost(self) -> AnnualCost:
        """As measures, the total is `annual_cost`, and a part is such as `annual_cost_repair`."""
        parts = {part: self.estimate(name) for part, name in costs.MEASURES.items()}
        held = parts["holding"].mean
        parts["holding"] = Estimate(held, held, held)
        return AnnualCost(**parts, not_priced=tuple(costs.not_priced(self.scenario)))

    def estimate(self, measure: str, site: str | int | None = None) -> Estimate:
        """A measure of the fleet, or of a site: its name, or its position in the scenario."""
        return self._observed(measure, site).estimate()

    def samples_of(self, measure: str, site: str | int | None = None) -> Floats:
        """The values that `estimate` is the mean of, one for each row of `samples`."""
        return self._observed(measure, site).samples.copy()

    def _measures_at(self, site: str | int | None) -> list[str]:
        own = [*self._findings.observed, *costs.MEASURES.values()] if site is None else ()
        return list(dict.fromkeys([*self._findings.figures.names, *own]))

    def _observed(self, measure: str, site: str | int | None) -> Observed:
        if measure not in (known := self._measures_at(site)):
            raise InputError(
                f"'{measure}' is not a measure of this run. {suggestion(measure, known)}"
            )
        if site is None and measure in self._findings.observed:
            return self._findings.observed[measure]
        if measure in costs.MEASURES.values():
            return self._findings.costs[measure]
        at = self.scenario.network.find(site, "site") if isinstance(site, str) else site
        return self._findings.figures.at(measure, at)

    @property
    def measures(self) -> dict[str, Estimate]:
        """What the scenario's factors add, such as `swaps_per_year`."""
        return {name: each for name, each in self._estimates.items() if name not in HEADLINES}

    @property
    def reached_precision(self) -> bool:
        return 100 * self.goal.half_width <= self.precision

    @cached_property
    def span(self) -> Span | None:
        """The days that the figures are means over, and their worst stretch. None if steady."""
        return self._findings.fleet.span()

    @cached_property
    def items(self) -> "pd.DataFrame":
        """A row an item, as the systems see it over the whole fleet."""
        return _table(self._findings.items())

    @cached_property
    def sites(self) -> "pd.DataFrame":
        """A row for each site entry that has systems, over all its copies."""
        return _table(self._findings.sites())

    @cached_property
    def item_sites(self) -> "pd.DataFrame":
        """A row for each item's shelf at one copy of each site, counting all that it owes."""
        return _table(self._findings.item_sites())

    @cached_property
    def shops(self) -> "pd.DataFrame":
        """The shops in which a repair can wait for a channel, a bench or a part."""
        return _table(self._findings.shops())

    @cached_property
    def samples(self) -> "pd.DataFrame":
        """A row for each replication, batch of a lone one, pool of missions, or set of rates."""
        return _table(self._findings.samples())

    @cached_property
    def over_time(self) -> "pd.DataFrame | None":
        """Availability in each window of a run that changes over time. `day` is its middle."""
        return _table(self._findings.over_time()) if self._findings.changes else None

    def to_dict(self) -> dict[str, Any]:
        """The figures as plain values, ready for JSON. What is not known is None."""
        plain = ["engine", "engine_reason", "seed", "replications", "years", "warmup_years"]
        plain += ["precision", "reached_precision", "interrupted", "failures", "seconds"]
        findings = self._findings
        return {
            **{name: getattr(self, name) for name in plain},
            **{name: self.estimate(name).to_dict() for name in findings.figures.usual},
            "mission": self.mission and self.mission.to_dict(),
            "risk": self.risk and self.risk.to_dict(),
            "spread": self.spread and self.spread.to_dict(),
            "annual_cost": self.annual_cost.to_dict(),
            "not_priced": list(self.annual_cost.not_priced),
            "measures": {name: each.to_dict() for name, each in self.measures.items()},
            "items": _records(findings.items()),
            "sites": _records(findings.sites()),
            "shops": _records(findings.shops()),
            "over_time": _records(findings.over_time()) if findings.changes else None,
            "span": self.span and self.span.to_dict(),
            "doubts": list(self.doubts),
            "notices": list(self.notices),
            **self.scenario.on_record(),
        }


def difference(
    first: Simulation,
    second: Simulation,
    measure: str = "operational_availability",
    site: str | int | None = None,
) -> Estimate:
    """The first's measure minus the second's. Under one seed the runs pair up, which narrows it."""
    shared = [name for name in first._measures_at(site) if name in second._measures_at(site)]
    if measure not in shared:
        raise InputError(
            f"'{measure}' is not a measure of both runs. {suggestion(measure, shared)}"
        )
    pools = [int(each._findings.pool) for each in (first, second)]
    one, other = (
        _pooled(each._observed(measure, site), max(pools) // pool)
        for each, pool in zip((first, second), pools, strict=True)
    )
    return paired_difference(one, other)


def _pooled(observed: Observed, size: int) -> Observed:
    """So many samples at a time, so that each has the same missions as that of another run."""
    if size == 1 or len(observed.samples) % size:
        return observed
    return observed._replace(samples=observed.samples.reshape(-1, size).mean(axis=1))


def _table(columns: Columns) -> "pd.DataFrame":
    import pandas as pd

    table = pd.DataFrame(columns)
    ends = [name for name in columns if name.endswith(("_low", "_high"))]
    return table.assign(**{name: table[name].where(np.isfinite(table[name])) for name in ends})


def _known(values: Any) -> list[Any]:
    if isinstance(values, np.ndarray) and values.dtype.kind == "f":
        return [*np.where(np.isfinite(values), values, np.array(None)).tolist()]
    return [finite_or_none(x) if isinstance(x, float) else x for x in values]


def _records(columns: Columns) -> list[dict[str, Any]]:
    """A column with an interval becomes `{mean, low, high}`."""
    plain = {name: _known(values) for name, values in columns.items()}
    for name in [name for name in plain if f"{name}_low" in plain]:
        ends = zip(plain[name], plain.pop(f"{name}_low"), plain.pop(f"{name}_high"), strict=True)
        plain[name] = [{"mean": mean, "low": low, "high": high} for mean, low, high in ends]
    return [dict(zip(plain, row, strict=True)) for row in zip(*plain.values(), strict=True)]
