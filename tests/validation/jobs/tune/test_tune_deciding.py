"""`tune` from the stock that is owned, against Poisson pipelines."""

import json

import numpy as np
import pytest

import validation
from tests.analytic.decisions.small import Small, applied
from validation.jobs.tune import search

QUICK = {"years": 300, "replications": 5, "jobs": 1}


@pytest.fixture(autouse=True)
def few_rounds(monkeypatch):
    monkeypatch.setattr(search, "_MOST_ROUNDS", search._FEWEST_ROUNDS)


def test_useless_stock_is_kept_and_the_headline_is_simulated():
    case = Small(2, count=2)
    case.owned[:] = [[30, 0, 0], [30, 0, 0]]  # The depot is never short, so METRIC is exact.
    scenario = case.scenario(model={"demand": "infinite-source"})
    result = validation.tune(scenario, spend=20, **QUICK)
    found = json.loads(json.dumps(result.to_dict()))
    assert (applied(scenario, purchases=found["purchases"]) == result.scenario.levels).all()
    assert result.cost - scenario.cost <= 20
    best = case.every_purchase(20)[1].max()
    assert case.of(result.scenario.levels)[0] == pytest.approx(best, abs=0.002)
    fleet = found["before_and_after"][0]
    assert fleet["simulated_after"] == found["simulated"]["operational_availability"]
    for end, exact in (("simulated_before", case.of(case.owned)[0]), ("simulated_after", best)):
        assert fleet[end]["mean"] == pytest.approx(
            exact, abs=fleet[end]["high"] - fleet[end]["low"]
        )
    assert f"to {fleet['simulated_after']['mean']:.2%} (95% interval" in result.report().answer


def test_a_move_that_the_formulas_allow_is_dropped_if_it_hurts_a_site_in_simulation():
    """The formulas know nothing of the queue at the south's one repair channel."""
    case = Small(1, count=1)
    case.owned[:], case.rates[:] = [0, 0, 3], 4.0
    columns = {"repair_share_base": 1, "repair_time_base": "exponential(30)"}
    scenario = case.scenario(south={"target": 0.87, "repair_channels": 1}, columns=columns)
    by_formula = validation.optimize(scenario, redistribute=True, simulate=True, **QUICK)
    rows = by_formula.before_and_after.set_index("site")
    assert rows["simulated_after_high"]["south"] < 0.87 < rows["simulated_before_low"]["south"]
    result = validation.tune(scenario, redistribute=True, **QUICK)
    assert result.verdict == "meets"
    assert result.scenario.levels[0, 2] > by_formula.optimum.scenario.levels[0, 2]
    assert np.sum(result.scenario.levels) == 3


def test_an_early_stop_does_not_pass_for_nothing_to_do():
    def stop(stage):
        if stage.startswith("Finding moves"):
            raise KeyboardInterrupt

    result = validation.tune(Small(2).scenario(), spend=20, redistribute=True, progress=stop)
    assert result.interrupted
    assert result.report().answer.startswith("The search was stopped before it had any")


def test_a_site_target_is_met_if_the_money_is_enough():
    case = Small(5, count=2)
    case.owned[:] = [[30, 0, 0], [30, 0, 0]]
    _, fleet, bases = case.every_purchase(25)
    wanted = float(bases[fleet.argmax(), 1] + 0.01)
    scenario = case.scenario(south={"target": wanted}, model={"demand": "infinite-source"})
    result = validation.tune(scenario, spend=25, **QUICK)
    assert result.verdict == "meets"
    assert case.of(result.scenario.levels)[1][1] >= wanted
    assert (result.scenario.levels >= case.owned).all()
    assert result.decision.spent <= 25
