"""`plan`: Kemper's stock levels by two routes, and what each list delivers on fresh scenarios."""

import time
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from analytic.kemper import solve
from analytic.kemper.solving import size_refusal
from analytic.numerics.deadline import GRACE_SECONDS
from scenarios.planning import Problem, draw_scenarios
from scenarios.planning.draws import most_scenarios
from scenarios.planning.problem import Whole
from scenarios.values import fields
from scenarios.values.durations import Floats
from simlog.planning import replay, search_stock
from validation.jobs.plan.result import Findings, PlannedList
from validation.jobs.plan.wording import plan_report
from validation.reporting import Report

_TRIAL_SCENARIOS = 500
_two_or_more = fields.number("a whole number of 2 or more", lambda n: 2 <= n <= 1e9, whole=True)


@dataclass(frozen=True, eq=False)
class Plan(Findings):
    __doc__ = Findings.__doc__

    def report(self) -> Report:
        return plan_report(self)


def plan(
    problem: Problem,
    *,
    program: bool = True,
    time_limit: float = 60.0,
    gap: float = 0.0,
    fresh_scenarios: int | None = None,
    seed: int = 1,
    progress: Callable[[str], None] = lambda _: None,
) -> Plan:
    """Choose stock levels by the fast route and, with `program`, by Kemper's program too.

    It all ends in about `time_limit` seconds. The program stops once it is proven to be within
    `gap` points of the optimum. The lists are replayed on `fresh_scenarios`, by default 2,000.
    """
    time_limit = fields.checked(fields.positive, time_limit, "time limit")
    gap = fields.checked(fields.amount, gap, "gap")
    if fresh_scenarios is None:
        fresh_scenarios = max(min(2000, most_scenarios(problem)), 2)
    wanted = fields.checked(_two_or_more, fresh_scenarios, "fresh scenarios")
    scenarios = draw_scenarios(problem, seed=seed)
    notices = list(problem.notices)
    if program and (refusal := size_refusal(problem, scenarios)):
        notices.append(f"The program was left out: {refusal}")
        program = False
    # The replays come last and cannot be left out, so their time is set aside first.
    each = _seconds_to_confirm(problem, min(wanted, _TRIAL_SCENARIOS)) * (4 if program else 1)
    count = wanted
    if wanted <= most_scenarios(problem) and each * wanted > time_limit / 2 + GRACE_SECONDS:
        count = min(wanted, max(int((time_limit / 2 + GRACE_SECONDS) / each), _TRIAL_SCENARIOS))
    if count < wanted:
        notices.append(
            f"There was time for only {count:,} of the {wanted:,} fresh scenarios; raise the time "
            "limit for a narrower interval."
        )
    end = time.monotonic() + max(time_limit - each * count, time_limit / 2)
    fresh = draw_scenarios(problem, count, seed=seed, purpose="confirm")

    def judged(stock: Whole, promised: Floats) -> PlannedList:
        replayed = replay(problem, stock, scenarios)
        return PlannedList(stock, promised, replayed, replay(problem, stock, fresh))

    progress("Searching over stock levels")
    started = time.monotonic()
    search = search_stock(problem, scenarios, seed=seed, time_limit=(end - started) / (1 + program))
    seconds = {"fast": time.monotonic() - started}
    lists = {"fast": judged(search.stock, search.availabilities)}
    if not (search.finished or search.interrupted):
        notices.append(
            "The search was cut short, so a better list may well exist; raise the time limit."
        )

    solution, recommended, interrupted = None, "fast", search.interrupted
    try:
        if program and not interrupted:
            progress("Solving the program")
            started, start = time.monotonic(), (search.stock, search.availabilities)
            found = solve(problem, scenarios, start=start, time_limit=end - started, gap=gap / 100)
            seconds["program"] = time.monotonic() - started
            lists["program"] = judged(found.stock, found.availabilities)
            solution, interrupted = found, found.interrupted
            # Choosing on the fresh scenarios would flatter the list that is chosen.
            others = draw_scenarios(problem, count, seed=seed, purpose="choose")
            recommended = max(lists, key=lambda at: replay(problem, lists[at].stock, others).mean())
    except KeyboardInterrupt:
        interrupted = True
    if interrupted:
        stage = "search" if search.interrupted else "program, after the fast route had ended"
        notices.append(f"Interrupted during the {stage}. This is the best list found by then.")
    elif solution and solution.gap > gap / 100 + 1e-6:
        notices += solution.notices or [
            "The program stopped before its gap closed, so its result depends on the time that it "
            "had."
        ]
    return Plan(problem, lists, recommended, solution, seed, seconds, tuple(notices), interrupted)


def _seconds_to_confirm(problem: Problem, count: int) -> float:
    """To draw one scenario and replay a list on it, by a trial of `count`, once compiled."""
    nothing = np.zeros(problem.holds.shape, dtype=np.int64)
    replay(problem, nothing, draw_scenarios(problem, 1))
    started = time.monotonic()
    replay(problem, nothing, draw_scenarios(problem, min(count, most_scenarios(problem))))
    return (time.monotonic() - started) / count
