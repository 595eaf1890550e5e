"""`fit`: what a log of removals, or a history of demand, says about each item."""

from __future__ import annotations

from dataclasses import dataclass

from scenarios import InputError, Scenario
from scenarios.estimation.fitting import fitted
from scenarios.estimation.tallies import tally
from validation.jobs.fit.result import Findings
from validation.jobs.fit.tables import change_table, item_table, odds_notices
from validation.jobs.fit.wording import fit_report
from validation.reporting import Report


@dataclass(frozen=True, eq=False)
class Fit(Findings):
    __doc__ = Findings.__doc__

    def report(self) -> Report:
        return fit_report(self)


def fit(scenario: Scenario) -> Fit:
    """Fit rates, their uncertainty, bursts and lives to the scenario's `[log]` or history."""
    records = scenario.records
    if records is None:
        raise InputError(
            f"'{scenario.name}' has no records to fit. Name a log of removals under [log], or "
            "give [items.history] and leave out the rates of the items that it covers."
        )
    result, seen = fitted(scenario), tally(records)
    changes = change_table(records, seen)
    items = item_table(result, records, seen, changes)
    return Fit(result, records, items, changes, (*result.notices, *odds_notices(items, records)))
