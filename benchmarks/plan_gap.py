"""Where the gap of Kemper's program on `kemper-8` lies: in its bound, or in its solution.

Usage: python benchmarks/plan_gap.py
It takes a few minutes. Each line asks for more than the one above it, so the objective falls.
"""

import math

import numpy as np

from analytic.kemper.program import Program
from analytic.kemper.solving import best_shipping, solve
from scenarios.planning import draw_scenarios, load_problem
from simlog.planning import search_stock


def relaxed(program: Program) -> float:
    return program.linear.relax(math.inf).bound / program.scale


def main() -> None:
    problem = load_problem("kemper-8")
    scenarios = draw_scenarios(problem, seed=1)
    search = search_stock(problem, scenarios)
    found = solve(problem, scenarios, start=(search.stock, search.availabilities))
    alone = (Program(problem, scenarios.only(at), found.stock) for at in range(len(scenarios)))
    steps = {
        "the bound: fractions of spares and of shipments": found.bound,
        "the list found, with fractions of shipments": problem.objective(
            np.array([*map(relaxed, alone)])
        ),
        "that list, with the best whole shipments": problem.objective(
            best_shipping(problem, found.stock, scenarios)
        ),
        "that list, with the shipments found in a minute": found.objective,
    }
    for name, objective in steps.items():
        print(f"{objective:7.1%}  {name}")


if __name__ == "__main__":
    main()
