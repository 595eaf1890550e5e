"""A large list is explored by the few items that hold its money."""

import validation
from tests.simlog.cases import part, scenario_of
from validation.jobs.tune import cutting, search


def test_the_dear_items_are_explored_alone_and_the_gain_holds_for_the_whole_list(monkeypatch):
    """The formulas know nothing of loans, by which a unit at one base serves them all."""
    monkeypatch.setitem(search._EXPLORED_FAILURES, "fast", 1.2e6)
    monkeypatch.setattr(cutting, "ROUNDS", 8)
    dear = [
        part(f"dear{at}", 0.0005, lead_time=2 if at % 2 else 100, price=1000 + 50 * at)
        for at in range(6)
    ]
    cheap = [part(f"cheap{at}", 0.003, lead_time=5, price=0.01) for at in range(26)]
    base = {"parent": "depot", "echelon": "base", "systems": 5, "ship_time": 30, "lateral_time": 1}
    sites = [{"name": "depot"}, *(base | {"name": name} for name in "abcd")]
    scenario = scenario_of(dear + cheap, sites, {site["name"]: 0 for site in sites})
    result = validation.tune(scenario, budget=20_000, years=40, replications=5, jobs=1)
    assert "changes were tried for 6 of its 32 items" in " ".join(result.notices)
    tuned, plain = result.simulated, result.plain
    assert result.cost <= 20_000
    assert (tuned.scenario.levels[6:] == plain.scenario.levels[6:]).all()
    assert tuned.goal.low > plain.goal.high
