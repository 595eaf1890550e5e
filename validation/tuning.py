"""`tune`: the cheapest stock list that meets its target in simulation."""

from validation.jobs.tune.result import Tuning
from validation.jobs.tune.tuning import tune

__all__ = ["Tuning", "tune"]
