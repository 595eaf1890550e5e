"""`fit` on a history and on a log, and what the other commands make of its output."""

import json
from datetime import date, timedelta

import numpy as np
import pytest
from scipy import stats

import analytic
import scenarios
import validation
from scenarios.estimation.lives import weibull_life
from validation.cli import main

BASE = '[[sites]]\nname = "base"\nsystems = 20\n'


def history(folder, rows, header="item,price,lead_time", keys="", sites=BASE, stock=None):
    """Each row is the text of its first cells, and then its demand by month."""
    months = [f"m{n}" for n in range(len(rows[0][1]))]
    lines = [",".join([header, *months]), *(",".join([a, *map(str, b)]) for a, b in rows)]
    (folder / "items.csv").write_text("\n".join(lines))
    if stock:
        (folder / "stock.csv").write_text("item,base\n" + stock)
    (folder / "scenario.toml").write_text(
        "format = 1\n"
        + 'stock = "stock.csv"\n' * bool(stock)
        + f'[items]\nfile = "items.csv"\n[items.history]\nfirst = "m0"\nlast = "{months[-1]}"\n'
        + f'period = "month"\n{keys}\n{sites}'
    )
    return scenarios.load(folder)


def logged(folder, days, items="item,price,lead_time\npump,1,30", sites=BASE):
    """`days` has each system's removals of the pump, over ten years."""
    rows = [
        f"{date(2010, 1, 1) + timedelta(int(day))},pump,T-{tail}"
        for tail, own in enumerate(days)
        for day in own
        if 0 <= day < 3650
    ]
    (folder / "log.csv").write_text("\n".join(["date,item,system", *rows]))
    (folder / "items.csv").write_text(items)
    log = '[log]\nfile = "log.csv"\nfrom = 2010-01-01\nuntil = 2019-12-29\nduplicates = "keep"\n'
    (folder / "scenario.toml").write_text(f'format = 1\nitems = "items.csv"\n{log}{sites}')
    return scenarios.load(folder)


def renewals(shape, scales=(400,) * 20):
    """They begin long before the log does, so no unit is new at its start."""
    lives = np.random.default_rng(1).weibull(shape, (len(scales), 600)) * np.array(scales)[:, None]
    return np.cumsum(lives, axis=1) - 4000


def test_poisson_records_cost_no_availability(tmp_path):
    generator = np.random.default_rng(1)
    means = generator.lognormal(-0.5, 1, 200)
    rows = [(f"p{n},1,60", generator.poisson(mean, 24)) for n, mean in enumerate(means)]
    stock = "".join(
        f"p{n},{stats.poisson.ppf(0.98, 2 * mean):.0f}\n" for n, mean in enumerate(means)
    )
    assert sum(np.var(row, ddof=1) > np.mean(row) for _, row in rows) > 60
    shrunk, plain = (
        analytic.evaluate(history(tmp_path, rows, keys=keys, stock=stock)).operational_availability
        for keys in ("", "variance_to_mean = false")
    )
    assert 0.5 < plain < 0.9
    assert shrunk == pytest.approx(plain, abs=0.003)


def test_a_history_is_read_as_plain_means_and_fit_adds_the_rest(tmp_path):
    rows = [("a,1,60,", [4, 6] * 12), ("idle,1,60,", [0] * 24), ("own,1,60,0.7", [1] * 24)]
    rows += [("lumpy,1,60,", [0, 0, 0, 0, 0, 20] * 4)]
    scenario = history(tmp_path, rows, "item,price,lead_time,failures_per_year")
    assert [item.failures_per_year for item in scenario.items] == pytest.approx([3, 0, 0.7, 2])
    assert [item.bursts for item in scenario.items] == ["one-job", "one-job", None, "one-job"]
    assert "uncertain-rates" not in scenario.factors
    result = validation.fit(scenario)
    a, idle, own, lumpy = result.to_dict()["items"]
    assert [row["removals"] for row in (a, idle, own, lumpy)] == [120, 0, None, 80]
    assert [a["low"], a["high"]] == pytest.approx(stats.gamma.ppf([0.025, 0.975], 120) / 40, 0.03)
    assert 0 < idle["failures_per_year"] < 1 / 40
    assert own["low"] == own["failures_per_year"] == own["high"] == pytest.approx(0.7)
    assert lumpy["variance_to_mean"] > 10
    assert lumpy["rate_uncertainty"] > 0.3
    removals = result.scenario.workload.removals.sum(axis=1) * 730
    assert removals[[0, 1, 3]].sum() == pytest.approx(200)
    assert validation.fit(result.scenario).scenario.digest == result.scenario.digest


def test_sites_and_types_keep_their_proportions(tmp_path):
    sites = '[[sites]]\nname = "depot"\n' + "".join(
        f'[[sites]]\nname = "{name}"\nparent = "depot"\nship_time = 3\n'
        f"systems = {{radar = 2, gun = 3}}\noperating_hours = {hours}\n"
        for name, hours in (("north", 300), ("south", 900))
    )
    rows = [("a,1,60,north,", [3] * 12), ("a,1,60,south,", [1] * 12)]
    rows += [
        (f"{name},1,60,,{kind}", [n] * 12)
        for name, kind, n in (
            ("b", "radar", 1),
            ("b", "gun", 2),
            ("c", "radar", 0),
            ("c", "gun", 0),
        )
    ]
    scenario = history(tmp_path, rows, "item,price,lead_time,site,equipment", sites=sites)
    result = validation.fit(scenario)
    removals = result.scenario.workload.removals * 365
    assert removals[0, 1] == pytest.approx(3 * removals[0, 2])
    assert removals.sum(axis=1) == pytest.approx([48, 36, 0.5], abs=1.5)
    assert all(items[2].failures_per_year > 0 for items in result.scenario.fitted_by_group)
    assert list(result.items["failures_per_year"]) == pytest.approx(removals.sum(axis=1) / 10)


