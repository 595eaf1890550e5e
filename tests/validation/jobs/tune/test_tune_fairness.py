"""A comparison is fair: `tune` states a saving only against the best that `optimize` can do."""

from functools import cache

import numpy as np
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

import analytic
import simlog
import validation
from simlog.setup.engine_choice import COMPILED_FACTORS
from tests.simlog.cases import expected, one_site, part, stationary
from tests.simlog.mixtures import DEMANDS, SWITCHES, mixture
from validation.jobs.tune import search
from validation.jobs.tune.confirming import Standard
from validation.jobs.tune.trials import Clock

QUICK = {"years": 400, "replications": 6, "jobs": 1}
PARTS = {"a": (0.05, 30, 100), "b": (0.08, 25, 35)}  # a rate, a lead time and a price


def lone_system(demand):
    items = [
        part(name, rate, lead_time=f"exponential({days})", price=price)
        for name, (rate, days, price) in PARTS.items()
    ]
    return one_site(items, model={"demand": demand})


@cache
def exact(levels):
    """Under stop-when-down, by a chain on the units of each item that are on order."""

    def is_up(away):
        return all(np.less_equal(away, levels))

    def moves(away):
        for step, count, (rate, days, _) in zip(np.eye(2), away, PARTS.values(), strict=True):
            yield rate * is_up(away), tuple(away + step)
            yield count / days, tuple(away - step)

    return expected(stationary((0, 0), moves), is_up)


def delivered(scenario):
    return exact(tuple(scenario.levels[:, 0].tolist()))


@pytest.mark.parametrize("target", [0.55, 0.75])
def test_where_the_formulas_are_too_low_the_alternative_is_a_cheaper_list_of_theirs(target):
    scenario = lone_system("stop-when-down")
    lists = [analytic.optimize(scenario, target=n / 50).scenario for n in range(15, 45)]
    cheapest = min(each.cost for each in lists if delivered(each) >= target + 0.003)
    result = validation.tune(scenario, target=target, **QUICK)
    assert result.cost <= result.plain.scenario.cost <= cheapest < result.start.cost
    assert min(delivered(result.scenario), delivered(result.plain.scenario)) >= target
    assert result.to_dict()["saving"] == result.plain.scenario.cost - result.cost


def test_the_margin_alone_does_not_rule_out_a_list_that_holds(monkeypatch):
    monkeypatch.setattr(search, "_MOST_ROUNDS", 0)
    scenario = lone_system("stop-when-down").with_stock(np.array([[1], [2]]))
    assert analytic.optimize(scenario, budget=scenario.cost).scenario.stock == scenario.stock
    wide = np.array([0.03])
    monkeypatch.setattr(Standard, "allow_for", lambda self, _: setattr(self, "margin", wide))
    result = validation.tune(scenario, target=delivered(scenario) - 0.02, **QUICK)
    assert (result.verdict, result.plain.scenario.cost) == ("meets", scenario.cost)


@pytest.mark.parametrize("lists", [1, 2, 5, 12])
def test_no_time_limit_gives_a_list_dearer_than_that_of_optimize(lists, monkeypatch):
    monkeypatch.setattr(Clock, "seconds", property(lambda clock: 99 * (clock.simulations >= lists)))
    result = validation.tune(lone_system("stop-when-down"), target=0.7, time_limit=90, **QUICK)
    assert result.hit_time_limit
    assert result.cost <= (result.plain.scenario if result.plain else result.start).cost
    assert delivered(result.scenario) >= 0.7
    assert ("No saving is claimed" in str(result)) == (result.plain is None)
    assert result.plain is None or lists > 3


def test_a_list_that_the_user_has_is_among_the_candidates(monkeypatch):
    monkeypatch.setattr(search, "_MOST_ROUNDS", 0)
    scenario = lone_system("stop-when-down")
    lists = [analytic.optimize(scenario, budget=n).scenario for n in range(0, 600, 35)]
    own = scenario.with_stock(np.array([[2], [2]]))
    target = delivered(own) - 0.02
    assert all(each.cost > own.cost for each in lists if delivered(each) >= target)
    assert validation.tune(own, target=target, **QUICK).cost == own.cost


