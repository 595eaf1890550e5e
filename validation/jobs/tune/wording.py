"""The report on a tuned stock list."""

from __future__ import annotations

import textwrap
from collections.abc import Iterator
from dataclasses import replace
from typing import TYPE_CHECKING

import simlog
from validation.jobs.tune.decided import decision_report
from validation.jobs.tune.gauge import AVAILABILITY, is_for_the_fleet
from validation.jobs.tune.result import Findings
from validation.reporting import Chart, Column, Report, Table, interval
from validation.reporting.images import GAIN, NEUTRAL, PROJECTED, SIMULATED
from validation.running.verdict import judge, passed
from validation.views.charts import cost_against_availability, worst_first
from validation.views.items import with_labels
from validation.views.limits import limits_in_words
from validation.views.missions import measure_in_words, mission_in_words
from validation.views.network import network_chart
from validation.views.reading import with_reading
from validation.views.simulation import (
    doubts_in_words,
    further_tables,
    items_table,
    other_notices,
    simulation_charts,
)
from validation.views.targets import judgement_in_words, sites_short_in_words, targets_table
from validation.views.wording import (
    MEASURE_NAMES,
    SIMULATION_ASSUMPTION,
    availability_in_words,
    counted,
    method_name,
    money,
    money_column,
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


_CAPTION = (
    "Each with its 95% interval. The analytic list is the formula's own. The plain alternative is "
    "the cheapest of the formula's lists that holds in simulation."
)


def tuning_report(result: Findings) -> Report:
    if result.decision:
        return decision_report(result, result.decision)
    scenario, simulated = result.scenario, result.simulated
    cost = money_column("cost", result.lists["cost"], scenario.currency)
    columns = (Column("list"), cost, interval("availability", ".2%", "simulated"))
    named = with_labels(result.changes, scenario, "description")
    changes = (
        Column("item"),
        *[Column("description", heading="name")] * ("description" in named),
        *map(Column, ("site", "before", "after")),
        Column("units", "+,", "units, all copies"),
        money_column("cost", result.changes["cost"], scenario.currency, signed=True),
    )
    tables = [
        Table("lists", "The lists", result.lists, columns),
        Table("changes", f"Changes to the {_baseline(result)}", named, changes, 8),
        Table("levels", "The stock at each copy of a site", scenario.stock_table(), (), 0),
    ]
    charts = [network_chart(scenario)]
    if simulated and any(not is_for_the_fleet(each) for each in result.targets):
        tables.insert(0, targets_table(judge(simulated, result.targets)))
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


def _money(result: Findings, cost: float) -> str:
    return money(cost, result.scenario.currency)


def _the_targets(result: Findings) -> str:
    return "all the targets" if len(result.targets) > 1 else "the target"


def _baseline(result: Findings) -> str:
    return "current list" if result.has_current_list else "analytic list"


def _answer(result: Findings) -> str:
    if result.simulated is None:
        cost = _money(result, result.cost)
        return f"The best list so far costs {cost}. It has not been confirmed."
    found = availability_in_words(result.simulated.goal, result.target)
    span = span_in_words(result.simulated.span, result.target)
    if (goal := result.scenario.goal_measure) != AVAILABILITY:
        found, span = f"a {MEASURE_NAMES[goal]} of {found}", ""
    delivers = (
        f"The tuned list costs {_money(result, result.cost)} and delivers {found} "
        f"in simulation{span}"
    )
    judgement = judge(result.simulated, result.targets)
    short = sites_short_in_words(result.simulated, judgement)
    if not result.targets:
        return f"{delivers}."
    if result.target is None or len(result.targets) > 1:
        return " ".join([f"{delivers}.", judgement_in_words(judgement), *short])
    outcome = {"meets": "meets", "misses": "misses"}.get(
        result.verdict or "", "may or may not meet"
    )
    joint = ". On average over the span," if span else ":"
    verdict = f"{delivers}{joint} it {outcome} the target of {percent(result.target)}."
    return " ".join([verdict, *short])


def _changes_in_words(result: Findings) -> str:
    costs, units = result.changes["cost"], result.changes["units"]
    added, removed = (
        (counted(abs(int(units[rows].sum())), "unit"), _money(result, abs(costs[rows].sum())))
        for rows in (units > 0, units < 0)
    )
    add, remove = "add {} for {}".format(*added), "remove {} worth {}".format(*removed)
    if result.changes.empty:
        return f"It is the {_baseline(result)}, unchanged."
    if (units > 0).all():
        return f"To the {_baseline(result)}, {add}."
    if (units < 0).all():
        return f"From the {_baseline(result)}, {remove}."
    change = money(costs.sum(), result.scenario.currency, signed=True)
    return f"To the {_baseline(result)}, {add} and {remove}: a change of {change}."


def _against_the_plain_alternative(result: Findings) -> str:
    method, plain = method_name(result.start.projection.method), result.plain
    if plain and result.simulated and result.budget is not None:
        if (plain.scenario.levels == result.scenario.levels).all():
            return f"No better list was found than {method}'s for this budget."
        gain = simlog.difference(result.simulated, plain, result.scenario.goal_measure)
        return (
            f"Against {method}'s list for this budget, which costs "
            f"{_money(result, plain.scenario.cost)}, "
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
        return (
            f"No saving is claimed: no list by {method} was shown to meet {_the_targets(result)}."
        )
    cost = plain.scenario.cost
    cheapest = f"The plain alternative, the cheapest list by {method} that holds,"
    if not result.saving:
        return f"{cheapest} costs {_money(result, cost)}: no cheaper list was found to hold."
    return (
        f"{cheapest} costs {_money(result, cost)} and delivers "
        f"{plain.goal.mean:.2%}: "
        f"tuning saves {_money(result, result.saving)} ({result.saving / cost:.1%})."
    )


def _details(result: Findings) -> Iterator[str]:
    if result.simulated:
        yield from doubts_in_words(result.simulated)
        yield from mission_in_words(result.simulated)[:1]
    yield from limits_in_words(result.start.limits, "By the formulas, the")
    yield _changes_in_words(result)
    yield _against_the_plain_alternative(result)
    if result.verdict == "misses" and result.budget is None and not result.hit_time_limit:
        yield (
            f"No list tried reaches {_the_targets(result)}: look at repair capacity, fitting "
            "times, inspections and limits on stock."
        )
    yield (
        f"The search tried {counted(result.lists_tried, 'list')}, with {result.failures:,} "
        f"failures, in {result.seconds:,.0f} s."
    )


def _lists_chart(result: Findings) -> Chart:
    def draw(figure: Figure) -> None:
        axes = figure.subplots()
        # Each marker is smaller than the one under it, since the lists are often the same.
        styles = {
            "current": (NEUTRAL, "X", 10),
            "analytic": (PROJECTED, "s", 16),
            "plain alternative": (GAIN, "D", 10),
            "tuned": (SIMULATED, "o", 7),
        }
        for row in result.lists.dropna().to_dict("records"):
            colour, marker, size = styles[row["list"]]
            ends = [100 * row["availability_low"], 100 * row["availability_high"]]
            axes.plot([row["cost"]] * 2, ends, color=colour, zorder=1.9)
            axes.plot(
                row["cost"],
                100 * row["availability"],
                marker,
                color=colour,
                ms=size,
                mec="white",
                label=row["list"],
            )
        label = f"simulated {measure_in_words(result.scenario.goal_measure, full=True)}, %"
        label = textwrap.fill(label, 40)
        cost_against_availability(axes, result.target, 5, label, result.scenario.currency)
        axes.margins(0.15)
        axes.legend(labelspacing=0.9)

    return Chart("lists", "Cost against availability", draw, _CAPTION)
