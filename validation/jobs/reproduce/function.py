"""`reproduce`: run the tables that were asked for, and gather them in one result."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from scenarios.values import fields
from validation.jobs.reproduce.cells import Reproduced, Run
from validation.jobs.reproduce.registry import function_of, select
from validation.jobs.reproduce.result import Findings
from validation.jobs.reproduce.wording import reproduction_report
from validation.reporting import Report
from validation.running.series import notices_on_saved_work


@dataclass(frozen=True)
class Reproduction(Findings):
    __doc__ = Findings.__doc__

    def report(self) -> Report:
        return reproduction_report(self)


def reproduce(
    *names: str,
    simulate: bool = True,
    seed: int = 1,
    jobs: int | None = None,
    scheduler: str | None = None,
    checkpoint: Path | None = None,
    progress: Callable[[str, int, int], None] | None = None,
) -> Reproduction:
    """Recompute tables such as "tr80-2/5.2", whole reports such as "tr80-2", or by default all.

    `progress` is called with each table's name, the number done, and the number in all. The other
    settings are those of `simlog.simulate`.
    """
    fields.checked(fields.number("a whole number of 0 or more", lambda n: n >= 0), seed, "seed")
    if jobs is not None:
        fields.checked(fields.at_least_one, jobs, "jobs")
    run, selected = Run(simulate, seed, jobs, scheduler, checkpoint), select(names)
    tables: dict[str, Reproduced] = {}
    notices = tuple(notices_on_saved_work(checkpoint))
    try:
        for name in selected:
            if progress:
                progress(name, len(tables), len(selected))
            tables[name] = function_of(name)(run)
    except KeyboardInterrupt:
        if not tables:
            raise
    return Reproduction(tables, run, tuple(selected[len(tables) :]), notices)
