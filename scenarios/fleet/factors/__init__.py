"""The complicating factors, each declared once as a `Factor` in the module of its subject."""

from scenarios.fleet.factors.checks import check_factors
from scenarios.fleet.factors.declaration import Cover, Factor, Kernel, NotStudied, Trait, Typical
from scenarios.fleet.factors.table import FACTORS, factors_where, factors_with, without

__all__ = [
    "FACTORS",
    "Cover",
    "Factor",
    "Kernel",
    "NotStudied",
    "Trait",
    "Typical",
    "check_factors",
    "factors_where",
    "factors_with",
    "without",
]
