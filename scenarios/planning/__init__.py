"""Kemper's (2014) planning problem: periods, a network with lateral arcs, and budgets."""

from scenarios.planning.draws import FailureScenarios, draw_scenarios, listed_scenario
from scenarios.planning.entries import Budget, Center, Customer, Depot, Part
from scenarios.planning.loading import build_problem, load_problem, problem_examples
from scenarios.planning.problem import Problem

__all__ = [
    "Budget",
    "Center",
    "Customer",
    "Depot",
    "FailureScenarios",
    "Part",
    "Problem",
    "build_problem",
    "draw_scenarios",
    "listed_scenario",
    "load_problem",
    "problem_examples",
]
