"""What `reproduce` found, as figures, tables and JSON."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from importlib.metadata import version
from typing import Any

import pandas as pd

from validation.jobs.reproduce.cells import Reproduced, Run
from validation.reporting import Result

_NUMBERS = ("printed", "computed", "computed_as_printed", "corrected")


@dataclass(frozen=True)
class Findings(Result):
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

    def provenance(self) -> dict[str, Any]:
        settings = {"simulate": self.run.simulate, "seed": self.run.seed}
        return {"version": version("simlog-testbed"), **settings}

    def to_dict(self) -> dict[str, Any]:
        return {
            "holds": self.holds,
            "tables": [{"name": name, **table.to_dict()} for name, table in self.tables.items()],
            "unfinished": list(self.unfinished),
            "notices": list(self.notices),
            **self.provenance(),
        }


def cell_rows(table: Reproduced) -> pd.DataFrame:
    records = []
    for cell in table.cells:
        record = cell.to_dict()
        simulated = record.pop("simulated") or {}
        for column, key in (("", "mean"), ("_low", "low"), ("_high", "high")):
            record[f"simulated{column}"] = simulated.get(key, float("nan"))
        records.append(record)
    return pd.DataFrame(records).astype(dict.fromkeys(_NUMBERS, float))
