"""Missions, against transient Markov chains, closed forms and traces worked out by hand."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.linalg import expm
from scipy.stats import binom, nbinom, poisson

import scenarios
import simlog
from scenarios import InputError
from simlog.results.estimates import chance_interval
from simlog.runs.experiment import Experiment
from tests.simlog.cases import (
    INFINITE,
    assert_agrees,
    both_engines,
    estimate_in,
    one_site,
    part,
    two_echelons,
)

CUT_OFF = {"length": 20, "resupply": False}
STOPS = {"demand": "stop-when-down"}


def missions(scenario, count=1000, **more):
    return simlog.simulate(scenario, replications=count, jobs=1, **more)


def chain(systems, stock, rate, repaired, turnaround, may_run_short=True):
    """Of (in repair, scrapped), with the systems that are up in each state."""
    most = systems + stock
    states = [(r, s) for r in range(most + 1) for s in range(most + 1 - r)]
    up = np.array([systems - max(r + s - stock, 0) for r, s in states])
    moves = np.zeros((len(states), len(states)))
    for at, (r, s) in enumerate(states):
        for speed, to in (
            (up[at] * rate * repaired, (r + 1, s)),
            (up[at] * rate * (1 - repaired), (r, s + 1)),
            (r / turnaround, (r - 1, s)),
        ):
            moves[at, at] -= speed
            if speed and (may_run_short or sum(to) <= stock):
                moves[at, states.index(to)] += speed
    return moves, up


def repairable(**more):
    item = part(
        rate=0.06, repair_share_base=0.6, repair_time_base="exponential(mean=8)", lead_time=1
    )
    return one_site([item], 2, 3, model=STOPS | {"systems_needed": 2}, mission=CUT_OFF, **more)


@pytest.mark.parametrize(("engine", "count"), [("fast", 2500), ("simpy", 300)])
def test_a_mission_follows_the_transient_chain(engine, count):
    result = missions(repairable(), count, engine=engine)
    moves, up = chain(3, 2, 0.06, 0.6, 8)
    at_end = expm(20 * moves)[0]
    curve = [expm((day + 0.5) * moves)[0] @ up / 3 for day in range(20)]
    never_short = expm(20 * chain(3, 2, 0.06, 0.6, 8, may_run_short=False)[0])[0].sum()
    assert_agrees(result.mission.availability_at_end, at_end @ up / 3, wrong=np.mean(curve))
    assert_agrees(result.mission.enough_up_at_end, at_end @ (up >= 2), wrong=at_end @ (up > 2))
    assert_agrees(result.mission.no_shortage, never_short, wrong=at_end @ (up == 3))
    assert_agrees(result.operational_availability, np.mean(curve))
    assert result.over_time["day"].tolist() == [day + 0.5 for day in range(20)]
    for row, exact in zip(result.over_time.to_dict("records"), curve, strict=True):
        assert_agrees(estimate_in(row, "operational_availability"), exact)


def test_three_spares_for_three_years():
    """The system is down from its fourth failure on."""
    item = {"item": "a", "price": 1, "mtbf_hours": 8760}
    result = missions(one_site([item], 3, mission={"length": "3 y", "resupply": False}), 2000)
    exact = sum(poisson.sf(n, 3) for n in range(4)) / 3
    assert round(exact, 4) == 0.8935
    assert_agrees(result.goal, exact, wrong=poisson.cdf(3, 3))
    assert_agrees(result.mission.availability_at_end, poisson.cdf(3, 3))
    assert result.mission.no_shortage == result.mission.enough_up_at_end
    assert (result.warmup_years, result.span.basis, result.doubts) == (0, "mission", ())


def test_a_site_is_judged_by_one_copy_and_the_fleet_by_all():
    site = {"count": 3, "systems": 2, "systems_needed": 1}
    scenario = two_echelons([part(rate=0.04)], 0, 1, site=site, model=STOPS, mission=CUT_OFF)
    moves, up = chain(2, 1, 0.04, 0, 1)
    enough, unharmed = expm(20 * moves)[0] @ (up >= 1), poisson.cdf(1, 1.6)
    result = missions(scenario)
    assert_agrees(result.estimate("enough_up_at_end", "base"), enough, wrong=enough**3)
    assert_agrees(result.estimate("no_shortage", "base"), unharmed)
    assert_agrees(result.mission.enough_up_at_end, enough**3)
    assert_agrees(result.mission.no_shortage, unharmed**3)


def test_usage_and_an_infinite_source_follow_palms_theorem():
    usage = [{"day": 5, "factor": 3}, {"day": 15, "factor": 0}]
    result = missions(one_site([part()], 2, 2, model=INFINITE, usage=usage, mission=CUT_OFF))
    demand = poisson(0.2 * (5 + 30))
    owed = demand.sf(np.arange(2, 99)).sum()
    assert_agrees(result.mission.no_shortage, demand.cdf(2), wrong=poisson.cdf(2, 4))
    assert_agrees(result.mission.availability_at_end, 1 / (1 + owed / 2))
    assert result.mission.enough_up_at_end is None


def test_uncertain_rates_make_the_demand_negative_binomial():
    scenario = one_site([part(rate_uncertainty=1)], 3, mission=CUT_OFF)
    result = missions(scenario, 800)
    assert_agrees(result.mission.no_shortage, nbinom.cdf(3, 1, 1 / 3), wrong=poisson.cdf(3, 2))


@both_engines
def test_a_mission_starts_with_no_system_in_an_inspection(engine):
    checks = [{"name": "check", "every": 100, "takes": 100}]
    scenario = one_site([part(rate=0)], systems=10, inspections=checks, mission={"length": 20})
    result = missions(scenario, 30, engine=engine)
    assert result.mission.availability_at_end.mean == pytest.approx(0.8)
    assert result.over_time["operational_availability"][0] > 0.98


@both_engines
def test_a_replayed_mission_by_hand(engine):
    """The second unit is never replaced, though a new one would take a day, or an hour."""
    item = part(lead_time=1, install_time=1)
    scenario = one_site([item], 1, 2, {"emergency_time": "1 h"}, mission=CUT_OFF)
    rows = [{"time": 2, "item": "a", "system": 1}, {"time": 10, "item": "a", "system": 2}]
    result = simlog.simulate(
        scenario, engine=engine, replay=scenarios.read_failures(rows, scenario)
    )
    assert result.operational_availability.mean == pytest.approx(1 - 11 / 40)
    assert [each.mean for each in vars(result.mission).values()] == [0.5, 0, 0]
    assert any("lead_time and emergency_time have no effect" in each for each in result.notices)


def test_systems_that_are_not_yet_deployed_do_not_count():
    phase = {"name": "first", "count": {"base": 1}, "until": 30}
    scenario = two_echelons(
        [part(rate=0.05)], site={"count": 4}, deployment=[phase], mission=CUT_OFF
    )
    result = missions(scenario, 500)
    for name in ("availability_at_end", "enough_up_at_end", "no_shortage"):
        assert_agrees(result.estimate(name, "base"), np.exp(-1))
        assert result.estimate(name).mean == pytest.approx(result.estimate(name, "base").mean)


@pytest.mark.parametrize(
    ("columns", "site", "more"),
    [
        ({}, {"lateral_time": 1, "emergency_time": 2, "systems_needed": 2}, {}),
        ({"life": "weibull(shape=3)"}, {}, {"usage": [{"day": 4, "factor": 2}]}),
        ({"rate_uncertainty": 0.5, "variance_to_mean": 2}, {}, {}),
        (
            {},
            {"operating_hours": 2000},
            {"inspections": [{"name": "check", "every_hours": 40, "takes": 2, "bays": 2}]},
        ),
    ],
)
def test_the_engines_agree_and_a_pool_is_the_mean_of_its_missions(columns, site, more):
    item = part(lead_time=9, install_time=0.5, **columns)
    site = {"count": 2, "systems": 3} | site
    scenario = two_echelons([item], 1, 1, site=site, mission={"length": 12}, **more)
    risk = {"window": 5, "below": 0.8}
    fast, simpy = (missions(scenario, 20, engine=e, **risk) for e in ("fast", "simpy"))
    assert fast.samples.to_numpy() == pytest.approx(simpy.samples.to_numpy())
    if "rate_uncertainty" not in columns:
        pooled = missions(scenario, 300, **risk).samples.drop(columns="sample")
        first = fast.samples[:10].mean()
        for name in ("operational_availability", "backorders", *vars(fast.mission), "risk"):
            assert pooled[name][0] == pytest.approx(first[name])


def test_the_run_stops_on_the_precision_of_its_goal():
    scenario = repairable().with_setting("mission.goal", "no-shortage")
    result = simlog.simulate(scenario, precision=1.5, jobs=1)
    assert result.goal == result.mission.no_shortage
    assert 1.2 < 100 * result.goal.half_width <= 1.5
    assert result.reached_precision


def test_a_kit_that_never_runs_short_has_the_exact_bound():
    result = missions(one_site([part()], 50, mission=CUT_OFF), 300)
    assert result.mission.no_shortage == simlog.Estimate(1, pytest.approx(0.025 ** (1 / 300)), 1)


@settings(max_examples=25, derandomize=True, deadline=None)
@given(st.floats(1e-4, 1 - 1e-4), st.integers(2, 60))
def test_the_interval_of_a_chance_covers(chance, count):
    hits = np.arange(count + 1)
    _, low, high = chance_interval((np.arange(count)[:, None] < hits) * 1.0, count, True)
    assert binom.pmf(hits, count, chance) @ ((low <= chance) & (chance <= high)) >= 0.95


@pytest.mark.parametrize("chance", [0.002, 0.05, 0.5, 0.99])
@pytest.mark.parametrize("alike", [1, 20])
def test_the_interval_covers_where_trials_depend_on_each_other(chance, alike):
    """Each sample has 100 trials, in groups that all come out alike."""
    groups = 100 // alike
    shares = np.random.default_rng(1).binomial(groups, chance, (20, 2000)) / groups
    _, low, high = chance_interval(shares, 20 * 5, False)
    assert np.mean((low <= chance) & (chance <= high)) > 0.94


def test_runs_of_other_lengths_still_pair_up():
    long, short = (missions(repairable(), count) for count in (300, 290))
    assert (len(long.samples), len(short.samples)) == (30, 290)
    paired = simlog.difference(long, short, "no_shortage")
    assert paired.half_width < long.mission.no_shortage.half_width / 2


def test_a_mission_resumes_from_its_checkpoint(tmp_path, monkeypatch):
    asked = {"checkpoint": tmp_path / "run.npz", "window": 5, "below": 0.9}
    whole, run = missions(repairable(), 300, window=5, below=0.9), Experiment.run

    def cut_short(self, number):
        if number == 7:
            raise KeyboardInterrupt
        return run(self, number)

    with monkeypatch.context() as patch:
        patch.setattr(Experiment, "run", cut_short)
        assert missions(repairable(), 300, **asked).replications == 70
    resumed = missions(repairable(), 300, **asked)
    assert resumed.to_dict() | {"seconds": 0} == whole.to_dict() | {"seconds": 0}
    with pytest.raises(InputError, match="other input or settings"):
        missions(repairable(), 300, **asked | {"below": 0.8})


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ({"warmup_years": 1}, "has no warm-up"),
        ({"years": 1}, "ends after 20 days"),
        ({"window": "3 w", "below": 0.5}, "21 days is longer than the mission"),
    ],
)
def test_flags_that_clash_with_a_mission_are_refused(flags, message):
    with pytest.raises(InputError, match=message):
        simlog.simulate(repairable(), **flags)


@pytest.mark.parametrize(
    ("site", "more", "message"),
    [
        ({}, {}, "how many systems are enough"),
        ({}, {"model": INFINITE | {"systems_needed": 1}}, "infinite-source does not follow"),
        ({"count": 2, "target": 0.9}, {"model": {"systems_needed": 1}}, "give that site a"),
        ({}, {"top": {"fill_rate": 0.9, "delay": 5}}, "never runs out"),
    ],
)
def test_a_mission_that_cannot_be_judged_is_refused(site, more, message):
    with pytest.raises(InputError, match=message):
        two_echelons([part()], site=site, mission=CUT_OFF | {"goal": "enough-up-at-end"}, **more)


@pytest.mark.parametrize(("resupply", "repaired"), [(False, 0.1), (True, 0.9)])
def test_what_a_depot_at_home_would_repair_is_lost_to_a_mission_that_is_cut_off(resupply, repaired):
    repairs = {"repair_share_base": 0.1, "repair_time_base": 2}
    repairs |= {"repair_share_depot": 0.8, "repair_time_depot": 90}
    deployed = scenarios.build(
        items=[{"item": "engine", "price": 1, "failures_per_year": 9, "lead_time": 99} | repairs],
        sites=[{"name": "base", "systems": 4}],
        mission={"length": 60, "resupply": resupply},
    )
    shares = [route.share for route in deployed.routes[0][0] if route.is_repair]
    assert sum(shares) == pytest.approx(repaired)
    (said,) = (each for each in deployed.notices if "'depot'" in each)
    assert ("is lost for the mission" in said) != resupply
    assert (said in deployed.warnings) == resupply


def test_a_mission_that_is_left_with_no_shop_at_all_gets_a_warning():
    repairs = {"repair_share_shop": 0.9, "repair_time_shop": 2}
    deployed = scenarios.build(
        items=[{"item": "engine", "price": 1, "failures_per_year": 9} | repairs],
        sites=[{"name": "base", "systems": 4}],
        mission=CUT_OFF,
    )
    assert any("is lost for the mission" in each for each in deployed.warnings)
