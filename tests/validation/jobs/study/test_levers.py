"""`study --levers`, against the product form of one shelf."""

import json

import pytest

import scenarios
import validation
from tests.validation.jobs.study.test_study import FLAGS, exact, shelf
from validation.cli import main
from validation.jobs.study.levers import _halved


def two_bases(*overrides):
    base = {"parent": "depot", "echelon": "base", "systems": 4, "ship_time": 6}
    pump = {"item": "pump", "price": 1, "failures_per_year": 4, "lead_time": 100}
    return scenarios.build(
        items=[pump | {"repair_share_depot": 0.9, "repair_time_depot": 30}],
        sites=[{"name": "depot"}, base | {"name": "north"}, base | {"name": "south"}],
        overrides=list(overrides),
    )


def test_each_gain_is_that_of_the_closed_form():
    found = validation.study(shelf(), levers=True, replications=20, years=200, jobs=1)
    gains = found.ranking.set_index("lever")
    truths = {"lead time": exact(days=15), "failure rate": exact(rate=3 / 365)}
    assert set(gains.index) == set(truths)
    for lever, truth in truths.items():
        mean, low, high = gains.loc[lever].filter(like="effect")
        assert abs(mean - 100 * (truth - exact())) < high - low < 0.6
    assert list(found.skipped.values()) == ["no time goes into repairing it"]


@pytest.mark.parametrize(
    ("lever", "column", "value", "read"),
    [
        ("repair time", "repair_time_depot", 50, lambda item: item.repairs[0].time.expected),
        ("lead time", "lead_time", "gamma(mean=1 y, cv=0.5)", lambda item: item.lead_time.expected),
        ("failure rate", "mtbf_days", 20, lambda item: item.failures_per_year),
        ("failure rate", "mtbf_days", "x0.5", lambda item: item.failures_per_year),
    ],
)
def test_a_lever_is_halved_at_a_site_that_overrides_it_too(lever, column, value, read):
    before = two_bases({"sites": ["south"], column: value})
    after = _halved(before, 0, lever)
    old, new = ([read(items[0]) for items in each.fitted_by_group] for each in (before, after))
    assert old[0] != old[1]
    assert new == pytest.approx([each / 2 for each in old])


def test_an_assembly_fails_half_as_often_with_its_parts():
    ship = scenarios.load("ship")
    driver = ship.positions["array-driver"]
    halved = _halved(ship, driver, "failure rate")
    assert halved.items[driver].failures_per_year == ship.items[driver].failures_per_year / 2
    assert dict(halved.breakdown.parts[driver]) == pytest.approx(dict(ship.breakdown.parts[driver]))


def test_the_command_ranks_items_and_sites(tmp_path, capsys):
    scenarios.save(two_bases(), tmp_path / "fleet")
    assert main(["study", str(tmp_path / "fleet"), "--levers", *FLAGS, "--json"]) == 0
    ranking = json.loads(capsys.readouterr().out)["ranking"]
    gains = [row["effect_points"]["mean"] for row in ranking]
    assert gains == sorted(gains, reverse=True)
    assert sorted(row["item"] or row["site"] for row in ranking) == [
        "north",
        *["pump"] * 3,
        "south",
    ]


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (["--worst", "3"], "without --levers"),
        (["--levers", "--worst", "0"], "from 1 to 100"),
        (["--levers", "--vary", "stock=1"], "different studies"),
    ],
)
def test_flags_that_do_not_fit_are_refused(flags, words, capsys):
    assert main(["study", "four-bases", *flags]) == 2
    assert words in capsys.readouterr().err


def test_the_headline_says_when_a_strength_is_invented():
    settings = {"factors": ["compound-demand"], "replications": 2, "years": 5, "jobs": 1}
    assert "invented" in validation.study(shelf(), **settings).report().answer
    assert "invented" not in validation.study(shelf(variance_to_mean=2), **settings).report().answer


def test_the_annual_cost_changes_by_what_is_held_and_what_is_down():
    priced = shelf(price=1000).with_setting("costs.holding_rate", 0.2)
    priced = priced.with_setting("costs.downtime_per_day", 10)
    found = validation.study(priced, vary={"stock": [5]}, replications=20, years=200, jobs=1)
    more_up = 4 * 365 * (exact(stock=5) - exact())
    # Each system that is up scraps 6 units a year.
    truth = 0.2 * 3 * 1000 - 10 * more_up + 6 / 365 * 1000 * more_up
    mean, low, high = found.variants.iloc[1].filter(like="annual_cost_difference")
    assert abs(mean - truth) < high - low < 300
    assert "change in annual cost" in str(found)
