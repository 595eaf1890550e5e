"""What a log of removals, or a history of demand, observed."""

from dataclasses import dataclass
from datetime import date
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from scenarios.values.durations import Floats

Positions = NDArray[np.int32]

NOT_GIVEN = -1


class LogRows(NamedTuple):
    """The rows of a log, in order of time. `day` counts from the start of the records.

    `item` and `site` are positions in the scenario, and `system` is one in `tails`. The last two
    may be `NOT_GIVEN`. `number` is the row's, as a spreadsheet shows it.
    """

    day: Floats
    item: Positions
    site: Positions
    system: Positions
    quantity: Positions
    number: Positions
    tails: tuple[str, ...] = ()

    def where(self, is_kept: NDArray[np.bool_] | NDArray[np.intp]) -> "LogRows":
        columns = self.day, self.item, self.site, self.system, self.quantity, self.number
        day, item, site, system, quantity, number = (each[is_kept] for each in columns)
        return LogRows(day, item, site, system, quantity, number, self.tails)  # type: ignore[arg-type]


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
    fitted: frozenset[str] = frozenset()  # the items whose rate comes from these records

    @property
    def days(self) -> float:
        return float(self.edges[-1])
