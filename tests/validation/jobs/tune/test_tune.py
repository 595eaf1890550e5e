"""`tune` against enumeration on exact chains, and with the factors that the formulas miss."""

import itertools
import json
from functools import cache
from unittest import mock

import pytest

import analytic
import scenarios
import simlog
import validation
from tests.simlog.cases import expected, one_site, part, stationary, two_echelons
from validation.cli import main

SYSTEMS = 4
PARTS = {"a": (0.02, 12, 100), "b": (0.03, 15, 35)}  # a rate, a lead time and a price
QUICK = {"years": 30, "precision": 0.1}


def tiny(cannibalize):
    items = [
        part(name, rate, lead_time=f"exponential({days})", price=price)
        for name, (rate, days, price) in PARTS.items()
    ]
    return one_site(items, 0, SYSTEMS, model={"cannibalization": cannibalize})


@cache
def holes(name, level):
    """The chances of so many missing units. Each item's chain is on its own, in Case B."""
    rate, days, _ = PARTS[name]

    def moves(away):
        yield rate * (SYSTEMS - max(0, away - level)), away + 1
        yield away / days, away - 1

    chances = stationary(0, moves)
    return [expected(chances, lambda n, k=k: max(0, n - level) == k) for k in range(SYSTEMS + 1)]


def exact(levels, cannibalize):
    return sum(
        p * q * (1 - max(j, k) / SYSTEMS if cannibalize else (1 - j / SYSTEMS) * (1 - k / SYSTEMS))
        for (j, p), (k, q) in itertools.product(*map(enumerate, map(holes, PARTS, levels)))
    )


def cost_of(levels):
    return sum(level * price for level, (_, _, price) in zip(levels, PARTS.values(), strict=True))


LISTS = list(itertools.product(range(9), repeat=2))


@cache
def tuned_to(cannibalize, target):
    """The result, and the seed of each simulation on the way to it."""
    with mock.patch.object(simlog, "simulate", wraps=simlog.simulate) as spy:
        result = validation.tune(tiny(cannibalize), target=target, **QUICK)
    return result, [call.kwargs["seed"] for call in spy.call_args_list]


@pytest.mark.parametrize(("cannibalize", "target"), [(False, 0.8), (False, 0.95), (True, 0.88)])
def test_a_target_costs_what_the_enumerated_optimum_does(cannibalize, target):
    result, _ = tuned_to(cannibalize, target)
    assert result.verdict == "meets"
    assert exact(result.scenario.levels[:, 0].tolist(), cannibalize) >= target
    with_margin = [each for each in LISTS if exact(each, cannibalize) >= target + 0.003]
    assert result.cost <= min(map(cost_of, with_margin))
    assert result.cost <= result.plain.scenario.cost


@pytest.mark.parametrize("budget", [150, 340])
def test_a_budget_buys_what_the_enumerated_optimum_does(budget):
    result = validation.tune(tiny(True), budget=budget, **QUICK)
    best = max(exact(each, True) for each in LISTS if cost_of(each) <= budget)
    assert (result.verdict, result.cost <= budget) == (None, True)
    assert exact(result.scenario.levels[:, 0].tolist(), True) >= best - 0.001


def twelve_items(systems=3, **network):
    """The fleet's demand is the same for any `systems` a base. More of them need shorter runs."""
    rates = [0.006 / systems * (1 + n % 4) for n in range(12)]
    repaired = {"repair_share_depot": 1, "repair_time_depot": "exponential(10)"}
    items = [part(f"p{n}", rate, price=10 + 17 * n, **repaired) for n, rate in enumerate(rates)]
    site = {"count": 6, "systems": systems, "ship_time": 15} | network.pop("site", {})
    return two_echelons(items, site=site, target=0.9, **network)


def assert_holds(result):
    fresh = simlog.simulate(result.scenario, seed=7, precision=0.05).operational_availability
    assert result.verdict == "meets"
    assert fresh.high >= 0.9
    assert fresh.low <= 0.903


def test_lateral_resupply_lets_it_take_stock_away():
    result = validation.tune(twelve_items(site={"lateral_time": 1}), **QUICK)
    assert_holds(result)
    assert result.cost < result.plain.scenario.cost < 0.8 * result.start.cost
    assert result.changes["cost"].sum() == pytest.approx(result.cost - result.start.cost)


