"""All that is wrong with a scenario, and all that looks like a slip, found in one reading."""

from dataclasses import dataclass
from pathlib import Path

from scenarios.errors import InputError
from scenarios.loading import read
from scenarios.notices import overload_notices
from scenarios.scenario import Scenario
from scenarios.slips import slips_in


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
            **(self.scenario.provenance() if self.scenario else {}),
        }


def check(source: str | Path, stock: str | Path | None = None) -> Findings:
    """Read a scenario as `load` does, but go on past each problem, and raise none."""
    try:
        reading = read(source, stock)
    except InputError as error:
        return Findings(error.problems)
    scenario, problems = reading.scenario, reading.problems
    warnings = [*reading.stock_notices]
    notices = [*reading.notices]
    if scenario is not None:
        warnings += overload_notices(scenario)
        notices = [notice for notice in scenario.notices if notice not in warnings]
        if scenario.model.demand == "infinite-source" and overload_notices(scenario):
            warnings.append("Under infinite-source, an overloaded shop cannot be simulated.")
    warnings += slips_in(reading.parts, reading.document.get("sites"), scenario)
    found = tuple(dict.fromkeys(problems.messages))
    return Findings(found, tuple(warnings), tuple(notices), None if found else scenario)
