"""What more scenarios buy: convergence (Figures 14 to 16), and Table 7."""

from collections import Counter

import numpy as np

from scenarios.planning import FailureScenarios, Problem, draw_scenarios, load_problem
from simlog.planning import Search, replay, search_stock
from validation.jobs.reproduce.cells import Cell, Claim, Contingent, Reproduced, Run
from validation.jobs.reproduce.kemper.stand_ins import EFFORT, FRESH_SCENARIOS, note_on
from validation.jobs.reproduce.prints import printed

_COUNTS = (1, 5, 10, 25, 50)
_REPLICATIONS = 30
_NEARLY_TIED = 0.5


def convergence(run: Run) -> Reproduced:
    problem = load_problem("kemper-4")
    fresh = draw_scenarios(problem, FRESH_SCENARIOS, seed=run.seed, purpose="confirm")
    seeds = np.random.default_rng(run.seed).integers(10**9, size=_REPLICATIONS).tolist()
    rows, scatter = {}, {}
    for count in _COUNTS:
        found = [_search(problem, draw_scenarios(problem, count, seed=seed)) for seed in seeds]
        promised = np.array([100 * each.availabilities.mean() for each in found])
        delivered = np.array([100 * replay(problem, each.stock, fresh).mean() for each in found])
        lists = Counter(each.stock.tobytes() for each in found)
        scatter[count] = delivered.std(ddof=1)
        rows[count] = {
            "promised": promised.mean(),
            "its standard deviation": promised.std(ddof=1),
            "on fresh scenarios": delivered.mean(),
            "runs with the commonest list": 100 * max(lists.values()) / _REPLICATIONS,
        }
    cells = [
        Cell(f"scenarios: {count}", column, None, value, stand_in=True)
        for count, row in rows.items()
        for column, value in row.items()
    ]
    spread = {count: row["its standard deviation"] for count, row in rows.items()}
    one, many = (rows[count]["on fresh scenarios"] for count in (1, 50))
    claims = [
        Claim(
            f"The estimate settles: its standard deviation is {spread[1]:.1f} points with one "
            f"scenario, {spread[5]:.1f} with 5 and {spread[25]:.1f} with 25.",
            spread[1] > spread[5] > spread[25],
        ),
        Claim(
            f"Lists from one scenario deliver less: {one:.1f}%, against {many:.1f}% from 50.",
            one < many,
        ),
    ]
    optimism = {count: row["promised"] - row["on fresh scenarios"] for count, row in rows.items()}
    claims.append(
        Claim(
            f"One scenario is too optimistic, by {optimism[1]:.1f} points. With 50, promised and "
            f"fresh are within a point: {optimism[50]:+.1f}.",
            optimism[1] > abs(optimism[50]) and abs(optimism[50]) <= 1,
        )
    )
    few, most = (rows[count]["runs with the commonest list"] for count in (1, 50))
    takes_over = Contingent(
        Claim(
            f"One list takes over, as in Figure 15 (here {most:.0f}% of the runs choose the "
            f"commonest with 50 scenarios, and {few:.0f}% with one).",
            most > few,
        ),
        Claim(
            "many lists nearly tie. What those from 50 scenarios deliver has a standard deviation "
            f"of {scatter[50]:.2f} point.",
            scatter[50] <= _NEARLY_TIED,
        ),
    )
    source = printed("kemper/figure-8").source.replace("Figure 8", "Figures 14 to 16")
    notes = [
        note_on("kemper-4"),
        f"Each row is {_REPLICATIONS} independent plans. The budgets cannot buy the part that "
        "fails most.",
    ]
    title = "convergence with the number of scenarios, in percent"
    return Reproduced(title, source, cells, claims, notes, contingent=[takes_over])


def value_of_stochastic_modelling(run: Run) -> Reproduced:
    table, problem = printed("kemper/table-7"), load_problem("kemper-5")
    scenarios = draw_scenarios(problem, len(table.rows), seed=run.seed)
    lists = [_search(problem, scenarios.only(each)).stock for each in range(len(scenarios))]
    by_list = np.array([replay(problem, stock, scenarios) for stock in lists])
    for_all = _search(problem, scenarios).availabilities
    own, worst, average = by_list.diagonal(), by_list.min(axis=0), by_list.mean(axis=0)
    cells = [
        Cell(row, column, table[row, column], values[scenario], stand_in=True)
        for row, scenario in zip(table.rows, np.argsort(-own, kind="stable"), strict=True)
        for column, values in zip(table.columns, (own, worst, average, for_all), strict=True)
    ]
    loss_for_all, loss_for_one = (100 * (own - values).max() for values in (for_all, worst))
    claims = [
        Claim(
            f"The list for all scenarios averages {for_all.mean():.2f}, and a list for one of them "
            f"{average.mean():.2f}.",
            for_all.mean() > average.mean(),
        ),
        Claim(
            f"Against a scenario's own list it loses at most {loss_for_all:.0f} points, where "
            f"another scenario's list loses up to {loss_for_one:.0f}.",
            loss_for_all < loss_for_one,
        ),
        Claim(
            "In every scenario, its own list does at least as well as the average list.",
            bool((own >= average - 1e-12).all()),
        ),
    ]
    notes = [note_on("kemper-5"), "As in the print, scenarios are ranked by their own list."]
    title = "availability in each scenario, by the scenarios that the list was planned on"
    return Reproduced(title, table.source, cells, claims, notes)


def _search(problem: Problem, scenarios: FailureScenarios) -> Search:
    found = search_stock(problem, scenarios, effort=EFFORT)
    if found.interrupted:
        raise KeyboardInterrupt
    return found
