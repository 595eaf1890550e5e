"""What the formulas predict: pure functions of a scenario, with a subpackage for each report."""

from analytic.budgets import Curve, PhasedBudget
from analytic.methods import METHODS, evaluate, investment_curve, optimize, phased_budget
from analytic.optimum import Optimum
from analytic.projection import Projection

__all__ = [
    "METHODS",
    "Curve",
    "Optimum",
    "PhasedBudget",
    "Projection",
    "evaluate",
    "investment_curve",
    "optimize",
    "phased_budget",
]
