"""`study`, against closed forms, and as a command."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import scenarios
import simlog
import validation
from scenarios.fleet.factors import FACTORS, Typical
from simlog.setup import engine_choice
from tests.analytic.reference import fleet, one_site
from validation.cli import main
from validation.jobs.study import pairing
from validation.jobs.study.factors import factor_variants
from validation.jobs.study.variants import read_sweep, sweep
from validation.reporting.images import png

# `programme` needs operating hours, which the fleets here do not have.
TYPICAL = [n for n, f in FACTORS.items() if isinstance(f.typical, Typical) and n != "programme"]
QUICK = {"replications": 20, "years": 200, "jobs": 1}
FLAGS = ["--replications", "4", "--years", "5", "--jobs", "1"]


def shelf(stock=2, **item):
    return one_site([{"failures_per_year": 6} | item], [[stock]], systems=4, days=30)


def exact(stock=2, days=30, rate=6 / 365):
    """The availability of `shelf`, from the product form of its units in resupply."""
    due = np.arange(stock + 5)
    up = 4 - np.maximum(due - stock, 0)
    chances = np.cumprod([1, *(up[:-1] * rate * days / due[1:])])
    return chances @ up / chances.sum() / 4


def three_echelons(**site):
    repairs = {"repair_share_depot": 0.7, "repair_time_depot": 20, "install_time": 0.5}
    items = [repairs | {"failures_per_year": rate, "quantity": 2} for rate in (3, 2, 1)]
    sites = [
        {"name": "depot", "ship_time": 40},
        {"name": "dsu", "parent": "depot", "count": 2, "ship_time": 8},
        {"name": "org", "parent": "dsu", "count": 2, "ship_time": 2, "systems": 2} | site,
    ]
    return fleet(items, sites, [[3, 2, 1], [2, 0, 1], [1, 1, 0]])


def assert_near(rows, name, expected, widths=2):
    margins = widths * (rows[f"{name}_high"] - rows[f"{name}_low"]) / 2
    assert (abs(rows[name] - expected) <= margins + 1e-9).all(), (rows[name], expected)


def test_a_grid_agrees_with_the_closed_form():
    vary = {"stock.base": [1, 2, 3], "sites.base.ship_time": ["x1", "x1.5"]}
    result = validation.study(shelf(), vary=vary, **QUICK)
    rows = result.variants[1:]
    cases = [(stock, days) for stock in (1, 2, 3) for days in (30, 45)]
    expected = np.array([exact(*case) for case in cases])
    assert rows["stock.base"].tolist() == [1, 1, 2, 2, 3, 3]
    assert_near(rows, "simulated", expected)
    assert_near(rows, "difference_points", 100 * (expected - exact()))
    assert (rows.difference_points_high - rows.difference_points_low).max() < 0.5
    same = rows.iloc[2]
    assert (same.difference_points_low, same.difference_points_high) == (0, 0)

    def case_a(stock, days):
        due = np.arange(60)
        return 1 / (1 + np.maximum(due - stock, 0) @ stats.poisson.pmf(due, 24 * days / 365) / 4)

    metric = result.table[result.table.method == "metric"][1:]
    projected = np.array([case_a(*case) for case in cases])
    assert_near(metric, "error_points", 100 * (projected - expected))
    assert metric.foreseen_points.tolist() == pytest.approx(100 * (projected - case_a(2, 30)))


def test_common_random_numbers_narrow_a_difference():
    rows = validation.study(shelf(), vary={"sites.base.ship_time": [31]}, **QUICK).variants
    own = 100 * (rows.simulated_high - rows.simulated_low)
    assert (rows.difference_points_high - rows.difference_points_low)[1] < own.min() / 4
    assert rows.difference_points_high[1] < 0


def test_a_precision_holds_for_the_baseline_and_each_difference():
    result = validation.study(shelf(), vary={"stock": [0, 9]}, precision=0.3, years=20, jobs=1)
    rows = result.variants
    assert result.baseline.operational_availability.half_width <= 0.003
    assert (rows.difference_points_high - rows.difference_points_low).max() <= 0.6
    assert_near(rows, "simulated", [exact(), exact(0), exact(9)])


def test_a_budget_cuts_the_run_and_says_so(monkeypatch):
    monkeypatch.setitem(pairing.BUDGETS, "fast", 5000)
    result = validation.study(shelf(), vary={"stock": [0]}, jobs=1)
    assert result.variants.failures[1] <= 5000
    assert "stopped short of ±0.1 points for stock = 0" in result.notices[-1]
    assert not any("warm-up" in notice for notice in result.notices)


def test_a_short_run_borrows_from_the_baseline_and_keeps_an_honest_interval():
    longer, errors, gains = shelf(lead_time=36), [], []
    for seed in range(60):
        short = {"seed": seed, "replications": 10, "years": 10, "jobs": 1}
        pair = pairing.Pair(simlog.simulate(longer, **short), simlog.simulate(shelf(), **short))
        estimate = pair.availability(simlog.simulate(shelf(), **short | {"years": 200}))
        errors.append((estimate.mean - exact(days=36)) / estimate.half_width)
        gains.append(pair.variant.operational_availability.half_width / estimate.half_width)
    # Student's t with 9 degrees of freedom, over its 97.5% point, has a deviation of 0.50.
    assert 0.35 < np.sqrt(np.mean(np.square(errors))) < 0.65
    assert np.median(gains) > 2


def test_runs_that_change_over_time_share_one_horizon():
    surge = one_site([{"failures_per_year": 6}], days=30, usage=[{"day": 100, "factor": 2}])
    result = validation.study(surge, vary={"usage.1.day": [50, 700]}, replications=4, jobs=1)
    assert result.variants.years.nunique() == 1
    assert result.variants.years[0] > 700 / 365


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("stock=0:4:2,7,2", [0, 2, 4, 7]),
        ("items.lead_time = x0.5:1.5:0.5, 2x", ["x0.5", "x1", "x1.5", "x2"]),
        ("items.lead_time=lognormal(mean=9, cv=1),36 h", ["lognormal(mean=9, cv=1)", "36 h"]),
        ("sites.base.repair_channels=none,1", ["none", 1]),
    ],
)
def test_values_are_read_as_typed(text, values):
    name, listed = read_sweep(text)
    assert [each.cells[name] for each in sweep(shelf(), {name: listed})] == values


def test_each_variant_has_its_one_factor():
    variants, skipped = factor_variants(three_echelons(), [], "auto")
    assert skipped.keys() == FACTORS.keys() - TYPICAL
    assert [each.scenario.factors for each in variants] == [(name,) for name in TYPICAL]
    restocked = [each.label for each in variants if each.scenario.stock != three_echelons().stock]
    assert restocked == ["with non-supplying-echelon"]
    assert max(each.scenario.cost for each in variants) == three_echelons().cost


def test_a_factor_that_cannot_act_is_skipped_with_its_reason(monkeypatch):
    monkeypatch.setattr(engine_choice, "COMPILED_FACTORS", set(FACTORS) - {"sorties"})
    _, skipped = factor_variants(three_echelons().with_model(cannibalization=True), [], "fast")
    assert "cannot be combined with cannibalization" in skipped["float"]
    assert "does not cover sorties" in skipped["sorties"]
    _, skipped = factor_variants(three_echelons().with_model(demand="infinite-source"), [], "auto")
    assert {"cannibalization", "redundancy", "float"} <= skipped.keys()


def test_all_factors_are_ranked():
    result = validation.study(three_echelons(), replications=3, years=2, warmup_years=0.5, jobs=1)
    ranking = result.ranking.set_index("factor")
    assert set(ranking.index) == set(TYPICAL)
    assert ranking.effect_points.abs().is_monotonic_decreasing
    assert (ranking.effect_points[["redundancy", "expediting", "float", "degradation"]] > 0).all()
    assert ranking.effect_points["list-limits"] < 0
    assert ranking.foreseen_points["lateral-resupply"] == 0


def test_a_factor_has_the_same_effect_whether_it_is_switched_on_or_off():
    own = shelf(false_removal_rate=0.2, false_removal_detection=0.5, retest_time=2)
    on, off = (
        validation.study(s, factors=["false-removals"], **QUICK).ranking for s in (shelf(), own)
    )
    assert (on.switched[0], off.switched[0]) == ("on", "off")
    days = (1.1 * 30 + 0.1 * 2) / 1.2
    assert_near(on, "effect_points", 100 * (exact(days=days, rate=1.2 * 6 / 365) - exact()))
    figures = on.select_dtypes("number")
    assert off[figures.columns].to_numpy() == pytest.approx(figures.to_numpy())


def test_lists_that_count_the_wait_for_parts_beat_the_non_lru_rule_at_equal_cost():
    ship = scenarios.load("ship")
    rows = validation.study(
        ship, against_methods=["clark", "vari-metric"], replications=10, years=30
    ).variants
    assert rows.cost[1:].between(0.999 * ship.cost, ship.cost).all()
    assert (rows.difference_points_low[1:] > 1).all()


class Stop:
    """Ctrl-C, in the middle of the variant with this label."""

    def __init__(self, label):
        self.label = label

    def __call__(self, text, *_):
        if text.startswith(self.label) and ": 7 of" in text:
            raise KeyboardInterrupt


def test_ctrl_c_reports_what_is_finished_and_the_next_run_resumes(tmp_path):
    settings = QUICK | {"vary": {"stock": [1, 3, 4]}}
    whole = validation.study(shelf(), **settings)
    settings["checkpoint"] = tmp_path / "run.checkpoint"
    part = validation.study(shelf(), progress=Stop("stock = 3"), **settings)
    assert part.unfinished == ("stock = 3", "stock = 4")
    assert "Interrupted before stock = 3" in str(part)
    pd.testing.assert_frame_equal(part.variants, whole.variants[:2])

    told = []
    resumed = validation.study(shelf(), progress=lambda text, *_: told.append(text), **settings)
    pd.testing.assert_frame_equal(resumed.table, whole.table)
    assert len([text for text in told if text.startswith("stock = 1")]) == 1
    assert ": 7 of" in next(text for text in told if text.startswith("stock = 3"))


@pytest.mark.parametrize("finished", [0, 1])
@pytest.mark.parametrize(
    "kind",
    [
        {"vary": {"stock": [1, 3, 4]}},
        {"vary": {"stock": [1, 3], "items.lead_time": [10, 20]}},
        {"against": {f"list {stock}": shelf(stock) for stock in (1, 3, 4)}},
        {"factors": ["false-removals", "compound-demand", "non-exponential-lives"]},
    ],
    ids=["sweep", "grid", "lists", "factors"],
)
def test_a_study_has_a_report_however_early_it_is_stopped(kind, finished):
    def stop(text, done, total):
        if done == 1 + finished:
            raise KeyboardInterrupt

    part = validation.study(shelf(), progress=stop, replications=3, years=5, jobs=1, **kind)
    assert "Interrupted before" in str(part)
    assert json.dumps(part.to_dict())
    assert all(map(png, part.report().charts))


def test_a_cluster_gives_the_same_study():
    distributed = pytest.importorskip("distributed")
    settings = {"vary": {"stock": [3]}, "replications": 4, "years": 20}
    local = {"processes": False, "protocol": "tcp", "host": "127.0.0.1", "dashboard_address": None}
    with distributed.LocalCluster(n_workers=1, **local) as cluster:
        remote = validation.study(shelf(), scheduler=cluster.scheduler_address, **settings)
        assert cluster.scheduler.n_tasks >= 8
    pd.testing.assert_frame_equal(remote.table, validation.study(shelf(), **settings).table)


@pytest.mark.parametrize(
    ("arguments", "figure", "count"),
    [
        (["--vary", "stock.depot=16,20", "--vary", "model.cannibalization=true,false"], "sweep", 4),
        (["--factor", "compound-demand", "--factor", "lateral-resupply"], "tornado", 2),
        (["--against", "other.csv"], "lists", 1),
    ],
)
def test_the_command_writes_every_form(arguments, figure, count, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    scenarios.load("four-bases").with_stock([[30, 5]]).stock_table().to_csv(
        "other.csv", index=False
    )
    assert main(["study", "four-bases", *arguments, *FLAGS, "--json", "--out", "out"]) == 0
    document = json.loads(capsys.readouterr().out)
    assert len(document["variants"]) == 1 + count
    assert document["variants"][1]["difference_points"].keys() == {"mean", "low", "high"}
    assert len(pd.read_csv("out/study-table.csv")) == 5 * (1 + count)
    written = {path.name for path in Path("out").iterdir()}
    assert {f"study-{figure}.png", "study-report.html", "study-report.xlsx"} <= written
    assert not any(name.endswith("checkpoint") for name in written)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["--vary", "stock"], "not a setting and its values"),
        (["--vary", "stock=1,,2"], "empty value"),
        (["--vary", "stock=5:1:1"], "rising order"),
        (["--vary", "stock=1", "--vary", "stock=2"], "named twice"),
        (["--vary", "sites.depot.shiptime=1"], "Did you mean 'sites.depot.ship_time'"),
        (["--vary", "sites.base.ship_time=-1"], "ship_time"),
        (
            ["--vary", "stock=1", "--vary", "target=.9", "--vary", "items.price=1"],
            "one setting or two",
        ),
        (["--vary", "stock=1:99:1", "--vary", "items.price=1:9:1"], "past the limit"),
        (["--vary", "stock=1", "--factor", "float"], "one at a time"),
        (["--factor", "flaot"], "Did you mean 'float'"),
        (["--factor", "bypass"], "three echelons"),
        (["--against", "none.csv"], "none.csv"),
        (["--against-method", "clarke"], "Did you mean 'clark'"),
        (["--years", "-1"], "--years"),
        (["--precision", "0"], "--precision"),
        (["--engine", "quick"], "not an engine"),
        (["--replications", "5", "--max-replications", "9"], "exactly that many"),
    ],
)
def test_bad_input_is_refused(arguments, words, capsys):
    assert main(["study", "four-bases", *arguments]) == 2
    assert words in capsys.readouterr().err
