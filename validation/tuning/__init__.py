"""`tune`: the cheapest stock list that meets its target in simulation."""

from validation.tuning.result import Tuning
from validation.tuning.tuning import tune

__all__ = ["Tuning", "tune"]
