"""How availability is spread over the stretches that `risk` judges."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from scenarios.values.durations import Floats
from simlog.runs.outcomes import SPREAD_STEPS

_PERCENTILES = (1, 5, 25, 50, 75, 95)


@dataclass(frozen=True, eq=False)
class Spread:
    """Of availability over stretches of `window_days`. The risk is its share `below` a mark.

    `shares` has, for the fleet (None) and for one copy of each site, the share of the stretches
    from each of the `levels` up to the next.
    """

    window_days: float
    below: float
    shares: dict[str | None, Floats] = field(repr=False)

    @property
    def levels(self) -> Floats:
        """From 0 to 1, in steps of 0.1 point."""
        return np.arange(SPREAD_STEPS + 1) / SPREAD_STEPS

    def percentile(self, percent: float, site: str | None = None) -> float:
        """The availability that this share of the stretches falls short of, to a step below."""
        reached = np.cumsum(self.shares[site]) >= percent / 100 - 1e-9
        return float(self.levels[reached.argmax()]) if reached.any() else np.nan

    def to_dict(self) -> dict[str, Any]:
        rows = [
            {"site": site} | {f"p{n}": self.percentile(n, site) for n in _PERCENTILES}
            for site, shares in self.shares.items()
            if not np.isnan(shares).any()
        ]
        return {"window_days": self.window_days, "below": self.below, "percentiles": rows}
