"""The evaluator against costs and downtime worked out term by term."""

import numpy as np
import pytest
from scipy.stats import poisson

from analytic.oatmeal import evaluate_policy, tables
from analytic.oatmeal.stocking import wholesale_level
from scenarios import InputError
from scenarios.lora import DISCARD, Policy
from tests.scenarios.lora.problems import RADIO, THREE_ECHELONS, radio

ORG, DSU, DEPOT = range(3)
LIFE = sum(1.1 ** -(year - 0.5) for year in range(1, 12))
SYSTEMS = 30


def everywhere(problem, *places):
    return tuple({Policy(*places): 1.0} for _ in problem.modes)


def backorders(mean, level):
    counts = np.arange(level, level + 400)
    return (counts - level) @ poisson.pmf(counts, mean)


@pytest.fixture(scope="module")
def worked():
    """The radio is exchanged at the ORG and repaired at the DSU. Cards go on to the depot."""
    repairs = [
        {"item": "radio", "washout": 0.1, "repair_time": 4, "labor_hours": 2, "manual_pages": 7}
        | {"hours_tester": 50, "hours_expert": 1},
        {"item": "card", "washout": 0.25, "repair_time": 9, "labor_hours": 3, "manual_pages": 5}
        | {"piece_parts": 4, "piece_part_price": 15, "hours_tester": 10},
        {"item": "fuse", "manual_pages": 100, "new": "no"},
    ]
    problem = radio(
        repairs,
        costs={"holding_rate": 0.05, "bin": 30, "manual_page": 200}
        | {"item_introduction": 500, "item_maintenance": 100},
        echelons={
            "org": {"transport_rate": 0.1},
            "dsu": {"transport_rate": 0.4, "labor_rate": 35, "working_hours": 1000},
            "depot": {"labor_rate": 55},
        },
        equipment=[
            {"name": "tester", "price": 8000, "installation": 300, "maintenance_rate": 0.1}
            | {"life_years": 6, "common_from": "depot"}
        ],
        skills=[{"name": "expert", "salary": 40_000, "training": 9000, "tenure_years": 3}],
    )
    return evaluate_policy(problem, ({Policy(ORG, DSU, DEPOT): 1}, {Policy(ORG, DSU, DISCARD): 1}))


def test_each_cost_that_the_policy_fixes(worked):
    radios, cards, fuses = 90, 0.9 * 60, 0.9 * 30
    parts = 0.75 * cards
    tester = 300 + 8000 * (1 + 1.1**-6 + 0.1 * LIFE)
    # No site orders an item more than 12 times a year, and a purchase is no requisition (§2.4.1).
    orders = 6 * 12 + 2 * 4.5 + 2 * 12 + 2 * 12
    expected = {
        "throw-away": LIFE * (9 * 1000 + 0.25 * cards * 200 + fuses * 10 + parts * 15),
        "labor": LIFE * (0.9 * radios * 2 * 35 + parts * 3 * 55),
        "manuals": (7 + 5) * 200,
        "transportation": LIFE * 10 * (radios * 0.1 + 9 * 0.4 + 81 * 0.1),
        "requisitions": LIFE * 10 * orders,
        "catalog": (2 + 4) * (500 + 100 * LIFE),
        # Each DSU has 2.025 testers' worth of work, and so 3. The depot's is common.
        "equipment": tester * (2 * 3 + parts * 10 / 2000),
        "special skills": 2 * LIFE * (40_000 + 3000),
    }
    costs = tables.costs_by_kind(worked)
    assert {kind: costs[kind] for kind in expected} == pytest.approx(expected)
    assert worked.cost == pytest.approx(sum(costs.values()))


def test_the_costs_of_the_stock(worked):
    stock = tables.stock_table(worked).set_index("item")[["depot", "dsu", "org"]]
    costs, repetitions = tables.costs_by_kind(worked), np.array([1, 1, 1, 4])
    investment = (stock @ [1, 2, 6]) @ (repetitions * [1000, 200, 10, 15])
    assert costs["stock"] == pytest.approx(investment)
    assert costs["holding"] == pytest.approx(investment * 0.05 * LIFE)
    assert costs["bins"] == pytest.approx(LIFE * 30 * ((stock > 0) @ [1, 2, 6]) @ repetitions)


def test_task_distributions(worked):
    rows = tables.task_distributions(worked).set_index("item").drop(columns="kind")
    shares = {item: row[row > 0].filter(like="share").to_dict() for item, row in rows.iterrows()}
    assert shares["radio"] == pytest.approx(
        {"replacement_share_org": 1, "repair_share_dsu": 0.9, "washout_share": 0.1}
    )
    assert shares["card"] == pytest.approx(
        {"replacement_share_dsu": 1, "repair_share_depot": 0.75, "washout_share": 0.25}
    )
    assert shares["card part"] == pytest.approx({"replacement_share_depot": 1, "washout_share": 1})


