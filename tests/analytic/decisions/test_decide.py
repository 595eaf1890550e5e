"""Purchases and moves, against every list of small cases."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import analytic
import scenarios
from analytic.decisions import purchases
from analytic.decisions.moves import TRIFLE
from tests.analytic.decisions.small import Small, applied
from tests.analytic.mixtures import SWITCHES, mixture

COPIES = [(1, 1), (2, 1), (3, 2)]


def levels_of(scenario, decision, lines=None):
    records = decision.to_dict()
    return applied(scenario, records["moves"], records["purchases"][:lines])


@pytest.mark.parametrize("seed", [2, 27, 31])
def test_the_purchases_are_the_best_for_the_sum_and_each_line_has_its_availability(seed):
    case = Small(seed, COPIES[seed % 3])
    money, scenario = int(case.random.integers(5, 22)), case.scenario()
    found = analytic.decide(scenario, "metric", spend=money)
    lines = found.purchases
    assert (levels_of(scenario, found) == found.scenario.levels).all()
    assert case.of(found.scenario.levels)[0] == pytest.approx(case.every_purchase(money)[1].max())
    assert lines["cost"].sum() == found.scenario.cost - scenario.cost <= money
    assert (lines["cost"] == lines["units"] * lines["price"]).all()
    after = [case.of(levels_of(scenario, found, rank))[0] for rank in lines["rank"]]
    assert lines["operational_availability"].tolist() == pytest.approx(after, abs=1e-9)


def test_a_list_that_is_cut_off_is_nearly_the_best_for_what_it_costs():
    case = Small(4, count=2, most=0)
    lines = analytic.decide(case.scenario(), "metric", spend=60).purchases
    lists, fleet, _ = case.every_purchase(60)
    costs, before = (lists - case.owned) @ case.copies @ case.prices, case.of(case.owned)[0]
    best = np.array([fleet[costs <= each].max() for each in lines["cumulative_cost"]])
    assert len(lines) > 4
    assert (lines["operational_availability"] - before >= 0.9 * (best - before)).all()


@pytest.mark.parametrize("seed", [2, 7, 24])
def test_the_moves_are_the_best_that_keep_to_the_targets(seed):
    case = Small(seed, [(1, 1), *COPIES][seed % 4])
    before = case.of(case.owned)[1]
    targets = np.clip(before + case.random.uniform(-0.05, 0.05, 2), 0.01, 0.999)
    scenario = case.scenario(*({"target": each} for each in targets.tolist()))
    found = analytic.decide(scenario, "metric", redistribute=True)
    levels, floors = levels_of(scenario, found), np.minimum(before, targets) - 1e-12
    assert (levels == found.scenario.levels).all()
    fleet, bases = case.of(levels)
    _, every, of_bases = case.every_placing()
    best = every[(of_bases >= floors).all(axis=1)].max()
    assert (bases >= floors).all()
    assert best - 3 * TRIFLE <= fleet <= best + 1e-12
    assert found.sites["after"].tolist() == pytest.approx([fleet, *bases])
    for _, moves in found.moves.groupby("item"):
        assert set(moves["from"]).isdisjoint(moves["to"])


def test_a_target_stops_the_move_that_would_be_best_for_the_fleet():
    case = Small(1, count=1)
    case.owned[:], case.rates[:] = [0, 0, 3], 2.0
    south = case.of(case.owned)[1][1]
    free = analytic.decide(case.scenario(), "metric", redistribute=True)
    assert case.of(free.scenario.levels)[1][1] < south - 0.02
    held = analytic.decide(case.scenario(south={"target": 0.999}), "metric", redistribute=True)
    assert held.moves.empty
    assert analytic.decide(free.scenario, "metric", redistribute=True).moves.empty


def test_a_trifling_gain_is_not_worth_a_move():
    case = Small(1, count=1)
    case.owned[:], case.rates[:] = [9, 3, 3], 0.3
    _, fleet, _ = case.every_placing()
    assert 0 < fleet.max() - case.of(case.owned)[0] < TRIFLE
    assert analytic.decide(case.scenario(), "metric", redistribute=True).moves.empty


def test_the_targets_come_first_if_the_money_is_enough_and_a_given_one_ends_the_buying():
    case = Small(5, count=2, most=0)
    lists, fleet, bases = case.every_purchase(40)
    target = float(bases[fleet.argmax(), 1] + 0.02)
    is_met, costs = bases[:, 1] >= target, (lists - case.owned) @ case.copies @ case.prices
    scenario = case.scenario(south={"target": target})
    found = analytic.decide(scenario, "metric", spend=40)
    assert found.projection.operational_availability == pytest.approx(fleet[is_met].max())
    least = costs[is_met].min()
    assert analytic.decide(scenario, "metric", spend=40, target=0.1).spent == least
    short = analytic.decide(scenario, "metric", spend=least - 1)
    assert short.cost_of_targets == least
    assert short.fleet_figures[2] == pytest.approx(fleet[costs < least].max())


def test_bounds_and_weights_hold_for_purchases_and_moves():
    case = Small(3, count=2)
    case.owned[:] = [[4, 0, 1], [3, 1, 1]]
    most = float(case.weights @ case.owned[:, 1] + case.weights.max())
    columns = {"minimum_stock_depot": 3, "maximum_stock_south": 1}
    scenario = case.scenario(north={"max_weight": most}, columns=columns)
    for asked, (lists, fleet, _) in [
        ({"spend": 25}, case.every_purchase(25)),
        ({"redistribute": True}, case.every_placing()),
    ]:
        fits = (lists[..., 0] >= 3).all(1) & (lists[..., 2] <= 1).all(1)
        fits &= lists[..., 1] @ case.weights <= most
        found = analytic.decide(scenario, "metric", **asked)
        assert found.fleet_figures[2] == pytest.approx(fleet[fits].max())
        assert fleet[fits].max() < fleet.max() - 0.001


def test_what_the_lower_bounds_call_for_comes_first_or_is_refused():
    case = Small(3, count=2)
    case.owned[:] = [[9, 0, 0], [8, 0, 0]]
    scenario, price = case.scenario(columns={"minimum_stock_depot": 9}), int(case.prices[1])
    found = analytic.decide(scenario, spend=price + 12)
    assert found.purchases.loc[0, ["item", "site", "units"]].tolist() == ["p1", "depot", 1]
    assert len(found.purchases) > 1
    with pytest.raises(scenarios.InputError, match=f"less than the {price}.00 that it takes"):
        analytic.decide(scenario, spend=price - 1)


def test_stock_that_a_limit_leaves_out_is_not_lost_without_a_word():
    case = Small(3)
    case.owned[:] = 1
    with pytest.raises(scenarios.InputError, match="site 'north': its stock is over"):
        analytic.decide(case.scenario(north={"max_lines": 2}), spend=10)


def test_a_long_list_is_interpolated_closely(monkeypatch):
    case = Small(6, count=30, most=0)
    case.rates /= 10
    monkeypatch.setattr(purchases, "_MOST_EVALUATED", 0)
    monkeypatch.setattr(purchases, "_FEWEST_EVALUATED", 12)
    scenario = case.scenario()
    found = analytic.decide(scenario, "metric", spend=250)
    after = [case.of(levels_of(scenario, found, rank))[0] for rank in found.purchases["rank"]]
    assert "interpolated" in " ".join(found.notices)
    assert found.purchases["operational_availability"].tolist() == pytest.approx(after, abs=1e-3)


def holds_for(seed, factors):
    rows = mixture(seed, factors)
    rows.sites[2]["target"] = 0.999
    scenario = rows.built()
    found = analytic.decide(scenario, spend=120, redistribute=True)
    method, moved = found.projection.method, levels_of(scenario, found, 0)
    assert (levels_of(scenario, found) == np.array(found.scenario.stock)).all()
    assert (found.scenario.levels >= moved).all()
    assert found.spent <= 120 + 1e-9
    before, between, first = (
        analytic.evaluate(scenario.with_stock(each), method)
        for each in (scenario.levels, moved, levels_of(scenario, found, 1))
    )
    assert between.operational_availability >= before.operational_availability
    own = [each.sites["operational_availability"][2] for each in (before, between)]
    assert own[1] >= min(own[0], 0.999) - 1e-9
    for figure in found.purchases["operational_availability"][:1]:
        assert figure == pytest.approx(first.operational_availability, abs=1e-6)


@settings(max_examples=3, derandomize=True, deadline=None, database=None)
@given(st.integers(0, 10**6), st.sets(st.sampled_from(sorted(SWITCHES)), min_size=1, max_size=3))
def test_the_rules_hold_with_any_factors(seed, factors):
    holds_for(seed, factors)
