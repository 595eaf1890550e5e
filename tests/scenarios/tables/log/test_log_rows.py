"""What a log's reader says of rows that it cannot use, and how a log is replayed."""

from datetime import date, timedelta

import pytest

import scenarios
import simlog
from tests.scenarios.logs import PERIOD, evenly, load, sites, stamp, write
from tests.scenarios.samples import delimited, says

GOOD = "date,item,site\n2021-03-01,pump,north\n2021-09-01,radio,south 2\n2022-06-01,pump,\n"
SOON = date.today() + timedelta(400)


def problems(folder, log, keys=PERIOD):
    return scenarios.check(write(folder, log, keys=keys)).problems


@pytest.mark.parametrize(
    ("more", "words"),
    [
        ("2021-04-01,pump,east\n2021-04-02,pump,south 3\n", "site of 2 rows (rows 5, 6): 'east'"),
        ("2021-04-01,pump,depot\n", "has no systems in 1 row (row 5)"),
        ("2021-04-01,pumq,\n" * 5, "item of 5 rows (rows 5, 6, 7 and 2 more): 'pumq'"),
        ("2021-04-01,,north\n", "no item in 1 row (row 5)"),
        ("2021-02-30,pump,\n", "no date in 1 row (row 5), as with '2021-02-30'"),
        ("Approved,JS,\n", "last_row = 4"),
        ("03/04/2021,pump,\n", 'date_order = "day-first"'),
    ],
)
def test_a_row_that_cannot_be_used_is_counted_and_named(tmp_path, more, words):
    (problem,) = problems(tmp_path, GOOD + more)
    assert words in problem


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ("from = 2022-01-01\nuntil = 2021-01-01", "period is empty"),
        ("from = 2015-01-01\nuntil = 2015-12-31", "3 rows (rows 2, 3, 4) run from 2021-03-01"),
        ('from = "01/02/2021"', "key 'from'"),
        ("to = 2022-01-01", "Did you mean 'until'?"),
        ('[log.columns]\ntail = "site"', "no such column"),
        ('[log.columns]\ndate = "Removed"', "no column 'Removed'"),
    ],
)
def test_a_key_that_cannot_be_used_is_named(tmp_path, keys, words):
    assert says(problems(tmp_path, GOOD, keys), words)


@pytest.mark.parametrize(
    ("more", "words", "key", "counts"),
    [
        ("2020-12-31,pump,\n", "before 'from' (2021-01-01) in 1 row (row 5)", "outside", (3, 3)),
        ("2023-01-01,pump,\n", "after 'until' (2022-12-31) in 1 row (row 5)", "outside", (3, 3)),
        ("2021-03-01,pump,north\n", "duplicate records", "duplicates", (4, 3)),
    ],
)
def test_a_doubtful_row_is_warned_of_until_a_key_settles_it(tmp_path, more, words, key, counts):
    doubted = load(tmp_path, GOOD + more)
    answer = f'{key} = "{"skip" if key == "outside" else "drop"}"'
    settled = load(tmp_path, GOOD + more, keys=PERIOD + answer)
    assert says(doubted.warnings, words, "row 5", answer)
    assert says(settled.notices, words)
    assert settled.warnings == ()
    assert (doubted.records.counts.sum(), settled.records.counts.sum()) == counts


def test_rows_are_skipped_only_on_request_and_with_their_count(tmp_path):
    keys = PERIOD + 'unknown_items = "skip"\nunknown_sites = "skip"\ndate_order = "day-first"'
    more = "2021-04-01,nut,\n2021-04-01,pump,east\n03/04/2021,PUMP,\n2022-12-31 23:59,pump,\n"
    scenario = load(tmp_path, GOOD + more, keys=keys)
    assert scenario.records.rows.number.tolist() == [2, 7, 3, 4, 8]
    assert scenario.records.rows.day[1] == 92
    assert says(scenario.notices, "1 row (row 5)", "'nut'")
    assert says(scenario.notices, "1 row (row 6)", "'east'")


def test_totals_footers_and_placeholders_are_passed_over_with_a_notice(tmp_path):
    scenario = load(tmp_path, GOOD + "2022-07-01,pump,N/A\nTotal,4,\nPrinted on 2023-01-05,,\n")
    assert scenario.records.rows.number.tolist() == [2, 3, 4, 5]
    assert says(scenario.notices, "row 6 ('Total'), 7 ('Printed on")
    assert says(scenario.notices, "'N/A' is a blank")


def test_the_future_never_stretches_the_period(tmp_path):
    late = f"{GOOD}{SOON},pump,\n"
    assert says(problems(tmp_path, late, ""), "in the future in 1 row (row 5)")
    assert says(load(tmp_path, late).warnings, "in the future in 1 row (row 5)", "left out")
    assert says(problems(tmp_path, evenly(pump=50), f"until = {SOON}"), "in the future")


def test_a_silent_stretch_and_a_missing_bound_are_warned_of(tmp_path):
    log = [row for row in evenly(pump=730) if not row[0].startswith(("2021-06", "2021-07"))]
    (warning,) = load(tmp_path, log).warnings
    assert says(warning, "1 empty period of 61 days", "2021-06-01 to 2021-07-31 (before row 153)")
    assert says(load(tmp_path, GOOD, keys="").warnings, "from 2021-03-01 until 2022-06-01")


