"""The public types of a reproduced table. The job itself is in `validation.jobs.reproduce`."""

from validation.jobs.reproduce.cells import (
    Cell,
    Claim,
    Contingent,
    Erratum,
    Interval,
    Reproduced,
    Run,
)
from validation.jobs.reproduce.prints import Printed, printed

__all__ = [
    "Cell",
    "Claim",
    "Contingent",
    "Erratum",
    "Interval",
    "Printed",
    "Reproduced",
    "Run",
    "printed",
]
