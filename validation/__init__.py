"""Where the formulas and the simulation meet: validation, reproduction and reports."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from validation.comparing import Comparison as Comparison
    from validation.comparing import compare as compare
    from validation.optimizing import Optimization as Optimization
    from validation.optimizing import optimize as optimize
    from validation.planning import Plan as Plan
    from validation.planning import plan as plan
    from validation.repair_levels import RepairAnalysis as RepairAnalysis
    from validation.repair_levels import lora as lora
    from validation.reporting import Report as Report
    from validation.reproduction.reproducing import Reproduction as Reproduction
    from validation.reproduction.reproducing import reproduce as reproduce
    from validation.studies.studying import Study as Study
    from validation.studies.studying import study as study
    from validation.tuning import Tuning as Tuning
    from validation.tuning import tune as tune
    from validation.validating import Validation as Validation
    from validation.validating import validate as validate

# Each public name and its module, imported on first use so that the command line starts quickly.
# A name must differ from every module of this package, which would hide it once imported.
_HOMES = {
    "Validation": "validating",
    "validate": "validating",
    "Study": "studies.studying",
    "study": "studies.studying",
    "Optimization": "optimizing",
    "optimize": "optimizing",
    "Tuning": "tuning",
    "tune": "tuning",
    "Comparison": "comparing",
    "compare": "comparing",
    "Plan": "planning",
    "plan": "planning",
    "RepairAnalysis": "repair_levels",
    "lora": "repair_levels",
    "Report": "reporting",
    "Reproduction": "reproduction.reproducing",
    "reproduce": "reproduction.reproducing",
}

__all__ = list(_HOMES)


def __dir__() -> list[str]:
    return sorted(_HOMES)


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module 'validation' has no attribute '{name}'")
    return getattr(import_module(f"validation.{_HOMES[name]}"), name)
