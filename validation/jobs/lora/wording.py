"""A level-of-repair analysis as a report."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from analytic.oatmeal.tables import downtime_terms
from validation.jobs.lora.result import Findings
from validation.reporting import Chart, Column, Report, Section, Table, interval
from validation.reporting.contents import Row, formatted
from validation.reporting.images import bar_style, legend_below
from validation.running.verdict import passed
from validation.views.charts import projected_against_simulated, worst_first
from validation.views.reading import with_reading
from validation.views.simulation import further_tables, items_table, run_in_words
from validation.views.wording import (
    SIMULATION_ASSUMPTION,
    availability_in_words,
    decimals_to_tell,
    in_currency,
    method_name,
    money,
    percent,
)

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from simlog import Simulation

_ASSUMPTIONS = (
    "The model is Kaplan and Orr's OATMEAL. Costs are present values over the system's life, with "
    "the whole fleet deployed from the first year, so they rank policies and are not a budget.",
    "Availability is MCTBF / (MCTBF + MTR + MTT + MLDT), by §2.6. It leaves out the waits for "
    "modules and piece parts, which are only priced (§2.4.9), and all queues for equipment. "
    "VARI-METRIC's figure is for the same design and stock, with those waits for parts.",
    "The program prorates each item's cost over its failure modes (§3.6), and its gap is proven "
    "for that objective. Every cost shown is the evaluator's, which does not prorate.",
    "A plain policy gives each failure mode the nearest policy that it is allowed.",
    "The lower a unit is removed, the lower it is repaired (A.8.3).",
)
_SIMULATED = (
    "In the simulation a repair waits for its module, and queues in turn for each peculiar "
    "resource. Working hours are spread evenly over the year, and common resources are ample."
)
# A smaller shortfall is within the methods' own error.
_SHORTFALL = 0.001
# The figure's bars, each with the kinds of cost that it gathers.
_GROUPS = {
    "units thrown away": ("throw-away",),
    "labor": ("labor",),
    "equipment": ("equipment",),
    "special skills": ("special skills",),
    "stock and its upkeep": ("stock", "holding", "bins", "backorders"),
    "transport and orders": ("transportation", "requisitions"),
    "manuals and catalog": ("manuals", "catalog"),
}


def lora_report(result: Findings) -> Report:
    simulated, target = result.simulated, result.goal.target
    draw = partial(_draw, result.costs, result.problem.scenario.currency)
    caption = "Present value over the life. Each policy has its own cheapest stock."
    size = (8.0, 2.0 + 0.5 * (result.costs.shape[1] - 1))
    charts = [Chart("costs", "What each policy costs", draw, caption, size)]
    tables, assumptions = list(_tables(result)), [*_ASSUMPTIONS]
    provenance = result.provenance()
    if simulated:
        projected = {"OATMEAL": result.operational_availability}
        if result.vari_metric_availability is not None:
            projected["VARI-METRIC"] = result.vari_metric_availability
        charts.append(
            projected_against_simulated(projected, simulated.operational_availability, target)
        )
        tables += _simulated_tables(simulated)
        assumptions += [_SIMULATED, SIMULATION_ASSUMPTION]
        settings = ("engine", "seed", "replications", "years", "warmup_years")
        provenance |= {name: getattr(simulated, name) for name in settings}
    report = Report(
        title=f"Level of repair: {result.problem.scenario.name}",
        answer=_answer(result),
        details=list(_details(result)),
        sections=[
            Section("", [charts[0], *tables[:2]], follows_notices=True),
            Section("For the analyst", list(_for_analyst(result)), follows_notices=True),
        ],
        tables=tables,
        charts=charts,
        notices=result.notices,
        assumptions=assumptions,
        provenance=provenance,
        passed=passed(result.verdict),
        inputs=result.problem.files,
    )
    return with_reading(report, result)


def _answer(result: Findings) -> str:
    target, projected = result.goal.target, result.operational_availability
    answer = (
        f"{'The cheapest policy found' if result.choice else 'This policy'} costs "
        f"{_money(result, result.cost)} over {result.problem.costs.life_years} years, for a "
        f"projected availability of {_told(projected)}."
    )
    if (second := result.vari_metric_availability) is not None:
        counting = ", which counts the waits for modules," * _has_waits_for_parts(result)
        answer += f" VARI-METRIC{counting} projects {_told(second)}."
    if result.simulated is None:
        return answer
    figure = availability_in_words(result.simulated.operational_availability, target)
    if target is None:
        return f"{answer} Simulated, it gives {figure}."
    words = "neither clearly meets nor misses" if result.verdict == "undecided" else result.verdict
    return f"{answer} Simulated, it {words} the {percent(target)} target: {figure}."


def _money(result: Findings, cost: float) -> str:
    return money(round(cost), result.problem.scenario.currency)


def _told(availability: float) -> str:
    return f"{availability:.{min(decimals_to_tell(availability), 4)}%}"


def _has_waits_for_parts(result: Findings) -> bool:
    return bool(result.design and not result.design.scenario.breakdown.is_flat)


def _details(result: Findings) -> Iterator[str]:
    terms = downtime_terms(result.evaluation)
    yield (
        "A system fails every {mctbf:,.4g} days, and is then down {mtr:.3g} days for repair, "
        "{mtt:.3g} in transit and {mldt:.3g} for lack of a part."
    ).format(**terms)
    if result.simulated:
        if result.verdict == "misses":
            yield "To close the gap, ask for a higher --target, or a lower 'utilization'."
    elif result.design:
        yield "No projection counts the queues for equipment; --simulate does."
        second, target = result.vari_metric_availability, result.goal.target
        if target and second is not None and second < target - _SHORTFALL:
            yield (
                f"By VARI-METRIC this stock misses the {percent(target)} target. Write the design "
                "with --out, and restock it with 'optimize --method vari-metric' or 'tune'."
            )


def _for_analyst(result: Findings) -> Iterator[str]:
    stocked = (
        f"Stock is by {method_name(result.method)}, with a multiplier of "
        f"{_money(result, result.evaluation.multiplier)}: the worth of one system that is down "
        "for the whole life."
    )
    if result.choice and result.choice.gap is not None:
        passes = len(result.choice.passes)
        stocked += (
            f" The program was solved {'once' if passes == 1 else f'{passes} times'}, to a proven "
            f"gap of {result.choice.gap:.2%}."
        )
    yield stocked
    if result.simulated:
        yield from run_in_words(result.simulated)


def _tables(result: Findings) -> Iterator[Table]:
    scenario = result.problem.scenario
    priced = partial(in_currency, currency=scenario.currency)
    names = {item.item: item.description for item in scenario.items}
    named = [Column("name", lambda row: names.get(row["item"], ""))] * any(names.values())
    policy = [
        Column("item", heading="component"),
        *named,
        Column("module"),
        Column("system_repair", heading="system repaired at"),
        Column("component_repair", _component_repair, "component at"),
        Column("module_repair", heading="module at"),
        Column("share", ".1%"),
        Column("removals_per_year", ",.1f", "a year"),
    ]
    note = "In place: the system waits for its own component, so its modules are stocked for it."
    note = note if result.policy["promoted"].any() else ""
    yield Table("policy", "Policy by failure mode", result.policy, policy, 30, note=note)
    savings = [
        Column("policy"),
        Column("cost", _cost_or_reason, priced("cost")),
        Column("operational_availability", ".2%", "availability"),
        Column("saving", ",.0f", priced("saving")),
        Column("saving_share", ".1%", "share"),
    ]
    note = "Each policy has its own cheapest stock for the target, by the formulas."
    note = note if result.goal.target else "Savings count the penalty on systems down."
    yield Table("savings", "The saving against plain policies", result.savings, savings, note=note)
    costs = [Column(name, ",.0f", name) for name in result.costs.columns]
    yield Table("costs", priced("Costs at present value"), result.costs, costs, len(result.costs))
    if len(result.resources):
        resources = [
            Column("resource"),
            Column("site"),
            Column("sites"),
            Column("units", _units, "at each"),
            Column("utilization", ".0%", "busy"),
            Column("cost", ",.0f", priced("cost")),
            *([interval("queue_days", ",.2f")] if "queue_days" in result.resources else []),
        ]
        yield Table("resources", "Equipment and people", result.resources, resources, 20)
    stock = [Column(name, heading=name) for name in result.stock.columns]
    yield Table("stock", "Stock at each site", result.stock, stock, 0)
    tasks = result.task_distributions
    shares = [Column(name, ".1%" if "share" in name else "") for name in tasks.columns]
    yield Table("tasks", "Replacement and maintenance task distributions", tasks, shares, 0)
    by_item = [Column(name, ",.0f") for name in result.item_costs.columns]
    yield Table("item-costs", priced("Costs by item"), result.item_costs, by_item, 0)
    if len(result.passes):
        passes = [Column(name, ".2%" if name == "gap" else "") for name in result.passes.columns]
        yield Table("passes", "Each solution of the program", result.passes, passes, 0)


def _simulated_tables(simulated: Simulation) -> list[Table]:
    items = worst_first(simulated.items)
    table = items_table(simulated.scenario, items)
    return [
        replace(table, name="simulated-items", title="Simulated items, by downtime"),
        *further_tables(simulated, terminal_rows=0),
    ]


def _component_repair(row: Row) -> str:
    return f"{row['component_repair']}{', in place' if row['promoted'] else ''}"


def _cost_or_reason(row: Row) -> str:
    return formatted(row["cost"], ",.0f") or f"cannot pass {row['highest_availability']:.2%}"


def _units(row: Row) -> str:
    return f"{row['units']:,.0f}" if row["peculiar"] else f"{row['units']:,.2f} (common)"


def _draw(costs: pd.DataFrame, currency: str | None, figure: Figure) -> None:
    axes, by_kind = figure.subplots(), costs.set_index("cost")
    totals = by_kind.sum().to_numpy()
    unit, words = (1e6, "millions") if totals.max() >= 5e6 else (1e3, "thousands")
    rows, reached = np.arange(len(totals)), np.zeros(len(totals))
    for number, (group, kinds) in enumerate(_GROUPS.items()):
        widths = by_kind.loc[list(kinds)].sum().to_numpy() / unit
        if widths.any():
            axes.barh(rows, widths, 0.65, left=reached, label=group, **bar_style(number))
        reached = reached + widths
    for row, total in enumerate(reached):
        axes.text(total, row, f" {total:,.2f}", va="center", fontsize="small")
    axes.set_yticks(rows, by_kind.columns)
    axes.grid(axis="y", visible=False)
    axes.set(
        xlabel=f"present value, {words}{f' of {currency}' * bool(currency)}",
        ylim=(len(rows) - 0.5, -0.5),
    )
    axes.set_xlim(0, (1 + 1.3 / figure.get_figwidth()) * reached.max() or 1)
    legend_below(figure)