def test_the_target_is_met_by_section_2_6(worked):
    terms = tables.downtime_terms(worked)
    assert (terms["mctbf"], terms["mtr"], terms["mtt"]) == pytest.approx((365 / 3, 0.1, 0))
    assert worked.availability == pytest.approx(terms["mctbf"] / sum(terms.values()))
    leaner = evaluate_policy(worked.problem, worked.allocation, penalty=0.99 * worked.multiplier)
    assert leaner.availability < 0.95 <= worked.availability


def test_one_site_is_poisson_and_modules_are_only_priced():
    sites = [{"name": "base", "ship_time": 50, "systems": SYSTEMS}]
    problem = radio(sites=sites, promote_modules=False, costs={"holding_rate": 0.05})
    found = evaluate_policy(problem, everywhere(problem, 0, 0, DISCARD), penalty=5000)
    radios, cards, fuses = found.stocked.levels[:, 0]
    down = backorders(90 * 4 / 365, radios) / SYSTEMS + 3 * 0.1 / 365
    assert found.availability == pytest.approx(1 / (1 + down))
    idle = backorders(60 * 50 / 365, cards) + backorders(30 * 50 / 365, fuses)
    priced = tables.costs_by_kind(found)["backorders"]
    assert priced == pytest.approx(idle * 1000 * (1 + 0.05 * LIFE))


def test_a_promoted_module_holds_up_the_system():
    problem = radio(sites=[{"name": "base", "ship_time": 50, "systems": SYSTEMS}])
    found = evaluate_policy(problem, everywhere(problem, 0, 0, DISCARD), penalty=5000)
    radios, cards, fuses = found.stocked.levels[:, 0]
    waiting = backorders(60 * 50 / 365, cards) + backorders(30 * 50 / 365, fuses)
    assert radios == 0
    assert found.availability == pytest.approx(1 / (1 + waiting / SYSTEMS + 3 * 4.1 / 365))
    assert tables.costs_by_kind(found)["backorders"] == 0


def test_a_system_repaired_at_the_dsu_travels_there_and_back():
    problem = radio()
    found = evaluate_policy(problem, everywhere(problem, DSU, DEPOT, DEPOT))
    assert tables.downtime_terms(found)["mtt"] == pytest.approx(2)
    assert not found.stocked.levels[:, 2].any()


def test_a_discarded_component_needs_no_modules():
    problem = radio(costs={"item_introduction": 500})
    found = evaluate_policy(problem, everywhere(problem, ORG, DISCARD, DISCARD))
    by_item = tables.item_costs(found).set_index("item")
    assert by_item.loc["radio", "throw-away"] == pytest.approx(LIFE * 90 * 1000)
    assert by_item.loc[["card", "fuse"], "total"].tolist() == [0, 0]


@pytest.mark.parametrize(("supplies", "travel"), [(True, 2), (False, 4)])
def test_turnaround_includes_the_way_there_and_any_way_back(supplies, travel):
    sites = [THREE_ECHELONS[0], THREE_ECHELONS[1] | {"supplies": supplies}, THREE_ECHELONS[2]]
    problem = radio(sites=sites)
    found = evaluate_policy(problem, everywhere(problem, ORG, DSU, DEPOT))
    assert found.lines.turnaround[0, DSU] == pytest.approx(4 + travel)
    assert found.lines.turnaround[1, DEPOT] == pytest.approx(4 + 10)
    assert found.stocked.levels[0, 1] == 0 or supplies


def test_repetitions_equal_a_list_of_like_items():
    one = {"item": "radio", "price": 1000, "failures_per_year": 3}
    settings = {"costs": {"bin": 20, "item_introduction": 500, "manual_page": 10}}
    row = {"repair_time": 20, "manual_pages": 3}
    averaged = radio([{"item": "radio", "repetitions": 3, **row}], [one], **settings)
    items = [one | {"item": name, "failures_per_year": 1} for name in "abc"]
    listed = radio([{"item": name, **row} for name in "abc"], items, **settings)
    first, second = (
        evaluate_policy(each, everywhere(each, ORG, DEPOT, DISCARD), penalty=20_000)
        for each in (averaged, listed)
    )
    assert (first.cost, first.availability) == pytest.approx((second.cost, second.availability))


@pytest.mark.parametrize("pipeline", [0.05, 0.7, 3.0, 42.5])
@pytest.mark.parametrize("penalty", [0.0, 100.0, 1e6])
def test_wholesale_stock_is_the_least_with_the_fill_rate_of_a_8_2(pipeline, penalty):
    wanted = (0.6 + penalty / (penalty + 100)) / 2
    least = next(level for level in range(99) if poisson.cdf(level - 1, pipeline) >= wanted)
    assert wholesale_level(np.array([pipeline]), np.array([penalty]), np.array([100.0])) == [least]


def test_a_policy_that_cannot_reach_the_target_says_how_far_it_gets():
    problem = radio(items=RADIO)
    with pytest.raises(InputError, match=f"below {1 / (1 + 3 * 4.1 / 365):.6g}"):
        evaluate_policy(problem, everywhere(problem, ORG, ORG, ORG), target=0.99)
