"""Both engines on parts breakdowns, against a Markov chain and the Material Flow model."""

from itertools import product

import numpy as np
import pytest

import analytic
import scenarios
import simlog
from tests.analytic.clark.printed import random_tree
from tests.analytic.reference import one_site

ENGINES = ("simpy", "fast")
SYSTEMS, SPARES, RATE, REPAIR_DAYS = 3, 1, 0.04, 6
# Each part's share of the assembly's failures, its stock, and its mean days in resupply.
PARTS = ((0.5, 1, 25), (0.3, 0, 12))


def exact():
    """The share of systems that is up, and the mean days that a repair waits for a part.

    A state is the assemblies being repaired, and the units of each part in resupply.
    """
    most = SYSTEMS + SPARES

    def waiting(state):
        return sum(max(0, due - stock) for due, (_, stock, _) in zip(state[1:], PARTS, strict=True))

    def up(state):
        return SYSTEMS - max(0, state[0] + waiting(state) - SPARES)

    states = [each for each in product(range(most + 2), repeat=3) if up(each) >= 0]
    rates = np.zeros((len(states), len(states)))
    for row, state in enumerate(states):
        failing = RATE * up(state)
        moves = [((1, 0, 0), failing * (1 - sum(part[0] for part in PARTS)))]
        moves.append(((-1, 0, 0), state[0] / REPAIR_DAYS))
        for (share, stock, days), due, one in zip(PARTS, state[1:], np.eye(2), strict=True):
            moves.append(((due < stock, *one), failing * share))
            moves.append(((due > stock, *-one), due / days))
        for move, rate in moves:
            if rate:
                rates[row, states.index(tuple(np.add(state, move)))] += rate
    balance = (rates - np.diag(rates.sum(axis=1))).T
    balance[0] = 1
    chances = np.linalg.solve(balance, np.eye(len(states))[0])
    systems_up = chances @ [*map(up, states)]
    return systems_up / SYSTEMS, chances @ [*map(waiting, states)] / (RATE * systems_up)


def two_indentures():
    def repaired(days):
        return {"repair_share_base": 1, "repair_time_base": f"exponential(mean={days})"}

    items = [repaired(REPAIR_DAYS), repaired(PARTS[0][2])]
    items.append({"lead_time": f"exponential(mean={PARTS[1][2]})"})
    items[0]["failures_per_year"] = 365 * RATE
    for item, (share, _, _) in zip(items[1:], PARTS, strict=True):
        item |= {"failures_per_year": 365 * RATE * share, "next_higher_assembly": "part-0"}
    return one_site(items, [[SPARES], *([part[1]] for part in PARTS)], systems=SYSTEMS)


@pytest.mark.parametrize(("engine", "years"), [("simpy", 40), ("fast", 2000)])
def test_two_indentures_agree_with_their_markov_chain(engine, years):
    availability, wait = exact()
    result = simlog.simulate(two_indentures(), engine=engine, replications=20, years=years, jobs=1)
    simulated = result.operational_availability
    assert simulated.mean == pytest.approx(availability, abs=1.7 * simulated.half_width)
    # A wait's standard deviation is under 20 days. Successive waits overlap, so allow twice that.
    error = 2 * 20 / np.sqrt(result.failures)
    assert result.item_sites.awaiting_parts_days[0] == pytest.approx(wait, abs=3 * error)
    for method in ("clark", "simon"):
        nearest_wrong = analytic.evaluate(two_indentures(), method).operational_availability
        assert abs(nearest_wrong - availability) > 1.7 * simulated.half_width


@pytest.mark.parametrize(("engine", "years"), [("simpy", 8), ("fast", 600)])
def test_simulated_flows_agree_with_the_material_flow_model(engine, years):
    scenario = scenarios.load("ship").with_model(demand="infinite-source")
    result = simlog.simulate(
        scenario, engine=engine, replications=4, years=years, warmup_years=3, jobs=1
    )
    flows = analytic.material_flow(scenario).table
    expected = {
        "removals": flows.removed_from_systems + flows.removed_from_assemblies,
        "repairs": flows.repaired,
        "demands": flows.demand,
        # The simulation counts a washout at the top site, which replaces it.
        "washouts": flows.orders * (flows.site == "depot"),
    }
    site_years = 4 * years * flows.copies
    for name, yearly in expected.items():
        means, counts = yearly * site_years, result.item_sites[f"{name}_per_year"] * site_years
        assert (counts[means == 0] == 0).all()
        # Counts are all but Poisson.
        errors = ((counts - means) / np.sqrt(means))[means > 10]
        assert len(errors) > 10
        assert errors.abs().max() < 4.5, name
        assert np.mean(errors**2) < 2, name


@pytest.mark.parametrize("engine", ENGINES)
def test_with_no_stock_clarks_waits_are_exact(engine):
    """Every demand then waits for a whole pipeline, so the means need no distribution."""
    scenario = random_tree(5).with_model(demand="infinite-source")
    result = simlog.simulate(scenario, engine=engine, replications=10, years=25, jobs=1)
    clark = analytic.evaluate(scenario, "clark")
    assert result.backorders.mean == pytest.approx(
        clark.backorders, abs=2 * result.backorders.half_width
    )
    assert result.backorders.half_width < 0.05 * clark.backorders
    waits = result.item_sites.awaiting_parts_days[:3].tolist()
    assert waits == pytest.approx(clark.item_sites.awaiting_parts_days[:3].tolist(), rel=0.1)


def test_vari_metric_is_nearer_to_the_simulation_than_clark():
    scenario = scenarios.load("ship").with_model(demand="infinite-source")
    simulated = simlog.simulate(scenario, precision=0.1, jobs=1).backorders
    clark, vari_metric = (
        analytic.evaluate(scenario, m).backorders for m in ("clark", "vari-metric")
    )
    assert clark < simulated.low
    assert abs(vari_metric - simulated.mean) < abs(clark - simulated.mean) / 2
