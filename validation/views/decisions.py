"""What to move and what to buy, in words, tables and figures, for `optimize` and `tune`."""

from __future__ import annotations

import textwrap
from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from analytic import Decision
from validation.reporting import Chart, Column, Table
from validation.reporting.images import NEUTRAL, PROJECTED
from validation.views.wording import (
    MEASURE_NAMES,
    counted,
    in_currency,
    money,
    money_column,
    percent,
)

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_OF_THE_GAIN, _LONG_LIST = 0.8, 10
_NOTABLY_LEFT = 0.1
_MOVING_RULE = (
    "Moves are free and take no time. No move is listed for a trifling gain, and together they "
    "take no target that is met below its value, nor one that is missed further from it."
)
_BUYING_RULE = (
    "All stock that is owned is kept. The money buys the most for the fleet, among the lists that "
    "meet every target if it is enough for any. The figures hold once the units have arrived."
)


def decision_assumptions(decision: Decision) -> list[str]:
    return [_MOVING_RULE] * decision.redistribute + [_BUYING_RULE] * (decision.spend is not None)


def _money(decision: Decision, cost: float) -> str:
    return money(cost, decision.scenario.currency)


def _part(decision: Decision, item: str) -> str:
    description = decision.scenario.items[decision.scenario.positions[item]].description
    return f"{description} ({item})" if description else item


def action_in_words(decision: Decision) -> str:
    """What to do, or why there is nothing to do."""
    moves, purchases = decision.moves, decision.purchases
    move = f"Move {counted(int(moves['units'].sum()), 'unit')} in {counted(len(moves), 'move')}"
    units, parts = int(purchases["units"].sum()), purchases["item"].nunique()
    buy = (
        f"{counted(units, 'unit')} of {counted(parts, 'part')} for "
        f"{_money(decision, decision.spent)}"
    )
    if decision.spend is None:
        kept = " and keeps to the targets" * bool(decision.targets)
        return f"{move}, and buy nothing." if len(moves) else f"No move is worth making{kept}."
    if len(purchases):
        none = "No move is worth making. " * decision.redistribute
        return f"{move}, then buy {buy}." if len(moves) else f"{none}Buy {buy}."
    moving = f"{move}. " if len(moves) else "No move is worth making. " * decision.redistribute
    return moving + _why_nothing_is_bought(decision, decision.spend)


def _why_nothing_is_bought(decision: Decision, spend: float) -> str:
    scenario = decision.scenario
    if decision.cost_of_targets == 0:
        return "Buy nothing: the targets are met without it."
    costs = np.outer(scenario.prices, scenario.network.copies)
    is_open = (scenario.levels < scenario.maximum_levels) & (costs > 0)
    is_open &= decision.projection.item_sites["demand_per_year"].to_numpy().reshape(costs.shape) > 0
    is_open[:, scenario.network.top] &= not scenario.has_given_wholesale
    item, site = np.unravel_index(np.argmin(np.where(is_open, costs, np.inf)), costs.shape)
    nothing = f"The sum of {_money(decision, spend)} buys nothing"
    if not is_open[item, site] or costs[item, site] <= spend:
        return f"{nothing}: no unit within that sum, and within the limits on stock, would help."
    copies, name = scenario.network.copies[site], scenario.network.names[site]
    place = f" for each of the {copies:,} '{name}' sites" * (copies > 1)
    return (
        f"{nothing}: the cheapest purchase, one {_part(decision, scenario.item_names[item])}"
        f"{place}, costs {_money(decision, costs[item, site])}."
    )


def change_in_words(decision: Decision, kind: str, before: float, after: str) -> str:
    """`kind` says whether the figures are projected or simulated."""
    goal = decision.scenario.goal_measure
    name = f"{kind if goal == 'operational_availability' else f'The {kind.lower()}'} "
    name += MEASURE_NAMES[goal]
    if not (len(decision.moves) or len(decision.purchases)):
        return f"{name} stays at {after}."
    return f"{name} goes from {before:.2%} to {after}."


