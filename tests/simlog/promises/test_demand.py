"""Promise 3: removals match what the input says, or the output says how many fewer, and why."""

import math
import re

import numpy as np
import pytest
from scipy import integrate

from tests.simlog.cases import both_engines, one_site, part, run, two_echelons
from tests.simlog.mixtures import dealt

# The items that a switch has removed for another's sake, on top of their own rate.
INDUCED = {
    "dependent-removals": "b",
    "sequential-replacement": "ac",
    "failures-during-installation": "abc",
}


def unit_rates(item):
    """The failed and the planned removals in a running day of one unit, by quadrature."""
    rate, age = item.failures_per_year / 365 * (1 + item.false_removal_rate), item.replace_at_age
    if age is None:
        return rate, 0.0

    def survives(days):
        return 1 - float(item.life.cdf(np.array([days * rate]))[0])

    stay = integrate.quad(survives, 0, age)[0]
    return (1 - survives(age)) / stay, survives(age) / stay


def system_days(mixture, days, item):
    """Two systems at the dsus and eight at the orgs, under the mixtures' surge and first phase."""
    day = np.linspace(0, days, 400_001)
    is_early = ("phased-deployment" in mixture.factors) & (day < 20)
    is_surge = ("changing-usage" in mixture.factors) & (day >= 10)
    at_dsus = np.where(is_early, 1, 2) * (1 + ("data-by-site" in mixture.factors and item == "c"))
    return days * np.mean(at_dsus + np.where(is_early, 2, 8) * (1 + is_surge))


def given_and_made(mixture, result, running=1.0):
    """By item: its own removals in the whole run by the input, and all those that were made."""
    days = 365 * result.years
    given = {
        item.item: sum(unit_rates(item))
        * item.running_units
        * running
        * system_days(mixture, days, item.item)
        for item in result.scenario.items[:3]
    }
    copies = result.item_sites["site"].map({"depot": 1, "dsu": 2, "org": 4})
    yearly = (result.item_sites["removals_per_year"] * copies).groupby(result.item_sites["item"])
    made = yearly.sum() * result.years * result.replications
    return {name: each * result.replications for name, each in given.items()}, made


def shortfall_said(result):
    found = [
        re.search(r"made ([\d.]+)% fewer removals than .* because .", n) for n in result.notices
    ]
    return next((float(each[1]) / 100 for each in found if each), None)


@dealt(4, {"fast": 2, "simpy": 1})
def test_a_fleet_that_is_seldom_down_makes_the_removals_of_its_input(mixture):
    seldom = {name: {"operating_factor": 0.02} for name in ("dsu", "org")}
    # Rates that are drawn keep their mean only over many more replications.
    certain = {name: {"rate_uncertainty": 0.01} for name in "ab"}
    changes = seldom | (certain if "uncertain-rates" in mixture.factors else {})
    failures = 1000 if "sorties" in mixture.factors else 6000  # each has dozens of sorties
    written = mixture.written(changes=changes)
    for inspection in written.tables.get("inspections", ()):  # as seldom as the failures
        inspection["every" if "every" in inspection else "every_hours"] /= 0.02
    result = mixture.run(written.scenario(), failures)
    given, made = given_and_made(mixture, result, 0.02)
    induced = "".join(INDUCED.get(name, "") for name in mixture.factors)
    for item in result.scenario.items[:3]:
        name, lost = item.item, 1 - result.operational_availability.low
        if mixture.demand == "infinite-source":
            lost = 0
        else:  # A missing unit need not down its system.
            lost += result.items.set_index("item")["backorders"][name] / 10
        noise = 4.5 * math.sqrt(given[name] * item.variance_to_mean) + 0.01 * given[name]
        assert lost < 0.1
        assert made[name] > given[name] * (1 - lost) - noise, name
        assert made[name] < given[name] + noise or name in induced, name

    # An assembly that is exchanged in an emergency draws no part.
    if "card" in made and "a" not in induced and "emergency-supply" not in mixture.factors:
        assembly, card = result.scenario.items[0], result.scenario.items[3]
        failed, planned = unit_rates(assembly)
        inside = card.failures_per_year / assembly.failures_per_year
        each = (failed * inside + planned * card.replaced_at_overhaul) / (failed + planned)
        drawn = 0.8 * made["a"] * each  # the others wash out
        assert made["card"] == pytest.approx(drawn, abs=4.5 * math.sqrt(drawn))


@dealt(5, {"fast": 2, "simpy": 1}, without=INDUCED)
def test_a_fleet_that_makes_fewer_says_how_many_and_why(mixture):
    result = mixture.run(mixture.written().scenario(), 1500)
    given, made = given_and_made(mixture, result)
    short, said = 1 - made[list(given)].sum() / sum(given.values()), shortfall_said(result)
    if abs(short - 0.02) > 0.005:
        assert said == (pytest.approx(short, abs=0.005) if short > 0.02 else None)
    if mixture.demand == "stop-when-down" and "programme" not in mixture.factors:
        assert any("systems that are down do not run" in each for each in result.notices)


def test_an_item_or_a_site_is_named_where_the_fleet_as_a_whole_keeps_up():
    items = [part("usual", 1, lead_time=0), part("starved", 0.01, lead_time=100)]
    (notice,) = run(one_site(items)).notices
    found = re.search(
        r"([\d.]+)% fewer removals of starved .* against 3.65, because a unit", notice
    )
    assert float(found[1]) == pytest.approx(50, abs=10)

    far = {"ship_time": 10, "systems": 1}
    scenario = two_echelons([part(lead_time=0)], 0, top={"systems": 60}, site=far)
    (notice,) = run(scenario).notices
    found = re.search(r"([\d.]+)% fewer removals at base .* against 36.5, because a unit", notice)
    assert float(found[1]) == pytest.approx(50, abs=6)


@both_engines
def test_a_new_fleet_and_chance_are_causes_too(engine):
    item = part(rate=0.01, life="weibull(shape=3)", lead_time=0)
    result = run(one_site([item], systems=50, model={"start": "new"}), engine, days=50)
    assert any("because the fleet starts new" in each for each in result.notices)

    brief = [run(one_site([part(lead_time=0)]), engine, days=10, seed=seed) for seed in range(6)]
    said = [any("by chance" in each for each in result.notices) for result in brief]
    assert said == [result.item_sites["removals_per_year"][0] < 0.98 * 36.5 for result in brief]
    assert any(said)
