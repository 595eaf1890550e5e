"""The back-test, on records that are drawn from a known model or worked out by hand."""

import json
from datetime import date

import numpy as np
import pytest
from scipy import stats

import scenarios
import validation
from tests.scenarios.logs import evenly, load, stamp, write
from tests.scenarios.samples import delimited, says
from validation.cli import main
from validation.jobs.fit.backtest.demand import burst_notices
from validation.jobs.fit.backtest.happened import _jobs
from validation.jobs.fit.backtest.split import split

QUICK = {"replications": 19, "jobs": 1}
ONE_SITE = '[[sites]]\nname = "base"\nsystems = {}\n'
MONTHS = [f"{date(2020 + at // 12, at % 12 + 1, 1):%b%y}".upper() for at in range(36)]


def history(folder, counts, headers=MONTHS, keys=""):
    rows = [[f"P{at}", 1, 20, *row] for at, row in enumerate(counts)]
    (folder / "items.csv").write_text(delimited([["item", "price", "lead_time", *headers], *rows]))
    (folder / "scenario.toml").write_text(
        f'format = 1\n[items]\nfile = "items.csv"\n[items.history]\nfirst = "{headers[0]}"\n'
        f'last = "{headers[-1]}"\nperiod = "1 month"\n{keys}\n{ONE_SITE.format(200)}'
    )
    return scenarios.load(folder / "scenario.toml")


def test_the_replay_starts_with_the_pipelines_that_the_earlier_records_left(tmp_path):
    days = [(100, "A"), (360, "A"), (370, "B"), (380, "B"), (729, "A")]
    log = [["date", "item", "tail"], *([stamp(day), "pump", tail] for day, tail in days)]
    scenario = load(tmp_path, log, "item,price,lead_time\npump,1,30\n", network=ONE_SITE.format(2))
    test = validation.fit(scenario.with_stock([[1]]), test_from="2022-01-01", **QUICK).backtest
    # Day 360 takes the spare. B then waits from 370 to 400, for the units ordered on 360 and 370.
    replayed = {name: each.mean for name, each in test.replayed.items()}
    assert replayed == pytest.approx(
        {
            "removals": 3,
            "fill_rate": 1 / 3,
            "backorders": 40 / 365,
            "operational_availability": 1 - 30 / 730,
        }
    )
    assert test.periods["period"].tolist()[:2] == ["2022-01", "2022-02"]
    assert test.periods["replayed"].tolist() == pytest.approx([1 - 26 / 62, 1 - 4 / 56] + [1] * 10)


def test_the_later_records_of_a_log_have_no_say_in_the_prediction(tmp_path):
    log = evenly(pump=80, radio=30)
    surge = log + [[stamp(400 + at / 7), "radio"] for at in range(300)]
    calm, busy = (
        validation.fit(load(tmp_path, rows), test_from=date(2022, 1, 1), **QUICK)
        for rows in (log, surge)
    )
    by_hand = load(tmp_path, surge, keys="from = 2021-01-01\nuntil = 2021-12-31")
    assert calm.scenario.digest == busy.scenario.digest == by_hand.digest
    assert calm.backtest.predicted == busy.backtest.predicted
    assert (busy.backtest.items["item"][0], busy.backtest.items["removals"][0]) == ("radio", 315)
    assert (calm.backtest.coverage, busy.backtest.coverage) == (1, 0.5)
    assert "That is within" in calm.report().answer
    assert "That is below" in busy.report().answer


def test_the_ranges_of_a_known_model_cover_what_they_should(tmp_path):
    generator = np.random.default_rng(1)
    rates = generator.gamma(2, 0.6, 400)
    counts = generator.poisson(rates[:, np.newaxis], (400, 36))
    test = validation.fit(history(tmp_path, counts.tolist()), test_from="jan21", **QUICK).backtest
    assert 0.9 - 2 * 0.015 < test.coverage < 0.96
    # Plain means leave out their own error, which is two thirds of the variance here.
    assert test.poisson.coverage < 0.8
    assert test.score.interval_score < test.poisson.interval_score
    assert test.replayed["removals"].low == test.replayed["removals"].high == counts[:, 12:].sum()
    # With no stock, each removal is owed for its lead time.
    owed = counts[:, 12:].sum() / 730 * 20
    assert test.replayed["backorders"].mean == pytest.approx(owed, rel=0.01)
    assert says(test.notices, "drawn from the seed")


def test_the_predicted_range_is_that_of_one_period_with_uncertain_rates(tmp_path):
    parts = "item,price,lead_time\npump,1,1\n"
    scenario = load(tmp_path, evenly(pump=200), parts, network=ONE_SITE.format(100))
    result = validation.fit(scenario.with_stock([[9]]), test_from="2022", replications=400, jobs=1)
    removals, shape = result.backtest.predicted["removals"], 100.0
    exact = stats.nbinom(shape, 0.5)  # a gamma rate of 100 ± 10, and then Poisson
    # A 5% quantile of 400 has a standard error of 1.5. Poisson alone would be 7 nearer.
    assert [removals.low, removals.high] == pytest.approx(exact.ppf([0.05, 0.95]), abs=4)


