"""A list's targets beside their projections, in words and as a table."""

from __future__ import annotations

import math
from collections.abc import Sequence

import pandas as pd

from analytic.optimum import ProjectedTarget
from analytic.targets.requirements import KEYS
from validation.reporting import Column, Table
from validation.reporting.contents import Row
from validation.views.wording import MEASURE_NAMES, decimals_to_tell, method_name, percent

_MOST_NAMED = 6


def is_plain(targets: Sequence[ProjectedTarget]) -> bool:
    """Whether there is just one, for the fleet's availability or a mission's goal."""
    kinds = [(each.site, each.equipment, KEYS[each.measure]) for each in targets]
    return kinds == [(None, None, "target")]


def targets_in_words(targets: Sequence[ProjectedTarget]) -> str:
    """Such as "a target of 80% availability at Hill", or "its 4 targets"."""
    if len(targets) > 1:
        return f"its {len(targets):,} targets"
    return f"a target of {percent(targets[0].target) if is_plain(targets) else _named(targets[0])}"


def misses_in_words(targets: Sequence[ProjectedTarget], method: str) -> str:
    """For a list that was chosen for a penalty or a budget."""
    return standing_in_words(targets, f"By {method_name(method)}, the list", "the scenario's")


def standing_in_words(
    targets: Sequence[ProjectedTarget], subject: str = "That", whose: str = "the"
) -> str:
    missed = [each for each in targets if not each.is_met]
    if not missed:
        return f"{subject} meets {whose} target{'s' * (len(targets) > 1)}."
    named = []
    for last, each in zip([None, *missed], missed[:_MOST_NAMED], strict=False):
        is_alike = last and (last.measure, last.target) == (each.measure, each.target)
        figure = _figure(each.measure, each.projected, each.target)
        named.append(f"{_place(each) if is_alike else _named(each)} ({figure})")
    if len(missed) > _MOST_NAMED:
        named.append(f"{len(missed) - _MOST_NAMED:,} more")
    listed = " and ".join(filter(None, [", ".join(named[:-1]), named[-1]]))
    return f"{subject} misses {whose} target{'s' * (len(missed) > 1)} of {listed}."


def targets_table(rows: pd.DataFrame, method: str) -> Table:
    def simulated(row: Row) -> str:
        mean, low, high = (
            _figure(row["measure"], row[name], row["target"])
            for name in ("simulated", "simulated_low", "simulated_high")
        )
        return f"{mean} ({low} to {high})" if low and high else mean

    columns = [
        Column("site", lambda row: row["site"] if pd.notna(row["site"]) else "the fleet"),
        Column("measure", lambda row: MEASURE_NAMES[row["measure"]]),
        Column("target", lambda row: _value(row["measure"], row["target"])),
        Column("projected", lambda row: _figure(row["measure"], row["projected"], row["target"])),
        Column("is_met", heading="met"),
        *([Column("simulated", simulated)] if "simulated" in rows else []),
    ]
    title = f"Targets, as {method_name(method)} projects them"
    return Table("targets", title, rows, columns, terminal_rows=20)


def _place(target: ProjectedTarget) -> str:
    return f"at {target.site}" if target.site else f"for {target.equipment or 'the fleet'}"


def _named(target: ProjectedTarget) -> str:
    return (
        f"{_value(target.measure, target.target)} {MEASURE_NAMES[target.measure]} {_place(target)}"
    )


def _value(measure: str, value: float) -> str:
    return f"{value:.6g} day{'s' * (value != 1)}" if measure == "wait_days" else percent(value)


def _figure(measure: str, figure: float, target: float) -> str:
    """With enough decimals that a miss is not rounded to the target."""
    if not math.isfinite(figure):
        return ""
    if measure != "wait_days":
        return f"{figure:.{decimals_to_tell(figure, apart_from=target)}%}"
    apart = figure - target if figure > target else figure / 10
    decimals = min(max(2, math.ceil(-math.log10(apart or 1))), 8)
    return f"{figure:,.{decimals}f} days"
