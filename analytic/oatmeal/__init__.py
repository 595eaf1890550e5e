"""Level of repair and stock, chosen together (Kaplan and Orr, The OATMEAL Model)."""

from analytic.oatmeal.choosing.search import Choice, Pass, choose_policy
from analytic.oatmeal.design import design_of
from analytic.oatmeal.evaluator import Evaluation, evaluate_policy

__all__ = ["Choice", "Evaluation", "Pass", "choose_policy", "design_of", "evaluate_policy"]