def test_a_history_is_cut_at_a_header_or_its_date_in_either_order(tmp_path):
    counts = np.random.default_rng(2).poisson(1, (3, 36))
    cut = validation.fit(history(tmp_path, counts[:, :24].tolist(), MONTHS[:24])).scenario
    counts[0, 30] = 500
    for rows, headers, start in (
        (counts, MONTHS, "JAN22"),
        (counts[:, ::-1], MONTHS[::-1], "2022-01"),
    ):
        result = validation.fit(history(tmp_path, rows.tolist(), headers), test_from=start, **QUICK)
        assert result.scenario.digest == cut.digest
        assert result.backtest.periods["period"].tolist() == MONTHS[24:]


@pytest.mark.parametrize("start", ["Jan 2022", "2021-12-15", "1 January 2022"])
def test_a_date_cuts_a_history_at_the_next_header(tmp_path, start):
    scenario = history(tmp_path, [[1] * 36])
    assert split(scenario, scenario.records, start).name == "JAN22"


def test_a_period_without_a_record_is_neither_scored_nor_replayed_as_no_demand(tmp_path):
    scenario = history(tmp_path, [[9] * 30 + [""] * 6], keys='blanks = "skip"')
    test = validation.fit(scenario, test_from="JAN22", **QUICK).backtest
    assert test.items[["predicted", "removals"]].to_numpy().tolist() == [pytest.approx([54, 54])]
    assert test.replayed["removals"].mean == pytest.approx(108, abs=3 * np.sqrt(54 / test.replays))
    assert says(test.notices, "stand-in demand", "P0")


def test_a_notice_says_if_the_real_jobs_are_unlike_the_fitted_bursts(tmp_path):
    generator = np.random.default_rng(4)
    dozens = 12 * generator.poisson(0.3, (200, 36))
    logarithmic = generator.negative_binomial(0.3, 0.1, (200, 36))
    for counts, is_unlike in ((dozens, True), (logarithmic, False)):
        scenario = history(tmp_path, counts.tolist())
        cut = split(scenario, scenario.records, "JAN22")
        assert says([*burst_notices(cut.earlier, cut)], "fewer and larger") == is_unlike


def test_a_count_is_split_into_the_bursts_that_would_have_made_it():
    generator, size, ratio = np.random.default_rng(3), 20_000, 5.0
    counts = generator.negative_binomial(4 / (ratio - 1), 1 / ratio, size)
    counts = counts[counts > 0]
    like = np.ones(len(counts))
    cells, units = _jobs(counts, 4 * like, ratio * like, generator)
    assert np.bincount(cells, units).tolist() == counts.tolist()
    shares = np.bincount(units)[1:5] / len(units)
    assert shares == pytest.approx(stats.logser(1 - 1 / ratio).pmf([1, 2, 3, 4]), abs=0.009)


@pytest.mark.parametrize(
    ("start", "words"),
    [
        ("2021-01-01", "after the log's first day"),
        ("2023-01-01", "up to 2022-12-31"),
        ("01/02/2022", "as in 2025-01-31"),
        ("2022-12-30", "from 2022-12-30 is empty"),
    ],
)
def test_a_start_that_leaves_nothing_to_test_is_refused(tmp_path, start, words):
    with pytest.raises(scenarios.InputError, match=words):
        validation.fit(load(tmp_path, evenly(pump=20)), test_from=start)


def test_what_cannot_be_replayed_fairly_is_refused(tmp_path):
    with pytest.raises(scenarios.InputError, match="Did you mean 'JAN22'"):
        validation.fit(history(tmp_path, [[1] * 36]), test_from="JANU22")
    with pytest.raises(scenarios.InputError, match="that of 50 systems"):
        validation.fit(history(tmp_path, [[1] * 36], keys="systems = 50"), test_from="JAN22")
    changed = load(tmp_path, evenly(pump=20)).with_setting("items.lead_time", 5)
    with pytest.raises(scenarios.InputError, match="differ from those in its files"):
        validation.fit(changed, test_from="2022-01-01")


def test_the_command_gives_both_sides_on_either_engine(tmp_path, capsys):
    path = write(tmp_path, evenly(pump=40, radio=10), rest="[[usage]]\nday = 9\nfactor = 5\n")
    flags = ["--test-from", "2022-07-01", "--replications", "19", "--jobs", "1", "--json"]
    found = []
    for engine in ("fast", "simpy"):
        assert main(["fit", str(path), *flags, "--engine", engine]) == 0
        found.append(json.loads(capsys.readouterr().out))
    for side in ("predicted", "replayed"):
        for name in ("removals", "fill_rate", "backorders", "operational_availability"):
            fast, simpy = (each["backtest"][side][name] for each in found)
            assert fast == pytest.approx(simpy)
    assert found[0]["backtest"]["predicted"]["removals"]["high"] < 40
    assert says(found[0]["notices"], "leaves out [[usage]]")
    assert main(["fit", str(path), "--engine", "simpy"]) == 2
