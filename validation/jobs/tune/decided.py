"""The report on what to move and to buy, as tried in simulation."""

from collections.abc import Iterator
from dataclasses import replace

import simlog
from analytic import Decision
from validation.jobs.tune.result import Findings
from validation.reporting import Report, Table
from validation.running.verdict import judge, passed
from validation.views.before_after import (
    before_and_after_chart,
    before_and_after_table,
    falls_in_words,
)
from validation.views.charts import worst_first
from validation.views.decisions import (
    action_in_words,
    advice_in_words,
    change_in_words,
    decision_assumptions,
    decision_tables,
    purchases_chart,
)
from validation.views.limits import limits_in_words
from validation.views.reading import with_reading
from validation.views.simulation import doubts_in_words, items_table, other_notices
from validation.views.targets import judgement_in_words
from validation.views.wording import (
    SIMULATION_ASSUMPTION,
    availability_in_words,
    method_name,
    scenario_assumptions,
    scenario_provenance,
)

_RULE = (
    "The figures before and after come from two confirming runs on the same random numbers, which "
    "the search never saw."
)


def decision_report(result: Findings, decision: Decision) -> Report:
    scenario, rows, simulated = result.scenario, result.before_and_after, result.simulated
    assert rows is not None
    tables = [before_and_after_table(rows), *decision_tables(decision)]
    if simulated:
        tables.append(replace(items_table(scenario, worst_first(simulated.items)), terminal_rows=0))
    tables.append(
        Table("levels", "The stock at each copy of a site", scenario.stock_table(), (), 0)
    )
    run = {"target": result.target, "spend": decision.spend, "seed": result.seed}
    confirmation = simulated and {"engine": simulated.engine, "confirming seed": simulated.seed}
    report = Report(
        title=scenario.name,
        answer=" ".join(_answer(result, decision)),
        details=[
            *(doubts_in_words(simulated) if simulated else []),
            *limits_in_words(decision.limits, "By the formulas, the"),
            *falls_in_words(rows),
            *advice_in_words(decision, result.verdict != "misses"),
            *_how_known(result, decision),
        ],
        tables=tables,
        charts=[*before_and_after_chart(rows), *purchases_chart(decision)],
        notices=other_notices(result.notices, simulated) if simulated else result.notices,
        assumptions=[
            *decision_assumptions(decision),
            _RULE,
            *scenario_assumptions(scenario),
            SIMULATION_ASSUMPTION,
        ],
        provenance=scenario_provenance(result.given) | run | (confirmation or {}),
        passed=passed(result.verdict),
        inputs=result.given.files,
    )
    return with_reading(report, result.given)


def _answer(result: Findings, decision: Decision) -> Iterator[str]:
    moves, buys = len(decision.moves) > 0, len(decision.purchases) > 0
    if not result.interrupted:
        yield action_in_words(decision)
    elif moves or buys:  # An empty list may only not have been reached.
        spend = decision.spend if buys else None
        yield action_in_words(replace(decision, redistribute=moves, spend=spend))
    else:
        yield "The search was stopped before it had any move or purchase."
    before, after, goal = result.given_simulated, result.simulated, result.scenario.goal_measure
    if not (before and after):
        yield "This has not been confirmed, so the figures below are projected."
        return
    figure = availability_in_words(after.estimate(goal), result.target)
    yield change_in_words(decision, "Simulated", before.estimate(goal).mean, figure)
    if result.targets:
        yield judgement_in_words(judge(after, result.targets))


def _how_known(result: Findings, decision: Decision) -> Iterator[str]:
    after, plain, goal = result.simulated, result.start_simulated, result.scenario.goal_measure
    if after and len(decision.purchases):
        yield (
            "The figures before and after are simulated. The order of the purchases, and the "
            "figure on each line, are projected by formula "
            f"({method_name(decision.projection.method)}), which gives "
            f"{decision.fleet_figures[2]:.2%} for the whole list."
        )
    if after and plain and (plain.scenario.levels != after.scenario.levels).any():
        gain = simlog.difference(after, plain, goal)
        yield (
            f"Against the purchases that the formula alone would choose, this list gains "
            f"{100 * gain.mean:z.2f} points ({100 * gain.low:z.2f} to {100 * gain.high:z.2f})."
        )
