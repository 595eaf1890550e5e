"""The report on one method's projection."""

import math

import pandas as pd

from analytic import Projection
from validation.reporting import Column, Report, Section, Table
from validation.reporting.contents import Row, formatted
from validation.views.charts import items_behind_downtime
from validation.views.network import network_chart
from validation.views.over_time import (
    course_charts,
    course_in_words,
    course_tables,
    over_the_span,
    projected_goal,
)
from validation.views.projection import (
    NO_FORMULA_HOLDS,
    clark_in_words,
    far_off_in_words,
    projection_tables,
)
from validation.views.reading import with_reading
from validation.views.wording import (
    decimals_to_tell,
    goal_in_words,
    has_own_projection,
    method_name,
    percent,
    projection_assumptions,
    scenario_assumptions,
    scenario_provenance,
    scope,
)


def projection_report(projection: Projection) -> Report:
    scenario, trusted, answer = projection.scenario, projection.trusted, NO_FORMULA_HOLDS
    if trusted:
        operational = trusted.operational_availability
        decimals = decimals_to_tell(operational, apart_from=scenario.target)
        answer = (
            f"{method_name(trusted.method)} projects an operational availability of "
            f"{operational:.{decimals}%}{over_the_span(trusted)}."
        )
        if scenario.goal_measure != "operational_availability":
            goal = projected_goal(trusted, scenario.target)
            answer = f"{method_name(trusted.method)} projects {goal}."
    target = "" if scenario.target is None else f" The target is {percent(scenario.target)}."
    targets, tables = _target_tables(projection), projection_tables(projection)
    charts = [*course_charts(projection), *items_behind_downtime(tables[0].rows, simulated=False)]
    report = Report(
        title=scenario.name,
        answer=answer + target,
        details=[
            *far_off_in_words(projection),
            *course_in_words(projection),
            *_service(projection),
            scope(scenario),
        ],
        sections=[
            Section("", [*targets, *charts, *tables[:2]], follows_notices=True),
            Section("For the analyst", _other_measures(projection), follows_notices=True),
        ],
        tables=[*targets, *tables, *course_tables(projection)],
        charts=[*charts, network_chart(scenario)],
        notices=projection.notices,
        assumptions=[
            *scenario_assumptions(scenario, simulated=False),
            *projection_assumptions(scenario),
        ],
        provenance=scenario_provenance(scenario) | {"method": projection.method},
        inputs=scenario.files,
    )
    return with_reading(report, projection.scenario)


def _other_measures(projection: Projection) -> list[str]:
    scenario = projection.scenario
    supply = (
        f"Supply availability {projection.supply_availability:.2%}, with "
        f"{projection.backorders:,.4f} backorders"
    )
    if projection.over_time is not None:
        return [f"{supply}{over_the_span(projection)}."]
    lines = [
        f"{supply}. By Case B: supply "
        f"{projection.case_b_supply_availability:.2%}, operational "
        f"{projection.case_b_operational_availability:.2%}."
    ]
    if has_own_projection(scenario):
        lines.append(
            f"By the demand rule, {scenario.model.demand}: operational "
            f"{projection.rule_operational_availability:.2%}."
        )
    if projection.programme_met is not None:
        lines.append(f"By Case A: operational {projection.case_a_operational_availability:.2%}.")
    return [*lines, *clark_in_words(projection)]


def _service(projection: Projection) -> list[str]:
    lines = []
    if (met := projection.programme_met) is not None:
        lines.append(f"The systems would run {met:.2%} of their planned hours.")
    if projection.fill_rate is not None and not math.isnan(projection.fill_rate):
        lines.append(
            f"Of the parts that are removed, {projection.fill_rate:.2%} would find a spare at "
            f"once (the fill rate). The mean wait is {projection.wait_days:,.2f} days."
        )
    return lines


def _target_tables(projection: Projection) -> list[Table]:
    """The headline has the fleet's availability. Only a simulation gives a verdict."""
    scenario, sites = projection.scenario, projection.sites.set_index("site")
    if len(scenario.targets) == (scenario.target is not None):
        return []
    rows = []
    for target in scenario.targets:
        name = None if target.site is None else scenario.network.names[target.site]
        own = sites.at[name, target.measure] if name else getattr(projection, target.measure)
        rows.append((name or "the fleet", target.measure, goal_in_words(target), own))

    def figure(row: Row) -> str:
        return formatted(row["projected"], ",.2f" if row["measure"] == "wait_days" else ".2%")

    table = pd.DataFrame(rows, columns=["site", "measure", "target", "projected"])
    columns = (Column("site"), Column("target"), Column("projected", figure))
    return [Table("targets", "Targets", table, columns, terminal_rows=20)]
