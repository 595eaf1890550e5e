"""The sentences and the table of any report that judges a list by its targets."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

import pandas as pd

from validation.reporting import Column, Table
from validation.reporting.contents import Row, interval_columns
from validation.running.verdict import Judged, Judgement, sites_short_of
from validation.views.wording import (
    MEASURE_NAMES,
    counted,
    decimals_to_tell,
    goal_in_words,
    has_interval,
    value_in_words,
)

if TYPE_CHECKING:
    from simlog import Simulation

_MOST_NAMED = 4


def target_in_words(judged: Judged) -> str:
    """Such as "80% availability at Hill"."""
    return f"{goal_in_words(judged.target)} {_place(judged)}"


def figure_in_words(judged: Judged, with_interval: bool = False) -> str:
    found, target = judged.simulated, judged.target
    if math.isnan(found.mean):
        return "no request seen"
    if target.measure == "wait_days":
        spec, unit = f",.{max(2, 2 - math.floor(math.log10(target.value)))}f", " days"
    else:
        shares = vars(found).values() if with_interval else [found.mean]
        spec, unit = f".{decimals_to_tell(*shares, apart_from=target.value)}%", ""
    is_shown = with_interval and has_interval(found)
    return f"{found.mean:{spec}}{unit}" + f" ({found.low:{spec}} to {found.high:{spec}})" * is_shown


def judgement_in_words(judgement: Judgement) -> str:
    """The verdict, and the targets that decide it."""
    count = len(judgement.targets)
    if judgement.verdict == "meets" and count > 1:
        return f"The list meets {_all_of(count)}."
    deciding = [each for each in judgement.targets if each.verdict == judgement.verdict]
    named = _by_goal(deciding)
    if judgement.verdict == "undecided":
        others = count - len(deciding)
        rest = f" It meets the other {'target' if others == 1 else f'{others:,} targets'}."
        return f"It is undecided whether the list meets {named}." + rest * bool(others)
    share = f"{len(deciding):,} of its {count:,} targets" if count > 1 else "its target"
    share = _all_of(count) if len(deciding) == count > 1 else share
    return f"The list {judgement.verdict} {share}: {named}."


def sites_short_in_words(simulation: Simulation, judgement: Judgement) -> list[str]:
    """A fleet's mean can hide sites that fall short of it."""
    targets, sentences = [each.target for each in judgement.targets], []
    for target in targets:
        if short := sites_short_of(simulation, target, targets):
            sites = _few([f"{each.site} ({figure_in_words(each)})" for each in short], "site")
            side = "above" if target.measure == "wait_days" else "below"
            mark = "the target" if len(targets) == 1 else "the fleet's target"
            measure = MEASURE_NAMES[target.measure].capitalize()
            sentences.append(f"{measure} is {side} {mark} at {sites}.")
    return sentences


def out_of_reach_in_words(simulation: Simulation, judgement: Judgement) -> list[str]:
    """The first target that is missed by the time for fitting and inspection alone.

    More stock does not shorten that time, unless it saves moving parts between systems.
    """
    if simulation.scenario.model.cannibalization:
        return []
    for each in judgement.targets:
        site, measure, value = each.target
        if measure != "operational_availability" or each.verdict != "misses":
            continue
        lost = {x: simulation.estimate(f"down_for_{x}", site) for x in ("fitting", "inspection")}
        if 1 - sum(share.low for share in lost.values()) < value:
            causes = " and ".join(cause for cause, share in lost.items() if share.mean)
            cap = 1 - sum(share.mean for share in lost.values())
            return [
                f"No stock can reach {target_in_words(each)}: the time for {causes} holds it to "
                f"{cap:.{decimals_to_tell(cap, apart_from=value)}%} or less."
            ]
    return []


def target_rows(judged: Sequence[Judged]) -> pd.DataFrame:
    rows = [
        (each.site, *each.target[1:], *interval_columns("", each.simulated).values(), each.verdict)
        for each in judged
    ]
    ends = ["simulated", "simulated_low", "simulated_high"]
    return pd.DataFrame(rows, columns=["site", "measure", "target", *ends, "verdict"])


def targets_table(judgement: Judgement) -> Table:
    """Those that are missed come first."""
    order = ("misses", "undecided", "meets")
    judged = sorted(judgement.targets, key=lambda each: order.index(each.verdict))
    by_key = {(each.site, each.target.measure): each for each in judged}

    def of(row: Row) -> Judged:
        return by_key[None if pd.isna(row["site"]) else row["site"], row["measure"]]

    columns = (
        Column("site", lambda row: of(row).site or "the fleet"),
        Column("measure", lambda row: MEASURE_NAMES[row["measure"]]),
        Column("target", lambda row: value_in_words(of(row).target)),
        Column("simulated", lambda row: figure_in_words(of(row), True), "simulated (95% interval)"),
        Column("verdict"),
    )
    return Table("targets", "Targets", target_rows(judged), columns, terminal_rows=20)


def _all_of(count: int) -> str:
    return "both of its targets" if count == 2 else f"all {count:,} of its targets"


def _place(judged: Judged) -> str:
    return "for the fleet" if judged.site is None else f"at {judged.site}"


def _by_goal(judged: Sequence[Judged]) -> str:
    """Such as "80% availability at Hill (71.20%) and at Coast (75.03%)". The furthest off first."""
    worst = sorted(judged, key=lambda each: each.margin.mean / each.target.value)
    places: dict[str, list[str]] = {}
    for each in worst[:_MOST_NAMED]:
        place = f"{_place(each)} ({figure_in_words(each)})"
        places.setdefault(goal_in_words(each.target), []).append(place)
    goals = "; ".join(f"{goal} {_few(where, '')}" for goal, where in places.items())
    return goals + f"; and {len(worst) - _MOST_NAMED:,} more" * (len(worst) > _MOST_NAMED)


def _few(names: Sequence[str], noun: str) -> str:
    shown = list(names[:_MOST_NAMED])
    if more := len(names) - len(shown):
        shown.append(counted(more, f"more {noun}"))
    return " and ".join(filter(None, [", ".join(shown[:-1]), shown[-1]]))
