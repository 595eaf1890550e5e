"""`--event-log`: every event of a simulation, in a CSV file."""

import csv
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

import simlog
from validation.reporting.destination import replacing
from validation.reporting.sheets import csv_row


@contextmanager
def event_writer(path: Path | None) -> Iterator[Callable[[simlog.Event], object] | None]:
    """Gives the `event_log` argument of `simlog.simulate`."""
    if path is None:
        yield None
        return
    with replacing(path) as partial, partial.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(simlog.Event._fields)
        yield lambda event: writer.writerow(csv_row(event))