def test_time_may_run_out_while_the_exploring_runs_are_shortened(monkeypatch):
    monkeypatch.setattr(Clock, "seconds", property(lambda clock: 80 * (clock.simulations >= 1)))
    scenario = lone_system("stop-when-down")
    result = validation.tune(scenario, target=0.7, time_limit=100, years=3000, precision=0.12)
    assert (result.hit_time_limit, result.verdict, result.saving) == (True, "meets", None)


@pytest.mark.parametrize("goal", [{"target": 0.8}, {"budget": 300}])
def test_a_list_that_only_looked_better_gives_way_to_the_alternative(goal, monkeypatch):
    scenario = lone_system("stop-when-down")
    bare = np.zeros((2, 1), np.int64)
    monkeypatch.setattr(search.Search, "_challenger", lambda self: self.choosing.of(bare))
    result = validation.tune(scenario, **goal, **QUICK)
    assert result.simulated is result.plain
    assert result.cost > 0


@pytest.mark.parametrize(
    ("columns", "tables", "run", "verdict", "words"),
    [
        ({}, {"usage": [{"day": 60, "factor": 3}]}, {"replications": 60}, "meets", "worst stretch"),
        ({"rate_uncertainty": 0.5}, {}, {"replications": 160}, "meets", "in simulation:"),
        ({"rate_uncertainty": 0.5}, {}, {"replications": 20}, "undecided", "cannot be trusted"),
    ],
)
def test_the_verdict_is_that_of_validate(columns, tables, run, verdict, words, monkeypatch):
    monkeypatch.setattr(search, "_MOST_ROUNDS", 0)
    scenario = one_site([part(rate=0.01, lead_time=10, **columns)], 0, 10, **tables)
    run = run | {"target": 0.95, "jobs": 1}
    result = validation.tune(scenario, **run)
    again = validation.validate(result.scenario, seed=result.simulated.seed, **run)
    assert result.simulated.operational_availability == again.simulated.operational_availability
    assert result.verdict == again.verdict == verdict
    assert (result.saving is None) == (verdict != "meets")
    assert words in " ".join([result.report().answer, *result.report().details])


@pytest.mark.parametrize(("engine", "examples", "years"), [("fast", 5, 5), ("simpy", 2, 0.2)])
def test_lists_are_compared_at_equal_availability_or_equal_cost(
    engine, examples, years, monkeypatch
):
    # Exploring is the same on both engines, and takes most of the time.
    monkeypatch.setattr(search, "_MOST_ROUNDS", search._FEWEST_ROUNDS if engine == "fast" else 0)
    run = {"engine": engine, "replications": 3, "years": years, "warmup_years": 0.2, "jobs": 1}
    names = sorted(COMPILED_FACTORS & {*SWITCHES}) if engine == "fast" else SWITCHES
    factor_sets = st.sets(st.sampled_from(names), min_size=1, max_size=3)

    # Shrinking a failure would take hundreds of searches.
    @settings(max_examples=examples, deadline=None, derandomize=True, phases=[Phase.generate])
    @given(st.integers(0, 10**6), factor_sets, st.sampled_from(DEMANDS[:2]))
    def check(seed, factors, demand):
        scenario = mixture(seed, factors, demand)
        budget = 12 + seed % 12
        by_budget = validation.tune(scenario, budget=budget, **run)
        rival = by_budget.plain.scenario
        assert rival.stock == by_budget.start.scenario.stock
        assert max(by_budget.cost, rival.cost) <= budget
        assert by_budget.simulated.seed == by_budget.plain.seed
        assert simlog.difference(by_budget.simulated, by_budget.plain).mean >= 0

        # On the search's own random numbers, the rival has the widest margin that is ever asked.
        reached = simlog.simulate(rival, seed=1000 + search.CHOOSING_SEED, **run)
        target = reached.operational_availability.mean - 0.003
        result = validation.tune(scenario, target=target, **run)
        if result.plain:
            assert result.cost <= result.plain.scenario.cost <= rival.cost
        else:
            assert result.verdict != "misses"
        if "tuning saves" in str(result):
            both = (result.simulated, result.plain)
            assert min(each.operational_availability.low for each in both) >= target

    check()
