"""What a log of removals, or a history of demand, observed."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from scenarios.values.durations import Floats

Positions = NDArray[np.int32]

NOT_GIVEN = -1


class LogRows(NamedTuple):
    """The rows of a log, in order of time. `day` counts from the start of the records.

    `item` and `site` are positions in the scenario, and `system` is one in `tails`. Site, copy
    and system may be `NOT_GIVEN`. `number` is the row's, as a spreadsheet shows it.
    """

    day: Floats
    item: Positions
    site: Positions
    system: Positions
    quantity: Positions
    number: Positions
    copy: Positions
    tails: tuple[str, ...] = ()

    def where(self, is_kept: NDArray[np.bool_] | NDArray[np.intp]) -> "LogRows":
        kept: dict[str, Any] = {name: getattr(self, name)[is_kept] for name in self._fields[:-1]}
        return self._replace(**kept)


@dataclass(frozen=True, eq=False)
class Observed:
    """Units removed, by line and period. A log has a line for each item, and a history for each
    of its rows.

    Period `p` has the name `labels[p]`, and runs from day `edges[p]` to day `edges[p + 1]`.
    """

    source: str  # the file, as messages name it
    items: tuple[str, ...]  # by line
    sites: tuple[str, ...]  # by line: the label of its site, or "" for the whole fleet
    counts: Floats  # NaN where there is no record
    # By line: the units that run, so that a year's removals are this times `failures_per_year`.
    # That rate is by the calendar, at the planned programme.
    units: Floats
    edges: Floats
    labels: tuple[str, ...]
    start: date | None = None  # of day 0; a history has none
    rows: LogRows | None = None  # of a log
    fitted: frozenset[str] = frozenset()  # the items whose rates a log gave, or updated
    keys: Mapping[str, object] | None = None  # of [log], for a replay of a file like it
    path: Path | None = None  # of the log

    @property
    def days(self) -> float:
        return float(self.edges[-1])
