"""What the formulas predict: pure functions of a scenario, with a subpackage for each report."""

from analytic.methods import METHODS, evaluate
from analytic.projection import Projection

__all__ = ["METHODS", "Projection", "evaluate"]
