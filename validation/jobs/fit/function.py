"""`fit`: what a log of removals, or a history of demand, says about each item."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import date

from scenarios import InputError, Scenario
from scenarios.estimation.fitting import fitted
from scenarios.estimation.tallies import tally
from scenarios.values.errors import roll
from simlog import Progress
from validation.jobs.fit.backtest.function import back_test
from validation.jobs.fit.result import Findings
from validation.jobs.fit.tables import change_table, item_table
from validation.jobs.fit.wording import fit_report
from validation.reporting import Report
from validation.reporting.contents import distinct


@dataclass(frozen=True, eq=False)
class Fit(Findings):
    __doc__ = Findings.__doc__

    def report(self) -> Report:
        return fit_report(self)


def fit(
    scenario: Scenario,
    *,
    test_from: str | date | None = None,
    engine: str = "auto",
    seed: int = 1,
    replications: int | None = None,
    jobs: int | None = None,
    progress: Callable[[Progress], object] | None = None,
) -> Fit:
    """Fit rates, their uncertainty, bursts and lives to the scenario's `[log]` or history.

    With `test_from`, a date or a header of the history, it reads the scenario's files again, fits
    on the records before that, and tests the fit on the rest. The other arguments are for that.
    """
    records = scenario.records
    if records is None:
        raise InputError(
            f"'{scenario.name}' has no records to fit. Name a log of removals under [log], or "
            "give [items.history] and leave out the rates of the items that it covers."
        )
    if test_from is not None:
        test = back_test(
            scenario, records, str(test_from), engine, seed, replications, jobs, progress
        )
        earlier = fit(test.earlier)
        return replace(earlier, backtest=test, notices=distinct(earlier.notices, test.notices))
    result, seen = fitted(scenario), tally(records)
    changes = change_table(records, seen)
    items = item_table(result, records, seen, changes)
    flags = [
        f"{records.source}: demand has a {kind}, for {roll(own['item'].tolist())}."
        for kind, own in changes.groupby("change")
    ]
    return Fit(result, records, items, changes, (*result.notices, *flags))
