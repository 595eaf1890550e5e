"""The report on a validation: the verdict, then each promise beside the outcome."""

import math

import pandas as pd

from analytic import Projection
from analytic.far_off import DISAGREEMENT
from validation.jobs.validate.explaining import outline
from validation.jobs.validate.result import Findings
from validation.jobs.validate.waterfall import with_explanation, with_outline
from validation.reporting import Column, Report, Table, interval
from validation.reporting.contents import interval_columns
from validation.running.verdict import passed
from validation.views.charts import projected_against_simulated
from validation.views.costs import cost_in_words, cost_tables
from validation.views.missions import (
    MISSION_COLUMNS,
    answer_without_target,
    as_sentence,
    goal_statement,
    measure_in_words,
    mission_in_words,
    mission_tables,
    projected_figure,
)
from validation.views.projection import clark_in_words
from validation.views.reading import with_reading
from validation.views.risk import risk_in_words, risk_tables
from validation.views.simulation import (
    doubts_in_words,
    group_tables,
    items_table,
    measures_table,
    other_notices,
    run_in_words,
    shops_and_files,
    simulation_charts,
    simulation_provenance,
)
from validation.views.sites import downtime_in_words, service_in_words, site_tables
from validation.views.targets import (
    judgement_in_words,
    out_of_reach_in_words,
    sites_short_in_words,
    targets_table,
)
from validation.views.wording import (
    SIMULATION_ASSUMPTION,
    decimals_to_tell,
    has_interval,
    has_own_projection,
    method_name,
    percent,
    projection_assumptions,
    scenario_assumptions,
    scope,
)

_RULE = (
    "The list meets a target if the whole interval is at or above it (for a wait, at or below), "
    "and misses if all of it is on the other side. Otherwise, or if the interval cannot be "
    "trusted, the verdict is undecided. Of several targets, the list must meet every one."
)
_STEADY = "The projections are for a steady state, and the simulated figure is for its span."
_MOST_ACCURATE = ("simon", "vari-metric")
_MEASURES = ("operational_availability", "supply_availability", "backorders")


def validation_report(result: Findings) -> Report:
    report, projected = _verdict_report(result), result.projected
    if result.explanation:
        return with_explanation(report, result.explanation, bool(projected[result.method].far_off))
    if any(_curve(each) is not None for each in projected.values()) or result.scenario.mission:
        return report  # no method is exact over time, so there is no step to one that is
    steps = outline(projected, result.method, result.simulated.operational_availability)
    is_telling = steps and not projected[result.method].far_off
    return with_outline(report, steps) if steps and is_telling else report


def _verdict_report(result: Findings) -> Report:
    scenario, simulated = result.scenario, result.simulated
    projected = {
        method_name(method): figure
        for method, projection in result.projected.items()
        if not math.isnan(figure := projected_figure(projection, scenario.goal_measure))
        and not projection.far_off
    }
    measure = measure_in_words(scenario.goal_measure, full=True)
    comparison = projected_against_simulated(projected, simulated.goal, result.target, measure)
    measures = simulated.measures
    trusted = [each for each in result.projected.values() if not each.far_off]
    best = _most_accurate(trusted) or next(iter(trusted), None)
    curves = (
        {} if best is None or (curve := _curve(best)) is None else {method_name(best.method): curve}
    )
    report = Report(
        title=scenario.name,
        answer=_verdict_in_words(result),
        details=[
            *doubts_in_words(simulated),
            *out_of_reach_in_words(simulated, result.judgement),
            *_remarks(result),
            *mission_in_words(simulated),
            *risk_in_words(simulated),
            *(line for each in trusted for line in clark_in_words(each)),
            *downtime_in_words(simulated),
            *service_in_words(simulated),
            *cost_in_words(simulated),
            scope(scenario),
            *run_in_words(simulated),
        ],
        tables=[
            _methods_table(result),
            *([targets_table(result.judgement)] if _has_further_targets(result) else []),
            *site_tables(simulated, None if simulated.span else _most_accurate(trusted)),
            *mission_tables(simulated),
            *risk_tables(simulated),
            *cost_tables(simulated),
            items_table(scenario, result.items),
            *group_tables(scenario, result.items),
            *([measures_table("Further measures", measures)] if measures else []),
            *shops_and_files(simulated, terminal_rows=0),
        ],
        charts=[
            *([comparison] if projected else []),
            *simulation_charts(scenario, simulated, result.items, result.target, curves),
        ],
        notices=other_notices(result.notices, simulated),
        assumptions=[
            _RULE,
            *scenario_assumptions(scenario),
            *projection_assumptions(scenario),
            SIMULATION_ASSUMPTION,
        ],
        provenance=simulation_provenance(scenario, simulated) | {"target": result.target},
        passed=passed(result.verdict),
        inputs=scenario.files,
    )
    return with_reading(report, result.scenario)


