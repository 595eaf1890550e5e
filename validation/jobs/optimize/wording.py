"""The report on a chosen stock list, its curve of investment, and its phases."""

from __future__ import annotations

import textwrap
from collections.abc import Iterator
from typing import TYPE_CHECKING

import pandas as pd

from analytic import Optimum, PhasedBudget
from validation.jobs.optimize.decided import decision_report
from validation.jobs.optimize.result import Findings
from validation.jobs.optimize.targets import (
    is_plain,
    misses_in_words,
    targets_in_words,
    targets_table,
)
from validation.reporting import Chart, Column, Report, Table, interval
from validation.reporting.images import NEUTRAL, PROJECTED, SIMULATED
from validation.views.charts import cost_against_availability, items_behind_downtime
from validation.views.limits import limits_in_words
from validation.views.missions import measure_in_words
from validation.views.network import network_chart
from validation.views.over_time import course_charts, course_in_words, course_tables, projected_goal
from validation.views.projection import (
    NO_FORMULA_HOLDS,
    clark_in_words,
    far_off_in_words,
    projection_tables,
)
from validation.views.reading import with_reading
from validation.views.wording import (
    SIMULATION_ASSUMPTION,
    availability_in_words,
    decimals_to_tell,
    in_currency,
    method_name,
    money,
    money_column,
    money_format,
    projection_assumptions,
    scenario_assumptions,
    scenario_provenance,
    scope,
)

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_COST_RULE = (
    "A backorder of a part that is fitted to a system costs the penalty plus the part's "
    "price. One that holds up an assembly costs that assembly's price."
)
_MARGINAL_RULE = (
    "A unit is worth the penalty times the backorders to systems that it saves. A part of an "
    "assembly saves them by shortening that assembly's repairs."
)
_TIMED_RULE = (
    "The list is chosen by the formulas that follow time: for a mission's goal, or for the mean "
    "availability over the span."
)
_TARGETS_RULE = (
    "Each target has a penalty of its own. A site's target is for the mean of its copies, and a "
    "fill rate or a wait is that of the systems' own requests."
)


def optimization_report(result: Findings) -> Report:
    if result.decision:
        return decision_report(result, result.decision)
    optimum, curve, simulations = result.optimum, result.curve, result.simulations
    scenario = optimum.scenario if optimum else result.scenario
    tables = [] if curve is None else [_curve_table(curve, scenario.currency)]
    charts = [] if curve is None else [_curve_chart(result, curve)]
    if optimum and result.targets is not None and not is_plain(optimum.targets):
        tables.insert(0, targets_table(result.targets, _judge(optimum)))
    if result.phases:
        tables += _phase_tables(result.phases)
    if optimum:
        of_the_list = projection_tables(optimum.projection)
        stock = Table("levels", "The stock at each copy of a site", scenario.stock_table(), (), 0)
        tables += [*of_the_list, stock, *course_tables(optimum.projection)]
        charts += course_charts(optimum.projection)
        charts += [*items_behind_downtime(of_the_list[0].rows, False), network_chart(scenario)]
    is_marginal = result.method == "clark" or (
        result.method == "vari-metric" and not scenario.breakdown.is_flat
    )
    rule = _MARGINAL_RULE if is_marginal else _COST_RULE
    if optimum and _is_for_targets(result) and not is_plain(optimum.targets):
        rule = _TARGETS_RULE
    if optimum and optimum.projection.over_time is not None:
        rule = _TIMED_RULE
    run = {"method": result.method, **result.goal}
    report = Report(
        title=scenario.name,
        answer=_answer(result),
        details=list(_details(result, optimum)) if optimum else _curve_details(result),
        tables=tables,
        charts=charts,
        notices=result.notices,
        assumptions=[
            rule,
            *_for_the_analyst(result),
            *scenario_assumptions(scenario, simulated=bool(simulations)),
            *projection_assumptions(scenario),
            *([SIMULATION_ASSUMPTION] if simulations else []),
        ],
        provenance=scenario_provenance(scenario)
        | run
        | ({"engine": simulations[0].engine, "seed": simulations[0].seed} if simulations else {}),
        inputs=scenario.files,
    )
    return with_reading(report, result.scenario)


