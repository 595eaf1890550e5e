import shutil

import pytest

from scenarios import InputError
from scenarios.lora import DISCARD, Policy, allocation_of, load_repair_problem
from scenarios.lora.policies import all_policies, matching
from tests.scenarios.lora.problems import RADIO, THREE_ECHELONS, radio

ECHELONS = ("org", "dsu", "gsu", "depot")


def test_the_policies_are_those_of_section_3_4():
    at_org = "111 112 113 114 115 122 123 124 125 133 134 135 144 145 155"
    at_dsu = "222 223 224 225 233 234 235 244 245 255"
    listed = ["".join(str(place + 1) for place in policy) for policy in all_policies(4)]
    assert listed == f"{at_org} {at_dsu}".split()


def test_patterns_and_numbers_name_policies():
    assert matching(["3", "dsu/depot/*"], ECHELONS) == {(0, 0, 2), (1, 3, 3), (1, 3, DISCARD)}


def test_what_the_modules_leave_of_a_rate_is_a_mode_of_its_own():
    problem = radio(items=[RADIO[0] | {"failures_per_year": 4}, *RADIO[1:]])
    assert [(mode.module, mode.rate) for mode in problem.modes] == [(1, 2), (2, 1), (None, 1)]
    assert {policy.module for policy in problem.modes[2].policies} == {DISCARD}


def test_a_mode_has_its_own_time_hours_and_policies():
    repairs = [
        {"item": "radio", "repair_time": 4, "repair_time_depot": 30, "hours_tester": 2},
        {"item": "radio", "module": "fuse", "repair_time_org": "12 h", "hours_tester": 0},
        {"item": "card", "policies": "*/*/depot"},
    ]
    tester = {"name": "tester", "price": 1, "lowest_echelon": "dsu"}
    card, fuse = radio(repairs, equipment=[tester]).modes
    assert (card.shop_days, fuse.shop_days) == ((4, 4, 30), (0.5, 4, 30))
    assert set(card.policies) == {(0, 1, 2), (0, 2, 2), (1, 1, 2), (1, 2, 2)}
    assert fuse.policies == all_policies(3)


def test_what_is_ignored_or_free_is_named():
    items = [RADIO[0] | {"life": "weibull(shape=2)", "repair_share_org": 1, "repair_time_org": 1}]
    notices = " ".join(radio([{"item": "radio", "labor_hours": 1}], items).notices)
    for words in ("non-exponential-lives", "are not used", "no repair_time", "Labor is free"):
        assert words in notices


@pytest.mark.parametrize(
    ("file", "old", "new", "message"),
    [
        ("lora.toml", "format = 1", "", "format is missing"),
        ("lora.toml", "[costs]", "[cost]", "'cost' is not a known key"),
        ("lora.toml", "rate = 0.10", "rate = 10", r"\[costs\].*discount_rate"),
        ("lora.toml", "gsu = { work", "gsv = { work", "no site has this echelon"),
        ("lora.toml", "labor_rate = 55", "transport_rate = 1", "this is the top"),
        ("lora.toml", '"motor bench"', '"Alignment Jig"', "is taken"),
        ("lora.toml", 'lowest_echelon = "dsu"', 'lowest_echelon = "ds"', "no echelon 'ds'"),
        ("lora.toml", "gsu = 42000, ", "", "no amount for gsu"),
        ("lora.toml", "format = 1", 'format = 1\npolicies = ["gsu/*/*"]', "no policy is"),
        ("lora.toml", "format = 1", 'format = 1\npolicies = ["org/org/*"]', "no policy is left"),
        ("lora.toml", '"repairs.csv"', '"nowhere.csv"', "nowhere.csv"),
        ("repairs.csv", "hours_motor_bench", "hours_motor_bunch", "not a known column"),
        ("repairs.csv", "arm,,0.1", "arm,,10", "row 6.*washout"),
        ("repairs.csv", "speaker,,", "speakers,,", "no item 'speakers'"),
        ("repairs.csv", "speaker,,", "tuner,,", "this repeats"),
        ("repairs.csv", "turntable,arm", "tuner,arm", "has no module 'arm'"),
        ("repairs.csv", "turntable,arm,", "turntable,arm,0.1", "item's own row"),
        ("repairs.csv", "arm,,0.1,5", "arm,,0.1,exponential(5)", "fixed time"),
        ("scenario.toml", "count = 2", "count = 2\nsystems = 1", "different echelons"),
    ],
)
def test_a_bad_file_gets_a_message(tmp_path, file, old, new, message):
    shutil.copytree(load_repair_problem("audio").files[0].parent, tmp_path, dirs_exist_ok=True)
    text = (tmp_path / file).read_text(encoding="utf-8")
    assert old in text
    (tmp_path / file).write_text(text.replace(old, new, 1), encoding="utf-8")
    with pytest.raises(InputError, match=message):
        load_repair_problem(tmp_path)


def test_five_echelons_and_four_indentures_are_refused():
    above = [{"name": "plant"}, {"name": "hub", "parent": "plant"}]
    with pytest.raises(InputError, match="at most 4"):
        radio(sites=[*above, THREE_ECHELONS[0] | {"parent": "hub"}, *THREE_ECHELONS[1:]])
    deeper = [
        {"item": item, "next_higher_assembly": assembly, "price": 1, "failures_per_year": 1}
        for item, assembly in (("chip", "card"), ("pin", "chip"))
    ]
    with pytest.raises(InputError, match="item 'pin'"):
        radio([{"item": "radio"}], [*RADIO, *deeper])


def row(places, **more):
    columns = ("system_repair", "component_repair", "module_repair")
    return {"item": "radio", **dict(zip(columns, places.split(), strict=False)), **more}


def test_a_components_row_stands_for_its_other_modes():
    rows = [
        row("org discard"),
        row("org dsu depot", module="card", share=0.25),
        row("DSU dsu dsu", module="card", share=0.75),
    ]
    assert allocation_of(radio(), rows) == (
        {Policy(0, 1, 2): 0.25, Policy(1, 1, 1): 0.75},
        {Policy(0, DISCARD, DISCARD): 1},
    )


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ([row("org dsu dsu", module="card")], "no row for module 'fuse'"),
        ([row("org dsu dsu", share=0.5)], "add up to 0.5"),
        ([row("org depot dsu")], "not a policy"),
        ([row("dsu dsu dsu")], "not allowed"),
        ([row("org gsu gsu")], "not an echelon"),
        ([row("org dsu dsu") | {"item": "card"}], "no component 'card'"),
    ],
)
def test_a_bad_policy_gets_a_message(rows, message):
    with pytest.raises(InputError, match=message):
        allocation_of(radio(policies=["org/*/*"]), rows)
