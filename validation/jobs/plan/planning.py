"""`plan`: Kemper's stock levels by two routes, and what each list delivers on fresh scenarios."""

import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from hashlib import sha256
from importlib.metadata import version
from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from analytic.kemper import Solution, solve
from analytic.kemper.solving import size_refusal
from analytic.numerics.deadline import GRACE_SECONDS
from scenarios.planning import Problem, draw_scenarios
from scenarios.planning.draws import most_scenarios
from scenarios.planning.problem import Whole
from scenarios.values import fields
from scenarios.values.durations import Floats
from simlog.planning import replay, search_stock
from validation.reporting import Report, Result

_TRIAL_SCENARIOS = 500
_two_or_more = fields.number("a whole number of 2 or more", lambda n: 2 <= n <= 1e9, whole=True)


@dataclass(frozen=True, eq=False)
class PlannedList:
    """A list of spares by `[part, site]`, and three views of its availability in each scenario."""

    stock: Whole
    promised: Floats
    """On the planning scenarios, as its own route ships."""
    replayed: Floats
    """On the same scenarios, under the shipping rule."""
    fresh: Floats
    """On scenarios that played no part in the planning, under the shipping rule."""


@dataclass(frozen=True, eq=False)
class Plan(Result):
    """`lists` is by route: "fast", and "program" unless it was left out."""

    problem: Problem = field(repr=False)
    lists: Mapping[str, PlannedList] = field(repr=False)
    recommended: str
    program: Solution | None = field(repr=False)
    seed: int
    seconds: Mapping[str, float]
    notices: tuple[str, ...] = ()
    interrupted: bool = False

    @cached_property
    def routes(self) -> pd.DataFrame:
        """A row a route. `optimism` is the promised availability less the fresh."""
        rows = []
        for route, each in self.lists.items():
            fresh = mean_with_interval(each.fresh)
            rows.append(
                {
                    "route": route,
                    "cost": self.problem.cost(each.stock),
                    "objective": self.problem.objective(each.promised),
                    "promised": each.promised.mean(),
                    "worst_case": each.promised.min(),
                    "replayed": each.replayed.mean(),
                    "fresh": fresh["mean"],
                    "fresh_low": max(fresh["low"], 0.0),
                    "fresh_high": min(fresh["high"], 1.0),
                    "optimism": each.promised.mean() - fresh["mean"],
                    "seconds": self.seconds[route],
                }
            )
        return pd.DataFrame(rows)

    @property
    def stock(self) -> pd.DataFrame:
        """The recommended spares: a row a part, a column a site."""
        return self.stock_of(self.recommended)

    def stock_of(self, route: str) -> pd.DataFrame:
        parts = pd.Index(self.problem.part_names, name="part")
        return pd.DataFrame(self.lists[route].stock, parts, list(self.problem.site_names))

    @property
    def difference(self) -> dict[str, float] | None:
        """The program's list less the fast route's, paired over the fresh scenarios."""
        if "program" not in self.lists:
            return None
        return mean_with_interval(self.lists["program"].fresh - self.lists["fast"].fresh)

    def provenance(self) -> dict[str, Any]:
        return {
            "version": version("simlog-testbed"),
            "problem": self.problem.name,
            "digest": sha256(repr(self.problem).encode()).hexdigest()[:16],
            "seed": self.seed,
            "scenarios": self.problem.scenarios,
            "fresh_scenarios": len(self.lists["fast"].fresh),
            "timing": self.problem.timing,
            "worst_case_weight": self.problem.worst_case_weight,
        }

    def to_dict(self) -> dict[str, Any]:
        routes: dict[str, dict[Any, Any]] = {}
        for row in self.routes.to_dict("records"):
            route = row.pop("route")
            ends = {"low": row.pop("fresh_low"), "high": row.pop("fresh_high")}
            stock = self.stock_of(route).to_dict("index")
            routes[route] = row | {"fresh": {"mean": row["fresh"], **ends}, "stock": stock}
        best = routes[self.recommended]
        return {
            "recommended": self.recommended,
            "cost": best["cost"],
            "availability": best["fresh"],
            "stock": best["stock"],
            "budget": {purse.name: purse.amount for purse in self.problem.purses},
            "bound": self.program.bound if self.program else None,
            "gap": self.program.gap if self.program else None,
            "routes": routes,
            "program_minus_fast": self.difference,
            "interrupted": self.interrupted,
            "notices": list(self.notices),
            "provenance": self.provenance(),
        }

    def report(self) -> Report:
        from validation.jobs.plan.wording import plan_report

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


def mean_with_interval(values: Floats) -> dict[str, float]:
    """Student's 95% interval for the mean of independent values."""
    error = values.std(ddof=1) / np.sqrt(len(values))
    mean, half = float(values.mean()), float(special.stdtrit(len(values) - 1, 0.975) * error)
    return {"mean": mean, "low": mean - half, "high": mean + half}
