"""A reproduced table: its cells, the rule that gives each its status, and its conclusions."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal, NamedTuple, Self

from validation.jobs.reproduce.prints import agrees, as_decimal
from validation.reporting import Chart, Table
from validation.reporting.contents import Estimated

Status = Literal["matches", "erratum", "stand-in", "differs"]


@dataclass(frozen=True)
class Run:
    """What the user asked of every table. Without `simulate`, cells get no simulated value."""

    simulate: bool = True
    seed: int = 1
    jobs: int | None = None
    scheduler: str | None = None
    checkpoint: Path | None = None


class Interval(NamedTuple):
    """A simulated value and its 95% interval, in the units of the print."""

    mean: float
    low: float
    high: float

    @classmethod
    def of(cls, estimate: Estimated, scale: float = 1.0, offset: float = 0.0) -> Self:
        """`offset + scale × estimate`. Scale −100 and offset 100 give percent unavailable."""
        low, high = sorted(offset + scale * end for end in (estimate.low, estimate.high))
        return cls(offset + scale * estimate.mean, low, high)


class Erratum(NamedTuple):
    """Why the print is wrong. `as_printed` is our value with the same slip, if it can be made.

    `corrected` is the right value, worked out apart from the code that computes the cell. Without
    it, nothing vouches for a computed value that is not the printed one, and the cell differs.
    """

    cause: str
    as_printed: float | None = None
    corrected: float | None = None


@dataclass(frozen=True)
class Cell:
    """One figure, in the units of the print.

    `printed` is None in a column that we add to a stand-in table. `stand_in` says that the
    report's input was never published. `simulated` is an interval, or the reason for none.
    """

    row: str
    column: str
    printed: str | None
    computed: float
    stand_in: bool = False
    erratum: Erratum | None = None
    simulated: Interval | str | None = None

    def __post_init__(self) -> None:
        if self.printed is None and not self.stand_in:
            raise ValueError("a figure that was not printed belongs in Reproduced.tables")

    @property
    def status(self) -> Status:
        if self.stand_in or self.printed is None:
            return "stand-in" if math.isfinite(self.computed) else "differs"
        corrected = self.erratum.corrected if self.erratum else None
        # This comes first, since code that made the report's slip would match the print.
        if corrected is not None and not math.isclose(self.computed, corrected, rel_tol=1e-6):
            return "differs"
        if agrees(self.printed, self.computed):
            return "matches"
        if self.erratum is None or corrected is None:
            return "differs"
        # A cause that does not give the printed figure explains nothing.
        slip = self.erratum.as_printed
        return "erratum" if slip is None or agrees(self.printed, slip) else "differs"

    def to_dict(self) -> dict[str, Any]:
        erratum = self.erratum if self.status == "erratum" else None
        simulated, matches = self.simulated, self.status == "matches"
        return {
            "row": self.row,
            "column": self.column,
            "printed": None if self.printed is None else float(as_decimal(self.printed)),
            "printed_text": self.printed,
            "computed": float(self.computed),
            "status": self.status,
            "simulated": simulated._asdict() if isinstance(simulated, Interval) else None,
            "not_simulated": simulated if isinstance(simulated, str) else None,
            "cause": erratum.cause if erratum else None,
            "computed_as_printed": erratum.as_printed if erratum else None,
            "corrected": self.erratum.corrected if self.erratum and not matches else None,
        }


class Claim(NamedTuple):
    """A conclusion that the computed figures must bear out, with the evidence in its words."""

    statement: str
    holds: bool


class Contingent(NamedTuple):
    """A conclusion that may turn on unpublished data, and why a stand-in could go against it.

    If it fails and `cause` is borne out, it is reported as a departure from the report. If the
    cause fails too, it is a claim that fails.
    """

    conclusion: Claim
    cause: Claim

    @property
    def departs(self) -> bool:
        return bool(self.cause.holds and not self.conclusion.holds)


@dataclass(frozen=True)
class Reproduced:
    """One table of a report. `tables` and `charts` are further ones of its own."""

    title: str
    source: str
    cells: Sequence[Cell]
    claims: Sequence[Claim] = ()
    notes: Sequence[str] = ()
    tables: Sequence[Table] = ()
    charts: Sequence[Chart] = ()
    contingent: Sequence[Contingent] = ()

    @property
    def conclusions(self) -> list[Claim]:
        """All that must hold."""
        return [*self.claims, *(each.conclusion for each in self.contingent if not each.departs)]

    @property
    def departures(self) -> list[dict[str, str]]:
        """The report's conclusions that do not hold on the stand-in, each with its cause."""
        return [
            {"statement": each.conclusion.statement, "cause": each.cause.statement}
            for each in self.contingent
            if each.departs
        ]

    @property
    def holds(self) -> bool:
        differs = any(cell.status == "differs" for cell in self.cells)
        return not differs and all(claim.holds for claim in self.conclusions)

    def to_dict(self) -> dict[str, Any]:
        return {
            "title": self.title,
            "source": self.source,
            "cells": [cell.to_dict() for cell in self.cells],
            "claims": [
                {"statement": text, "holds": bool(holds)} for text, holds in self.conclusions
            ],
            "departures": self.departures,
            "notes": list(self.notes),
            "further": {table.name: table.rows.to_dict("records") for table in self.tables},
        }
