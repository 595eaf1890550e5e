"""What `optimize` and `compare` say of a fleet with targets for its sites."""

import json

import pytest

import scenarios
from validation import compare, optimize

BASE = {"parent": "depot", "echelon": "base", "systems": 4, "operating_hours": 500}


@pytest.fixture(scope="module")
def scenario():
    return scenarios.build(
        items=[
            {"item": "pump", "price": 900, "mtbf_hours": 400},
            {"item": "seal", "price": 40, "mtbf_hours": 700},
        ],
        sites=[
            {"name": "depot", "ship_time": 60},
            BASE | {"name": "north", "ship_time": 5, "target": 0.9},
            BASE | {"name": "south", "ship_time": 30, "target_fill_rate": 0.8, "target_wait": 4},
        ],
        inspections=[{"name": "phase", "every_hours": 300, "takes": 5}],
        currency="$",
    )


def test_each_target_stands_beside_its_projection_and_its_simulation(scenario):
    result = optimize(scenario, simulate=True, engine="simpy", replications=2, years=2, jobs=1)
    found = json.loads(json.dumps(result.to_dict()))
    sites = {row["site"]: row for row in found["sites"]}
    assert [(row["site"], row["measure"], row["target"]) for row in found["targets"]] == [
        ("north", "operational_availability", 0.9),
        ("south", "fill_rate", 0.8),
        ("south", "wait_days", 4),
    ]
    for row in found["targets"]:
        assert row["is_met"]
        assert row["projected"] == pytest.approx(sites[row["site"]][row["measure"]])
    report = result.report()
    assert report.answer.startswith("For its 3 targets, Simple Simon chooses a list that costs $")
    table = report.tables[0]
    assert [column.text(table.first(3)[2]) for column in table.columns][:3] == [
        "south",
        "mean wait",
        "4 days",
    ]
    assert table.rows.simulated[1] == result.simulated.sites.set_index("site").fill_rate.south


def test_the_headline_of_a_budget_names_the_targets_that_it_misses(scenario):
    answer = optimize(scenario, budget=1000).report().answer
    assert "misses the scenario's targets of" in answer
    assert "80% fill rate at south (" in answer
    assert "meets the scenario's targets." in optimize(scenario, budget=30000).report().answer


def test_compare_is_not_held_to_the_targets_of_the_sites(scenario):
    errors = compare(scenario, targets=[0.9]).errors.set_index("method")
    assert errors.penalty.min() > 1
    assert errors.exact["simon"] == pytest.approx(0.9, abs=0.06)
