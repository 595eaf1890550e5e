"""What the formulas predict: pure functions of a scenario, with a subpackage for each report."""

from analytic.budgets import Curve, PhasedBudget
from analytic.clark import IndentureProjection, MaterialFlow, material_flow
from analytic.decisions.deciding import decide
from analytic.decisions.decision import Decision
from analytic.methods import (
    METHODS,
    ceilings,
    evaluate,
    investment_curve,
    items_with_unlike_waits,
    margins,
    methods_for,
    optimize,
    phased_budget,
)
from analytic.optimum import Optimum
from analytic.projection import Projection

__all__ = [
    "METHODS",
    "Curve",
    "Decision",
    "IndentureProjection",
    "MaterialFlow",
    "Optimum",
    "PhasedBudget",
    "Projection",
    "ceilings",
    "decide",
    "evaluate",
    "investment_curve",
    "items_with_unlike_waits",
    "margins",
    "material_flow",
    "methods_for",
    "optimize",
    "phased_budget",
]
