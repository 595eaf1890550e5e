"""What the experiments of chapter III share, on networks that stand in for Figure 10."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, NamedTuple

import pandas as pd

from scenarios.planning import Budget, Problem, draw_scenarios
from simlog.planning import replay, search_stock
from validation.jobs.plan.result import mean_with_interval
from validation.jobs.reproduce.cells import Interval, Run

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# A table takes many searches, so each is shorter than that of `simlog plan`.
EFFORT = 0.1
FRESH_SCENARIOS = 1000


class Outcome(NamedTuple):
    """A list's availability in percent, on its planning scenarios and on fresh ones."""

    planned: float
    fresh: Interval | None


def note_on(name: str) -> str:
    return (
        f"The thesis's Figure 10 is stood in for by the bundled {name}. Lists "
        "come from a short search under the shipping rule, with the timing of Figure 8. The "
        "thesis's program ships with foresight and a period sooner, and so promises more."
    )


def outcome(problem: Problem, run: Run, **budget: float) -> Outcome:
    problem = problem.but(budget=Budget.read(budget, "budget"))
    found = search_stock(problem, draw_scenarios(problem, seed=run.seed), effort=EFFORT)
    if found.interrupted:
        raise KeyboardInterrupt
    fresh = None
    if run.simulate:
        others = draw_scenarios(problem, FRESH_SCENARIOS, seed=run.seed, purpose="confirm")
        fresh = Interval(**mean_with_interval(100 * replay(problem, found.stock, others)))
    return Outcome(100 * float(found.availabilities.mean()), fresh)


def budget_grid(problem: Problem, run: Run, budgets: Sequence[int]) -> pd.DataFrame:
    """Planned availability, with a row for each wholesale budget and a column for each retail."""
    run = replace(run, simulate=False)
    return pd.DataFrame(
        [[outcome(problem, run, wholesale=w, retail=r).planned for r in budgets] for w in budgets],
        pd.Index(budgets, name="wholesale"),
        [f"retail_{retail}" for retail in budgets],
    )


def draw_grid(grid: pd.DataFrame, axes: Axes) -> None:
    import seaborn

    style = {"cmap": "Blues", "vmin": 0, "vmax": 100, "cbar": False}
    seaborn.heatmap(grid[::-1], annot=True, fmt=".0f", xticklabels=grid.index, ax=axes, **style)
    axes.set(xlabel="retail budget, $ (stand-in network)", ylabel="wholesale budget, $")