def test_a_site_with_no_demand_gets_a_small_rate_from_the_others(tmp_path):
    sites = '[[sites]]\nname = "depot"\n' + "".join(
        f'[[sites]]\nname = "{name}"\nparent = "depot"\nship_time = 3\nsystems = {systems}\n'
        for name, systems in (("north", 9), ("south", 1))
    )
    rows = [("a,1,60,north", [1] * 10 + [0] * 2), ("a,1,60,south", [0] * 12)]
    scenario = history(tmp_path, rows, "item,price,lead_time,site", sites=sites)
    removals = validation.fit(scenario).scenario.workload.removals[0] * 365
    # The south's share is one removal. None, with a prior of shape 1/2, leaves 0.5 / 1.5 of it.
    assert removals == pytest.approx([0, 10 - 1 / 3, 1 / 3])


@pytest.mark.parametrize(
    ("out", "scenario"), [("f.toml",) * 2, ("f.xlsx",) * 2, ("f.csv", "f-scenario.toml")]
)
def test_what_is_written_reads_back_the_same(tmp_path, monkeypatch, capsys, out, scenario):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("validation.reporting.Destination.write", lambda *_: ["the report"])
    rows = [("a,1,60", [1] * 12 + [9] * 12), ("b,1,60", [0, 0, 12] * 8), ("c,1,60", [0] * 24)]
    fitted = validation.fit(history(tmp_path, rows, stock="a,9\nb,9\nc,1")).scenario
    assert main(["fit", ".", "--out", out, "--json"]) == 0
    (change,) = json.loads(capsys.readouterr().out)["changes"]
    assert (change["item"], change["change"], change["from"]) == ("a", "step", "m12")
    assert scenarios.load(scenario).digest == fitted.digest


def test_refusals(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    history(tmp_path, [("a,1,60", [1, 2])])
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    for words, message in (
        (["patriot"], "has no records to fit"),
        ([".", "--out", "items.csv"], "is an input"),
        ([".", "--out", "fitted.txt"], "end the name in .toml"),
    ):
        assert main(["fit", *words]) == 2
        assert message in capsys.readouterr().err
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


def test_the_weibull_shape_is_scipys():
    lives = 90 * np.random.default_rng(2).weibull(1.8, 80)
    ages, failed = np.minimum(lives, 100), lives < 100
    data = stats.CensoredData.right_censored(ages, ~failed)
    shape, _, _ = stats.weibull_min.fit(data, floc=0)
    assert weibull_life(ages, failed, np.zeros(80, int)).shape == pytest.approx(shape, rel=1e-3)


@pytest.mark.parametrize("shape", [0.6, 3])
def test_a_log_gives_a_life_though_no_unit_was_new_at_its_start(tmp_path, shape):
    days = renewals(shape, (150,) * 20)
    scenario, removals = logged(tmp_path, days), np.sum((days >= 0) & (days < 3650))
    (item,) = scenario.items
    # The standard error of a Weibull shape is 0.78 of it, over the root of the failures.
    assert item.life.shape == pytest.approx(shape, rel=3 * 0.78 / removals**0.5)
    assert item.failures_per_year == pytest.approx(removals / 200)
    assert validation.fit(scenario).items["life"][0].startswith("weibull")


@pytest.mark.parametrize(
    ("days", "items"),
    [
        (renewals(1), "item,price\npump,1"),
        (renewals(1, (40, 900) * 10), "item,price\npump,1"),
        (
            np.interp(renewals(1, (200,) * 20), [0, 3300, 3650], [0, 900, 3650], -1, -1),
            "item,price\npump,1",
        ),
        (renewals(3, (400,))[:, :22], "item,price\npump,1"),
        (renewals(3), "item,price,quantity\npump,1,2"),
        (renewals(3), "item,price,life\npump,1,exponential"),
    ],
    ids=["random", "unlike systems", "a step", "too few", "two fitted", "given"],
)
def test_no_life_is_used_unless_it_is_clear(tmp_path, days, items):
    assert not logged(tmp_path, days, items).items[0].ages


def test_a_history_with_its_newest_month_on_the_left_is_read_in_order_of_time(tmp_path):
    months = [f"{year}-{month:02}" for year in (2024, 2023) for month in range(12, 0, -1)]
    (tmp_path / "items.csv").write_text(f"item,price,{','.join(months)}\na,1{',20' * 8}{',5' * 16}")
    keys = '[items.history]\nfirst = "2023-01"\nlast = "2024-12"\nperiod = "month"\n'
    (tmp_path / "scenario.toml").write_text(
        f'format = 1\n[items]\nfile = "items.csv"\n{keys}{BASE}'
    )
    found = validation.fit(scenarios.load(tmp_path)).to_dict()
    (change,) = found["changes"]
    assert found["notices"][-1].endswith("items.csv: demand has a step, for a.")
    assert change["from"] == "2024-05"
    assert (change["before"], change["after"]) == pytest.approx((3, 12))


def test_a_part_inside_an_assembly_has_its_rate_by_the_calendar(tmp_path):
    items = "item,price,mtbf_hours,next_higher_assembly,repair_share_base,repair_time_base\n"
    items += "unit,1,100,,1,5\npump,1,,unit,,"
    scenario = logged(tmp_path, [range(0, 3650, 73)], items, BASE + "operating_hours = 400")
    _, pump = validation.fit(scenario).to_dict()["items"]
    assert pump["failures_per_year"] == pytest.approx(50 / 200, rel=0.01)
    assert [pump["low"], pump["high"]] == pytest.approx(
        stats.gamma.ppf([0.025, 0.975], 50) / 200, 0.02
    )
