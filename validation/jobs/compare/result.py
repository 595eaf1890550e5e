"""What `compare` found, as figures, tables and JSON."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from scenarios import Scenario
from validation.reporting import Result


@dataclass(frozen=True, eq=False)
class Findings(Result):
    """`errors` has a row for each penalty and method, and `costs` for each target and method."""

    scenario: Scenario = field(repr=False)
    errors: pd.DataFrame
    costs: pd.DataFrame
    notices: tuple[str, ...]
    seed: int | None
    interrupted: bool = False

    def to_dict(self) -> dict[str, Any]:
        return {
            "errors": self.errors.to_dict("records"),
            "costs": self.costs.to_dict("records"),
            "seed": self.seed,
            "interrupted": self.interrupted,
            "notices": list(self.notices),
            **self.scenario.on_record(),
        }
