"""The report on one method's projection."""

from analytic import IndentureProjection, Projection
from validation.reporting import Column, Report, Table
from validation.views.charts import items_behind_downtime
from validation.views.network import network_chart
from validation.views.reading import with_reading
from validation.views.wording import (
    PROJECTION_ASSUMPTIONS,
    decimals_to_tell,
    method_name,
    money_format,
    percent,
    scenario_assumptions,
    scenario_provenance,
    scope,
)

NO_FORMULA_HOLDS = "The formulas are far off here, so only a simulation gives the availability."
_AVAILABILITIES = (
    Column("supply_availability", ".2%"),
    Column("operational_availability", ".2%"),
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


def far_off_in_words(projection: Projection) -> list[str]:
    """The figure that was kept out of the headline, and why."""
    if not projection.far_off:
        return []
    name = method_name(projection.method)
    return [
        f"{name} gives {projection.operational_availability:.2%}, but is far off here. "
        f"{' '.join(projection.far_off)} The figures below are {name}'s."
    ]


def clark_in_words(projection: Projection) -> list[str]:
    """Clark's own measure of availability, beside the headline."""
    if projection.method != "clark" or not isinstance(projection, IndentureProjection):
        return []
    return [
        f"Clark's own formula (equation 7) gives {projection.clark_availability:.2%}, where "
        f"Case A gives {projection.operational_availability:.2%}."
    ]


def projection_tables(projection: Projection) -> list[Table]:
    """By item (the worst first), by site, by type of system if there are several, and by shelf."""
    items = projection.items.sort_values("downtime_share", ascending=False, kind="stable")
    item_columns = (
        Column("item"),
        Column("downtime_share", ".1%", "share of downtime"),
        Column("backorders", ",.4f"),
        Column("fill_rate", ".1%"),
        Column("delay_days", ",.2f", "mean wait, days"),
        Column("units", heading="units stocked"),
        Column("cost", money_format(items["cost"])),
    )
    by_group = (Column("systems"), Column("backorders", ",.4f"), *_AVAILABILITIES)
    site_cost = Column("cost", money_format(projection.sites["cost"]))
    site_columns = (Column("site"), Column("copies"), *by_group, site_cost)
    tables = [
        Table("items", "Items, by projected downtime", items, item_columns, terminal_rows=5),
        Table("sites", "Sites", projection.sites, site_columns),
    ]
    if len(projection.scenario.network.equipment) > 1:
        columns = (Column("equipment"), *by_group)
        tables.append(Table("equipment", "Types of system", projection.equipment, columns))
    shelves = Table("item-sites", "Each shelf", projection.item_sites, terminal_rows=0, page_rows=0)
    return [*tables, shelves]