def _curve(projection: Projection) -> pd.DataFrame | None:
    return getattr(projection, "over_time", None)


def _most_accurate(projections: list[Projection]) -> Projection | None:
    by_method = {each.method: each for each in projections}
    return next((by_method[name] for name in _MOST_ACCURATE if name in by_method), None)


def _verdict_in_words(result: Findings) -> str:
    statement = goal_statement(result.simulated, result.target)
    if result.verdict is None:
        return f"{answer_without_target(result.simulated)} No target is set."
    if result.target is None or _has_further_targets(result):
        whose = "the fleet's " * statement.startswith("availability")
        verdict = f"{judgement_in_words(result.judgement)} {as_sentence(whose + statement)}."
    else:
        start = "It is undecided whether the list meets"
        start = start if result.verdict == "undecided" else f"The list {result.verdict}"
        verdict = f"{start} the {percent(result.target)} target: {statement}."
    return " ".join([verdict, *sites_short_in_words(result.simulated, result.judgement)])


def _has_further_targets(result: Findings) -> bool:
    """Than that for the fleet's availability."""
    return len(result.judgement.targets) > (result.target is not None)


def _remarks(result: Findings) -> list[str]:
    """What to do about an open verdict, or which methods promised what is not delivered."""
    simulated = result.simulated
    if result.verdict is None or simulated.doubts:
        return []
    if result.verdict == "undecided":
        if has_interval(simulated.operational_availability):
            return ["A longer run may decide it: a smaller --precision, or more --replications."]
        return ["A verdict needs an interval, and so at least two replications."]
    if result.target is None:
        return []
    if result.judgement.targets[0].verdict != "misses":
        span = simulated.span if result.scenario.goal_measure == _MEASURES[0] else None
        if span and span.worst.operational_availability.high < result.target:
            return ["The target is met on average over the span, but not in its worst stretch."]
        return []
    if _are_for_a_steady_state(result):  # They promise nothing about a span.
        return []
    promises = [
        f"{method_name(method)} ({share:.{decimals_to_tell(share, apart_from=result.target)}%})"
        for method, projection in result.projected.items()
        if (share := projected_figure(projection, result.scenario.goal_measure)) >= result.target
        and not projection.far_off
    ]
    target = (
        f"the fleet's {measure_in_words(result.scenario.goal_measure)} target"
        if _has_further_targets(result)
        else "it"
    )
    return [f"Projected to meet {target} by {', '.join(promises)}."] if promises else []


def _are_for_a_steady_state(result: Findings) -> bool:
    """The projections, though the simulation is for a span."""
    is_steady = any(_curve(each) is None for each in result.projected.values())
    return bool(result.simulated.span) and is_steady


def _methods_table(result: Findings) -> Table:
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
        if projection.far_off and not projection.far_off[0].startswith(DISAGREEMENT):
            by_reason.setdefault(projection.far_off[0], []).append(method_name(method))
    return " ".join(f"{', '.join(names)}: {reason}" for reason, names in by_reason.items())
