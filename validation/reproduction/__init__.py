"""The source reports' tables, recomputed and set beside the print.

To add a table, put its printed figures in `printed/`, write a function from a `Run` to a
`Reproduced`, and list that in `registry.py`.
"""

from validation.reproduction.cells import (
    Cell,
    Claim,
    Contingent,
    Erratum,
    Interval,
    Reproduced,
    Run,
)
from validation.reproduction.prints import Printed, printed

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
