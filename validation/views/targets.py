"""The sentences and the table of any report that judges a list by its targets."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

import pandas as pd

from scenarios import Target
from validation.reporting import Column, Section, Table
from validation.reporting.contents import Row, interval_columns
from validation.running.verdict import Judged, Judgement, judge, passed, sites_short_of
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
_MOST_STANDINGS = 20
_WORST_FIRST = ("misses", "undecided", "meets")
_SIDES = {"misses": "below it", "undecided": "near it", "meets": "above it"}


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
    judged = sorted(judgement.targets, key=lambda each: _WORST_FIRST.index(each.verdict))
    by_key = {(each.site, each.target.measure): each for each in judged}

    def of(row: Row) -> Judged:
        return by_key[None if pd.isna(row["site"]) else row["site"], row["measure"]]

    columns = (
        Column("site", lambda row: of(row).site or "the fleet"),
        Column("measure", lambda row: MEASURE_NAMES[row["measure"]]),
        Column("target", lambda row: value_in_words(of(row).target)),
        Column("simulated", lambda row: figure_in_words(of(row), True), "simulated (95% interval)"),
        Column("verdict", passed=lambda row: passed(row["verdict"])),
    )
    return Table("targets", "Targets", target_rows(judged), columns, terminal_rows=20)


def standing_section(simulation: Simulation, judgement: Judgement) -> Section:
    """Every target, and every site with systems, the worst first. A lone target needs no table.

    A site with no target of its own is shown beside the fleet's, on which it gets no verdict.
    """
    scenario, measure = simulation.scenario, simulation.scenario.goal_measure
    own = {each.target[:2]: each for each in judgement.targets}
    fleet, homes = own.get((None, measure)), scenario.network.homes
    # The fleet's number of systems says nothing of what is enough at one site.
    has_others = len(homes) > 1 and measure != "enough_up_at_end"
    value = fleet.target.value if fleet else 1.0
    others = [Target(at, measure, value) for at in homes if (at, measure) not in own] * has_others
    judged = sorted(
        [*judgement.targets, *judge(simulation, others).targets],
        key=lambda each: (
            each.site is not None,
            each.target[:2] not in own,
            _WORST_FIRST.index(each.verdict),
            each.margin.mean / each.target.value,
        ),
    )

    def standing(each: Judged) -> tuple[str, str]:
        if each.target[:2] in own:
            return value_in_words(each.target), each.verdict
        if fleet is None:
            return "", ""
        return f"the fleet's {value_in_words(each.target)}", _SIDES[each.verdict]

    has_measures = {each.target.measure for each in judged} != {measure}
    columns = (
        Column("site", lambda row: judged[row["at"]].site or "the fleet"),
        *[Column("measure", lambda row: MEASURE_NAMES[row["measure"]])] * has_measures,
        Column(
            "simulated",
            lambda row: figure_in_words(judged[row["at"]], with_interval=True),
            f"{'simulated' if has_measures else MEASURE_NAMES[measure]} (95% interval)",
        ),
        Column("target", lambda row: standing(judged[row["at"]])[0]),
        Column(
            "verdict",
            lambda row: standing(judged[row["at"]])[1],
            passed=lambda row: passed(row["verdict"]) if standing(judged[row["at"]])[1] else None,
        ),
    )
    rows = target_rows(judged).assign(at=range(len(judged)))
    table = Table("standing", "", rows, columns[: None if own else -2], _MOST_STANDINGS)
    title = "Each site against its target" if own else "Each site"
    is_in_headline = len(judged) == 1 and judged[0].site is None
    return Section(title, [table] * (not is_in_headline))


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