def test_it_repairs_a_list_that_a_queue_at_the_shop_breaks():
    result = validation.tune(twelve_items(24, top={"repair_channels": 12}), **QUICK)
    assert result.start_simulated.operational_availability.high < 0.9
    assert_holds(result)
    assert result.start.cost < result.cost <= result.plain.scenario.cost


def test_lower_bounds_are_kept():
    scenario = tiny(False).with_setting("items.a.minimum_stock_base", 5)
    assert tuned_to(False, 0.95)[0].scenario.levels[0, 0] < 5
    assert validation.tune(scenario, target=0.95, **QUICK).scenario.levels[0, 0] == 5


def test_a_target_out_of_reach_is_said_to_be_missed():
    scenario = tiny(False).with_setting("items.install_time", 5)
    result = validation.tune(scenario, target=0.95, years=5, precision=0.12)
    assert result.verdict == "misses"
    assert result.cost < 20 * 135


def test_the_confirming_seed_plays_no_part_in_the_search():
    result, runs = tuned_to(False, 0.8)
    searching = [seed for seed in runs if seed != result.simulated.seed]
    assert len(searching) == result.lists_tried


def test_a_list_that_fails_is_not_confirmed_again(monkeypatch):
    confirmed, simulate = [], simlog.simulate

    def spy(scenario, **settings):
        if settings["seed"] % 1000 > 300:
            confirmed.append((settings["seed"], scenario.stock))
            scenario = scenario.with_scaled("items.failures_per_year", 1.2)
        return simulate(scenario, **settings)

    monkeypatch.setattr(simlog, "simulate", spy)
    result = validation.tune(twelve_items(24), years=20, precision=0.06)
    assert (result.verdict, result.saving) == ("misses", None)
    assert len({stock for _, stock in confirmed}) == len(confirmed)
    assert [seed % 1000 for seed, _ in confirmed[:2]] == [304, 305]


def test_ctrl_c_gives_the_best_list_so_far():
    def progress(text):
        if text.endswith("list 3"):
            raise KeyboardInterrupt

    result = validation.tune(tiny(False), target=0.8, progress=progress, **QUICK)
    assert (result.interrupted, result.verdict, result.simulated) == (True, "undecided", None)
    assert exact(result.scenario.levels[:, 0].tolist(), False) > 0.79
    assert "not been confirmed" in str(result)


def test_with_no_time_the_analytic_list_is_confirmed():
    result = validation.tune(tiny(False), target=0.8, time_limit=1e-6, **QUICK)
    assert result.cost == analytic.optimize(tiny(False), target=0.8).cost
    assert (result.hit_time_limit, result.simulated.replications) == (True, 2)
    assert not any("Interrupted" in notice for notice in result.notices)


def test_ctrl_c_after_the_plain_alternative_gives_that_list():
    def progress(text):
        if text.startswith("Trying changes"):
            raise KeyboardInterrupt

    result = validation.tune(tiny(False), target=0.95, progress=progress, **QUICK)
    assert (result.interrupted, result.verdict, result.saving) == (True, "meets", 0)


def test_the_command_writes_a_list_that_reads_back(tmp_path, capsys):
    out = tmp_path / "tuned.csv"
    words = ["tune", "four-bases", "--target", "0.99", "--years", "20", "--json", "--check"]
    assert main([*words, "--out", str(out)]) == 0
    printed = json.loads(capsys.readouterr().out)
    assert scenarios.load("four-bases", out).cost == printed["cost"]
    assert printed["simulated"]["operational_availability"]["low"] >= 0.99
    assert list(tmp_path.glob("*.html"))


@pytest.mark.parametrize(
    "words",
    [
        [],
        ["--target", "90"],
        ["--target", "0.9", "--budget", "5"],
        ["--budget", "-1"],
        ["--target", "0.9", "--precision", "1"],
    ],
)
def test_bad_goals_are_refused(words, capsys):
    assert main(["tune", "four-bases", *words]) == 2
    assert capsys.readouterr().err.startswith("Error: ")
