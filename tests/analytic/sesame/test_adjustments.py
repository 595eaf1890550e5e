"""The adjustments of TR 80-2 chapter VII, each against an answer that is reached another way."""

import itertools
import math

import numpy as np
import pytest
from scipy import integrate, stats

import analytic
from analytic.redundancy import Pool, steady_state
from tests.analytic.reference import COUNTS, Reference, fleet, one_site

DEPOT = {"name": "e0", "ship_time": 60}
BASES = {"name": "e1", "echelon": "e1", "parent": "e0", "count": 3, "ship_time": 10, "systems": 2}


def above(chances, level):
    return np.maximum(np.arange(len(chances)) - level, 0) @ chances


def poisson(mean):
    return stats.poisson.pmf(COUNTS, mean)


@pytest.mark.parametrize("standby", ["warm", "cold"])
@pytest.mark.parametrize("policy", ["fifo", "cannibalize"])
@pytest.mark.parametrize("size", [(1, 2, 1, 1), (4, 2, 1, 2), (3, 3, 2, 0), (40, 2, 1, 25)])
def test_redundancy_on_one_shelf_is_the_exact_result_of_tr_79_4(standby, policy, size):
    systems, units, required, spares = size
    shape = {"required": required, "standby": standby}
    item = {"failures_per_year": 0.9, "quantity": units} | shape
    model = {"cannibalization": policy == "cannibalize"}
    projection = analytic.evaluate(one_site([item], [[spares]], systems=systems, model=model))
    pool = Pool(failure_rate=0.9, systems=systems, units=units, spares=spares, **shape)
    exact = steady_state(pool, policy).unavailability
    assert 1 - projection.supply_availability == pytest.approx(exact, rel=1e-6)
    assert "redundancy" in projection.adjusted


def test_warm_units_that_are_only_ever_being_fitted_are_independent():
    item = {"failures_per_year": 36.5, "quantity": 3, "required": 2, "install_time": 2}
    projection = analytic.evaluate(one_site([item], [[0]], days=0))
    assert projection.operational_availability == pytest.approx(stats.binom.cdf(1, 3, 0.2 / 1.2))


def test_cannibalization_leaves_as_many_down_as_the_scarcest_item_does():
    rates, stock, quantities = (0.5, 0.3, 0.2), (2, 0, 1), (1, 1, 2)
    items = [
        {"failures_per_year": r, "quantity": q} for r, q in zip(rates, quantities, strict=True)
    ]
    scenario = one_site(items, np.c_[list(stock)], systems=4, model={"cannibalization": True})
    due = np.indices((25, 25, 25)).reshape(3, -1).T
    chances = stats.poisson.pmf(due, 4 * np.multiply(rates, quantities)).prod(axis=1)
    down = np.clip(np.ceil((due - stock) / quantities).max(axis=1), 0, 4)
    assert analytic.evaluate(scenario).supply_availability == pytest.approx(1 - chances @ down / 4)


def test_an_exempt_item_keeps_its_own_systems_down():
    items = [{"failures_per_year": 0.1}, {"failures_per_year": 0.2, "cannibalize": False}]
    scenario = one_site(items, systems=50, model={"cannibalization": True})
    expected = 1 / (1 / 0.9 + 0.2)
    assert analytic.evaluate(scenario).supply_availability == pytest.approx(expected)


def test_removal_time_follows_the_formula_for_dr():
    rates, days, systems = (0.1, 0.06), (20, 35), 30
    items = [{"failures_per_year": r, "removal_time": d} for r, d in zip(rates, days, strict=True)]
    scenario = one_site(items, [[2], [1]], systems=systems, model={"cannibalization": True})
    x = np.arange(40)
    lacking = [stats.poisson.pmf(2 + x, 3), stats.poisson.pmf(1 + x, 1.8)]
    at_most = [stats.poisson.cdf(2 + x, 3), stats.poisson.cdf(1 + x, 1.8)]
    removing = [rates[i] * days[i] / 365 * lacking[i] @ (1 - at_most[1 - i]) for i in (0, 1)]
    supply = 1 - (1 - at_most[0] * at_most[1]).sum() / systems
    found = analytic.evaluate(scenario).case_b_operational_availability
    assert 1 - found / supply == pytest.approx(1 - (1 - removing[0]) * (1 - removing[1]))


