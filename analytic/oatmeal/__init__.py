"""Level of repair and stock, chosen together (Kaplan and Orr, The OATMEAL Model)."""

from analytic.oatmeal.design import design_of
from analytic.oatmeal.evaluator import Evaluation, evaluate_policy
from analytic.oatmeal.search import Choice, Pass, choose_policy

__all__ = ["Choice", "Evaluation", "Pass", "choose_policy", "design_of", "evaluate_policy"]