def advice_in_words(decision: Decision, meets_all: bool) -> Iterator[str]:
    """What the targets would cost, where to begin, and where the list may be cut."""
    purchases, needed, spend = decision.purchases, decision.cost_of_targets, decision.spend
    if spend is None and not meets_all:
        yield "To close the gap, add --spend with the sum that you have."
    if needed is not None and spend is not None and needed > spend:
        after = " after the moves" * bool(len(decision.moves))
        yield (
            f"Meeting every target{after} would take about "
            f"{_money(decision, needed)}, which is {_money(decision, needed - spend)} more."
        )
    if len(decision.moves):
        first = decision.moves.iloc[0]
        yield (
            f"The first move is {first['units']:,} × {_part(decision, first['item'])}, from "
            f"{first['from']} to {first['to']}."
            + " The targets are kept by the moves as a whole, so make them all."
            * (len(decision.moves) > 1 and bool(decision.targets))
        )
    if not len(purchases):
        return
    first = purchases.iloc[0]
    yield (
        f"The first purchase is {first['units']:,} × {_part(decision, first['item'])} for "
        f"{first['site']}, at {_money(decision, first['cost'])}."
        + " The best buys come first, so the list can be cut off at any line."
        * (len(purchases) > 1)
    )
    gains = purchases[decision.scenario.goal_measure].to_numpy() - decision.fleet_figures[1]
    if len(purchases) >= _LONG_LIST and gains[-1] > 0:
        line = int(np.argmax(gains >= _MOST_OF_THE_GAIN * gains[-1]))
        yield (
            f"Cut off after line {line + 1:,}, it costs "
            f"{_money(decision, purchases['cumulative_cost'][line])} and gives "
            f"{gains[line] / gains[-1]:.0%} of the projected gain."
        )
    if spend and needed is not None and np.isclose(needed, decision.spent) and needed < spend:
        yield f"That meets every target, so {_money(decision, spend - needed)} is left."
    elif spend and decision.spent < spend * (1 - _NOTABLY_LEFT):
        left = _money(decision, spend - decision.spent)
        yield f"{left} is left: nothing was found for it that would help, within the limits."


def decision_tables(decision: Decision) -> list[Table]:
    """Those that were asked for, even if empty, so that no file of an earlier run is left."""
    tables, currency = [], decision.scenario.currency
    is_named = any(item.description for item in decision.scenario.items)
    part = (Column("item"), *[Column("description", heading="name")] * is_named)
    has_copies = max(decision.scenario.network.copies) > 1
    shared = "Units are for all copies of a site together, and are shared evenly." * has_copies
    if decision.redistribute:
        columns = (*part, Column("from"), Column("to"), Column("units"))
        tables.append(Table("moves", "Moves, best first", decision.moves, columns, note=shared))
    if decision.spend is None:
        return tables
    rows, goal = decision.purchases, decision.scenario.goal_measure
    figures = dict.fromkeys([goal, "operational_availability"])
    lines = (
        Column("rank"),
        *part,
        Column("site"),
        Column("units"),
        money_column("cost", rows["cost"], currency),
        money_column("cumulative_cost", rows["cumulative_cost"], currency, "so far"),
        *(
            Column(name, ".2%", f"projected {MEASURE_NAMES[name]}", name == goal)
            for name in figures
        ),
    )
    note = f"Each figure is the fleet's, projected for the list down to that line. {shared}".strip()
    order = _order(rows)
    totals = (
        *part,
        Column("units"),
        *(money_column(x, order[x], currency) for x in order.columns[3:]),
    )
    return [
        *tables,
        Table("purchases", "Purchases, best first", rows, lines, note=note),
        Table("order", "The same purchases, added up by part", order, totals, terminal_rows=0),
    ]


def _order(purchases: pd.DataFrame) -> pd.DataFrame:
    totals = {"description": "first", "units": "sum", "price": "first", "cost": "sum"}
    return purchases.groupby("item", sort=False, as_index=False).agg(totals)


def purchases_chart(decision: Decision) -> list[Chart]:
    purchases, scenario = decision.purchases, decision.scenario
    if len(purchases) < 2:
        return []
    (before, moved, _), name = decision.fleet_figures, MEASURE_NAMES[scenario.goal_measure]

    def draw(figure: Figure) -> None:
        axes = figure.subplots()
        spent = [0.0, *purchases["cumulative_cost"]]
        shares = 100 * np.array([moved, *purchases[scenario.goal_measure]])
        axes.step(spent, shares, where="post", color=PROJECTED, label="down the purchase list")
        axes.plot(0, 100 * before, "o", color=NEUTRAL, mfc="white", label="today")
        if len(decision.moves):
            axes.plot(0, 100 * moved, "^", color=PROJECTED, label="after the moves")
        for each in decision.targets:
            if each.site is None and each.measure == scenario.goal_measure:
                label = f"target {percent(each.target)}"
                axes.axhline(100 * each.target, color=NEUTRAL, ls="--", lw=1, label=label)
        label = textwrap.fill(f"projected {name}, %", 32)
        axes.xaxis.set_major_formatter("{x:,.10g}")
        axes.locator_params(axis="x", nbins=5)
        axes.set(xlabel=in_currency("spent", scenario.currency), ylabel=label)
        axes.legend(loc="lower right")

    caption = "Projected by formula. Read off what a smaller sum would give."
    return [Chart("purchases", "What the money buys", draw, caption, (6.0, 3.4))]
