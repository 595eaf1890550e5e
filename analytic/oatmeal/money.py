"""Present values (Kaplan and Orr, §2.2 and §2.5)."""

import math

import numpy as np

from analytic.numerics.arrays import Floats
from scenarios.lora import Costs, Equipment, RepairProblem, Skill


def present_value_factor(costs: Costs) -> float:
    """PVFAC: what 1 a year is worth, if it is paid in the middle of each year of the life."""
    return sum(
        float((1 + costs.discount_rate) ** -(year + 0.5)) for year in range(costs.life_years)
    )


def holding_factor(costs: Costs) -> float:
    """CHFAC: what a unit of stock costs over the life, as a multiple of its price."""
    return 1 + costs.holding_rate * present_value_factor(costs)


def resource_costs(problem: RepairProblem) -> Floats:
    """EQCST: of one piece of equipment or one repairer, by resource and echelon."""
    rows = [
        _of_equipment(problem, each) if isinstance(each, Equipment) else _of_skill(problem, each)
        for each in problem.resources
    ]
    return np.reshape(rows, (len(rows), len(problem.echelons)))


def _of_equipment(problem: RepairProblem, equipment: Equipment) -> Floats:
    """It is bought again whenever it wears out within the system's life, with no salvage."""
    costs = problem.costs
    life = equipment.life_years or costs.life_years
    purchases = range(math.ceil(costs.life_years / life - 1e-9))
    bought = sum(float((1 + costs.discount_rate) ** -(number * life)) for number in purchases)
    upkeep = equipment.maintenance_rate * present_value_factor(costs)
    return problem.by_echelon(equipment.installation) + equipment.price * (bought + upkeep)


def _of_skill(problem: RepairProblem, skill: Skill) -> Floats:
    yearly = problem.by_echelon(skill.salary) + skill.training / skill.tenure_years
    return present_value_factor(problem.costs) * yearly
