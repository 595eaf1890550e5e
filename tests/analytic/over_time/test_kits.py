"""Lists for a mission or a surge, against every list of small cases."""

from functools import cache
from itertools import product

import numpy as np
import pytest

import analytic
import scenarios
import simlog
from analytic.over_time.model import TimedModel
from scenarios import InputError
from tests.analytic.over_time.chains import fleet

ITEMS = [
    {"failures_per_year": rate, "price": price, "weight": weight, "maximum_stock_ship": 3}
    for rate, price, weight in [(1.6, 7, 2), (0.9, 2, 5), (0.5, 4, 3)]
]
GOALS = ["availability", "no-shortage", "enough-up-at-end"]


def kit(goal, **limits):
    sites = [{"name": "ship", "systems": 4, "systems_needed": 3} | limits]
    return fleet(ITEMS, sites, length=90, resupply=False, goal=goal, demand="stop-when-down")


@cache
def every_kit():
    model, kits = TimedModel(kit(GOALS[0]), "simon"), np.array(list(product(range(4), repeat=3)))
    measures = ["operational_availability", "no_shortage", "enough_up_at_end"]
    found = [[model.delivered(each[:, None]).of(None, name) for name in measures] for each in kits]
    return kits, dict(zip(GOALS, np.transpose(found), strict=True))


@pytest.mark.parametrize("goal", GOALS)
@pytest.mark.parametrize(
    ("budget", "limits", "binding"),
    [
        (19, {"max_weight": 100}, ["budget"]),
        (100, {"max_weight": 14}, ["max_weight"]),
        (100, {"max_lines": 2}, ["max_lines"]),
        (17, {"max_weight": 10}, None),
    ],
)
def test_a_budget_buys_the_best_kit_within_the_limits(goal, budget, limits, binding):
    kits, figures = every_kit()
    fits = (kits @ [7, 2, 4] <= budget) & (kits @ [2, 5, 3] <= limits.get("max_weight", 99))
    fits &= (kits > 0).sum(axis=1) <= limits.get("max_lines", 3)
    optimum = analytic.optimize(kit(goal, **limits), budget=budget)
    assert optimum.projection.goal == pytest.approx(figures[goal][fits].max(), abs=1e-9)
    if binding:
        assert [each["limit"] for each in optimum.to_dict()["limits"] if each["binds"]] == binding


@pytest.mark.parametrize(("goal", "target"), [*zip(GOALS, [0.93, 0.5, 0.85], strict=True)])
def test_a_target_gets_the_cheapest_kit(goal, target):
    kits, figures = every_kit()
    fits = (figures[goal] >= target) & (kits @ [2, 5, 3] <= 19)
    optimum = analytic.optimize(kit(goal, max_weight=19), target=target)
    assert optimum.cost == (kits @ [7, 2, 4])[fits].min()
    assert optimum.targets[0].is_met


def test_a_target_past_a_limit_says_what_is_within_it():
    kits, figures = every_kit()
    best = figures["no-shortage"][kits @ [2, 5, 3] <= 9].max()
    with pytest.raises(InputError, match=f"within the max_weight of 'ship' gives {best:.6g}"):
        analytic.optimize(kit("no-shortage", max_weight=9), target=0.6)
    with pytest.raises(InputError, match="all the stock that is allowed"):
        analytic.optimize(kit("no-shortage"), target=0.999)


def test_a_surge_is_stocked_for_at_the_least_cost():
    sites = [{"name": "depot"}, {"name": "base", "parent": "depot", "count": 2, "ship_time": 5}]
    sites[1]["systems"] = 5
    surge = fleet([{"failures_per_year": 3, "lead_time": 30}], sites, usage=[(0, 3), (60, 1)])
    model, lists = TimedModel(surge, "simon"), np.array(list(product(range(12), range(6))))
    meets = [
        model.delivered(each[None]).of(None, "operational_availability") >= 0.97 for each in lists
    ]
    cost = analytic.optimize(surge, target=0.97).cost
    assert cost == (lists @ [1, 2])[meets].min()
    assert cost > analytic.optimize(surge, target=0.97, adjust=False).cost


def test_more_money_is_spent_on_the_goal():
    kits, figures = every_kit()
    scenario = kit("no-shortage").with_stock(np.array([[0], [2], [0]]))
    fits = (kits[:, 1] >= 2) & (kits @ [7, 2, 4] <= 4 + 18)
    decision = analytic.decide(scenario, spend=18)
    assert decision.projection.goal == pytest.approx(figures["no-shortage"][fits].max())
    margins = analytic.margins(scenario).query("change == 'add'").availability
    by_kit = dict(zip(map(tuple, kits), figures["no-shortage"], strict=True))
    exact = [by_kit[each] - by_kit[0, 2, 0] for each in [(1, 2, 0), (0, 3, 0), (0, 2, 1)]]
    assert margins.tolist() == pytest.approx(exact)


def test_the_cruise_s_kit_beats_the_one_with_the_fewest_shortages():
    cruise = scenarios.load("cruise-kit")
    optimum = analytic.optimize(cruise, budget=3e6)
    assert [each.limit for each in optimum.limits if each.binds] == ["max_weight"]
    assert optimum.projection.goal >= analytic.evaluate(cruise).goal
    simulated = simlog.simulate(optimum.scenario, replications=4000, jobs=1).goal
    assert simulated.mean == pytest.approx(optimum.projection.goal, abs=2 * simulated.half_width)
