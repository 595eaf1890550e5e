"""Whether a run is precise enough to judge the scenario's targets."""

import math
from collections.abc import Sequence

from scenarios import Target
from simlog.results.site_figures import Figures

# A run looks at its figures several times. Were it to stop as soon as an interval cleared the
# target, a figure that is right on it would get a verdict too often.
_CLEARANCE = 1.5
# The precision of a wait is relative: 0.1 point stands for 1% of the target.
_WAIT_SHARE_PER_POINT = 0.1


def imprecision(figures: Figures, targets: Sequence[Target], precision: float) -> float:
    """How many times too wide the worst interval is. At 1 or less, the run can stop.

    An interval is narrow enough if it is well clear of its target, or within ±`precision` points.
    """
    worst = 0.0
    for site, measure, value in targets:
        found = figures.at(measure, site).estimate()
        if math.isnan(found.mean):
            continue
        finest = precision * (_WAIT_SHARE_PER_POINT * value if measure == "wait_days" else 0.01)
        gap = value - found.mean
        reach = abs((found.high if gap > 0 else found.low) - found.mean)
        unclear = _CLEARANCE * reach / abs(gap) if gap else math.inf
        worst = max(worst, min(unclear, found.half_width / finest))
    return worst
