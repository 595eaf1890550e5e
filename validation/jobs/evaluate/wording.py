"""The report on one method's projection."""

from analytic import Projection
from validation.reporting import Report
from validation.views.charts import items_behind_downtime
from validation.views.network import network_chart
from validation.views.projection import (
    NO_FORMULA_HOLDS,
    clark_in_words,
    far_off_in_words,
    projection_tables,
)
from validation.views.reading import with_reading
from validation.views.wording import (
    PROJECTION_ASSUMPTIONS,
    decimals_to_tell,
    method_name,
    percent,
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
            f"{operational:.{decimals}%}."
        )
    target = "" if scenario.target is None else f" The target is {percent(scenario.target)}."
    tables = projection_tables(projection)
    report = Report(
        title=scenario.name,
        answer=answer + target,
        details=[
            *far_off_in_words(projection),
            f"Supply availability {projection.supply_availability:.2%}, with "
            f"{projection.backorders:,.4f} backorders. By Case B: supply "
            f"{projection.case_b_supply_availability:.2%}, operational "
            f"{projection.case_b_operational_availability:.2%}.",
            *clark_in_words(projection),
            scope(scenario),
        ],
        tables=tables,
        charts=[*items_behind_downtime(tables[0].rows, simulated=False), network_chart(scenario)],
        notices=projection.notices,
        assumptions=[*scenario_assumptions(scenario, simulated=False), *PROJECTION_ASSUMPTIONS],
        provenance=scenario_provenance(scenario) | {"method": projection.method},
        inputs=scenario.files,
    )
    return with_reading(report, projection.scenario)
