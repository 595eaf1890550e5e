"""Where the formulas and the simulation meet: validation, reproduction and reports."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from validation.jobs.compare.comparing import Comparison as Comparison
    from validation.jobs.compare.comparing import compare as compare
    from validation.jobs.lora.repair_levels import RepairAnalysis as RepairAnalysis
    from validation.jobs.lora.repair_levels import lora as lora
    from validation.jobs.optimize.optimizing import Optimization as Optimization
    from validation.jobs.optimize.optimizing import optimize as optimize
    from validation.jobs.plan.planning import Plan as Plan
    from validation.jobs.plan.planning import plan as plan
    from validation.jobs.reproduce.reproducing import Reproduction as Reproduction
    from validation.jobs.reproduce.reproducing import reproduce as reproduce
    from validation.jobs.study.studying import Study as Study
    from validation.jobs.study.studying import study as study
    from validation.jobs.tune.result import Tuning as Tuning
    from validation.jobs.tune.tuning import tune as tune
    from validation.jobs.validate.validating import Validation as Validation
    from validation.jobs.validate.validating import validate as validate
    from validation.reporting import Report as Report

# Each public name and its module, imported on first use so that the command line starts quickly.
# A name must differ from every module of this package, which would hide it once imported.
_HOMES = {
    "Validation": "jobs.validate.validating",
    "validate": "jobs.validate.validating",
    "Study": "jobs.study.studying",
    "study": "jobs.study.studying",
    "Optimization": "jobs.optimize.optimizing",
    "optimize": "jobs.optimize.optimizing",
    "Tuning": "jobs.tune.result",
    "tune": "jobs.tune.tuning",
    "Comparison": "jobs.compare.comparing",
    "compare": "jobs.compare.comparing",
    "Plan": "jobs.plan.planning",
    "plan": "jobs.plan.planning",
    "RepairAnalysis": "jobs.lora.repair_levels",
    "lora": "jobs.lora.repair_levels",
    "Report": "reporting",
    "Reproduction": "jobs.reproduce.reproducing",
    "reproduce": "jobs.reproduce.reproducing",
}

__all__ = list(_HOMES)


def __dir__() -> list[str]:
    return sorted(_HOMES)


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module 'validation' has no attribute '{name}'")
    return getattr(import_module(f"validation.{_HOMES[name]}"), name)
