"""What a validation opens with, and that the commands which it advises do run."""

import re
import shlex

import openpyxl
import pytest

import scenarios
import validation
from tests.simlog.cases import INFINITE, one_site, part, two_echelons
from tests.simlog.results.test_site_figures import EXACT, two_bases
from validation.cli import main
from validation.reporting import Advice

RUN = {"years": 30, "replications": 10, "jobs": 1}
JARGON = "CURPAR|Lagrang|fresh s|Case [AB]|TWOPT|METRIC|Simon|backorder|replication|Seed|Engine"


def section(report, title):
    return next(each.parts for each in report.sections if title in each.title)


def advised(scenario, **settings):
    parts = section(validation.validate(scenario, **RUN | settings).report(), "What to do next")
    assert all(isinstance(each, Advice) for each in parts)
    return [" ".join([each.job, *each.flags]).strip() or each.text for each in parts]


def pumps(**settings):
    pump = part("P1", 0.02, price=900, lead_time=40, description="fuel pump")
    items = [pump, part("V2", 0.002, price=50, lead_time=20, description="valve")]
    return two_echelons(items, (4, 1), 0, site={"systems": 4}, currency="€", **settings)


def shop(channels, **site):
    """One channel makes an M/M/1 queue with a load of 0.6, in which a unit waits 9 days."""
    item = part(repair_share_base=1, repair_time_base="exponential(mean=6)")
    site = {"repair_channels": channels, **site}
    return one_site([item], 1, site=site, model=INFINITE, target=0.99)


def test_the_managers_part_comes_first_and_has_no_jargon(tmp_path):
    report = validation.validate(pumps(target=0.99), **RUN).report()
    manager, _ = str(report).split("For the analyst")
    assert not re.search(JARGON, manager)
    assert manager.index("misses") < manager.index("fuel pump") < manager.index("What to do next")
    assert "The stock costs €3,650." in manager

    page, workbook, *_ = report.write(tmp_path)
    text = re.sub(r"(?s)<style>.*?</style>|<[^>]*>", "", page.read_text("utf-8"))
    assert not re.search(JARGON, text[: text.index("Notes on this result")])
    assert "simlog optimize SCENARIO --redistribute" in text
    summary = list(openpyxl.load_workbook(workbook)["summary"].values)
    assert any((words or "").startswith("P1. name: fuel pump") for _, words in summary)
    assert "What to do next" in [key for key, _ in summary]


def test_a_site_without_a_target_of_its_own_gets_no_verdict():
    """North is at 95.1%, South at 74.8% and the fleet at 81.5%."""

    def standing(scenario, **settings):
        (table,) = section(validation.validate(scenario, **RUN, **settings).report(), "Each site")
        first, *_, target, verdict = table.columns
        return [(first.text(x), target.text(x), verdict.text(x)) for x in table.first(9)]

    assert standing(two_bases({"target": 0.97}), target=0.8) == [
        ("the fleet", "80%", "meets"),
        ("north", "97%", "misses"),
        ("south", "the fleet's 80%", "below it"),
    ]
    assert standing(two_bases({"target": 0.9})) == [("north", "90%", "meets"), ("south", "", "")]


def test_a_queue_is_named_with_its_wait_and_an_idle_shop_is_not():
    def lines(channels):
        report = validation.validate(shop(channels), **RUN | {"years": 200}).report()
        return " ".join(x for x in section(report, "holds availability") if isinstance(x, str))

    found = re.search(r"queue at base: its 1 repair channel is busy (\d+)%.* waits (\S+)", lines(1))
    assert float(found[1]) == pytest.approx(60, abs=1.5)
    assert float(found[2]) == pytest.approx(9, abs=1)
    assert "queue" not in lines(3)


def test_the_advice_fits_the_result():
    improving = ["optimize --redistribute", "optimize --spend 900"]
    assert advised(pumps(), target=0.99) == [
        *improving,
        "optimize --from-stock --target 99%",
        "study --levers",
    ]
    assert advised(pumps()) == ["validate --target 90%", *improving, "study --levers"]
    assert advised(pumps(target=0.5)) == ["optimize", "validate --window 30 --below 50%"]
    assert advised(pumps(target=0.5, model=INFINITE)) == ["optimize"]  # it refuses a --window
    on_the_line = two_bases(south={"target_wait": EXACT["wait_days", "south"]})
    assert "--replications 40" in advised(on_the_line)[0]
    # No formula has a queue, and one site has nowhere to move stock to.
    assert advised(shop(1)) == [
        "study --vary sites.base.repair_channels=2,3",
        "tune --spend 1",
        "tune",
        "study --levers",
    ]


def test_a_full_kit_is_chosen_anew_and_not_added_to():
    kit = one_site([part(lead_time=20, weight=1)], 2, site={"max_weight": 2}, target=0.99)
    assert advised(kit.with_model(**INFINITE))[:2] == ["optimize --budget 3", "optimize"]


def test_no_stock_is_advised_for_a_target_that_no_stock_can_reach():
    inspections = [{"name": "check", "every": 90, "takes": 10}]
    advice = advised(pumps(target=0.95, inspections=inspections))
    assert advice[0].startswith("Shorten the time")
    assert "optimize --from-stock" not in advice


def test_a_doubtful_input_is_to_be_checked_first_and_a_flooded_shop_enlarged():
    item = part(rate=0.1, repair_share_base=1, repair_time_base=6)
    flooded = one_site([item], 3, systems=5, site={"repair_channels": 2}, target=0.9)
    assert flooded.warnings
    # Five systems would keep 3 channels busy.
    assert advised(flooded) == ["check", "study --vary sites.base.repair_channels=4,5"]


def test_the_advised_commands_run_as_they_are_printed(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    scenarios.save(pumps(), "my fleet")
    (tmp_path / "other list.csv").write_text("item,depot,base\nP1,5,0\nV2,1,0\n")
    short = ["--years", "10", "--replications", "4", "--jobs", "1"]
    assert not main(
        ["validate", "my fleet", "--stock", "other list.csv", "--target", "97%", *short]
    )
    commands = re.findall(r"^    simlog (.*)", capsys.readouterr().out, re.MULTILINE)
    assert len(commands) == 4
    for words in map(shlex.split, commands):
        assert words[1:4] == ["my fleet", "--stock", "other list.csv"]
        assert main(words + short * (words[0] == "study")) == 0, words


@pytest.mark.parametrize("method", ["metric", "acclogtrom", "simon", "clark"])
def test_the_promise_of_the_named_method_is_explained(method):
    result = validation.validate(pumps(), method=method, **RUN)
    words = section(result.report(), "For the analyst")[0]
    promise = result.projected[method].operational_availability
    gap = 100 * (promise - result.simulated.operational_availability.mean)
    side = "above" if gap > 0 else "below"
    assert (
        f"{method} promises {promise:.2%}, which is {abs(gap):.2f} points {side}" in words.lower()
    )
