"""Two readings of what ACCLOGTROM projects in Table 5.2.

Figure 5.5 charges each stock-out a whole pipeline time, at every echelon. The printed errors are
far smaller than that gives. They are nearly met if the list, and the delays at the depot and the
DSU, come from Figure 5.5, but the backorders projected at the ORG are the ordinary E(X − S)⁺. That
is an inference about the 1980 program: the report does not say it.
"""

from typing import NamedTuple

import numpy as np
from scipy.stats import poisson

import analytic
from scenarios import Scenario

INFERRED = "acclogtrom (inferred)"
INFERENCE_NOTE = (
    f"'{INFERRED}' is an inference about the 1980 program, which the report does not state: the "
    "list, and the delays above the ORG, follow Figure 5.5, but the ORG's projected backorders are "
    "the ordinary E(X − S)⁺. It was the closest to the print of 15 readings that were tried."
)


class Readings(NamedTuple):
    """Projected supply availability."""

    literal: float
    inferred: float


def readings(stocked: Scenario) -> Readings:
    """Both from the method's pipelines at the ORG, which must be the only site with systems."""
    network = stocked.network
    (org,) = network.homes
    pipelines = analytic.evaluate(stocked, "acclogtrom").item_sites["pipeline"].to_numpy()
    mean, level = pipelines.reshape(stocked.levels.shape)[:, org], stocked.levels[:, org]
    whole_waits = mean * poisson.sf(level - 1, mean)
    ordinary = whole_waits - level * poisson.sf(level, mean)
    systems = network.sites[org].systems
    return Readings(*(float(1 / (1 + np.sum(each) / systems)) for each in (whole_waits, ordinary)))
