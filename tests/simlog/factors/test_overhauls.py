"""Planned removals load a shop, and draw only the parts that an overhaul replaces."""

import math

import pytest
from scipy import integrate
from scipy.stats import weibull_min

import analytic
from scenarios import InputError
from tests.simlog.cases import INFINITE, Trace, both_engines, one_site, part, run

LIFE = weibull_min(3, scale=730 / math.gamma(4 / 3))


def overhauled(age, days):
    columns = {"life": "weibull(shape=3)", "replace_at_age": age, "repair_time_base": days}
    return part("pump", 0.5 / 365, repair_share_base=1, **columns)


def a_year(age):
    """The failed and the planned removals of twenty systems."""
    removals = 20 * 365 / integrate.quad(LIFE.sf, 0, age)[0]
    return removals * LIFE.cdf(age), removals * LIFE.sf(age)


def one_channel(days, **settings):
    return one_site([overhauled(90, days)], 4, 20, {"repair_channels": 1}, **settings)


@both_engines
def test_overhauls_can_overload_a_shop(engine):
    scenario = one_channel(10)
    assert scenario.shop_loads[0].load == pytest.approx(sum(a_year(90)) * 10 / 365, rel=1e-4)
    assert any("past capacity" in notice for notice in scenario.notices)
    assert run(scenario, engine, days=1000).shops["utilization"][0] == pytest.approx(1)
    with pytest.raises(InputError, match="queue has no end"):
        run(one_channel(10, model=INFINITE), engine)


@both_engines
def test_utilization_is_the_time_worked_within_the_run(engine):
    """Two channels work days 10 to 40 and 20 to 50, then 40 to 70, and from 90 past the end."""
    item = part(repair_share_base=1, repair_time_base=30)
    scenario = one_site([item], 9, site={"repair_channels": 2})
    shops = Trace(scenario, [(day, "a") for day in (10, 20, 25, 90)], engine).result.shops
    assert shops["utilization"][0] == pytest.approx((3 * 30 + 10) / 200)


def test_units_that_fail_as_they_are_fitted_load_the_shop_too():
    item = part(repair_share_base=1, repair_time_base=2, install_time=5)
    model = {"failures_during_installation": True}
    (shop,) = one_site([item], site={"repair_channels": 1}, model=model).shop_loads
    assert shop.load == pytest.approx(0.2 * math.exp(0.5))


def with_parts(seal_share):
    """The gasket never fails. The ring is inside the seal, and causes half of its failures."""
    inside = {"next_higher_assembly": "pump", "lead_time": 60}
    seal = part("seal", 0.4 / 365, repair_share_base=1, repair_time_base=1, **inside)
    items = [
        overhauled(180, 3),
        seal | {"replaced_at_overhaul": seal_share},
        part("gasket", 0, replaced_at_overhaul=1, **inside),
        part("ring", 0.2 / 365, next_higher_assembly="seal", lead_time=5),
    ]
    failed, planned = a_year(180)
    removals = [failed + planned, 0.8 * failed + seal_share * planned, planned, 0.4 * failed]
    return one_site(items, 30, 20), removals


@both_engines
@pytest.mark.parametrize("share", [0, 0.25])
def test_an_overhaul_draws_only_the_parts_that_it_replaces(share, engine):
    scenario, removals = with_parts(share)
    result = run(scenario, engine, days=3000 if engine == "simpy" else None)
    for found, exact in zip(result.item_sites["removals_per_year"], removals, strict=True):
        assert found == pytest.approx(exact, abs=4 * math.sqrt(exact / (20 * result.years)))


@pytest.mark.parametrize("share", [0, 0.25])
def test_the_formulas_count_the_same_parts(share):
    scenario, removals = with_parts(share)
    assert scenario.workload.removals[:, 0] * 365 == pytest.approx(removals, rel=1e-4)
    for method in ("twopt", "vari-metric", "clark"):
        shelves = analytic.evaluate(scenario, method).item_sites
        assert shelves["demand_per_year"].tolist() == pytest.approx(removals, rel=1e-4), method
    assert analytic.material_flow(scenario).table["demand"].tolist() == pytest.approx(
        removals, 1e-4
    )
