"""What the experiments of chapter III share, on networks that stand in for Figure 10."""

from typing import NamedTuple

from scenarios.planning import Budget, Problem, draw_scenarios
from simlog.planning import replay, search_stock
from validation.planning import mean_with_interval
from validation.reproduction import Interval, Run

# A table takes many searches, so each is shorter than that of `simlog plan`.
EFFORT = 0.1
FRESH_SCENARIOS = 1000


class Outcome(NamedTuple):
    """A list's availability in percent, on its planning scenarios and on fresh ones."""

    planned: float
    fresh: Interval | None


def note_on(name: str) -> str:
    return (
        f"The network is the bundled {name}, a stand-in for the thesis's Figure 10. Lists "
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
