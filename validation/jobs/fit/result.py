"""What `fit` found, as figures, tables and JSON."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from scenarios import Scenario
from scenarios.estimation.rates import LEVEL
from scenarios.fleet.records.observed import Observed
from validation.jobs.fit.backtest.result import BackTest
from validation.reporting import Result


@dataclass(frozen=True, eq=False)
class Findings(Result):
    """`scenario` has the fitted items, and can be given to any other function.

    `items` has a row for each. `low` and `high` are the 95% interval of `failures_per_year`, which
    is of one unit, by the calendar. `changes` has the items whose demand has a trend or a step.
    With a `backtest`, all of these come from the earlier records alone.
    """

    scenario: Scenario = field(repr=False)
    records: Observed = field(repr=False)
    items: pd.DataFrame
    changes: pd.DataFrame
    notices: tuple[str, ...]
    backtest: BackTest | None = None
    interrupted: bool = False

    def to_dict(self) -> dict[str, Any]:
        return {
            "items": _plain(self.items),
            "level": LEVEL,
            "changes": _plain(self.changes),
            "days": self.records.days,
            **({"backtest": self.backtest.to_dict()} if self.backtest else {}),
            "notices": list(self.notices),
            **self.scenario.on_record(),
        }


def _plain(table: pd.DataFrame) -> list[dict[Any, Any]]:
    return table.astype(object).where(table.notna(), None).to_dict("records")
