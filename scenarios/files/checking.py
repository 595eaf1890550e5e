"""All that is wrong with a scenario, and all that looks like a slip, found in one reading."""

from dataclasses import dataclass
from pathlib import Path

from scenarios.files.loading import read
from scenarios.fleet.scenario import Scenario
from scenarios.tables.slips.repeats import merged
from scenarios.values.errors import InputError


@dataclass(frozen=True)
class Findings:
    """`problems` stop a run, `warnings` are likely slips, and `notices` say how input was read.

    `scenario` is None if there are problems.
    """

    problems: tuple[str, ...]
    warnings: tuple[str, ...] = ()
    notices: tuple[str, ...] = ()
    scenario: Scenario | None = None

    @property
    def ok(self) -> bool:
        return not self.problems

    def to_dict(self) -> dict[str, object]:
        return {
            "ok": self.ok,
            "problems": [*self.problems],
            "warnings": [*self.warnings],
            "notices": [*self.notices],
            "read_as": [each.to_dict() for each in self.scenario.read_as] if self.scenario else [],
            "defaults": [d.to_dict() for d in self.scenario.defaults] if self.scenario else [],
            **(self.scenario.provenance() if self.scenario else {}),
        }


def check(source: str | Path, stock: str | Path | None = None) -> Findings:
    """Read a scenario as `load` does, but go on past each problem, and raise none."""
    try:
        reading = read(source, stock)
    except InputError as error:
        return Findings(error.problems)
    scenario, problems = reading.scenario, reading.problems
    if scenario is None:
        warnings = (*reading.origin.warnings, *reading.origin.stock_warnings)
        notices = (*reading.notices, *reading.stock_notices)
    else:
        warnings, notices = scenario.warnings, scenario.notices
    notices = tuple(str(notice) for notice in notices if notice not in warnings)
    found = merged(problems.messages)
    return Findings(found, warnings, notices, None if found else scenario)
