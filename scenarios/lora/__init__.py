"""A level-of-repair problem (Kaplan and Orr): a scenario, and what it takes to repair its items."""

from scenarios.lora.breakdown import FailureMode, Unit
from scenarios.lora.design import Design, Job
from scenarios.lora.entries import Costs, Echelon, Equipment, Skill
from scenarios.lora.loading import build_repair_problem, load_repair_problem
from scenarios.lora.policies import DISCARD, Allocation, Policy
from scenarios.lora.policy_list import allocation_of, read_allocation
from scenarios.lora.problem import RepairProblem

__all__ = [
    "DISCARD",
    "Allocation",
    "Costs",
    "Design",
    "Echelon",
    "Equipment",
    "FailureMode",
    "Job",
    "Policy",
    "RepairProblem",
    "Skill",
    "Unit",
    "allocation_of",
    "build_repair_problem",
    "load_repair_problem",
    "read_allocation",
]
