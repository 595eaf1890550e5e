"""The analyst's part of a validation: what each method promised, and why one was off."""

import math
from collections.abc import Iterator

import pandas as pd

from analytic.far_off import Disagreement
from scenarios.values.errors import listing
from validation.jobs.validate.explaining import outline
from validation.jobs.validate.result import Findings
from validation.jobs.validate.waterfall import explanation_parts, outline_chart
from validation.reporting import Column, Section, Table, interval
from validation.reporting.contents import Part, interval_columns
from validation.views.charts import projected_against_simulated
from validation.views.missions import (
    MISSION_COLUMNS,
    measure_in_words,
    projected_figure,
    says_what_is_enough,
)
from validation.views.projection import clark_in_words
from validation.views.wording import decimals_to_tell, has_own_projection, method_name

_STEADY = "The projections are for a steady state, and the simulated figure is for its span."
_MEASURES = ("operational_availability", "supply_availability", "backorders")
# How each method treats the wait for an empty supplier, which is where they differ.
_WAYS = {
    "metric": (
        "It takes each order's delay to be independent of the next one's.",
        "But a supplier that runs out keeps many orders waiting at once, so it is too hopeful.",
    ),
    "twopt": (
        "It sees a supplier as either in stock, or out of stock with an average backlog.",
        "That misses the worst backlogs, so it tends to promise a little too much.",
    ),
    "vari-metric": (
        "It allows for both the mean and the spread of a supplier's backlog.",
        "So its own error is small, and of either sign.",
    ),
    "simon": (
        "It follows every possible backlog at a supplier, with no shortcut.",
        "So it is the yardstick for the other formulas.",
    ),
    "acclogtrom": (
        "It charges every shortage the whole time of a resupply.",
        "But the unit is often on its way already, so it tends to promise too little.",
    ),
    "clark": (
        "It follows a repair's wait for the parts inside an assembly.",
        "It takes each wait to last its average, which misses the worst backlogs.",
    ),
}
# These know the indentures, so on a parts breakdown Simple Simon is no yardstick for them.
_FOR_BREAKDOWNS = ("vari-metric", "clark")


def promises_section(result: Findings) -> Section:
    trusted = [each for each in result.projected.values() if not each.far_off]
    figures = {
        method_name(each.method): figure
        for each in trusted
        if not math.isnan(figure := projected_figure(each, result.scenario.goal_measure))
    }
    measure = measure_in_words(result.scenario.goal_measure, full=True)
    chart = projected_against_simulated(figures, result.simulated.goal, result.target, measure)
    parts: list[Part] = [
        *_false_promises(result),
        *_promise_in_words(result),
        *(line for each in trusted for line in clark_in_words(each)),
        methods_table(result),
        *[chart] * bool(figures),
        *_steps(result),
    ]
    of_what = "the target, and " * bool(_false_promises(result))
    return Section(
        f"For the analyst: {of_what}what the formulas promised", parts, follows_notices=True
    )


def _false_promises(result: Findings) -> list[str]:
    if result.target is None or result.judgement.targets[0].verdict != "misses":
        return []
    if _are_for_a_steady_state(result):  # They promise nothing about a span.
        return []
    measure = result.scenario.goal_measure
    promises = [
        f"{method_name(method)} ({share:.{decimals_to_tell(share, apart_from=result.target)}%})"
        for method, projection in result.projected.items()
        if (share := projected_figure(projection, measure)) >= result.target
        and not projection.far_off
    ]
    is_alone = len(result.judgement.targets) == 1
    target = "it" if is_alone else f"the fleet's {measure_in_words(measure)} target"
    return [f"Projected to meet {target} by {', '.join(promises)}."] if promises else []


def _promise_in_words(result: Findings) -> Iterator[str]:
    """Of the method that was named. One that was refused has a notice."""
    projection, name = result.projected.get(result.method), method_name(result.method)
    if projection is None:
        return
    measure, found = result.scenario.goal_measure, result.simulated.goal
    promise = projected_figure(projection, measure)
    if math.isnan(promise) or _are_for_a_steady_state(result):
        yield f"{name} gives no figure for the {measure_in_words(measure)} in these days."
        return
    is_noise = found.low <= promise <= found.high
    yield (
        f"{name} promises {promise:.{decimals_to_tell(promise, apart_from=result.target)}%}, which "
        f"is {_apart(promise, found.mean)} the simulation"
        f"{', within its margin of error' * is_noise}."
    )
    if projection.far_off:
        yield f"It is far off here. {' '.join(projection.far_off)}"
    differs = len(result.scenario.sites) > 1 or result.method in ("acclogtrom", "clark")
    if differs and projection.over_time is None:  # Over time, a notice says how it works.
        yield from _WAYS[result.method]
        if _has_yardstick(result):
            exact = projected_figure(result.projected["simon"], measure)
            yield f"Here it is {_apart(promise, exact)} Simple Simon, the formula with no shortcut."
            yield f"That in turn is {_apart(exact, found.mean)} the simulation."
    if left_out := [factor.replace("-", " ") for factor in projection.ignored]:
        yield f"{name} leaves out: {listing(left_out, most=6)}."
    if not (result.explanation or result.scenario.mission):
        yield "--explain splits the gap by cause, and --method names another formula."


