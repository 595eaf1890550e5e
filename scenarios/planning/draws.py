"""Failure scenarios (Kemper 2014, §II.A.2), drawn once for the program and the replay alike."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from scenarios.planning.periods import Poisson, chances_by_period
from scenarios.planning.problem import Problem, Whole
from scenarios.values import fields
from scenarios.values.durations import Duration
from scenarios.values.errors import InputError

MOST_DRAWS = 50_000_000

Purpose = Literal["plan", "choose", "confirm"]
FailureCounts = NDArray[np.bool_ | np.int16]


@dataclass(frozen=True, eq=False)
class FailureScenarios:
    """What chance decides. Periods are counted from 0."""

    fails: FailureCounts
    """By `[scenario, customer, part, k]`: the units that fail at the end of operating period k.

    They are flags where no system has two units of a part.
    """
    transit: Whole
    """By `[scenario, arc, period]`: the periods taken by whatever is shipped then."""

    def __len__(self) -> int:
        return len(self.fails)

    def only(self, scenario: int) -> "FailureScenarios":
        one = slice(scenario, scenario + 1)
        return FailureScenarios(self.fails[one], self.transit[one])

    def most_useful_stock(self, problem: Problem) -> Whole:
        """By `[part, site]`: a level beyond which no spare can be used in any scenario."""
        failures = self.fails[..., :-1].sum(axis=3)
        most = np.repeat(failures.sum(axis=1).max(axis=0)[:, None], len(problem.site_names), axis=1)
        most[:, problem.customer_sites] = failures.max(axis=0).T
        return np.asarray(most * problem.holds, dtype=np.int64)

    def check_fit(self, problem: Problem) -> None:
        fails = (len(self), len(problem.customers), len(problem.parts), problem.periods)
        transit = (len(self), len(problem.arcs), problem.periods)
        if (self.fails.shape, self.transit.shape) != (fails, transit) or not len(self):
            raise InputError("these failure scenarios were drawn for another problem; draw again.")


def most_scenarios(problem: Problem) -> int:
    """How many scenarios of this problem can be held at once."""
    streams = len(problem.customers) * len(problem.parts) + len(problem.arcs)
    return MOST_DRAWS // (streams * problem.periods)


def draw_scenarios(
    problem: Problem, count: int | None = None, *, seed: int = 1, purpose: Purpose = "plan"
) -> FailureScenarios:
    """`count` scenarios, by default the problem's own number. Every part starts new.

    Each installed unit has lives of its own, so several may fail in one period. The thesis assumes
    at most one, which would lose failures; its equations 7 and 15 to 18 do not need that.

    More scenarios only add to fewer, and those for different purposes are independent.
    """
    count = fields.checked(
        fields.at_least_one, problem.scenarios if count is None else count, "scenarios"
    )
    seed = fields.checked(fields.count, seed, "seed")
    if count > most_scenarios(problem):
        raise fields.refusal(
            "scenarios",
            count,
            f"at most {most_scenarios(problem):,} of this size fit; use fewer, or longer periods",
        )
    periods = problem.periods

    def draw(time: Duration | Poisson, *names: str) -> Whole:
        # Streams go by name, so that a new site or part leaves the others' draws alone.
        key = "\0".join((purpose, *names)).encode()
        chances = np.random.default_rng([seed, *key]).random((count, periods))
        table = chances_by_period(time, problem.period, periods)
        return np.asarray(1 + np.searchsorted(table, chances, side="right"), dtype=np.int64)

    required = problem.required
    shape = count, len(problem.customers), len(problem.parts), periods
    fails: FailureCounts = np.zeros(shape, dtype=np.int16 if required.max() > 1 else np.bool_)
    for (part, customer), units in np.ndenumerate(required):
        names = problem.parts[part].name, problem.customers[customer].name
        for unit in range(units):
            stream = (*names, f"unit {unit + 1}") if unit else names
            ends = draw(problem.parts[part].life, "life", *stream).cumsum(axis=1) - 1
            fails[np.nonzero(ends < periods)[0], customer, part, ends[ends < periods]] += True
    sites = problem.site_names
    transit = [draw(time, "transit", sites[a], sites[b]) for a, b, time in problem.arcs]
    return FailureScenarios(fails, np.stack(transit, axis=1))


def listed_scenario(
    problem: Problem, fail_times: Mapping[tuple[str, str], Sequence[int]]
) -> FailureScenarios:
    """One scenario with only these failures: by (part, customer), the operating periods before
    each (the thesis's fail_time). A time is repeated for units that fail together. Random transit
    times are drawn."""
    drawn = draw_scenarios(problem, 1)
    fails = np.zeros_like(drawn.fails)
    fitted = {
        (problem.parts[part].name, problem.customers[customer].name): (customer, part)
        for part, customer in np.argwhere(problem.holds[:, problem.customer_sites])
    }
    for names, times in fail_times.items():
        if names not in fitted:
            raise fields.refusal("fail_times", names, "name a part, and a customer that has it")
        customer, part = fitted[names]
        counts = Counter(fields.checked(fields.at_least_one, time, "fail_times") for time in times)
        for time, units in counts.items():
            if units > problem.required[part, customer]:
                remedy = f"{units} units of {names[0]} fail then, and {names[1]} has fewer"
                raise fields.refusal("fail_times", time, f"{remedy}; raise its part_required")
            if time <= problem.periods:
                fails[0, customer, part, time - 1] = units
    return FailureScenarios(fails, drawn.transit)
