"""The tables and sentences of any report that shows a projection."""

from analytic import IndentureProjection, Projection
from validation.reporting import Column, Table
from validation.views.charts import worst_first
from validation.views.items import with_labels
from validation.views.wording import (
    method_name,
    money_column,
)

NO_FORMULA_HOLDS = "The formulas are far off here, so only a simulation gives the availability."
_AVAILABILITIES = (
    Column("supply_availability", ".2%"),
    Column("operational_availability", ".2%"),
)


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
        f"Case A gives {projection.case_a_operational_availability:.2%}."
    ]


def projection_tables(projection: Projection) -> list[Table]:
    """By item (the worst first), by site, by type of system if there are several, and by shelf."""
    scenario, sites = projection.scenario, projection.sites
    items = with_labels(worst_first(projection.items), scenario, "group")
    items = with_labels(items, scenario, "description")
    item_columns = (
        Column("item"),
        *[Column("description", heading="name")] * ("description" in items),
        *[Column("group", in_terminal="description" not in items)] * ("group" in items),
        Column("downtime_share", ".1%", "share of downtime"),
        Column("backorders", ",.4f"),
        Column("fill_rate", ".1%"),
        Column("delay_days", ",.2f", "mean wait, days"),
        Column("units", heading="units stocked"),
        money_column("cost", items["cost"], scenario.currency),
    )
    by_group = (Column("systems"), Column("backorders", ",.4f"), *_AVAILABILITIES)
    site_columns = (
        Column("site"),
        Column("copies"),
        *by_group,
        Column("fill_rate", ".1%"),
        Column("wait_days", ",.2f", "wait, days"),
        *[Column("programme_met", ".2%", in_terminal=False)] * ("programme_met" in sites),
        money_column("cost", sites["cost"], scenario.currency),
    )
    tables = [
        Table("items", "Items, by projected downtime", items, item_columns, terminal_rows=5),
        Table("sites", "Sites", sites, site_columns),
    ]
    if len(scenario.network.equipment) > 1:
        columns = (Column("equipment"), *by_group)
        tables.append(Table("equipment", "Types of system", projection.equipment, columns))
    shelves = Table("item-sites", "Each shelf", projection.item_sites, terminal_rows=0, page_rows=0)
    return [*tables, shelves]