def test_a_log_of_another_fleet_is_doubted(tmp_path):
    rows = [[stamp(3 * at), "pump", "north", f"T{at % 12}"] for at in range(240)]
    warnings = load(tmp_path, [["date", "item", "site", "tail"], *rows]).warnings
    assert says(warnings, "names 12 systems", "has 10")
    assert says(warnings, "'south' has 0 rows", "would give 96")


def test_a_quantity_is_a_whole_number_and_is_not_overlooked(tmp_path):
    log = "date,item,qty\n2021-03-01,pump,-1\n2021-03-02,pump,1.5\n"
    assert says(problems(tmp_path, log), "2 rows (rows 2, 3)", "'-1'")
    assert says(problems(tmp_path, log.replace("1.5", "")), "1 row (row 2)", "returns")
    assert load(tmp_path, log.replace("1.5", "3-")).records.rows.quantity.tolist() == [1, 3]
    assert says(load(tmp_path, log.replace("qty", "Qty used")).warnings, "Qty used", "'quantity'")


def places(failures):
    return [(each.time, each.item, each.site, each.copy, each.system) for each in failures]


@pytest.mark.parametrize(
    ("text", "days"),
    [
        ("Removed on,Tail,Part No,WO\n2025-01-06 12:00,T-9,pump,1\n17 Feb 2025,T-10,pump,2", 0.5),
        ("time,system,item\n0.5,T-9,pump\n42,T-10,pump", 0.5),
        ("time,system,item\n2025-01-06 06:00,1,pump\n2025-02-17,7,pump", 0.25),
    ],
)
def test_a_replay_takes_dates_tails_and_usual_headers(tmp_path, text, days):
    scenario = scenarios.build(
        items=[{"item": "pump", "price": 1, "failures_per_year": 1}],
        sites=[{"name": "base", "systems": 12}],
    )
    (tmp_path / "log.csv").write_text(text)
    failures = scenarios.read_failures(tmp_path / "log.csv", scenario)
    assert places(failures) == [(days, 0, 0, 0, 0), (42, 0, 0, 0, 6)]


def test_a_log_is_replayed_by_its_mapping_over_its_period_with_each_job_whole(tmp_path):
    keys = PERIOD + '[log.columns]\ndate = "Am"\nitem = "Teil"\nsystem = "Kz"\nquantity = "n"'
    log = "Am,Teil,Kz,n,site\n2021-01-11,pump,A,5,south 2\n2021-01-21,radio,A,1,\n"
    scenario = load(tmp_path, log, keys=keys)
    failures = scenarios.read_failures(tmp_path / "log.csv", scenario)
    assert places(failures) == [(10, 0, 2, 1, 0)] * 5 + [(20, 1, 2, 1, 0)]
    result = simlog.simulate(scenario, replay=failures, years=2, jobs=1)
    # With no stock, one system waits from day 10 until 35 days after day 20.
    assert result.operational_availability.mean == pytest.approx(1 - 45 / 7300)
    assert failures.days == 730
    (tmp_path / "next.csv").write_text(log.replace("2021", "2024"))
    assert scenarios.read_failures(tmp_path / "next.csv", scenario)[-1].time == 10


def test_a_tail_gets_a_system_that_has_its_items(tmp_path):
    network = sites().replace("systems = 6", "systems = {a = 5, b = 1}")
    network = network.replace("systems = 2", "systems = {a = 2}")
    parts = "item,equipment,price\npump,,1\nradio,b,1\n"
    rows = [[stamp(at), "pump", f"T{at}"] for at in range(10)] + [[stamp(20), "radio", "T0"]]
    scenario = load(tmp_path, delimited([["date", "item", "tail"], *rows]), parts, network=network)
    found = places(scenarios.read_failures(tmp_path / "log.csv", scenario))
    assert len({each[2:] for each in found}) == 10
    assert found[0][2:] == found[-1][2:] == (1, 0, 5)


def test_rows_without_a_tail_fall_on_systems_by_their_use(tmp_path):
    scenario = load(tmp_path, evenly(pump=2000), network=sites("operating_factor = 0.25"))
    found = places(scenarios.read_failures(tmp_path / "log.csv", scenario))
    assert sum(each[2] == 1 for each in found) / 2000 == pytest.approx(1.5 / 5.5, abs=0.03)
    assert len({each[2:] for each in found}) == 10


@pytest.mark.parametrize("sign", [1, -1], ids=["removals", "a stores ledger"])
def test_a_return_undoes_the_latest_removals_of_its_item_at_its_site(tmp_path, sign):
    rows = [(1, "pump", "north", 4), (2, "pump", "north", 1), (3, "pump", "south", 2)]
    rows += [(4, "pump", "north", -2), (5, "radio", "north", -1), (6, "radio", "north", 3)]
    rows += [(7, "radio", "south", -1)]
    log = [["date", "item", "site", "qty"], *([stamp(d), i, s, sign * n] for d, i, s, n in rows)]
    assert says(problems(tmp_path, log), "3 rows (rows 5, 6, 8)", 'returns = "net"')
    net, zero = (load(tmp_path, log, keys=f'{PERIOD}returns = "{x}"') for x in ("net", "zero"))
    assert net.records.rows.day.tolist() == [1, 3, 6]
    assert net.records.rows.quantity.tolist() == [3, 2, 2]
    assert says(net.warnings, "more of the item is returned", "(row 8)")
    assert zero.records.rows.quantity.tolist() == [4, 1, 2, 3]
    assert says(zero.notices, "returns (4 in all)", "left out")
