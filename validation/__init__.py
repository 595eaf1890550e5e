"""Where the formulas and the simulation meet: validation, reproduction and reports."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from validation.jobs.compare.function import Comparison as Comparison
    from validation.jobs.compare.function import compare as compare
    from validation.jobs.fit.function import Fit as Fit
    from validation.jobs.fit.function import fit as fit
    from validation.jobs.lora.function import RepairAnalysis as RepairAnalysis
    from validation.jobs.lora.function import lora as lora
    from validation.jobs.new.function import start_from as start_from
    from validation.jobs.optimize.function import Optimization as Optimization
    from validation.jobs.optimize.function import optimize as optimize
    from validation.jobs.plan.function import Plan as Plan
    from validation.jobs.plan.function import plan as plan
    from validation.jobs.reproduce.function import Reproduction as Reproduction
    from validation.jobs.reproduce.function import reproduce as reproduce
    from validation.jobs.study.function import Study as Study
    from validation.jobs.study.function import study as study
    from validation.jobs.tune.function import Tuning as Tuning
    from validation.jobs.tune.function import tune as tune
    from validation.jobs.validate.function import Validation as Validation
    from validation.jobs.validate.function import validate as validate
    from validation.reporting import Report as Report

# Each public name and its module, imported on first use so that the command line starts quickly.
# A name must differ from every module of this package, which would hide it once imported.
_HOMES = {
    "Validation": "jobs.validate.function",
    "validate": "jobs.validate.function",
    "Study": "jobs.study.function",
    "study": "jobs.study.function",
    "Optimization": "jobs.optimize.function",
    "optimize": "jobs.optimize.function",
    "Tuning": "jobs.tune.function",
    "tune": "jobs.tune.function",
    "Comparison": "jobs.compare.function",
    "compare": "jobs.compare.function",
    "Fit": "jobs.fit.function",
    "fit": "jobs.fit.function",
    "Plan": "jobs.plan.function",
    "plan": "jobs.plan.function",
    "RepairAnalysis": "jobs.lora.function",
    "lora": "jobs.lora.function",
    "start_from": "jobs.new.function",
    "Report": "reporting",
    "Reproduction": "jobs.reproduce.function",
    "reproduce": "jobs.reproduce.function",
}

__all__ = list(_HOMES)


def __dir__() -> list[str]:
    return sorted(_HOMES)


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module 'validation' has no attribute '{name}'")
    return getattr(import_module(f"validation.{_HOMES[name]}"), name)
