"""A simulation's annual cost, as a sentence and a table."""

from __future__ import annotations

from typing import TYPE_CHECKING

import pandas as pd

from scenarios import Costs, Scenario
from validation.reporting import Column, Table, interval
from validation.reporting.contents import interval_columns
from validation.views.wording import has_interval, in_currency, money, money_format

if TYPE_CHECKING:
    from simlog import Simulation

_PARTS = {
    "holding": "holding the stock",
    "repair": "repairs",
    "purchases": "new units for scrapped ones",
    "shipping": "shipping and emergency supply",
    "downtime": "downtime",
    "total": "total",
}


def has_running_costs(scenario: Scenario) -> bool:
    """Whether it prices anything but its parts. If not, only the page and the files show a cost."""
    by_site = (
        cost for site in scenario.sites for cost in (site.shipment_cost, site.emergency_cost)
    )
    return (
        scenario.costs != Costs()
        or any(item.repair_costs for item in scenario.items)
        or any(cost is not None for cost in by_site)
    )


def cost_in_words(simulation: Simulation) -> list[str]:
    scenario, cost = simulation.scenario, simulation.annual_cost
    if not has_running_costs(scenario):
        return []
    mean, low, high = (money(amount, scenario.currency) for amount in vars(cost.total).values())
    sentence = f"The fleet costs {mean} a year to run"
    sentence += f" (95% interval {low} to {high})" * (has_interval(cost.total) and low != high)
    if scenario.mission:
        sentence += f", or {money(cost.total.mean * simulation.years, scenario.currency)} a mission"
    return [f"{sentence}{', without what is not priced' * bool(cost.not_priced)}."]


def cost_tables(simulation: Simulation) -> list[Table]:
    scenario, cost = simulation.scenario, simulation.annual_cost
    rows = pd.DataFrame(
        {"part": part} | interval_columns("cost", getattr(cost, part)) for part in _PARTS
    )
    columns = (
        Column("part", lambda row: _PARTS[row["part"]]),
        interval("cost", money_format(rows["cost"]), in_currency("a year", scenario.currency)),
    )
    notes = [f"Not priced, and so counted as 0: {'; '.join(cost.not_priced)}."] * bool(
        cost.not_priced
    )
    if scenario.mission:
        notes.append("It is the mission's cost, scaled to a year.")
    if not scenario.has_resupply:
        notes.append("Scrapped units are priced as if they were bought again afterwards.")
    shown = len(rows) * has_running_costs(scenario)
    return [Table("annual-cost", "Annual cost", rows, columns, shown, note=" ".join(notes))]