@pytest.mark.parametrize(("systems", "level"), [(1, 2), (5, 12)])
def test_erlang_lives_are_every_second_event_of_a_poisson_process(systems, level):
    item = {"failures_per_year": 2.5, "life": "gamma(shape=2)"}
    one = sum(np.bincount((COUNTS + phase) // 2, poisson(5), 61) for phase in (0, 1)) / 2
    due = np.ones(1)
    for _ in range(systems):
        due = np.convolve(due, one)
    projection = analytic.evaluate(one_site([item], [[level]], systems=systems))
    assert projection.backorders == pytest.approx(above(due, level), rel=1e-3)


def test_replacement_at_an_age_follows_the_renewal_reward_theorem():
    item = {"failures_per_year": 3.65, "life": "weibull(shape=2)", "replace_at_age": 70}
    item |= {"install_time": 4, "preventive_install_time": 1}
    life = stats.weibull_min(2, scale=100 / math.gamma(1.5))
    stay = integrate.quad(life.sf, 0, 70)[0]
    days_down = 9 + 4 * life.cdf(70) + life.sf(70)
    projection = analytic.evaluate(one_site([item], days=9))
    assert projection.operational_availability == pytest.approx(stay / (stay + days_down), 1e-5)


@pytest.mark.parametrize("method", ["metric", "twopt", "simon", "vari-metric"])
def test_an_uncertain_rate_is_the_same_at_all_echelons(method):
    item = {"failures_per_year": 6, "rate_uncertainty": "empirical([0.75, 1.25])"}
    each = [
        Reference({"failures_per_year": 6 * factor}, [DEPOT, BASES], method).backorders([6, 1])
        for factor in (0.75, 1.25)
    ]
    projection = analytic.evaluate(fleet([item], [DEPOT, BASES], [[6, 1]]), method)
    assert projection.backorders == pytest.approx(np.mean(each))


@pytest.mark.parametrize(("mean", "level"), [(0.4, 2), (8, 12), (900, 1400)])
def test_a_gamma_rate_makes_the_pipeline_negative_binomial(mean, level):
    scenario = one_site([{"failures_per_year": mean, "rate_uncertainty": 0.5}], [[level]])
    due = stats.nbinom.pmf(np.arange(20_000), 4, 4 / (4 + mean))
    assert analytic.evaluate(scenario).backorders == pytest.approx(above(due, level), rel=2e-3)


def test_bursts_make_the_pipeline_negative_binomial_and_wait_behind_each_other():
    scenario = one_site([{"failures_per_year": 4, "variance_to_mean": 3}], [[6]])
    projection, due = analytic.evaluate(scenario), stats.nbinom.pmf(COUNTS, 2, 1 / 3)
    sizes = stats.logser.pmf(COUNTS, 2 / 3)
    filled = due @ np.minimum.outer(np.maximum(6 - COUNTS, 0), COUNTS) @ sizes / (COUNTS @ sizes)
    assert projection.backorders == pytest.approx(above(due, 6))
    assert projection.items.fill_rate[0] == pytest.approx(filled)


@pytest.mark.parametrize("method", ["metric", "twopt", "simon", "vari-metric"])
def test_a_burst_passes_whole_through_an_empty_depot(method):
    scenario = fleet([{"failures_per_year": 7.3, "variance_to_mean": 3}], [DEPOT, BASES], [[0, 4]])
    projection = analytic.evaluate(scenario, method)
    expected = 3 * above(stats.nbinom.pmf(COUNTS, 1.4, 1 / 3), 4)
    assert projection.backorders == pytest.approx(expected)
    assert any("two moments" in each for each in projection.notices) == (method == "simon")


@pytest.mark.parametrize(("bases", "point", "base", "cost"), [(4, 1, 4, 12.97), (32, 33, 3, 85.19)])
def test_axsater_with_batches_at_the_depot(bases, point, base, cost):
    sites = [DEPOT | {"ship_time": 1}, BASES | {"count": bases, "ship_time": 1, "systems": 1}]
    item = {"failures_per_year": 365, "order_quantity_e0": 4}
    projection = analytic.evaluate(fleet([item], sites, [[point + 4, base]]))
    on_hand = projection.item_sites.eval("stock - pipeline + backorders") @ np.array([1, bases])
    assert round(on_hand + 20 * projection.backorders, 2) == cost


def test_a_system_waits_for_the_later_of_two_parts():
    items = [{"failures_per_year": 1, "lead_time": 30}, {"failures_per_year": 0, "lead_time": 10}]
    together = [{"item": "part-0", "other": "part-1", "chance": 0.4}]
    projection = analytic.evaluate(one_site(items, dependencies=together))
    later = 30 + 20**2 / (6 * 60)  # of two waits, uniform up to 60 and 20 days
    assert projection.backorders == pytest.approx((30 + 0.4 * 10) / 365)
    assert projection.supply_availability == pytest.approx(365 / (365 + 0.6 * 30 + 0.4 * later))


def test_a_good_unit_removed_in_error_is_away_only_for_its_test():
    items = [{"failures_per_year": 2}, {"failures_per_year": 1, "retest_time": 73}]
    in_error = [{"item": "part-0", "other": "part-1", "chance": 0.5, "failed": False}]
    projection = analytic.evaluate(one_site(items, [[0], [1]], dependencies=in_error))
    assert projection.items.backorders[1] == pytest.approx(above(poisson(1.2), 1))


@pytest.mark.parametrize("install", [10, 90])
def test_removal_goes_on_during_the_wait(install):
    item = {"failures_per_year": 10, "install_time": install, "removal_share": 0.6}
    projection = analytic.evaluate(one_site([item], [[1]], days=36.5))
    short = 1 - math.exp(-1)
    longest = 2 * 36.5 * above(poisson(1), 1) / short
    beyond = integrate.quad(lambda wait: max(0, wait - 0.6 * install), 0, longest)[0] / longest
    expected = 36.5 / (36.5 + install + short * beyond)
    assert projection.operational_availability == pytest.approx(expected)


@pytest.mark.parametrize("rule", ["unstocked", "at-dispatch", "en-route"])
@pytest.mark.parametrize("level", [0, 1])
def test_the_three_rules_for_expediting(rule, level):
    item, sites = {"failures_per_year": 6}, [DEPOT, BASES]
    reference = Reference(item, sites, "simon")
    dsu_short, org_short = (reference.shelf_for(site, [6, level])[1] for site in (0, 1))
    hurried = integrate.quad(lambda due: max(0, due - 3), 0, 10, points=[3])[0] / 10
    days = {"unstocked": 0, "at-dispatch": 7 * org_short * dsu_short}
    days["en-route"] = days["at-dispatch"] + org_short * (1 - dsu_short) * hurried
    sites = [DEPOT, BASES | {"expedited_ship_time": 3, "expedite": rule}]
    expected = reference.backorders([6, level]) - 36 / 365 * (days[rule] if level else 7)
    projection = analytic.evaluate(fleet([item], sites, [[6, level]]))
    assert projection.backorders == pytest.approx(expected)


@pytest.mark.parametrize("method", ["metric", "simon", "vari-metric"])
def test_bypassing_an_empty_echelon_is_like_not_having_it(method):
    middle = {"name": "dsu", "parent": "e0", "count": 2, "ship_time": 25}
    sites = [DEPOT, middle, BASES | {"parent": "dsu", "bypass_time": 14}]
    direct = [DEPOT, BASES | {"count": 6, "ship_time": 14}]
    item = {"failures_per_year": 4}
    projection = analytic.evaluate(fleet([item], sites, [[7, 0, 1]]), method)
    expected = Reference(item, direct, method).backorders([7, 1])
    assert projection.backorders == pytest.approx(expected)
    stocked = fleet([item], sites, [[7, 1, 1]])
    assert (
        analytic.evaluate(stocked, method).backorders
        == analytic.evaluate(stocked, method, adjust=False).backorders
    )


@pytest.mark.parametrize("needed", [1, 2])
def test_unlike_items_are_up_or_down_independently(needed):
    rates = (0.2, 0.5, 1.5)
    items = [{"failures_per_year": rate, "redundancy_group": "radios"} for rate in rates]
    scenario = one_site(items, redundancy_groups={"radios": needed})
    expected = sum(
        math.prod((1 if up else rate) / (1 + rate) for up, rate in zip(state, rates, strict=True))
        for state in itertools.product((0, 1), repeat=3)
        if sum(state) >= needed
    )
    assert analytic.evaluate(scenario).supply_availability == pytest.approx(expected)


def test_types_of_system_share_a_common_items_backorders_by_their_removals():
    items = [
        {"item": "fan", "equipment": "radar", "failures_per_year": 1},
        {"item": "fan", "equipment": "launcher", "failures_per_year": 0.25},
        {"item": "dish", "equipment": "radar", "failures_per_year": 0.1},
    ]
    scenario = one_site(items, [[3], [0]], systems={"radar": 2, "launcher": 4})
    fan = above(poisson(3), 3)
    expected = [1 / (1 + fan / 3 + 0.1), 1 / (1 + fan / 12)]
    assert analytic.evaluate(scenario).equipment.supply_availability.tolist() == pytest.approx(
        expected
    )


@pytest.mark.parametrize(("install", "wait"), [(0.2, 0), (1.5, 0), (3.6, 0), (0.5, 7)])
def test_only_the_down_time_that_falls_in_sorties_counts_for_them(install, wait):
    item = {"failures_per_year": 5, "install_time": install}
    scenario = one_site([item], days=wait, sorties={"length": 1, "every": 4})
    start, share = np.meshgrid(*[(np.arange(400) + 0.5) / 400] * 2)
    end = start + install + 2 * wait * share
    in_sorties = sum(np.clip(end - day, 0, 1) for day in range(0, 20, 4)).mean() - start.mean()
    odds = 1 / analytic.evaluate(scenario).measures["sortie_availability"] - 1
    assert odds == pytest.approx(4 * 5 / 365 * in_sorties, rel=1e-4)


def test_a_degrading_item_costs_capability_and_not_availability():
    items = [{"failures_per_year": 0.25}, {"failures_per_year": 1, "capability_loss": 0.3}]
    projection = analytic.evaluate(one_site(items))
    assert projection.operational_availability == pytest.approx(0.8)
    assert projection.measures == pytest.approx({"full_capability": 0.4, "mean_capability": 0.68})


def test_a_projection_names_each_factor_as_adjusted_or_ignored():
    item = {"failures_per_year": 3, "quantity": 2, "required": 1, "order_quantity_e1": 2}
    item |= {"false_removal_rate": 0.5}
    scenario = fleet([item], [DEPOT, BASES | {"lateral_time": 1}], [[4, 1]])
    projection, plain = (analytic.evaluate(scenario, adjust=on) for on in (True, False))
    assert projection.adjusted == ("redundancy", "false-removals")
    assert projection.ignored == ("batch-ordering", "lateral-resupply")
    assert "only at the top site" in " ".join(projection.notices)
    assert "ignore lateral-resupply" in projection.notices[-1]
    assert plain.adjusted == ("false-removals",)
    assert plain.ignored == ("redundancy", *projection.ignored)
    in_series = fleet([{"failures_per_year": 9}], [DEPOT, BASES], [[4, 1]])
    assert plain.supply_availability == pytest.approx(
        analytic.evaluate(in_series).supply_availability
    )
