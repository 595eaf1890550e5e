"""Simple Simon is exact for unlike waits at the top shelf, and says where it is not."""

import numpy as np
import pytest
from scipy import sparse

import analytic
import scenarios
import simlog
import validation
from analytic.running.flows import group_sizes
from analytic.sesame.model import SupplyModel
from tests.analytic.reference import fleet

SITES = """
format = 1
name = "two branches"
items = "items.csv"
[model]
demand = "{demand}"
[[sites]]
name = "depot"
ship_time = 300
[[sites]]
name = "dsu"
parent = "depot"
systems = {at_dsu}
[[sites]]
name = "near"
parent = "dsu"
echelon = "org"
systems = 4
[[sites]]
name = "far"
parent = "{parent}"
echelon = "org"
ship_time = 9
systems = 2
"""


def branches(folder, shares, parent="depot", at_dsu=0, demand="infinite-source"):
    """Without stock, so that Little's law gives each site's backorders where all wait alike."""
    columns = [f"repair_share_{each},repair_time_{each}" for each in ("org", "dsu", "depot")]
    cells = [f"{share},{days}" for share, days in zip(shares, (1, 5, 20), strict=True)]
    (folder / "items.csv").write_text(
        f"item,price,failures_per_year,{','.join(columns)}\nx,1,0.5,{','.join(cells)}\n"
    )
    (folder / "scenario.toml").write_text(SITES.format(demand=demand, at_dsu=at_dsu, parent=parent))
    return scenarios.load(folder / "scenario.toml")


@pytest.mark.parametrize(
    ("shares", "parent", "at_dsu", "is_exact"),
    [
        ((0, 0.7, 0.1), "depot", 0, True),  # The DSU is missing on one branch.
        ((0.7, 0.1, 0), "dsu", 4, False),  # The DSU's own systems have no ORG to repair for them.
        ((0.4, 0, 0.4), "depot", 0, True),
        ((0.4, 0.3, 0.1), "dsu", 0, True),
        ((0, 0.4, 0.4), "dsu", 4, True),
    ],
)
def test_the_notice_comes_just_where_simulation_departs(tmp_path, shares, parent, at_dsu, is_exact):
    scenario = branches(tmp_path, shares, parent, at_dsu)
    projection = analytic.evaluate(scenario, "simon")
    run = simlog.simulate(scenario, engine="simpy", years=500, replications=10, jobs=1)
    simulated = run.sites.set_index("site")
    projected = projection.sites.set_index("site").backorders[simulated.index]
    width = simulated.backorders_high - simulated.backorders_low
    assert (abs(projected - simulated.backorders) < width).all() == is_exact
    assert analytic.items_with_unlike_waits(scenario) == (() if is_exact else ("x",))
    assert any("is not exact" in notice for notice in projection.notices) != is_exact


def test_it_is_then_no_control_variate(tmp_path):
    scenario = branches(tmp_path, (0.7, 0.1, 0), "dsu", 4, demand="continue-when-down")
    with pytest.raises(scenarios.InputError, match="would bias"):
        validation.validate(scenario, control_variates=True)


def outpost(stock, at_depot=0, ship_time=4, **columns):
    """The base repairs most of its failures. The outpost sends those to the depot."""
    item = {
        "failures_per_year": 1,
        "repair_share_base": 0.8,
        "repair_time_base": 2,
        "repair_share_depot": 0.05,
        "repair_time_depot": 10,
        "lead_time": 200,
    }
    sites = [
        {"name": "depot", "systems": at_depot},
        {"name": "base", "parent": "depot", "ship_time": ship_time, "systems": 20},
        {"name": "outpost", "parent": "depot", "ship_time": ship_time, "systems": 4},
    ]
    return fleet([item | columns], sites, [stock], model={"demand": "infinite-source"})


def test_a_base_and_an_outpost():
    scenario = outpost([1, 1, 1])
    simon = analytic.evaluate(scenario)
    assert simon.sites.backorders.tolist() == pytest.approx([0, 0.3280, 0.1350], abs=5e-5)
    assert not any("is not exact" in notice for notice in simon.notices)
    for method in ("vari-metric", "clark"):
        assert any("is not exact" in each for each in analytic.evaluate(scenario, method).notices)


