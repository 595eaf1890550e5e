"""The question behind `risk`: how often is availability below a mark, over a stretch of time?"""

import math
from typing import NamedTuple

import numpy as np

from scenarios import InputError, Scenario
from scenarios.values import fields
from scenarios.values.durations import Floats

# More stretches of one sample than this would add time, and hardly any precision.
_MOST_STRETCHES, _MOST_READINGS = 1000, 2_000_000


class BadStretch(NamedTuple):
    """So many `days` in a row, over which availability is `below` this share."""

    days: float
    below: float

    def starts(self, sample_days: float, places: int) -> Floats:
        """Of the stretches that are judged: evenly spaced, from the sample's start to its end.

        They follow each other if they fit. If not, they overlap a little, so that no day is left
        out: the last days of a mission are its worst.
        """
        most = max(min(_MOST_STRETCHES, _MOST_READINGS // places), 10)
        count = min(math.ceil(sample_days / self.days * (1 - 1e-9)), most)
        return np.linspace(0, max(sample_days - self.days, 0), count)


def bad_stretch(scenario: Scenario, window: object, below: object) -> BadStretch | None:
    """From the arguments of `simulate`, which may be spelled as in a file."""
    if window is None and below is None:
        return None
    if window is None or below is None:
        raise InputError(
            "--window and --below go together: the risk is the chance that availability over a "
            "stretch of time is below a mark. Give both, as in --window '30 d' --below 70%."
        )
    days = fields.checked(lambda time: fields.positive(fields.days(time)), window, "--window")
    mark = fields.checked(fields.availability, below, "--below")
    if scenario.model.demand == "infinite-source":
        raise InputError(
            "--window needs to know when each system is down, which infinite-source does not "
            "follow; set [model] demand to continue-when-down or stop-when-down."
        )
    return BadStretch(days, mark)
