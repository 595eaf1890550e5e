"""The rates that a log gives, against counts over exposures that are worked out by hand."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import scenarios
import simlog
from tests.scenarios.logs import PERIOD, evenly, load, sites, stamp, yearly
from tests.scenarios.samples import says, xlsx

HOURS = sites("operating_hours = 1000", "operating_hours = 250")


def test_a_rate_is_the_removals_over_the_years_of_all_units(tmp_path):
    scenario = load(tmp_path, evenly(pump=400, radio=600))
    rates = [item.failures_per_year for item in scenario.items]
    assert rates == pytest.approx([400 / (2 * 10 * 2), 600 / (2 * 10)], rel=0.01)
    assert scenario.items[0].rate_uncertainty.shape == pytest.approx(400, rel=0.05)
    assert scenario.warnings == ()
    assert [each.column for each in scenario.read_as if each.file == "log.csv"] == ["date", "item"]


def test_with_operating_hours_the_rate_counts_them(tmp_path):
    scenario = load(tmp_path, evenly(pump=280), "item,price,quantity\npump,1,2\n", network=HOURS)
    hours = 2 * 2 * (6 * 1000 + 4 * 250)
    assert 8760 / scenario.items[0].failures_per_year == pytest.approx(hours / 280)
    assert scenario.workload.removals[0] * 365 == pytest.approx([0, 120, 20])


@pytest.mark.parametrize("network", [None, HOURS])
def test_an_uncertain_rate_gets_the_gamma_posterior(tmp_path, network):
    parts = "item,price,failures_per_year,rate_uncertainty\npump,1,0.5,0.5\nradio,1,0.5,\n"
    scenario = load(tmp_path, evenly(pump=21, radio=14), parts, network=network)
    pump, radio = scenario.items
    # A prior of shape 4 and rate 8, and 21 removals in 20 unit-years.
    assert pump.failures_per_year == pytest.approx(25 / 28)
    assert pump.rate_uncertainty.shape == pytest.approx(25)
    assert (radio.failures_per_year, radio.rate_uncertainty) == (0.5, None)
    assert says(scenario.notices, "own rate is used", "radio")


def test_an_item_that_never_failed_has_a_small_uncertain_rate(tmp_path):
    radio = load(tmp_path, evenly(pump=40)).items[1]
    assert 0 < radio.failures_per_year < 3 / 20
    assert radio.rate_uncertainty.shape < 4


def test_a_rate_that_the_log_belies_is_doubted(tmp_path):
    parts = "item,price,failures_per_year,lead_time\npump,1,0.5,9\nradio,1,5,9\n"
    (warning,) = load(tmp_path, evenly(pump=100, radio=100), parts).warnings
    assert says(warning, "far from", "for pump.")


TYPED = sites().replace("systems = 6", "systems = {a = 4, b = 2}").replace("= 2\n\n", "= {a = 2}\n")
OVERRIDE = '[[overrides]]\nsites = ["south"]\nitems = ["pump"]\nfailures_per_year = {}\n'
CASES = {
    "operating factor": ("item,price\npump,1\n", sites("operating_factor = 0.3"), ""),
    "duty and false removals": (
        "item,price,operating_fraction,false_removal_rate\npump,1,0.4,0.25\n",
        None,
        "",
    ),
    "cold spares": ("item,price,quantity,required,standby\npump,1,3,2,cold\n", None, ""),
    "quantity by site": ("item,site,price,quantity\npump,,1,1\npump,south,,4\n", HOURS, ""),
    "one site only": ("item,site,price\npump,south,1\n", HOURS, ""),
    "types": ("item,equipment,price,quantity\npump,a,1,1\npump,b,1,5\n", TYPED, ""),
    "applications": ("item,application,price,quantity\npump,x,1,1\npump,y,1,2\n", HOURS, ""),
    "a scaled site": ("item,price\npump,1\n", None, OVERRIDE.format('"x3"')),
    "a site with its own rate": ("item,price\npump,1\n", HOURS, OVERRIDE.format(2)),
    "an age limit": ("item,price,replace_at_age\npump,1,100 d\n", None, ""),
    "wear-out": ("item,price,life,replace_at_age\npump,1,weibull(shape=5),50 d\n", None, ""),
    "failures in fitting": (
        "item,price,install_time\npump,1,5 d\n",
        None,
        "[model]\nfailures_during_installation = true",
    ),
    "damage": (
        "item,price,failures_per_year\npump,1,\nfan,1,0.1\n",
        None,
        '[[dependencies]]\nitem = "fan"\nother = "pump"\nchance = 0.9',
    ),
}


@pytest.mark.parametrize("case", CASES)
def test_the_scenario_makes_the_removals_of_its_log_and_reads_back(tmp_path, case):
    parts, network, rest = CASES[case]
    scenario = load(tmp_path, evenly(pump=200), parts, network=network, rest=rest)
    assert yearly(scenario)["pump"] == pytest.approx(100, rel=1e-6)
    saved = scenarios.load(scenarios.save(scenario, tmp_path / "saved")[0])
    assert saved.digest == scenario.digest
    assert saved.records is None


NESTED = (
    "item,price,next_higher_assembly,quantity,repair_share_depot,repair_time_depot,mtbf_hours\n"
    "engine,9,,1,0.5,9,{}\npump,3,engine,2,0.8,9,\nseal,1,pump,1,,,{}\n"
)


@pytest.mark.parametrize("network", [None, HOURS])
def test_a_part_is_exposed_in_the_repairs_of_its_assembly(tmp_path, network):
    log = evenly(engine=400, pump=100, seal=20)
    scenario = load(tmp_path, log, NESTED.format("", ""), network=network)
    assert yearly(scenario) == pytest.approx({"engine": 200, "pump": 50, "seal": 10}, rel=1e-5)
    engine, pump, _ = scenario.items
    assert 2 * pump.failures_per_year / engine.failures_per_year == pytest.approx(100 / 200)
    assert scenarios.load(scenarios.save(scenario, tmp_path / "a")[0]).digest == scenario.digest


def test_parts_stay_within_their_assembly_with_a_warning(tmp_path):
    scenario = load(tmp_path, evenly(engine=40, pump=100, seal=8), NESTED.format("", ""))
    assert yearly(scenario)["pump"] == pytest.approx(10)
    assert says(scenario.warnings, "cannot be matched", "pump")
    scenario = load(tmp_path, evenly(engine=40, pump=10), NESTED.format("", 876))
    assert scenario.items[0].failures_per_year == pytest.approx(20)
    assert says(scenario.warnings, "cannot be matched", "engine")


@pytest.mark.parametrize(
    ("parts", "words"),
    [
        (NESTED.format("", ""), "no removal of any part inside"),
        ("item,price,operating_fraction\nengine,1,0\n", "never runs"),
        ("item,application,price,mtbf_days\nengine,a,1,9\nengine,b,1,\n", "in all of its rows"),
    ],
)
def test_a_rate_that_the_log_cannot_give_is_refused(tmp_path, parts, words):
    with pytest.raises(scenarios.InputError, match=words):
        load(tmp_path, evenly(engine=40), parts)


def test_quantities_are_units_and_come_as_one_job(tmp_path):
    rows = [[stamp(day), "pump", 30] for day in (5, 90, 97, 200, 330, 500, 510, 700)]
    log, parts = [["date", "item", "Qty"], *rows], "item,price\npump,1\n"
    scenario = load(tmp_path, log, parts)
    assert yearly(scenario)["pump"] == pytest.approx(120)
    assert scenario.items[0].variance_to_mean > 10
    assert scenario.bursts_are_one_job(scenario.items[0])
    plain = load(tmp_path, log, parts, PERIOD + "variance_to_mean = false")
    assert plain.items[0].variance_to_mean == 1


def test_a_simulation_removes_as_many_as_the_log(tmp_path):
    scenario = load(tmp_path, evenly(pump=400, radio=200), network=HOURS)
    result = simlog.simulate(scenario.with_stock([[50] * 3] * 2), years=5, replications=64, jobs=1)
    removals = result.to_dict()["removals_per_year"]
    assert removals["mean"] == pytest.approx(300, abs=removals["high"] - removals["low"])
    assert removals["high"] - removals["low"] < 15


def test_one_workbook_holds_a_log(tmp_path):
    log = evenly(pump=40, radio=9)
    sheets = {
        "scenario": [["setting", "value"], ["log.from", "2021-01-01"], ["log.until", 44926]],
        "sites": [["name", "systems"], ["base", 10]],
        "items": [["item", "price", "quantity"], ["pump", 1, 2], ["radio", 1, 1]],
        "log": log,
    }
    (tmp_path / "all.xlsx").write_bytes(xlsx(sheets))
    scenario = scenarios.load(tmp_path / "all.xlsx")
    assert yearly(scenario) == pytest.approx(yearly(load(tmp_path, log)))
    assert not says(scenario.notices, "sheets are not used")
    assert len(scenarios.read_failures(tmp_path / "all.xlsx", scenario)) == 49
    assert (
        scenarios.load(scenarios.save(scenario, tmp_path / "b.xlsx")[0]).digest == scenario.digest
    )


@settings(max_examples=10, derandomize=True, deadline=None)
@given(st.lists(st.tuples(st.floats(0, 729), st.booleans()), min_size=1, max_size=30), st.randoms())
def test_removals_add_up_whatever_the_order_of_the_rows(tmp_path_factory, removals, random):
    folder = tmp_path_factory.mktemp("log")
    rows = [[stamp(day), "pump" if is_pump else "radio"] for day, is_pump in removals]
    scenario = load(folder, [["date", "item"], *rows], network=HOURS)
    assert sum(yearly(scenario).values()) == pytest.approx(len(rows) / 2)
    random.shuffle(rows)
    turned = [["item", "date"], *(row[::-1] for row in rows)]
    assert load(folder, turned, network=HOURS).digest == scenario.digest
