"""Bursts that are one job, against a count of the jobs in every order of bursts."""

from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import analytic
import scenarios
from analytic.sesame.extensions import jobs
from analytic.sesame.model import SupplyModel


def jobs_waiting(bursts, ratio, level):
    """The k-th oldest job in the pipeline waits if the first k need more than the stock."""
    sizes = np.append(0, stats.logser(1 - 1 / ratio).pmf(np.arange(1, level + 1)))
    needed, total = np.eye(level + 1)[0], 0.0
    for is_there in stats.poisson.sf(np.arange(int(bursts + 8 * bursts**0.5) + 20), bursts):
        needed = np.convolve(needed, sizes)[: level + 1]
        total += is_there * (1 - needed.sum())
    return total


def size(ratio):
    return stats.logser(1 - 1 / ratio).mean()


def fleet(sites, stock=None, **columns):
    item = {"item": "seal", "price": 1, "failures_per_year": 3.65, "lead_time": 40} | columns
    built = scenarios.build(items=[item], sites=sites).with_model(bursts="one-job")
    return built if stock is None else built.with_stock(np.array([stock]))


def down(projection):
    return (1 / projection.supply_availability - 1) * projection.scenario.network.system_count


CHAIN = [{"name": "depot"}, {"name": "base", "parent": "depot", "count": 3, "ship_time": 5}]
CHAIN[1]["systems"] = 4


@settings(max_examples=30, derandomize=True, deadline=None)
@given(
    st.sampled_from(["simon", "metric", "twopt", "vari-metric", "clark"]),
    st.sampled_from([1.01, 1.4, 6, 150]),
    st.sampled_from([1, 10, 200]),
    st.floats(0, 1),
)
def test_one_shelf_is_exact(method, ratio, systems, depth):
    units = systems * 0.4
    level = int(depth * (units + 2 * (units * ratio) ** 0.5 + 2 * ratio))
    scenario = fleet([{"name": "base", "systems": systems}], [level], variance_to_mean=ratio)
    projection = analytic.evaluate(scenario, method)
    exact = jobs_waiting(units / size(ratio), ratio, level)
    assert down(projection) == pytest.approx(exact, rel=1e-4)
    spread = analytic.evaluate(scenario.with_model(bursts="across-systems"), method)
    assert projection.backorders == pytest.approx(spread.backorders)


@pytest.mark.parametrize("level", [0, 1000, 1200])
def test_very_many_jobs_are_counted_closely(level):
    scenario = fleet([{"name": "base", "systems": 3000}], [level], variance_to_mean=6)
    exact = jobs_waiting(1200 / size(6), 6, level)
    assert down(analytic.evaluate(scenario)) == pytest.approx(exact, rel=0.01)


@pytest.mark.parametrize("method", ["simon", "metric", "clark"])
def test_jobs_pass_through_a_base_without_stock(method):
    projection = analytic.evaluate(fleet(CHAIN, [9, 0], variance_to_mean=20), method)
    a_day = 0.12 / size(20)
    assert down(projection) == pytest.approx(jobs_waiting(40 * a_day, 20, 9) + 5 * a_day, rel=1e-5)


def test_a_job_is_fitted_once_and_lasts_as_long_as_its_slowest_unit():
    def fitting(install_time):
        sites = [{"name": "base", "systems": 1}]
        scenario = fleet(sites, [5000], variance_to_mean=6, install_time=install_time)
        return (1 / analytic.evaluate(scenario).operational_availability - 1) / (0.01 / size(6))

    counts = np.arange(1, 400)
    slowest = stats.logser(5 / 6).pmf(counts) @ np.cumsum(1 / counts)
    assert fitting(2) == pytest.approx(2)
    assert fitting("exponential(mean=2)") == pytest.approx(2 * slowest, rel=1e-3)


@pytest.mark.parametrize("most_swept", [np.inf, 0], ids=["sweeping", "climbing"])
@pytest.mark.parametrize("penalty", [30, 400])
def test_the_optimizer_pays_for_jobs(monkeypatch, most_swept, penalty):
    monkeypatch.setattr(jobs, "_MOST_SWEPT", most_swept)
    scenario = fleet(CHAIN, variance_to_mean=8)
    model = SupplyModel(scenario, "simon")
    lines = np.array(list(product(range(45), range(20))))
    found = model.lines(np.zeros(len(lines), int), lines, model.tables)
    totals = lines @ [1, 3] + (penalty + 1) * 3 * (found.felt - found.spared)[:, 1]
    optimum = analytic.optimize(scenario, penalty=penalty)
    total = optimum.cost + (penalty + 1) * down(optimum.projection)
    assert total == pytest.approx(totals.min(), rel=1e-9 if most_swept else 2e-3)
    spread = analytic.optimize(scenario.with_model(bursts="across-systems"), penalty=penalty)
    assert optimum.cost < spread.cost


@pytest.mark.parametrize("method", ["simon", "clark"])
def test_a_target_is_met_by_jobs(method):
    scenario = fleet(CHAIN, variance_to_mean=8)
    optimum = analytic.optimize(scenario, method, target=0.97)
    assert 0.97 <= optimum.projection.operational_availability < 0.976


def test_what_is_left_out_is_named():
    sites = [{"name": "base", "systems": 5}]
    redundant = fleet(sites, variance_to_mean=2, quantity=2, required=1)
    assert "compound-demand" in analytic.evaluate(redundant).ignored
    assert "compound-demand" in analytic.evaluate(fleet(sites, variance_to_mean=2)).adjusted
    assert analytic.evaluate(fleet(sites, variance_to_mean=2), "acclogtrom").ignored
