"""What `study` found, as figures, tables and JSON."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any, Literal, NamedTuple

import pandas as pd

from scenarios import Scenario
from scenarios.values.errors import listing
from simlog import Estimate, Simulation
from validation.jobs.study.pairing import Pair
from validation.jobs.study.variants import Variant
from validation.reporting import Result
from validation.reporting.contents import distinct, interval_columns

Kind = Literal["factors", "sweep", "lists", "levers"]
_OF_THE_RUN = ("engine", "replications", "years", "warmup_years", "failures")
_OF_A_METHOD = (
    "method",
    "projected",
    "error_points",
    "error_points_low",
    "error_points_high",
    "unadjusted",
    "unadjusted_error_points",
    "foreseen_points",
)


class Projected(NamedTuple):
    """A method's figure, with and without its adjustments."""

    adjusted: float
    unadjusted: float
    by_rule: float
    follows_time: bool

    def less(self, other: "Projected") -> float:
        """A projection over time fits the demand rule, so a steady one must then do so too."""
        if self.follows_time != other.follows_time:
            return self.by_rule - other.by_rule
        return self.adjusted - other.adjusted


class Outcome(NamedTuple):
    """`projected` is by method."""

    variant: Variant
    pair: Pair
    availability: Estimate
    projected: Mapping[str, Projected]
    refusals: Mapping[str, str]


