"""Reproduced tables as a report: printed beside computed, and a figure for each."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, get_args

import pandas as pd

from validation.jobs.reproduce.cells import Reproduced, Status
from validation.jobs.reproduce.prints import decimals
from validation.jobs.reproduce.result import Findings, cell_rows
from validation.reporting import Chart, Column, Report, Table
from validation.reporting.contents import Row, formatted
from validation.reporting.images import NEUTRAL

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_STATUSES: tuple[str, ...] = get_args(Status)
_UNPRINTED_DIGITS = 2
_VERDICTS = (
    "Not matched, for no known cause",
    "A conclusion does not hold on our stand-in data, for a cause that is shown",
    "The conclusions hold, but the input was never published, so some figures cannot be compared",
    "Matched, but for slips in the print that are shown",
    "Matched",
)
_MEANINGS = (
    "matches: within one unit of the last printed digit.",
    "erratum: the print is wrong, for the cause shown, and ours is the corrected value, which was "
    "worked out apart.",
    "stand-in: the report's input was never published, so only its conclusions can be compared.",
    "differs: none of these.",
    "Figures keep the units of the print. A simulated figure has its 95% interval.",
)


def reproduction_report(result: Findings) -> Report:
    tables, unfinished = result.tables, result.unfinished
    stopped = [f"Interrupted before {', '.join(unfinished)}."] if unfinished else []
    counts = Counter[str](cell.status for table in tables.values() for cell in table.cells)
    claims = [claim.holds for table in tables.values() for claim in table.conclusions]
    departures = sum(len(table.departures) for table in tables.values())
    answer = (
        f"Of {counts.total():,} cells, {counts['matches']:,} match the print and "
        f"{counts['differs']:,} differ without a known cause "
        f"(errata: {counts['erratum']:,}; on stand-in data: {counts['stand-in']:,})."
    )
    if claims or departures:
        answer += f" {sum(claims)} of {len(claims) + departures} conclusions hold."
    if departures:
        answer += f" The stand-in data go against {departures}, for the cause shown."
    return Report(
        title="The source reports' tables, recomputed",
        answer=answer,
        details=list(_in_brief(tables)),
        tables=[
            _summary(tables),
            *(each for name, table in tables.items() for each in _tables(name, table)),
        ],
        charts=[each for name, table in tables.items() for each in _charts(name, table)],
        notices=[*result.notices, *stopped],
        assumptions=[*_MEANINGS, *(f"{name}: {table.source}" for name, table in tables.items())],
        provenance=result.provenance(),
        passed=result.holds,
    )


def _in_brief(tables: Mapping[str, Reproduced]) -> Iterator[str]:
    """Which tables matched and which did not, the worst first. Each is named once."""
    verdicts: dict[str, list[str]] = {}
    for name, table in tables.items():
        statuses = {cell.status for cell in table.cells}
        tests = (not table.holds, table.departures, "stand-in" in statuses, "erratum" in statuses)
        verdicts.setdefault(_VERDICTS[[*map(bool, tests), True].index(True)], []).append(name)
    return (f"{each}: {', '.join(verdicts[each])}." for each in _VERDICTS if each in verdicts)


def _summary(tables: Mapping[str, Reproduced]) -> Table:
    rows = [
        {"table": name, "title": table.title}
        | {status: sum(cell.status == status for cell in table.cells) for status in _STATUSES}
        | {"departures": len(table.departures), "holds": table.holds}
        for name, table in tables.items()
    ]
    shown = len(rows) if len(rows) > 1 else 0
    return Table("tables", "Cells by status", pd.DataFrame(rows), terminal_rows=shown)


def _like_the_print(name: str) -> Callable[[Row], str]:
    """Show a column with one more digit than the print has."""

    def text(row: Row) -> str:
        figure = row["printed_text"]
        digits = max(decimals(figure) + 1, 0) if isinstance(figure, str) else _UNPRINTED_DIGITS
        return formatted(row[name], f",.{digits}f")

    return text


def _simulated(row: Row) -> str:
    mean, low, high = (_like_the_print(f"simulated{end}")(row) for end in ("", "_low", "_high"))
    if not mean:
        return "see below" if isinstance(row["not_simulated"], str) else ""
    return f"{mean} ({low} to {high})"


def _tables(name: str, table: Reproduced) -> Iterator[Table]:
    rows, stem = cell_rows(table), name.replace("/", "-")
    columns = [
        Column("row"),
        Column("column"),
        Column("printed", lambda row: formatted(row["printed_text"])),
        Column("computed", _like_the_print("computed")),
    ]
    if rows["corrected"].notna().any():
        columns.append(Column("corrected", _like_the_print("corrected")))
    if rows["computed_as_printed"].notna().any():
        columns.append(
            Column("computed_as_printed", _like_the_print("computed_as_printed"), "with the slip")
        )
    if rows["simulated"].notna().any():
        columns.append(Column("simulated", _simulated))
    columns.append(Column("status"))
    notes = [
        *table.notes,
        *(f"Erratum: {cause}" for cause in rows["cause"].dropna().unique()),
        *(f"Not simulated: {reason}" for reason in rows["not_simulated"].dropna().unique()),
    ]
    yield Table(stem, f"{name}: {table.title}", rows, columns, len(rows), note="\n".join(notes))
    for further in table.tables:
        yield replace(further, name=f"{stem}-{further.name}", title=f"{name}: {further.title}")
    departures = [
        (f"{each['statement']} The cause, in the stand-in: {each['cause']}", False)
        for each in table.departures
    ]
    if conclusions := [*table.conclusions, *departures]:
        claims = pd.DataFrame(conclusions, columns=["conclusion", "holds"])
        yield Table(f"{stem}-conclusions", f"{name}: conclusions", claims, (), len(claims))


def _charts(name: str, table: Reproduced) -> list[Chart]:
    """The table's own figures, or else its computed values against the print."""
    stem = name.replace("/", "-")
    rows = cell_rows(table).dropna(subset="printed")
    if table.charts or len(rows) < 4:
        return [
            replace(chart, name=f"{stem}-{chart.name}", title=f"{name}: {chart.title}")
            for chart in table.charts
        ]
    return [Chart(stem, f"{name}: computed against printed", partial(_draw_against_print, rows))]


def _draw_against_print(rows: pd.DataFrame, figure: Figure) -> None:
    import seaborn

    axes = figure.subplots()
    values = rows[["printed", "computed"]].to_numpy()
    ends = [values.min(), values.max()]
    axes.plot(ends, ends, color=NEUTRAL, linewidth=0.8, zorder=1)
    colours = dict(zip(_STATUSES, seaborn.color_palette("colorblind"), strict=False))
    seaborn.scatterplot(
        rows, x="printed", y="computed", hue="status", style="status", palette=colours, ax=axes
    )
    if 0 < 100 * ends[0] < ends[1]:
        axes.set(xscale="log", yscale="log")