def _for_the_analyst(result: Findings) -> Iterator[str]:
    if not (optimum := result.optimum):
        return
    yield from clark_in_words(optimum.projection)
    if optimum.projection.over_time is not None:
        return
    if "penalty" not in result.goal and (is_plain(optimum.targets) or not _is_for_targets(result)):
        yield f"The nearest penalty (CURPAR in Kaplan 1980) is {optimum.penalty:,.6g}."
    if optimum.bound is not None and not optimum.is_proven:
        yield "The least cost that is stated for a list as good is the Lagrangian bound."


def _is_for_targets(result: Findings) -> bool:
    return result.goal.keys() <= {"target"}


def _judge(optimum: Optimum) -> str:
    return (optimum.measured or optimum.projection).method


def _money(result: Findings, cost: float) -> str:
    return money(cost, result.scenario.currency)


def _measure(result: Findings) -> str:
    return measure_in_words(result.scenario.goal_measure, full=True)


def _share(result: Findings, share: float) -> str:
    return f"{share:.{decimals_to_tell(share, apart_from=result.goal.get('target'))}%}"


def _answer(result: Findings) -> str:
    if result.optimum is None:
        return _curve_in_words(result)
    answer, targets = _list_in_words(result), result.optimum.targets
    held = result.scenario.cost * result.from_stock
    if "budget" in result.goal and result.optimum.cost <= held:
        answer = f"The budget buys nothing: no unit within it would help. {answer}"
    if targets and not _is_for_targets(result):
        answer = f"{answer} {misses_in_words(targets, _judge(result.optimum))}"
    return " ".join([answer, *limits_in_words(result.optimum.limits)])


def _list_in_words(result: Findings) -> str:
    assert result.optimum is not None
    if _is_for_targets(result):
        goal = targets_in_words(result.optimum.targets)
    else:
        ((kind, value),) = result.goal.items()
        amount = _money(result, value) if result.scenario.currency else f"{value:,.12g}"
        goal = f"a {kind} of {amount}"
    own, cost = result.optimum.projection, _money(result, result.optimum.cost)
    if not (trusted := own.trusted):
        return f"For {goal}, the chosen list costs {cost}. {NO_FORMULA_HOLDS}"
    method = method_name(trusted.method)
    figure = projected_goal(trusted, result.goal.get("target"))
    if trusted is own:
        chooses = f"{method} chooses a list that costs {cost}"
        return f"For {goal}, {chooses}, and projects {figure}."
    return f"For {goal}, the chosen list costs {cost}, and {method} projects {figure}."


def _curve_in_words(result: Findings) -> str:
    assert result.investment is not None
    ends = [result.investment.optima[end].projection for end in (0, -1)]
    first, last = (end.trusted for end in ends)
    if not (first and last):
        costs = " to ".join(_money(result, end.cost) for end in ends)
        return f"The lists on the curve cost from {costs}. {NO_FORMULA_HOLDS}"
    low, high = (
        f"{_share(result, end.goal)} for {_money(result, end.cost)}" for end in (first, last)
    )
    method = method_name(first.method)
    by_other = "" if first.method == last.method else f" by {method_name(last.method)}"
    measure = "the " * _measure(result).startswith("chance") + _measure(result)
    return f"By {method}, {measure} runs from {low} to {high}{by_other}."


def _details(result: Findings, optimum: Optimum) -> Iterator[str]:
    yield from far_off_in_words(optimum.projection)
    yield from course_in_words(optimum.projection)
    second_opinions = {each.method: each for each in (optimum.measured, result.exact) if each}
    if trusted := optimum.projection.trusted:
        second_opinions.pop(trusted.method, None)  # The headline has it.
    for method, projection in second_opinions.items():
        share = _share(result, projection.goal)
        yield f"{method_name(method)} projects {share} for the same list."
    if result.simulated:
        target = result.goal.get("target")
        figure = availability_in_words(result.simulated.goal, target)
        yield f"Simulated, it delivers {figure}."
    if "penalty" not in result.goal:
        yield from filter(None, [_proof_in_words(result, optimum)])
    if result.from_stock:
        held = result.scenario.cost
        to_buy = _money(result, optimum.cost - held)
        yield f"The current assets are worth {_money(result, held)}, so {to_buy} is to buy."
    elif "budget" in result.goal:
        yield (
            "The budget pays for the whole list, and any stock that you own is left aside. To keep "
            "that stock and add to it, use --spend."
        )
    yield scope(optimum.scenario)


