"""The report on a validation: the verdict and what to do about it, then the analyst's part."""

from dataclasses import replace

import pandas as pd

from validation.jobs.validate.advice import advice_section
from validation.jobs.validate.promises import promises_section
from validation.jobs.validate.result import Findings
from validation.jobs.validate.waterfall import steps_in_words
from validation.reporting import Report, Section, Table
from validation.running.verdict import passed
from validation.views.downtime import downtime_section
from validation.views.missions import answer_without_target, as_sentence, goal_statement
from validation.views.network import network_chart
from validation.views.reading import with_reading
from validation.views.sections import (
    charts_in,
    further_sections,
    over_time_section,
    run_section,
    simulation_tables,
)
from validation.views.simulation import (
    doubts_in_words,
    measures_table,
    other_notices,
    shops_and_files,
    simulation_provenance,
)
from validation.views.sites import site_tables
from validation.views.targets import (
    judgement_in_words,
    out_of_reach_in_words,
    sites_short_in_words,
    standing_section,
    targets_table,
)
from validation.views.wording import (
    SIMULATION_ASSUMPTION,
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


def validation_report(result: Findings) -> Report:
    scenario, simulated, explanation = result.scenario, result.simulated, result.explanation
    promises = promises_section(result)
    sections = [
        standing_section(simulated, result.judgement),
        over_time_section(simulated, _curves(result)),
        downtime_section(simulated, result.items),
        advice_section(result),
        *further_sections(simulated, result.items, result.target),
        promises,
        run_section(simulated),
    ]
    report = Report(
        title=scenario.name,
        answer=_verdict_in_words(result),
        details=[
            *doubts_in_words(simulated),
            *out_of_reach_in_words(simulated, result.judgement),
            *_on_the_worst_stretch(result),
            scope(scenario),
        ],
        sections=sections,
        tables=_tables(result, promises),
        charts=[*charts_in(sections), network_chart(scenario)],
        notices=other_notices(result.notices, simulated),
        assumptions=[
            _RULE,
            *scenario_assumptions(scenario),
            *projection_assumptions(scenario),
            SIMULATION_ASSUMPTION,
            *(steps_in_words(explanation) if explanation else ()),
        ],
        provenance=simulation_provenance(scenario, simulated)
        | {"target": result.target}
        | ({"explained method": explanation.method} if explanation else {}),
        passed=passed(result.verdict),
        inputs=scenario.files,
    )
    return with_reading(report, result.scenario)


def _tables(result: Findings, promises: Section) -> list[Table]:
    simulated, measures = result.simulated, result.simulated.measures
    # The first section shows the targets.
    targets = replace(targets_table(result.judgement), terminal_rows=0, page_rows=0)
    return [
        *(part for part in promises.parts if isinstance(part, Table)),
        *[targets] * _has_further_targets(result),
        *site_tables(simulated, None if simulated.span else result.most_accurate),
        *simulation_tables(simulated, result.items),
        *([measures_table("Further measures", measures)] if measures else []),
        *shops_and_files(simulated, terminal_rows=0),
    ]


def _curves(result: Findings) -> dict[str, pd.DataFrame]:
    """One method's, to set beside the simulated curve."""
    trusted = (each for each in result.projected.values() if not each.far_off)
    best = result.most_accurate or next(trusted, None)
    if best is None or (curve := best.over_time) is None:
        return {}
    return {method_name(best.method): curve}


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


def _on_the_worst_stretch(result: Findings) -> list[str]:
    span, target = result.simulated.span, result.target
    if not (span and target) or result.scenario.goal_measure != "operational_availability":
        return []
    is_met = result.judgement.targets[0].verdict == "meets"
    is_low = span.worst.operational_availability.high < target
    words = "The target is met on average over the span, but not in its worst stretch."
    return [words] * (is_met and is_low)
