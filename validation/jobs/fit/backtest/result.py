"""What a back-test found."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from scenarios import Scenario
from scenarios.estimation.predictive import RANGE, Score
from simlog import Estimate

MEASURES = ("removals", "fill_rate", "backorders", "operational_availability")


@dataclass(frozen=True, eq=False)
class BackTest:
    """The `days` from `test_from` on, as `earlier` foretold them, and as they were.

    `predicted` and `replayed` have the `MEASURES` over those days. A predicted `low` and `high`
    are the 90% range of one such period, and not an interval of the mean. The replayed ones are
    the least and the most of the `replays`, which differ in what the records do not say.
    `periods` has availability month by month, and `items` each item's demand, most surprising
    first. `poisson` is the score of plain means with Poisson demand.
    """

    earlier: Scenario = field(repr=False)
    test_from: str
    days: float
    predicted: dict[str, Estimate]
    replayed: dict[str, Estimate]
    periods: pd.DataFrame = field(repr=False)
    items: pd.DataFrame = field(repr=False)
    score: Score
    poisson: Score
    engine: str
    seed: int
    replications: int
    replays: int
    run_in_days: float
    notices: tuple[str, ...]

    @property
    def coverage(self) -> float:
        """The share of items whose later demand lay in their 90% range."""
        return self.score.coverage

    def to_dict(self) -> dict[str, Any]:
        settings = ("test_from", "days", "engine", "seed", "replications", "replays", "run_in_days")
        return {
            "predicted": _figures(self.predicted),
            "replayed": _figures(self.replayed),
            "coverage": self.coverage,
            "range": RANGE,
            "scores": {"fit": _finite(self.score), "poisson": _finite(self.poisson)},
            **{name: getattr(self, name) for name in settings},
            "periods": self.periods.to_dict("records"),
            "items": self.items.to_dict("records"),
        }


def _figures(figures: dict[str, Estimate]) -> dict[str, dict[str, float]]:
    return {name: {"mean": x.mean, "low": x.low, "high": x.high} for name, x in figures.items()}


def _finite(score: Score) -> dict[str, float | None]:
    return {name: x if math.isfinite(x) else None for name, x in score._asdict().items()}
