"""The report on what to move and to buy, by the formulas."""

from collections.abc import Iterator
from dataclasses import replace

from analytic import Decision
from validation.jobs.optimize.result import Findings
from validation.jobs.optimize.targets import standing_in_words
from validation.reporting import Report, Table
from validation.running.verdict import judge, targets_of
from validation.views.before_after import (
    before_and_after_chart,
    before_and_after_table,
    falls_in_words,
)
from validation.views.decisions import (
    action_in_words,
    advice_in_words,
    change_in_words,
    decision_assumptions,
    decision_tables,
    purchases_chart,
)
from validation.views.limits import limits_in_words
from validation.views.missions import measure_in_words
from validation.views.projection import NO_FORMULA_HOLDS, far_off_in_words, projection_tables
from validation.views.reading import with_reading
from validation.views.targets import judgement_in_words
from validation.views.wording import (
    SIMULATION_ASSUMPTION,
    availability_in_words,
    method_name,
    projection_assumptions,
    scenario_assumptions,
    scenario_provenance,
)


def decision_report(result: Findings, decision: Decision) -> Report:
    scenario, rows, simulated = decision.scenario, result.before_and_after, result.simulated
    assert rows is not None
    report = Report(
        title=scenario.name,
        answer=" ".join(_answer(decision)),
        details=[*_details(result, decision), *falls_in_words(rows), *_advice(result, decision)],
        tables=[
            before_and_after_table(rows),
            *decision_tables(decision),
            *(replace(each, terminal_rows=0) for each in projection_tables(decision.projection)),
            Table("levels", "The stock at each copy of a site", scenario.stock_table(), (), 0),
        ],
        charts=[*before_and_after_chart(rows), *purchases_chart(decision)],
        notices=result.notices,
        assumptions=[
            *decision_assumptions(decision),
            *scenario_assumptions(scenario, simulated=bool(simulated)),
            *projection_assumptions(scenario),
            *[SIMULATION_ASSUMPTION] * bool(simulated),
        ],
        provenance=scenario_provenance(result.scenario)
        | {"method": result.method, **result.goal}
        | ({"engine": simulated.engine, "seed": simulated.seed} if simulated else {}),
        inputs=result.scenario.files,
    )
    return with_reading(report, result.scenario)


def _answer(decision: Decision) -> Iterator[str]:
    yield action_in_words(decision)
    if decision.projection.far_off:
        has_better = decision.projection.trusted is not None
        yield "This method is far off here; use another." if has_better else NO_FORMULA_HOLDS
        return
    before, moved, after = decision.fleet_figures
    if len(decision.moves) and len(decision.purchases):
        yield change_in_words(
            decision,
            "Projected",
            before,
            f"{moved:.2%} with the moves, and to {after:.2%} with the purchases",
        )
    else:
        yield change_in_words(decision, "Projected", before, f"{after:.2%}")
    if decision.targets:
        yield standing_in_words(decision.targets)


def _details(result: Findings, decision: Decision) -> Iterator[str]:
    yield from far_off_in_words(decision.projection)
    yield from limits_in_words(decision.limits)
    before, after, goal = result.given_simulated, result.simulated, decision.scenario.goal_measure
    if before and after:
        targets = targets_of(result.scenario, result.goal.get("target"))
        figure = availability_in_words(after.estimate(goal))
        change = change_in_words(decision, "Simulated", before.estimate(goal).mean, figure)
        yield f"{change} {judgement_in_words(judge(after, targets))}" if targets else change
    elif result.exact:
        name, share = method_name(result.exact.method), result.exact.goal
        yield f"{name}, the more exact method, puts the {measure_in_words(goal)} at {share:.2%}."


def _advice(result: Findings, decision: Decision) -> Iterator[str]:
    yield from advice_in_words(decision, all(each.is_met for each in decision.targets))
    if not result.simulated and (len(decision.moves) or len(decision.purchases)):
        yield (
            f"These figures come from a formula ({method_name(result.method)}). Before you commit, "
            "check them with --simulate, or give the same flags to `simlog tune`."
        )
