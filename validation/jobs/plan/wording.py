"""A plan as a report."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from typing import TYPE_CHECKING

import pandas as pd

from validation.jobs.plan.result import Findings
from validation.reporting import Chart, Column, Report, Table, interval
from validation.reporting.images import NEUTRAL, PROJECTED, SIMULATED
from validation.views.wording import counted

if TYPE_CHECKING:
    from matplotlib.figure import Figure


_OWNERS = {"fast": "the fast route's", "program": "the program's"}
_ASSUMPTIONS = (
    "The model is that of Kemper 2014, §II.B. Availability is the share of periods in which a "
    "system has all its parts.",
    "A system needs every installed unit of a part (part_required), and each has its own life.",
    "Every part starts new and every shelf full, so this is not a steady-state figure.",
    "Parts age only while their system runs. Every failed part is repaired, with no queue, and "
    "takes no time to reach its depot or to be fitted. There is no cannibalization.",
    "The program ships with each scenario's future in view. The shipping rule sees only the past.",
    "A centre receives no more than its own customers' failures (equation 9), so one that lends a "
    "part is not made good.",
)


def plan_report(plan: Findings) -> Report:
    best = plan.routes.set_index("route").to_dict("index")[plan.recommended]
    answer = (
        f"Buy {_OWNERS[plan.recommended]} list, for {best['cost']:,.10g}. Over "
        f"{counted(plan.problem.periods, 'period')} it gives {best['fresh']:.2%} availability "
        f"(95% interval {best['fresh_low']:.2%} to {best['fresh_high']:.2%}) on failures that "
        "it was not planned for, under a shipping rule that can be carried out."
    )
    columns = [
        Column("route"),
        Column("cost", ",.10g"),
        Column("promised", ".2%"),
        Column("worst_case", ".2%", in_terminal=False),
        Column("replayed", ".2%"),
        interval("fresh", ".2%"),
        Column("optimism", lambda row: f"{100 * row['optimism']:.2f}", "optimism, points"),
    ]
    note = (
        "Promised: on the planning scenarios, as the route itself ships. Replayed: on the same "
        "scenarios, under the rule. Fresh: on new scenarios, under the rule."
    )
    tables = [
        _stock_table(plan, plan.recommended, "stock"),
        Table("routes", "Availability, promised and delivered", plan.routes, columns, note=note),
        *(_stock_table(plan, r, "other-stock") for r in plan.lists if r != plan.recommended),
    ]
    size = (8.0, 1.8 + 0.7 * len(plan.lists))
    chart = Chart("optimism", "Promised and delivered", partial(_draw, plan.routes), note, size)
    return Report(
        title=f"Plan: {plan.problem.name}",
        answer=answer,
        details=list(_details(plan)),
        tables=tables,
        charts=[chart],
        notices=plan.notices,
        assumptions=_ASSUMPTIONS,
        provenance=plan.provenance(),
    )


def _details(plan: Findings) -> Iterator[str]:
    problem, stock = plan.problem, plan.lists[plan.recommended].stock
    spent = (
        f"{purse.name} {problem.cost(stock * purse.sites):,.10g} of {purse.amount:,.10g}"
        for purse in problem.purses
    )
    yield (
        f"Budget spent: {', '.join(spent)}. Planned on {counted(problem.scenarios, 'scenario')} "
        f"and confirmed on {len(plan.lists['fast'].fresh):,}."
    )
    if plan.program and plan.difference:
        yield (
            f"The program's objective is {plan.program.objective:.2%}, and none above "
            f"{plan.program.bound:.2%} is possible: a proven gap of {100 * plan.program.gap:.2f} "
            "points."
        )
        mean, low, high = (100 * value for value in plan.difference.values())
        yield (
            "Both routes chose the same list."
            if (plan.lists["fast"].stock == plan.program.stock).all()
            else f"On new scenarios the program's list less the fast route's is {mean:+.2f} "
            f"points ({low:+.2f} to {high:+.2f})."
        )


def _stock_table(plan: Findings, route: str, name: str) -> Table:
    rows = plan.stock_of(route).reset_index()
    columns = [Column(site, heading=site) for site in rows.columns]
    shown = 20 if route == plan.recommended else 0
    return Table(name, f"Spares in {_OWNERS[route]} list", rows, columns, shown)


def _draw(routes: pd.DataFrame, figure: Figure) -> None:
    axes = figure.subplots()
    rows = range(len(routes))
    axes.hlines(rows, 100 * routes["fresh_low"], 100 * routes["fresh_high"], SIMULATED)
    for name, colour, marker, size in (
        ("promised", PROJECTED, "o", 13),
        ("replayed", NEUTRAL, "D", 6),
        ("fresh", SIMULATED, "o", 7),
    ):
        axes.plot(100 * routes[name], rows, marker, color=colour, markersize=size, label=name)
    axes.set_yticks(rows, [f"{_OWNERS[route]} list" for route in routes["route"]])
    axes.set(ylim=(len(routes) - 0.4, -0.6), xlabel="availability, %")
    axes.legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=3, frameon=False, borderpad=0)
