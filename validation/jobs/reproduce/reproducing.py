"""`reproduce`: run the tables that were asked for, and gather them in one result."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from importlib.metadata import version
from pathlib import Path
from typing import Any

import pandas as pd

from scenarios.values import fields
from validation.jobs.reproduce.cells import Reproduced, Run
from validation.jobs.reproduce.registry import function_of, select
from validation.jobs.reproduce.wording import cell_rows, reproduction_report
from validation.reporting import Report, Result
from validation.running.series import notices_on_saved_work


@dataclass(frozen=True)
class Reproduction(Result):
    """Reproduced tables by name. After Ctrl-C, `unfinished` names those that are missing."""

    tables: Mapping[str, Reproduced] = field(repr=False)
    run: Run
    unfinished: tuple[str, ...] = ()
    notices: tuple[str, ...] = ()

    @property
    def interrupted(self) -> bool:
        return bool(self.unfinished)

    @property
    def holds(self) -> bool:
        """Whether no cell differs, and no conclusion fails, without a cause that is borne out."""
        return all(table.holds for table in self.tables.values())

    @property
    def cells(self) -> pd.DataFrame:
        """A row for each cell of each table."""
        parts = {name: cell_rows(table) for name, table in self.tables.items()}
        return pd.concat(parts, names=["table"]).reset_index("table").reset_index(drop=True)

    def _provenance(self) -> dict[str, Any]:
        settings = {"simulate": self.run.simulate, "seed": self.run.seed}
        return {"version": version("simlog-testbed"), **settings}

    def to_dict(self) -> dict[str, Any]:
        return {
            "holds": self.holds,
            "tables": [{"name": name, **table.to_dict()} for name, table in self.tables.items()],
            "unfinished": list(self.unfinished),
            "notices": list(self.notices),
            **self._provenance(),
        }

    def report(self) -> Report:
        report = reproduction_report(self.tables, self.unfinished, self._provenance())
        return replace(report, notices=[*self.notices, *report.notices])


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
