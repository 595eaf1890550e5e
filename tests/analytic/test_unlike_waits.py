"""Simple Simon says when it is not exact, and nothing then leans on it."""

import pytest

import analytic
import scenarios
import simlog
import validation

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
        ((0, 0.7, 0.1), "depot", 0, False),  # The DSU is missing on one branch.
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
    for method in ("simon", "clark"):
        notices = analytic.evaluate(scenario, method).notices
        assert any("is not exact" in notice for notice in notices) != is_exact


def test_it_is_then_no_control_variate(tmp_path):
    scenario = branches(tmp_path, (0, 0.7, 0.1), demand="continue-when-down")
    with pytest.raises(scenarios.InputError, match="would bias"):
        validation.validate(scenario, control_variates=True)
