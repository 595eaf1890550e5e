"""A setting changed by its dotted name gives the scenario that editing the file would."""

import pytest

import scenarios


def built(item=(), base=(), level=1, **settings):
    pump = {"item": "pump", "price": 10, "failures_per_year": 2, "quantity": 3, "lead_time": 40}
    pump |= {"repair_share_depot": 0.5, "repair_time_depot": "gamma(mean=20, cv=0.5)"}
    return scenarios.build(
        items=[pump | dict(item), {"item": "a.b", "price": 1, "failures_per_year": 1}],
        sites=[
            {"name": "depot", "ship_time": 100},
            {"name": "base", "parent": "depot", "ship_time": 4, "systems": 5} | dict(base),
        ],
        stock=[{"item": "pump", "base": level}],
        **settings,
    )


@pytest.mark.parametrize(
    ("name", "value", "edit"),
    [
        ("target", "95%", {"target": 0.95}),
        ("model.demand", "stop-when-down", {"model": {"demand": "stop-when-down"}}),
        ("Sites.Base.Ship Time", "36 h", {"base": {"ship_time": 1.5}}),
        ("sites.base.repair_channels", "2", {"base": {"repair_channels": 2}}),
        ("items.pump.mtbf_days", 73, {"item": {"failures_per_year": 5}}),
        ("items.pump.lead_time", "none", {"item": {"lead_time": None}}),
        ("items.pump.repair_share_depot", 1, {"item": {"repair_share_depot": 1}}),
        ("items.repair_time", 7, {"item": {"repair_time_depot": 7}}),
        ("stock.pump.base", 4, {"level": 4}),
    ],
)
def test_set(name, value, edit):
    assert built().with_setting(name, value).digest == built(**edit).digest != built().digest


@pytest.mark.parametrize(
    ("name", "factor", "edit"),
    [
        ("sites.base.systems", 1.5, {"base": {"systems": 8}}),
        ("items.pump.mtbf_hours", 4, {"item": {"failures_per_year": 0.5}}),
        ("items.repair_time", 2, {"item": {"repair_time_depot": "gamma(mean=40, cv=0.5)"}}),
        ("stock", 3, {"level": 3}),
    ],
)
def test_scale(name, factor, edit):
    assert built().with_scaled(name, factor).digest == built(**edit).digest


def test_an_item_with_a_dot_in_its_name_and_an_inherited_time():
    changed = built().with_scaled("items.a.b.lead_time", 0.5)
    assert [item.lead_time.expected for item in changed.items] == [40, 50]


@pytest.mark.parametrize(
    ("name", "value", "words"),
    [
        ("demand", "x", "Did you mean 'model.demand'"),
        ("sites.bsae.count", 2, "Did you mean 'sites.base.count'"),
        ("items.pmup.price", 2, "Did you mean 'items.pump.price'"),
        ("items.price", -1, "'-1' cannot be used"),
        ("sites.depot.parent", "base", "cycle"),
        ("stock.pump.base", 1.5, "whole number"),
    ],
)
def test_refusals(name, value, words):
    with pytest.raises(scenarios.InputError, match=words):
        built().with_setting(name, value)


def test_scaling_by_one_changes_nothing_or_is_refused():
    scenario, scaled = built().with_setting("items.lead_time", 9), 0
    for name in scenarios.setting_names(scenario):
        try:
            changed = scenario.with_scaled(name, 1)
        except scenarios.InputError:
            continue
        assert changed.digest == scenario.digest, name
        scaled += 1
    assert scaled > 20