@dataclass(frozen=True, eq=False)
class Findings(Result):
    """The first of the `outcomes` is the baseline: the scenario as it was given.

    Availabilities are operational, and fractions. Columns that end in `_points` are in points.
    Where the scenario's mission has a chance as its goal, that takes the place of availability.
    `skipped` has the reason for each factor or lever that does not apply.
    """

    kind: Kind
    method: str
    settings: tuple[str, ...]
    outcomes: tuple[Outcome, ...] = field(repr=False)
    precision: float | None = None
    skipped: Mapping[str, str] = field(default_factory=dict, repr=False)
    unfinished: tuple[str, ...] = ()
    run_notices: tuple[str, ...] = field(default=(), repr=False)

    @property
    def baseline(self) -> Simulation:
        return self.outcomes[0].pair.variant

    @property
    def scenario(self) -> Scenario:
        return self.outcomes[0].variant.scenario

    @property
    def measure(self) -> str:
        return self.scenario.goal_measure

    @property
    def files(self) -> tuple[Path, ...]:
        return tuple({file for each in self.outcomes for file in each.variant.scenario.files})

    @property
    def interrupted(self) -> bool:
        return bool(self.unfinished)

    @cached_property
    def variants(self) -> pd.DataFrame:
        """A row a variant. `difference_points` is its availability minus the baseline's, paired."""
        cells = (name for each in self.outcomes for name in each.variant.cells)
        own = dict.fromkeys([*self.settings, *cells])
        rows = []
        for variant, pair, availability, _, _ in self.outcomes:
            run = pair.variant
            rows.append(
                {"variant": variant.label, **own, **variant.cells, "cost": variant.scenario.cost}
                | interval_columns("simulated", availability)
                | interval_columns("difference_points", _points(pair.difference()))
                | interval_columns("backorders", run.backorders)
                | interval_columns("backorders_difference", pair.difference("backorders"))
                | interval_columns("annual_cost", run.annual_cost.total)
                | interval_columns("annual_cost_difference", pair.difference("annual_cost"))
                | {name: getattr(run, name) for name in _OF_THE_RUN}
            )
        table = pd.DataFrame(rows)
        return table.assign(**{n: pd.Series([row[n] for row in rows], dtype=object) for n in own})

    @cached_property
    def table(self) -> pd.DataFrame:
        """The tidy table: a row for each variant and method.

        `error_points` is projected minus simulated, and `foreseen_points` is the method's own
        figure for `difference_points`. `unadjusted` is the projection without chapter VII.
        """
        rows, at_baseline = [], self.outcomes[0].projected
        shared = self.variants.drop(
            columns=[*self.variants.filter(regex="^(backorders|annual_cost)"), *_OF_THE_RUN]
        ).to_dict("records")
        for outcome, cells in zip(self.outcomes, shared, strict=True):
            for method, own in outcome.projected.items():
                projected, unadjusted = own.adjusted, own.unadjusted
                foreseen = own.less(at_baseline[method]) if method in at_baseline else float("nan")
                rows.append(
                    cells
                    | {"method": method, "projected": projected, "unadjusted": unadjusted}
                    | interval_columns("error_points", _error(projected, outcome.availability))
                    | {"unadjusted_error_points": _error(unadjusted, outcome.availability).mean}
                    | {"foreseen_points": 100 * foreseen}
                )
        return pd.DataFrame(rows, columns=[*shared[0], *_OF_A_METHOD])

    @cached_property
    def by_method(self) -> pd.DataFrame:
        """`variants`, with the columns that `table` has for the study's own `method`."""
        own = self.table[self.table["method"] == self.method]
        return self.variants.merge(own[["variant", *_OF_A_METHOD]], on="variant", how="left")

    @cached_property
    def ranking(self) -> pd.DataFrame | None:
        """The factors or levers, the largest effect first. An effect is with it minus without."""
        if self.kind not in ("factors", "levers") or len(self.outcomes) == 1:
            return None
        rows = self.by_method[1:]
        if self.kind == "levers":
            named = rows.rename(columns=lambda name: name.replace("difference_", "effect_"))
            levers = named.filter(regex="^(variant|lever|item|description|site|effect_|foreseen_)")
            levers = levers.join(self.variants.filter(like="annual_cost_difference"))
            return levers.sort_values("effect_points", ascending=False, ignore_index=True)
        sign = rows["switched"].map({"on": 1.0, "off": -1.0})
        ends = rows[["difference_points_low", "difference_points_high"]].mul(sign, axis=0)
        ranked = rows[["factor", "switched", "strength"]].assign(
            effect_points=sign * rows["difference_points"],
            effect_points_low=ends.min(axis=1),
            effect_points_high=ends.max(axis=1),
            foreseen_points=sign * rows["foreseen_points"],
        )
        # The error is that with the factor on, which for the scenario's own is the baseline's.
        errors = self.by_method.filter(like="error").iloc[rows.index.where(sign > 0, 0)]
        ranked = ranked.join(errors.set_axis(rows.index)).join(rows["engine"])
        return ranked.sort_values("effect_points", key=abs, ascending=False, ignore_index=True)

    @property
    def warnings(self) -> tuple[str, ...]:
        """The scenario's, and those of each stock list that is compared with its own."""
        lists = (each.variant.scenario.origin.stock_warnings for each in self.outcomes)
        return distinct(self.scenario.warnings, *lists)

    @cached_property
    def notices(self) -> tuple[str, ...]:
        notices = [*self.baseline.notices, *self.run_notices]
        general = set(notices)
        for variant, pair, _, _, refusals in self.outcomes:
            own = [each for each in pair.variant.notices if each not in general]
            own += [f"There is no projection by {name}: {why}" for name, why in refusals.items()]
            notices += [f"{variant.label}: {each}" for each in own]
        rough = [
            each.variant.label
            for each in self.outcomes
            if self.precision and 100 * each.pair.difference().half_width > self.precision
        ]
        if rough:
            notices.append(
                f"The run stopped short of ±{self.precision:g} points for {listing(rough)}. The "
                "intervals show it; give --precision, or a higher --max-replications, to go on."
            )
        if self.unfinished:
            notices.append(f"Interrupted before {listing(self.unfinished)} had been simulated.")
        return distinct(notices)

    def to_dict(self) -> dict[str, Any]:
        return {
            "kind": self.kind,
            "method": self.method,
            "measure": self.measure,
            "settings": list(self.settings),
            "seed": self.baseline.seed,
            "baseline": self.baseline.to_dict(),
            "variants": _records(self.variants),
            "table": _records(self.table),
            "ranking": None if self.ranking is None else _records(self.ranking),
            "skipped": dict(self.skipped),
            "interrupted": self.interrupted,
            "unfinished": list(self.unfinished),
            "notices": list(self.notices),
            **self.scenario.on_record(),
            "warnings": list(self.warnings),
        }


def _points(share: Estimate) -> Estimate:
    return Estimate(100 * share.mean, 100 * share.low, 100 * share.high)


def _error(projected: float, simulated: Estimate) -> Estimate:
    ends = simulated.mean, simulated.high, simulated.low
    return Estimate(*(100 * (projected - each) for each in ends))


def _records(table: pd.DataFrame) -> list[dict[Any, Any]]:
    """A column with an interval becomes `{mean, low, high}`. What is not known is None."""
    is_known = table.notna() & ~table.isin([float("inf"), float("-inf")])
    rows = table.astype(object).where(is_known, None).to_dict("records")
    for row in rows:
        for name in [name for name in row if f"{name}_low" in row]:
            low, high = row.pop(f"{name}_low"), row.pop(f"{name}_high")
            row[name] = {"mean": row[name], "low": low, "high": high}
    return rows
