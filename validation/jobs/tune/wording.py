"""The report on a tuned stock list."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import TYPE_CHECKING

import simlog
from validation.jobs.tune.result import Findings
from validation.reporting import Chart, Column, Report, Table, interval
from validation.reporting.images import NEUTRAL, PROJECTED, SIMULATED
from validation.running.verdict import passed
from validation.views.charts import cost_against_availability, worst_first
from validation.views.network import network_chart
from validation.views.reading import with_reading
from validation.views.simulation import (
    doubts_in_words,
    further_tables,
    items_table,
    other_notices,
    simulation_charts,
)
from validation.views.wording import (
    SIMULATION_ASSUMPTION,
    availability_in_words,
    counted,
    method_name,
    money,
    money_format,
    percent,
    scenario_assumptions,
    scenario_provenance,
    span_in_words,
)

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_RULE = (
    "The verdict comes from one confirming run, on random numbers that the search never saw. The "
    "plain alternative is the cheapest list of `optimize` that has the same margin and passes the "
    "same confirmation; with a budget, it is that command's list for the budget."
)


def tuning_report(result: Findings) -> Report:
    scenario, simulated = result.scenario, result.simulated
    cost = Column("cost", money_format(result.lists["cost"]))
    columns = (Column("list"), cost, interval("availability", ".2%", "simulated"))
    changes = (
        *map(Column, ("item", "site", "before", "after")),
        Column("units", "+,", "units, all copies"),
        Column("cost", "+z" + money_format(result.changes["cost"])),
    )
    tables = [
        Table("lists", "The lists", result.lists, columns),
        Table("changes", f"Changes to the {_baseline(result)}", result.changes, changes, 8),
        Table("levels", "The stock at each copy of a site", scenario.stock_table(), (), 0),
    ]
    charts = [network_chart(scenario)]
    if simulated:
        items = worst_first(simulated.items)
        tables.append(replace(items_table(scenario, items), terminal_rows=0))
        tables += further_tables(simulated, terminal_rows=0)
        charts = [_lists_chart(result), *simulation_charts(scenario, simulated, items)]
    run = {"target": result.target, "budget": result.budget, "seed": result.seed}
    confirmation = simulated and {"engine": simulated.engine, "confirming seed": simulated.seed}
    report = Report(
        title=scenario.name,
        answer=_answer(result),
        details=list(_details(result)),
        tables=tables,
        charts=charts,
        notices=other_notices(result.notices, simulated) if simulated else result.notices,
        assumptions=[_RULE, *scenario_assumptions(scenario), SIMULATION_ASSUMPTION],
        provenance=scenario_provenance(result.given) | run | (confirmation or {}),
        passed=passed(result.verdict),
        inputs=result.given.files,
    )
    return with_reading(report, result.given)


def _baseline(result: Findings) -> str:
    return "current list" if result.has_current_list else "analytic list"


def _answer(result: Findings) -> str:
    if result.simulated is None:
        return f"The best list so far costs {money(result.cost)}. It has not been confirmed."
    found = availability_in_words(result.simulated.operational_availability, result.target)
    span = span_in_words(result.simulated.span, result.target)
    delivers = (
        f"The tuned list costs {money(result.cost)} and delivers {found} on fresh seeds{span}"
    )
    if result.target is None:
        return f"{delivers}."
    outcome = {"meets": "meets", "misses": "misses"}.get(
        result.verdict or "", "may or may not meet"
    )
    joint = ". On average over the span," if span else ":"
    return f"{delivers}{joint} it {outcome} the target of {percent(result.target)}."


def _changes_in_words(result: Findings) -> str:
    costs, units = result.changes["cost"], result.changes["units"]
    added, removed = (
        (counted(abs(int(units[rows].sum())), "unit"), money(abs(costs[rows].sum())))
        for rows in (units > 0, units < 0)
    )
    add, remove = "add {} for {}".format(*added), "remove {} worth {}".format(*removed)
    if result.changes.empty:
        return f"It is the {_baseline(result)}, unchanged."
    if (units > 0).all():
        return f"To the {_baseline(result)}, {add}."
    if (units < 0).all():
        return f"From the {_baseline(result)}, {remove}."
    change = format(costs.sum(), "+z" + money_format([costs.sum()]))
    return f"To the {_baseline(result)}, {add} and {remove}: a change of {change}."


def _against_the_plain_alternative(result: Findings) -> str:
    method, plain = method_name(result.start.projection.method), result.plain
    if plain and result.simulated and result.budget is not None:
        if (plain.scenario.levels == result.scenario.levels).all():
            return f"No better list was found than {method}'s for this budget."
        gain = simlog.difference(result.simulated, plain)
        return (
            f"Against {method}'s list for this budget, which costs {money(plain.scenario.cost)}, "
            f"it gains {100 * gain.mean:z.2f} points "
            f"({100 * gain.low:z.2f} to {100 * gain.high:z.2f})."
        )
    if result.budget is not None:
        return f"The search was stopped before it could improve on {method}'s list for this budget."
    if plain is None or result.saving is None:
        if result.hit_time_limit or result.interrupted:
            return (
                "No saving is claimed: the search was stopped before it established the cheapest "
                f"list by {method} that holds."
            )
        return f"No saving is claimed: no list by {method} was shown to meet the target."
    cost = plain.scenario.cost
    cheapest = f"The plain alternative, the cheapest list by {method} that holds,"
    if not result.saving:
        return f"{cheapest} costs {money(cost)}: no cheaper list was found to hold."
    return (
        f"{cheapest} costs {money(cost)} and delivers {plain.operational_availability.mean:.2%}: "
        f"tuning saves {money(result.saving)} ({result.saving / cost:.1%})."
    )


def _details(result: Findings) -> Iterator[str]:
    if result.simulated:
        yield from doubts_in_words(result.simulated)
    yield _changes_in_words(result)
    yield _against_the_plain_alternative(result)
    if result.verdict == "misses" and result.budget is None and not result.hit_time_limit:
        yield "No list tried reaches the target: look at repair capacity and fitting times."
    yield (
        f"The search tried {counted(result.lists_tried, 'list')}, with {result.failures:,} "
        f"failures, in {result.seconds:,.0f} s."
    )


def _lists_chart(result: Findings) -> Chart:
    def draw(figure: Figure) -> None:
        axes = figure.subplots()
        # Each marker is smaller than the one under it, since the lists are often the same.
        styles = {"tuned": (SIMULATED, "o", 5), "analytic": (PROJECTED, "s", 11)}
        for row in result.lists.dropna().to_dict("records"):
            colour, marker, size = styles.get(row["list"], (NEUTRAL, "D", 7))
            ends = [100 * row["availability_low"], 100 * row["availability_high"]]
            axes.plot([row["cost"]] * 2, ends, color=colour)
            axes.plot(
                row["cost"],
                100 * row["availability"],
                marker,
                color=colour,
                ms=size,
                label=row["list"],
            )
        cost_against_availability(axes, result.target, 5, "simulated operational availability, %")
        axes.margins(0.15)
        axes.legend()

    return Chart("lists", "Cost against availability", draw, "Each with its 95% interval.")
