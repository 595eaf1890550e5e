"""Hours, counters, site rows and overrides, against arithmetic done by hand."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import scenarios
from scenarios import InputError, Target

PUMP = {
    "item": "pump",
    "price": 5,
    "group": "engine",
    "mtbf_hours": 1000,
    "repair_share_base": 0.5,
    "repair_time_base": 4,
    "repair_share_depot": 0.5,
    "repair_time_depot": 10,
}
SEAL = {"item": "seal", "price": 1, "failures_per_year": 2, "lead_time": 30}
VANE = {"item": "vane", "price": 1, "next_higher_assembly": "pump", "lead_time": 9}


def fleet(*rows, north=None, south=None, depot=None, **keys):
    base = {"parent": "depot", "echelon": "base", "ship_time": 4, "systems": 10}
    sites = [
        {"name": "depot", "ship_time": 60, **(depot or {})},
        {"name": "North", **base, "operating_hours": 400, **(north or {})},
        {"name": "South", **base, "operating_hours": 200, **(south or {})},
    ]
    sites = [{key: value for key, value in site.items() if value is not None} for site in sites]
    return scenarios.build(items=rows or [PUMP, SEAL], sites=sites, **keys)


def at_each(scenario, item="pump", field="failures_per_year"):
    fitted = (items[scenario.positions[item]] for items in scenario.fitted_by_group)
    return [own and getattr(own, field) for own in fitted]


def fates(scenario, home):
    return [(route.share, route.time.expected) for route in scenario.routes[0][home]]


def south(**cells):
    return {"sites": ["south"], "items": ["pump"], **cells}


def test_hours_scale_only_the_rates_that_count_them():
    scenario = fleet()
    assert at_each(scenario) == pytest.approx([0.4, 0.2])
    assert at_each(scenario, "seal") == [2, 2]
    for column, value in (("mtbf_days", 365 / 2), ("maintenance_factor", 200)):
        assert at_each(fleet({"item": "pump", "price": 1, column: value})) == pytest.approx([2, 2])


def test_a_counter_is_each_sites_own():
    tyre = {"item": "tyre", "price": 1, "mtbf_landings": 300}
    counts = {"north": {"per_year": {"Landings": 900}}, "south": {"per_year": {"landings": 150}}}
    assert at_each(fleet(tyre, **counts), "tyre") == pytest.approx([3, 0.5])
    assert at_each(fleet(tyre | {"site": "north"}, north=counts["north"]), "tyre") == [
        pytest.approx(3),
        None,
    ]


def test_an_age_in_hours_is_operating_hours_and_one_in_days_is_not():
    ages = [
        at_each(fleet(PUMP | {"replace_at_age": age}), field="replace_at_age")
        for age in ("800 h", "2 y")
    ]
    assert ages == [pytest.approx([730, 1460]), [730, 730]]


def test_the_programme_is_the_default_once_a_site_has_hours():
    plain = fleet(north={"operating_hours": None}, south={"operating_hours": None})
    assert plain.model.demand == "continue-when-down"
    flown = plain.with_setting("sites.north.operating_hours", 400)
    assert (flown.model.demand, at_each(flown)) == ("programme", pytest.approx([0.4, 8.76]))
    chosen = fleet(model={"demand": "continue-when-down"}).with_setting("model.issue", "smart")
    assert chosen.model.demand == "continue-when-down"


def test_a_sites_blank_cells_come_from_the_general_row():
    row = {"item": "pump", "site": "South", "failures_per_year": 3, "repair_time_depot": 20}
    scenario = fleet(row, PUMP)
    assert at_each(scenario) == pytest.approx([0.4, 3])
    assert (fates(scenario, 1), fates(scenario, 2)) == (
        [(0.5, 4), (0.5, 10)],
        [(0.5, 4), (0.5, 20)],
    )
    assert scenario.digest == fleet(PUMP, row).digest


def test_a_site_row_stands_in_for_one_application():
    uses = [PUMP | {"application": "left"}, PUMP | {"application": "right"}]
    scenario = fleet(*uses, {"item": "pump", "application": "left", "site": "south", "quantity": 3})
    assert at_each(scenario, field="quantity") == [2, 4]


def test_overrides_give_values_and_factors():
    changes = [
        {"sites": ["south"], "group": "Engine", "mtbf_hours": "x0.5", "install_time": "6 h"},
        south(
            repair_share_base=0, repair_share_depot="90%", repair_time_depot="x2", lead_time="x0.5"
        ),
    ]
    scenario = fleet(overrides=changes)
    assert at_each(scenario) == pytest.approx([0.4, 0.4])
    assert [time.expected for time in at_each(scenario, field="install_time")] == [0, 0.25]
    assert fates(scenario, 2) == [(pytest.approx(0.9), 20), (pytest.approx(0.1), 30)]
    assert fleet(overrides=changes[::-1]).fitted_by_group == scenario.fitted_by_group


def test_an_override_finds_the_time_of_a_repair_that_no_other_site_does():
    scenario = fleet(PUMP | {"repair_share_base": 0}, overrides=[south(repair_share_base=0.5)])
    assert fates(scenario, 2) == [(0.5, 4), (0.5, 10)]


def test_parts_follow_their_assembly_at_a_site():
    vane = VANE | {"mtbf_hours": 4000, "group": "engine"}
    for which in ({"items": ["pump"]}, {"group": "engine"}):
        scenario = fleet(PUMP, vane, overrides=[{"sites": "south", "mtbf_hours": "x0.5", **which}])
        assert scenario.breakdown.parts[0] == ((1, pytest.approx(0.25)),)
        assert at_each(scenario) == pytest.approx([0.4, 0.4])


def test_limits_on_stock_come_from_columns_rows_and_overrides():
    rows = PUMP | {"maximum_stock_depot": 6}, {"item": "pump", "site": "north", "maximum_stock": 0}
    scenario = fleet(
        *rows, overrides=[south(maximum_stock=2, minimum_stock=1, maximum_stock_depot="x0.5")]
    )
    assert scenario.maximum_levels.tolist() == [[3, 0, 2]]
    assert scenario.minimum_levels.tolist() == [[0, 0, 1]]


def test_targets_are_the_fleets_and_then_each_sites():
    scenario = fleet(target_wait="12 h", south={"target": "80%", "target_fill_rate": 0.9})
    assert scenario.targets == (
        Target(None, "wait_days", 0.5),
        Target(2, "operational_availability", 0.8),
        Target(2, "fill_rate", 0.9),
    )


def test_edits_reach_the_site_rows_and_leave_overrides_in_force():
    row = {"item": "pump", "site": "north", "mtbf_hours": 100, "repair_time_depot": 20}
    scenario = fleet(PUMP, row, SEAL, overrides=[south(mtbf_hours="x0.5")])
    doubled = pytest.approx([8, 0.8])
    assert at_each(scenario.with_scaled("groups.engine.mtbf_hours", 0.5)) == doubled
    assert at_each(scenario.with_scaled("groups.engine.mtbf_hours", 0.5), "seal") == [2, 2]
    assert at_each(scenario.with_scaled("items.failures_per_year", 2)) == doubled
    by_hand = (item.but(failures_per_year=2 * item.failures_per_year) for item in scenario.items)
    assert at_each(scenario.with_items(by_hand)) == doubled
    assert at_each(scenario.with_setting("items.pump.mtbf_hours", 200)) == pytest.approx([2, 2])
    assert at_each(scenario.with_setting("items.pump.failures_per_year", 3)) == pytest.approx(
        [3, 6]
    )
    assert at_each(scenario.with_scaled("overrides.1.mtbf_hours", 0.5)) == pytest.approx([4, 0.8])
    slow = scenario.with_scaled("items.repair_time", 2)
    assert (fates(slow, 1), fates(slow, 2)) == ([(0.5, 8), (0.5, 40)], [(0.5, 8), (0.5, 20)])
    assert at_each(scenario.with_scaled("items.price", 2), field="price") == [10, 10]
    assert at_each(scenario.with_setting("sites.north.systems", 0)) == pytest.approx([0.4])


def test_the_new_keys_are_settings():
    scenario = fleet(
        PUMP | {"replace_at_age": "800 h"},
        inspections=[{"name": "phase", "every_hours": 300, "takes": 10}],
    )
    assert scenario.with_scaled("inspections.phase.takes", 2).inspections[0].takes.expected == 20
    assert scenario.with_setting("target_wait", "6 h").targets == (Target(None, "wait_days", 0.25),)
    assert scenario.with_setting("sites.north.per_year.rounds", 5).sites[1].per_year == (
        ("rounds", 5),
    )
    older = scenario.with_scaled("items.replace_at_age", 2)
    assert at_each(older, field="replace_at_age") == pytest.approx([1460, 2920])
    assert {"currency", "groups.engine.price"} <= {*scenarios.setting_names(scenario)}


def test_hours_and_groups_leave_a_digest_alone_where_nothing_uses_them():
    plain = {"north": {"operating_hours": None}, "south": {"operating_hours": None}}
    by_calendar = {**PUMP, "mtbf_hours": None, "group": None, "failures_per_year": 8.76}
    assert fleet(PUMP, **plain).digest == fleet(by_calendar, **plain).digest
    assert fleet(PUMP).digest != fleet(by_calendar).digest


PHASE = {"name": "phase", "every_hours": 100, "takes": 10}


@pytest.mark.parametrize(
    ("rows", "keys", "message"),
    [
        ([], {"overrides": [{"group": "engin", "quantity": 2}]}, "matches no row.*mean 'engine'"),
        ([], {"overrides": [south(quantity=2, items=["pmp"])]}, "matches no row.*mean 'pump'"),
        ([], {"overrides": [south(quantity=2, sites=["depot"])]}, "no systems.*North, South"),
        ([PUMP | {"site": "north"}], {"overrides": [south(quantity=2)]}, "no row at 'South'"),
        ([], {"overrides": [south(price=2)]}, "one price at all sites"),
        ([], {"overrides": [south(mtbf_hour=2)]}, "mean 'mtbf_hours'"),
        ([], {"overrides": [south(mtbf_hours="xx")]}, "number 1.*give a factor"),
        ([], {"overrides": [south(repair_share_base=0.9)]}, "number 1.*'South'.*= 1.4"),
        (
            [],
            {"overrides": [south(mtbf_hours="x2"), south(failures_per_year=1)]},
            "number 1 and number 2.*contradict",
        ),
        ([], {"overrides": [south(maximum_stock=1), south(maximum_stock_south=2)]}, "contradict"),
        ([], {"overrides": [south(repair_share_base=0.1, items=["seal"])]}, "add repair_time_base"),
        ([{"item": "tyre", "price": 1, "mtbf_landings": 9}], {}, "per_year = { landings"),
        (
            [{"item": "tyre", "price": 1, "mtbf_landings": 9}],
            {"north": {"per_year": {"landings": 9}}},
            "'South'.*does not count landings",
        ),
        ([], {"north": {"max_operating_hours": 300}}, "'North'.*400, above.*300"),
        ([], {"inspections": [PHASE | {"bays": 1}]}, "'North' would keep 1.1 bays.*give it 2"),
        ([], {"inspections": [PHASE | {"every": 9}]}, "exactly one of"),
        ([], {"depot": {"target": 0.9}}, "'depot', key 'target'.*top of the file"),
        ([PUMP, {"item": "pump", "site": "north", "price": 6}], {}, "row 2.*one price"),
        ([PUMP, {"item": "pump", "site": "nort"}], {}, "row 2.*mean 'North'"),
        ([PUMP, *[{"item": "pump", "site": "north"}] * 2], {}, "row 3.*duplicate"),
        ([PUMP, {"item": "pump", "site": "depot", "quantity": 2}], {}, "'depot' has no systems"),
        ([PUMP | {"minimum_stock_north": 2, "maximum_stock_north": 1}], {}, "above its maximum"),
        ([PUMP, VANE | {"failures_per_year": 0.1}], {}, "does not count the same"),
        (
            [PUMP, VANE | {"mtbf_hours": 4000}],
            {"overrides": [south(mtbf_hours="x2", items=["vane"])]},
            "same share",
        ),
        (
            [
                PUMP | {"application": "a"},
                {**PUMP, "application": "b", "mtbf_hours": None, "mtbf_days": 9},
            ],
            {},
            "some of its rows count hours",
        ),
    ],
)
def test_bad_input_gets_one_message(rows, keys, message):
    with pytest.raises(InputError, match=message) as refusal:
        fleet(*rows, **keys)
    assert len(refusal.value.problems) == 1


@pytest.mark.parametrize(
    ("rows", "keys", "message"),
    [
        ([], {"south": {"operating_hours": None}}, "no operating_hours for 'South'"),
        ([], {"south": {"operating_factor": 0.5}}, "scaled twice"),
        ([], {"south": {"per_year": {"rounds": 5}}}, "no item has an mtbf_rounds"),
        ([], {"depot": {"operating_hours": 5}}, "operating_hours has no effect at 'depot'"),
        ([PUMP | {"replace_at_age": 800}], {}, "write '800 h'"),
        ([], {"overrides": [south(install_time=4)]}, "write '4 h'"),
        ([], {"overrides": [south(replace_at_age="x2")]}, "nothing to scale"),
        ([], {"overrides": [south(repair_time_base=3, items=["seal"])]}, "no such repair"),
    ],
)
def test_a_likely_slip_gets_one_warning(rows, keys, message):
    stock = [
        {"item": row["item"], "depot": 1, "north": 1, "south": 1} for row in rows or (PUMP, SEAL)
    ]
    (warning,) = fleet(*rows, **keys, stock=stock).warnings
    assert message in warning


CELLS = st.fixed_dictionaries(
    {},
    optional={
        "mtbf_hours": st.sampled_from([333, 2817.5]),
        "quantity": st.integers(1, 3),
        "repair_share_base": st.sampled_from([0, 0.25]),
        "repair_time_depot": st.sampled_from([7, "36 h", "exponential(mean=9)"]),
        "install_time": st.sampled_from([0, "3 h"]),
        "life": st.sampled_from(["exponential", "weibull(shape=2)"]),
        "replace_at_age": st.sampled_from(["700 h", "2.5 d"]),
    },
)


@settings(max_examples=8, derandomize=True, deadline=None)
@given(general=CELLS, own=CELLS.filter(bool), form=st.sampled_from(["folder", "book.xlsx"]))
def test_a_row_and_an_override_mean_the_same_and_read_back(tmp_path_factory, general, own, form):
    keys = {
        "currency": "€",
        "target_wait": "5 h",
        "north": {"per_year": {"landings": 900}, "target": 0.8, "emergency_time": "36 h"},
        "inspections": [PHASE | {"sites": ["North", "South"], "bays": 4}],
    }
    tyre = {"item": "tyre", "site": "north", "price": 1, "mtbf_landings": 70}
    by_row = fleet(PUMP | general, {"item": "pump", "site": "south", **own}, tyre, **keys)
    by_override = fleet(PUMP | general, tyre, overrides=[south(**own)], **keys)
    assert by_row.routes == by_override.routes
    for field in ("failures_per_day", "quantity", "install_time", "life", "replace_at_age"):
        assert at_each(by_row, field=field) == at_each(by_override, field=field)
    for scenario in (by_row, by_override):
        path = scenarios.save(scenario, tmp_path_factory.mktemp("saved") / form)[0]
        again = scenarios.load(path)
        assert (again.routes, again.targets) == (scenario.routes, scenario.targets)
        assert at_each(again) == pytest.approx(at_each(scenario))
        assert (again.inspections, again.currency) == (scenario.inspections, "€")