def owed_by_markov_chain(orders, means, level, most=8):
    """`orders` are by customer and kind of resupply. A state is the units due of each kind, and the
    customers in the queue. Returns the chances of 0, 1, ... owed to each customer."""
    states, moves = [(0, 0, ())], []
    places = {states[0]: 0}
    for at, (*due, queue) in enumerate(states):
        steps = [(kind, -1, queue[1:], due[kind] / means[kind]) for kind in (0, 1) if due[kind]]
        for (customer, kind), rate in np.ndenumerate(orders) if sum(due) < most else ():
            steps.append((kind, 1, (*queue, customer) if sum(due) >= level else (), rate))
        for kind, step, after, rate in steps:
            state = due[0] + step * (kind == 0), due[1] + step * (kind == 1), after
            if places.setdefault(state, len(states)) == len(states):
                states.append(state)
            moves += [(places[state], at, rate), (at, at, -rate)]
    rows, columns, rates = zip(*moves, strict=True)
    balance = sparse.csc_array((rates, (rows, columns)))
    weights = np.append(1, sparse.linalg.spsolve(balance[1:, 1:], -balance[1:, [0]].toarray()))
    counts = np.array([[queue.count(each) for *_, queue in states] for each in range(len(orders))])
    return [np.bincount(each, weights / weights.sum()) for each in counts]


@pytest.mark.parametrize("stock", [[0, 0, 0], [1, 1, 0], [2, 0, 1]])
def test_exponential_times_against_a_markov_chain(stock):
    times = {"repair_time_depot": "exponential(3)", "lead_time": "exponential(40)"}
    scenario = outpost(stock, ship_time=0, repair_time_base=0, **times)
    orders = np.array([[20 * 0.05, 20 * 0.15], [4 * 0.85, 4 * 0.15]]) / 365
    exact = [
        chances @ np.maximum(np.arange(len(chances)) - level, 0)
        for chances, level in zip(
            owed_by_markov_chain(orders, (3, 40), stock[0]), stock[1:], strict=True
        )
    ]
    assert analytic.evaluate(scenario).sites.backorders[1:].tolist() == pytest.approx(exact, 2e-4)


@pytest.mark.parametrize(
    "lead_time",
    [200, "uniform(0, 400)", "lognormal(mean=200, cv=2)", "empirical([0, 150, 450])"],
)
@pytest.mark.parametrize(("failures", "level"), [(0.001, 0), (1, 0), (1, 9), (100, 0), (100, 240)])
def test_the_customers_are_owed_all_the_backorders(lead_time, failures, level):
    columns = {"failures_per_year": failures, "lead_time": lead_time, "repair_time_base": 0}
    projection = analytic.evaluate(outpost([level, 0, 0], at_depot=3, ship_time=0, **columns))
    assert projection.backorders == pytest.approx(projection.item_sites.backorders[0], 2e-5)


def test_systems_at_the_top_site_against_simulation():
    scenario = outpost([2, 1, 1], at_depot=6, lead_time="gamma(mean=200, cv=0.5)")
    run = simlog.simulate(scenario, years=2000, replications=20, jobs=1).sites
    width = run.backorders_high - run.backorders_low
    exact, by_shares = (
        abs(analytic.evaluate(scenario, each).sites.backorders - run.backorders)
        for each in ("simon", "vari-metric")
    )
    assert (exact < width).all()
    assert (by_shares > width).all()


@pytest.mark.parametrize("at_depot", [0, 6])
@pytest.mark.parametrize("columns", [{}, {"rate_uncertainty": "empirical([0.5, 1.5])"}])
def test_the_optimizer_sees_the_same_waits(at_depot, columns):
    scenario = outpost([0, 0, 0], at_depot, **columns)
    model, lines = SupplyModel(scenario, "simon"), np.array(list(np.ndindex(11, 7, 5)))
    owed = np.array([model.outcome(line[None]).owed[0] @ group_sizes(scenario) for line in lines])
    for penalty in (0.5, 2, 6, 30, 200):
        best = lines[np.argmin(lines.sum(axis=1) + (penalty + 1) * owed)]
        assert analytic.optimize(scenario, penalty=penalty).scenario.levels[0].tolist() == [*best]
