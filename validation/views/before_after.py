"""The fleet and each site before and after a change of stock, beside their targets."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from analytic import Decision
from scenarios import Target
from simlog import Simulation
from validation.reporting import Chart, Column, Table
from validation.reporting.contents import Row, interval_columns
from validation.reporting.images import NEUTRAL, PROJECTED, SIMULATED, short
from validation.running.verdict import judge
from validation.views.wording import MEASURE_NAMES, decimals_to_tell, value_in_words

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_DRAWN, _MOST_NAMED = 25, 4
_NOTABLE_FALL = 0.005


def before_and_after(
    decision: Decision, before: Simulation | None = None, after: Simulation | None = None
) -> pd.DataFrame:
    """`Decision.sites`, with the simulated figures and their verdict if there are both runs."""
    rows = decision.sites
    if not (before and after):
        return rows
    names, simulated = list(decision.scenario.network.names), []
    for site, measure, target in rows[["site", "measure", "target"]].itertuples(index=False):
        at = None if pd.isna(site) else names.index(site)
        targets = [] if pd.isna(target) else [Target(at, measure, target)]
        simulated.append(
            interval_columns("simulated_before", before.estimate(measure, at))
            | interval_columns("simulated_after", after.estimate(measure, at))
            | {"verdict": judge(after, targets).verdict}
        )
    return rows.join(pd.DataFrame(simulated))


def as_records(rows: pd.DataFrame) -> list[dict[str, object]]:
    """For JSON, where a simulated figure is `{mean, low, high}`."""
    records = rows.astype(object).where(rows.notna(), None).to_dict("records")
    for record in records:
        for name in {"simulated_before", "simulated_after"}.intersection(record):
            ends = {end: record.pop(f"{name}_{end}") for end in ("low", "high")}
            record[name] = {"mean": record[name]} | ends
    return [{str(key): value for key, value in record.items()} for record in records]


def _place(row: Row) -> str:
    return "the fleet" if pd.isna(row["site"]) else str(row["site"])


def _figure(row: Row, name: str) -> str:
    if pd.isna(value := row[name]):
        return ""
    if row["measure"] == "wait_days":
        return f"{value:,.2f} days"
    target = None if pd.isna(row["target"]) else row["target"]
    return f"{value:.{decimals_to_tell(value, apart_from=target)}%}"


def _ends(rows: pd.DataFrame) -> tuple[str, str]:
    return ("simulated_before", "simulated_after") if "verdict" in rows else ("before", "after")


def before_and_after_table(rows: pd.DataFrame) -> Table:
    def target(row: Row) -> str:
        has_none = pd.isna(row["target"])
        return "" if has_none else value_in_words(Target(None, row["measure"], row["target"]))

    def figures(name: str, heading: str) -> Column:
        return Column(name, lambda row: _figure(row, name), heading)

    def margin(row: Row) -> str:
        half = (row["simulated_after_high"] - row["simulated_after_low"]) / 2
        return (
            ""
            if pd.isna(half)
            else f"{half:.2f}"
            if row["measure"] == "wait_days"
            else f"{half:.2%}"
        )

    columns = [Column("site", _place)]
    if rows["measure"].nunique() > 1:
        columns.append(Column("measure", lambda row: MEASURE_NAMES[row["measure"]]))
    has_targets = bool(rows["target"].notna().any())
    columns += [Column("target", target)] * has_targets
    name = MEASURE_NAMES[rows["measure"][0]]
    if "verdict" in rows:
        columns += [
            figures("simulated_before", "before"),
            figures("simulated_after", "after"),
            Column("simulated_after_high", margin, "give or take"),
            *[Column("verdict")] * has_targets,
            figures("after", "projected after"),
        ]
        title = f"Simulated {name}, before and after"
    else:
        is_between = not any(rows["after_moves"].equals(rows[end]) for end in ("before", "after"))
        columns += [
            figures("before", "before"),
            *[figures("after_moves", "after the moves")] * is_between,
            figures("after", "after"),
            *[Column("is_met", heading="target met")] * has_targets,
        ]
        title = f"Projected {name}, before and after"
    return Table("before-and-after", title, rows, columns, terminal_rows=20)


def falls_in_words(rows: pd.DataFrame) -> Iterator[str]:
    """A gain for the fleet may be at a site's expense."""
    before, after = _ends(rows)
    own = rows[(rows["measure"] == rows["measure"][0]) & rows["site"].notna()]
    falls = (own[after] - own[before]).sort_values()
    fallen = own.loc[falls[falls < -_NOTABLE_FALL].index]
    if len(fallen):
        named = [
            f"{row['site']} ({_figure(row, before)} to {_figure(row, after)})"
            for row in fallen.head(_MOST_NAMED).to_dict("records")
        ]
        more = f" and {len(fallen) - _MOST_NAMED:,} more" * (len(fallen) > _MOST_NAMED)
        remedy = " To protect a site, give it a target." * bool(fallen["target"].isna().any())
        yield f"The gain comes at a cost to {', '.join(named)}{more}.{remedy}"


def before_and_after_chart(rows: pd.DataFrame) -> list[Chart]:
    own = rows[rows["measure"] == rows["measure"][0]]
    if len(own) < 2:
        return []
    shown, (before, after) = own.head(_MOST_DRAWN), _ends(rows)
    kind, colour = ("simulated", SIMULATED) if "verdict" in rows else ("projected", PROJECTED)

    def draw(figure: Figure) -> None:
        axes, places = figure.subplots(), np.arange(len(shown))
        axes.hlines(places, 100 * shown[before], 100 * shown[after], color=NEUTRAL, linewidth=1)
        axes.plot(
            100 * shown[before], places, "o", color=NEUTRAL, mfc="white", ms=9, label="before"
        )
        axes.plot(100 * shown[after], places, "D", color=colour, ms=6, label="after")
        if shown["target"].notna().any():
            axes.plot(100 * shown["target"], places, "|", color="black", ms=18, label="target")
        axes.set_yticks(places, [short(_place(row)) for row in shown.to_dict("records")])
        axes.set(ylim=(len(shown) - 0.5, -0.5))
        axes.set_xlabel(f"{kind} {MEASURE_NAMES[rows['measure'][0]]}, %")
        axes.legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=3, frameon=False, borderpad=0)

    caption = f"The first {len(shown) - 1} sites; the table has all." * (len(own) > len(shown))
    size = (6.0, 1.5 + 0.32 * len(shown))
    return [Chart("before-and-after", "Each site, before and after", draw, caption, size)]
