"""The keys of `[log]`."""

import math
from collections.abc import Mapping
from typing import Annotated, Literal

from scenarios.tables.sources import RefuseOrSkip, Source, Text, read_source_as
from scenarios.values.dates import ORDERS, Order, read_dates
from scenarios.values.errors import InputError, Problems, suggestion
from scenarios.values.fields import Flag, choice, refusal

COLUMNS = ("date", "item", "site", "copy", "system", "quantity", "removed_at", "repaired_at")
ASK_FOR_ORDER = (
    'under [log], write date_order = "day-first", "month-first" or "year-first"; or write the '
    "dates as in 2025-01-31"
)


class LogSource(Source):
    """`since` is the key `from`. Without `outside` or `duplicates`, such rows get a warning."""

    since: Text | None = None
    until: Text | None = None
    date_order: Annotated[Order, choice(*ORDERS)] | None = None
    unknown_sites: RefuseOrSkip = "refuse"
    outside: Annotated[Literal["skip"], choice("skip")] | None = None
    duplicates: Annotated[Literal["keep", "drop"], choice("keep", "drop")] | None = None
    returns: Annotated[Literal["refuse", "net", "zero"], choice("refuse", "net", "zero")] = "refuse"
    variance_to_mean: Flag = True

    def bounds(self, where: str = "") -> tuple[float | None, float | None]:
        """The start of the first day and the end of the last, as `dates` counts days."""
        given = {key: text for key, text in (("from", self.since), ("until", self.until)) if text}
        dates = read_dates([*given.values()], self.date_order)
        for (key, text), day in zip(given.items(), dates.days, strict=True):
            if math.isnan(day) or (dates.either_way and text.startswith(dates.either_way)):
                remedy = "give the year, the month and the day, as in 2025-01-31"
                raise refusal(f"{where}, [log], key '{key}'", text, remedy)
        days = {key: float(math.floor(day)) for key, day in zip(given, dates.days, strict=True)}
        if days.get("from", -math.inf) > days.get("until", math.inf):
            raise InputError(
                f"{where}, [log]: the period is empty, since 'from' ({self.since}) is after "
                f"'until' ({self.until}); swap them."
            )
        return days.get("from"), days["until"] + 1 if "until" in days else None


def read_log_keys(value: object, where: str) -> LogSource:
    """The scenario's key `log`: a file's name, or a table."""
    problems = Problems()
    if isinstance(value, Mapping):
        known = [
            key for key in ("from", *LogSource.model_fields) if key not in ("since", "history")
        ]
        for key in value.keys() - known:
            hint = "Did you mean 'until'?" if key in ("to", "end") else suggestion(key, known)
            problems.add(f"{where}, [log]: '{key}' is not a known key. {hint}")
        problems.raise_any()
        value = {"since" if key == "from" else key: each for key, each in value.items()}
    try:
        how = read_source_as(LogSource, value, "log", where)
    except InputError as error:
        raise InputError(*(each.replace("'since'", "'from'") for each in error.problems)) from None
    for name, column in how.columns:
        place = f"{where}, [log.columns] '{name}'"
        if name not in COLUMNS:
            problems.add(f"{place}: a log has no such column. {suggestion(name, COLUMNS)}")
        elif column.unit or column.scale:
            problems.add(f"{place}: a log's columns have no 'unit' or 'scale'; remove that.")
    with problems:
        how.bounds(where)
    problems.raise_any()
    return how
