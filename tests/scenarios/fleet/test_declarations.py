"""A column or a key is declared once, and the rest follows."""

import json
import os
import runpy
import shutil
import subprocess
import sys
from pathlib import Path

import openpyxl
import pytest

import scenarios
from scenarios.fleet.columns.catalogue import ARRAYS, SHEETS, TABLES, kind_of

PACKAGE = Path(scenarios.__file__).parent
TABLES_SCRIPT = Path(__file__).parents[3] / "docs/reference/tables.py"

# Each is put first in its class, where it would do the most harm to a digest.
ADDED = {
    ("fleet/records/item_fields.py", "    item: Annotated["): """\
    cure: Annotated[Time, Column(TIME, "To let the glue set.", doubted_from=5)] = NO_TIME
    racks: Annotated[
        tuple[tuple[Name, Count], ...],
        Column(WHOLE, "Racks that it fills.", name="racks_<site>", blank="0", check=fields.count),
    ] = ()
""",
    ("fleet/records/sites.py", "    name: Annotated["): """\
    customs: Annotated[Time, Key(TIME, "To clear the border.")] = NO_TIME
""",
    ("fleet/records/settings.py", "    demand: Annotated["): """\
    crews: Annotated[Count, Key(WHOLE, "Crews on call.")] = 0
""",
    ("fleet/structure.py", "    target: float"): "    motto: str = ''\n",
}
FILES = {
    "scenario.toml": """\
format = 1
items = "items.csv"
model = {crews = 3}
sites = [{name = "base", systems = 2, ship_time = 9, customs = "12 h"}]
""",
    "items.csv": """\
item,price,failures_per_year,Cure (hours),racks_base
pump,10,1,36,3
valve,5,2,,
""",
    "use.py": """\
import dataclasses, json, runpy, sys
import scenarios, scenarios.lora

def values(s):
    pump = s.items[0]
    return [pump.cure.expected, dict(pump.racks), s.sites[0].customs.expected, s.model.crews]

read = varied = scenarios.load("scenario.toml")
for name in ("items.cure", "items.racks_base", "sites.base.customs", "model.crews"):
    assert name in scenarios.setting_names(read)
    varied = varied.with_scaled(name, 1.5)
scenarios.save(read, "folder")
scenarios.save(read, "book.xlsx")
try:
    read.with_setting("items.pump.racks_base", "-1")
except scenarios.InputError as error:
    refusal = str(error)
ship, tables = scenarios.load("ship"), runpy.run_path(sys.argv[1])
print(json.dumps({
    "read": values(read),
    "written": [values(scenarios.load(place)) for place in ("folder", "book.xlsx")],
    "varied": values(varied),
    "refusal": refusal,
    "read_as": {c.column: [c.unit, c.meaning, c.after] for c in read.read_as},
    "defaults": {d.column: [d.value, d.rows] for d in read.defaults},
    "page": tables["current"](tables["PAGE"].read_text(encoding="utf-8")),
    "unused": [ship.digest, repr(ship.items)],
    "used": [
        ship.with_setting("items.cure", 1).digest,
        ship.with_setting("sites.customs", 1).digest,
        ship.with_setting("model.crews", 1).digest,
        dataclasses.replace(ship, motto="ready").digest,
    ],
}))
""",
}


@pytest.fixture(scope="module")
def extended(tmp_path_factory):
    """What a copy of the package does once it has the `ADDED` lines, and no other change."""
    folder = tmp_path_factory.mktemp("extended")
    shutil.copytree(PACKAGE, folder / "scenarios")
    for (name, before), lines in ADDED.items():
        path = folder / "scenarios" / name
        source = path.read_text(encoding="utf-8")
        assert before in source
        path.write_text(source.replace(before, lines + before, 1), encoding="utf-8")
    for name, text in FILES.items():
        (folder / name).write_text(text)
    printed = subprocess.check_output(
        [sys.executable, "use.py", TABLES_SCRIPT],
        cwd=folder,
        env=os.environ | {"PYTHONPATH": str(folder)},
    )
    return json.loads(printed) | {"book": openpyxl.load_workbook(folder / "book.xlsx")}


def test_an_added_declaration_is_read_and_written(extended):
    assert extended["read"] == [1.5, {"base": 3}, 0.5, 3]
    assert extended["written"] == [extended["read"]] * 2


def test_it_is_varied_and_checked(extended):
    assert extended["varied"] == [2.25, {"base": 5}, 0.75, 5]
    assert "'racks_base': '-1' cannot be used: give a whole number" in extended["refusal"]


def test_it_is_noted_in_the_workbook(extended):
    book = extended["book"]
    notes = {cell.value: cell.comment.text for name in ("items", "sites") for cell in book[name][1]}
    assert notes["cure"] == "To let the glue set."
    assert notes["racks_base"] == "Racks that it fills."
    assert notes["customs"] == "To clear the border."
    assert ("items", "racks_<site>", "Racks that it fills.") in book["notes"].values
    assert ("model.crews", 3, "Crews on call.") in book["scenario"].values


def test_it_is_shown_as_read_with_its_default_and_in_the_manual(extended):
    assert extended["read_as"]["cure"] == ["hours", "To let the glue set.", "1.50 days"]
    assert extended["defaults"]["cure"] == ["0 days", "valve"]
    assert extended["defaults"]["racks_base"] == ["0", "valve"]
    assert "| `cure` | To let the glue set. | days | 0 days |" in extended["page"]
    assert "| `customs` | To clear the border. | days | 0 days |" in extended["page"]


def test_it_changes_a_digest_only_where_it_is_used(extended):
    ship = scenarios.load("ship")
    assert extended["unused"] == [ship.digest, repr(ship.items)]
    assert len({ship.digest, *extended["used"]}) == 5


def test_every_field_is_declared():
    for record in (scenarios.Item, *ARRAYS.values(), *TABLES.values()):
        undeclared = record.model_fields.keys() - {c.field for c in record.declared().values()}
        worked_out = {
            scenarios.Item: {"is_lru", "only_at_sites", "counter", "age_in_hours", "idle_times"},
            scenarios.Site: {"equipment"},
        }
        worked_out[scenarios.Override] = {"columns"}
        assert undeclared == worked_out.get(record, set())


def test_every_column_of_a_sheet_has_its_help():
    for columns in (*SHEETS.values(), scenarios.Model.declared()):
        assert all(column.help for column in columns.values())


def test_a_name_has_one_kind_in_all_tables():
    for record in (scenarios.Item, *ARRAYS.values(), *TABLES.values()):
        for name, column in record.declared().items():
            assert kind_of(name) is column.kind, name


def test_the_reference_is_current():
    tables = runpy.run_path(TABLES_SCRIPT)
    page = tables["PAGE"].read_text(encoding="utf-8")
    assert page == tables["current"](page), "run: python docs/reference/tables.py"
    assert page.count("<!-- end -->") == len(tables["_TABLES"])
