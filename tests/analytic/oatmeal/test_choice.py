"""The program and the loop, against brute force."""

from itertools import product

import numpy as np
import pytest

from analytic.oatmeal import choose_policy, evaluate_policy, tables
from analytic.oatmeal.choosing import program, search
from analytic.oatmeal.choosing.formulator import Formulation
from analytic.oatmeal.money import resource_costs
from scenarios import InputError
from scenarios.lora import DISCARD, Policy, load_repair_problem
from tests.scenarios.lora.problems import at_random, radio

SITES, SYSTEMS = np.array([6, 2, 1]), np.array([5, 15, 30])


def least_pure_objective(problem, formulation, costs):
    """Every pure policy, with its equipment counted from the repairs table's own hours."""
    by_mode = [np.flatnonzero(formulation.modes == mode) for mode in range(len(problem.modes))]
    washout, least = problem.tasks["radio", None].figures.washout, np.inf
    for choices in product(*by_mode):
        hours = np.zeros((2, DISCARD + 1))
        for mode, choice in zip(problem.modes, choices, strict=True):
            system, component, module = formulation.policies[choice]
            own, inner = (problem.tasks[problem.units[u].name, None] for u in (0, mode.module))
            for resource in range(2):
                repaired = mode.rate * (1 - washout)
                hours[resource, system] += mode.rate * own.replace_hours.get(resource, 0)
                hours[resource, component] += repaired * own.hours.get(resource, 0)
                hours[resource, module] += repaired * inner.hours.get(resource, 0)
        loads = hours[:, :3] * SYSTEMS / 2000
        units = np.ceil(loads)
        units[1, 2] = loads[1, 2]  # common at the depot
        total = costs[list(choices)].sum() + (units * SITES * resource_costs(problem)).sum()
        least = min(least, total)
    return least


def objectives(seed):
    problem = at_random(seed)
    formulation = Formulation(problem, "simon")
    cost, down = formulation.prices(20_000)
    costs = cost + 20_000 * down
    pure, split = (program.solve(formulation, costs, split=each) for each in (False, True))
    return least_pure_objective(problem, formulation, costs), pure, split


@pytest.mark.parametrize("seed", range(12))
def test_the_program_equals_brute_force_or_beats_it_by_a_split(seed):
    least, pure, split = objectives(seed)
    assert pure.objective == pytest.approx(least)
    assert split.gap == pytest.approx(0, abs=1e-6)
    if all(len(shares) == 1 for shares in split.allocation):
        assert split.objective == pytest.approx(least)
    else:
        assert split.objective <= least * (1 + 1e-9)


def test_a_split_sends_the_overflow_to_the_depot():
    # Each DSU has work for 1.125 testers. Splitting saves the second one.
    problem = radio(
        [{"item": "radio", "repair_time": 4, "labor_hours": 10, "hours_tester": 50}],
        [{"item": "radio", "price": 50_000, "failures_per_year": 3}],
        policies=["org/dsu/*", "org/depot/*"],
        echelons={"dsu": {"labor_rate": 10}, "depot": {"labor_rate": 60}},
        equipment=[{"name": "tester", "price": 50_000, "common_from": "depot"}],
    )
    split, pure = (choose_policy(problem, gap=0, split=each).best for each in (True, False))
    (shares,) = split.allocation
    assert shares == pytest.approx({Policy(0, 1, DISCARD): 8 / 9, Policy(0, 2, DISCARD): 1 / 9})
    assert tables.resource_table(split).set_index("site")["units"]["dsu"] == 1
    assert split.cost < pure.cost


@pytest.mark.parametrize("seed", [1, 4])
def test_the_loop_finds_the_policy_that_the_evaluator_ranks_first(seed):
    problem = at_random(seed, policies=["org/dsu/*", "org/depot/depot", "org/discard/*"])
    costs = [
        evaluate_policy(problem, tuple({policy: 1.0} for policy in policies)).cost
        for policies in product(*(mode.policies for mode in problem.modes))
    ]
    assert choose_policy(problem, gap=0, split=False).best.cost == pytest.approx(min(costs))


@pytest.mark.parametrize("places", [(0, 1, 1), (1, 2, DISCARD), (0, 0, 2), (0, DISCARD, DISCARD)])
def test_proration_is_exact_when_all_modes_have_one_policy(places):
    problem, policy = at_random(2), Policy(*places)
    formulation = Formulation(problem, "simon")
    cost, down = formulation.prices(20_000)
    chosen = [each == policy for each in formulation.policies]
    found = evaluate_policy(problem, ({policy: 1.0},) * 2, penalty=20_000)
    assert cost[chosen].sum() == pytest.approx(found.cost - found.resource_costs.sum())
    assert down[chosen].sum() == pytest.approx(30 * (1 / found.availability - 1))


def test_one_pass_is_the_start_of_the_loop():
    once, looped = (choose_policy(load_repair_problem("audio"), loop=x) for x in (False, True))
    assert len(once.passes) == 1 < len(looped.passes)
    assert once.best.cost == looped.passes[0].evaluation.cost > looped.best.cost
    assert min(once.best.availability, looped.best.availability) >= 0.95


def audio_policy(price_factor):
    audio = load_repair_problem("audio")
    resources = tuple(
        each.but(price=each.price * price_factor) if hasattr(each, "price") else each
        for each in audio.resources
    )
    best = choose_policy(audio.but(resources=resources)).best
    return tables.policy_table(best).dropna(subset="module")


def test_dearer_equipment_moves_repair_rearward_and_the_needle_is_thrown_away():
    rear = {"org": 0, "dsu": 1, "gsu": 2, "depot": 3, "discard": 4}
    depths = []
    for factor in (0.1, 1, 10):
        policy = audio_policy(factor)
        depths.append(policy["component_repair"].map(rear) @ policy["removals_per_year"])
        assert set(policy.query("module == 'needle'")["module_repair"]) == {"discard"}
        assert "discard" not in set(policy.query("module == 'output stage'")["module_repair"])
    assert depths[0] < depths[1] < depths[2]


def test_a_target_out_of_reach_gets_the_best_that_can_be_reached():
    with pytest.raises(InputError, match=f"below {1 / (1 + 3 * 0.1 / 365):.6g}"):
        choose_policy(radio(), target=0.9995)
    assert choose_policy(radio(), target=0.999).best.availability >= 0.999


def test_without_time_there_is_still_an_answer_and_a_notice():
    choice = choose_policy(load_repair_problem("audio"), time_limit=1e-9)
    assert choice.best.availability >= 0.95
    assert choice.gap > 0.005
    assert "ran out of time" in choice.notices[0]


def test_ctrl_c_keeps_the_best_policy_so_far(monkeypatch):
    def interrupt(*_, **__):
        raise KeyboardInterrupt

    monkeypatch.setattr(search.program, "solve", interrupt)
    choice = choose_policy(radio())
    assert (choice.interrupted, choice.gap) == (True, None)
    assert choice.best.cost == min(each.evaluation.cost for each in choice.plain.values())