def _apart(one: float, other: float) -> str:
    points = round(100 * (one - other), 2)
    if not points:
        return "level with"
    return f"{abs(points):.2f} points {'above' if points > 0 else 'below'}"


def _has_yardstick(result: Findings) -> bool:
    """Whether the method's distance from Simple Simon is the error of its own shortcut."""
    if result.method == "simon" or not result.projected.keys() >= {"simon", result.method}:
        return False
    if result.method in _FOR_BREAKDOWNS and not result.scenario.breakdown.is_flat:
        return False
    return result.projected["simon"].ignored == result.projected[result.method].ignored


def _steps(result: Findings) -> list[Part]:
    if result.explanation:
        return explanation_parts(result.explanation)
    projected = result.projected
    if result.scenario.mission or any(each.over_time is not None for each in projected.values()):
        return []  # No method is exact over time, so there is no step to one that is.
    steps = outline(projected, result.method, result.simulated.operational_availability)
    return [outline_chart(steps)] if steps and not projected[result.method].far_off else []


def _are_for_a_steady_state(result: Findings) -> bool:
    """The projections, though the simulation is for a span."""
    is_steady = any(each.over_time is None for each in result.projected.values())
    return bool(result.simulated.span) and is_steady


def methods_table(result: Findings) -> Table:
    simulated: dict[str, object] = {"method": "simulated"}
    of_mission = (
        [name for name, x in vars(mission).items() if x]
        if (mission := result.simulated.mission)
        else []
    )
    for name in (*_MEASURES, *of_mission):
        simulated |= interval_columns(name, result.simulated.estimate(name))
    rows = pd.DataFrame([simulated, *result.methods.to_dict("records")])
    names = {
        method: method_name(method) + " (far off)" * bool(projection.far_off)
        for method, projection in result.projected.items()
    }
    far_off = [method for method, projection in result.projected.items() if projection.far_off]
    telling = rows.loc[~rows["method"].isin(far_off), "operational_availability"]
    decimals = decimals_to_tell(*telling, apart_from=result.target)
    has_rule = has_own_projection(result.scenario)
    columns: tuple[Column, ...] = (
        Column("method", lambda row: names.get(row["method"], "Simulated")),
        interval("operational_availability", f".{decimals}%"),
        Column("error_points", f"+z.{decimals}f", "error, points"),
        *[Column("rule_operational_availability", f".{decimals}%", "by rule")] * has_rule,
        Column("supply_availability", f".{decimals}%", "supply", in_terminal=not has_rule),
        interval("backorders", ",.2f" if result.simulated.backorders.mean >= 10 else ",.4f"),
    )
    if mission:
        columns = (columns[0], *_mission_columns(result, [_MEASURES[0], *of_mission]))
    note = f"{_STEADY * _are_for_a_steady_state(result)} {_far_off_in_words(result)}".strip()
    if mission and not says_what_is_enough(result.scenario):
        note = f"{note} No systems_needed is given, so enough is all of the systems.".strip()
    return Table("methods", "Projected against simulated", rows, columns, len(rows), note=note)


def _mission_columns(result: Findings, names: list[str]) -> list[Column]:
    """The goal first, and alone with its interval, so that the table fits a screen."""
    goal = result.scenario.goal_measure
    spec = f".{decimals_to_tell(result.simulated.goal.mean, apart_from=result.target)}%"
    return [
        interval(goal, spec, MISSION_COLUMNS[goal]),
        Column("error_points", "+z.2f", "error, points"),
        *(Column(name, ".2%", MISSION_COLUMNS[name]) for name in names if name != goal),
    ]


def _far_off_in_words(result: Findings) -> str:
    """Each reason once, with the methods that it holds for. The table shows a disagreement."""
    by_reason: dict[str, list[str]] = {}
    for method, projection in result.projected.items():
        if projection.far_off and not isinstance(projection.far_off[0], Disagreement):
            by_reason.setdefault(projection.far_off[0], []).append(method_name(method))
    return " ".join(f"{', '.join(names)}: {reason}" for reason, names in by_reason.items())