def _curve_details(result: Findings) -> list[str]:
    assert result.investment is not None
    worst = next((each for each in result.investment.optima if each.projection.far_off), None)
    if worst is None:
        return []
    return [
        f"At a cost of {_money(result, worst.cost)}, {line}"
        for line in far_off_in_words(worst.projection)
    ]


def _proof_in_words(result: Findings, optimum: Optimum) -> str:
    if optimum.is_proven and "budget" in result.goal:
        return "It is proven that no list within the budget is better by this method."
    if optimum.is_proven:
        targets = "target" if len(optimum.targets) == 1 else "targets"
        return f"It is proven that no cheaper list meets the {targets} by this method."
    if optimum.bound is None or optimum.gap is None or not optimum.cost:
        return ""
    gap = "under 0.001%" if optimum.gap < 1e-5 else f"{optimum.gap:.3%}"
    bound = f"{_money(result, optimum.bound)} ({gap} less)"
    if optimum.is_bound_proven:
        return f"No list as good by this method can cost less than {bound}."
    return f"A list as good by this method is unlikely to cost less than {bound}."


def _curve_table(curve: pd.DataFrame, currency: str) -> Table:
    columns = [
        *(money_column(name, curve[name], currency) for name in ("cost", "penalty")),
        Column("operational_availability", ".2%"),
        *(Column(name, ".2%") for name in ("no_shortage", "enough_up_at_end") if name in curve),
        Column("backorders", ",.3f"),
    ]
    if "simulated" in curve:
        columns.append(interval("simulated", ".2%"))
    return Table("curve", "Investment against availability", curve, columns, len(curve))


def _phase_tables(phases: PhasedBudget) -> list[Table]:
    currency = phases.optima[-1].scenario.currency
    spec = money_format(phases.table["cumulative_purchase"])
    columns = (
        Column("phase"),
        Column("systems"),
        Column("purchase", spec, in_currency("to buy", currency)),
        Column("cumulative_purchase", spec, in_currency("so far", currency)),
        Column("cost", spec, in_currency("cost of its list", currency)),
        Column("operational_availability", ".2%"),
    )
    note = "A phase buys what its list needs and earlier ones did not. Units are moved, never sold."
    return [
        Table(
            "phases", "The budget by phase", phases.table, columns, len(phases.phases), note=note
        ),
        Table("purchases", "Units to buy in each phase", phases.purchases, terminal_rows=0),
    ]


def _curve_chart(result: Findings, curve: pd.DataFrame) -> Chart:
    points = [
        (result.investment.optima[row].cost, simulation.goal)
        for row, simulation in result.on_curve.items()
        if result.investment
    ]
    if result.optimum and result.simulated:
        points.append((result.optimum.cost, result.simulated.goal))

    def draw(figure: Figure) -> None:
        axes = figure.subplots()
        label = f"projected by {method_name(result.method)}"
        projected = 100 * curve[result.scenario.goal_measure]
        axes.plot(curve["cost"], projected, ".-", color=PROJECTED, label=label)
        for number, (cost, estimate) in enumerate(points):
            axes.plot([cost, cost], [100 * estimate.low, 100 * estimate.high], color=SIMULATED)
            label = "" if number else "simulated"
            axes.plot(cost, 100 * estimate.mean, "o", color=SIMULATED, label=label)
        if result.optimum:
            share = 100 * result.optimum.projection.goal
            axes.plot(
                result.optimum.cost,
                share,
                "s",
                mec=NEUTRAL,
                mfc="none",
                ms=12,
                label="the chosen list",
            )
        label, currency = textwrap.fill(f"{_measure(result)}, %", 40), result.scenario.currency
        cost_against_availability(axes, result.goal.get("target"), 6, label, currency)
        axes.legend(loc="lower right")

    caption = "Each dot on the line is the best list for one penalty."
    if points:
        caption += " Simulated points have a 95% interval, which may be smaller than the dot."
    return Chart("curve", "Investment against availability", draw, caption)
