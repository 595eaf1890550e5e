"""A small scenario, and ways to write it as people do."""

import csv
import io

import openpyxl
import pytest
import xlwt

import scenarios

SITES = """
[[sites]]
name = "depot"
ship_time = 200

[[sites]]
name = "main base"
parent = "depot"
count = 4
ship_time = 10
systems = 5
"""
ITEMS = [
    [
        "item",
        "description",
        "price",
        "failures_per_year",
        "repair_share_depot",
        "repair_time_depot",
    ],
    ["00123", "Pompe à eau", 1250, 0.5, 0.97, 30],
    ["NA", "Radio, UHF", 80.25, 2, 0.5, "36 h"],
    ["1E5", "Seal", 3, 1.25, None, None],
    ["5985-01-234-5678", "Antenna", 46000, 0.1, 1, 7.5],
]
STOCK = [
    ["item", "depot", "main base"],
    ["00123", 3, 1],
    ["NA", 8, 2],
    ["1E5", 40, 0],
    ["5985-01-234-5678", 1, 0],
]


def delimited(rows, delimiter=",", end="\n"):
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter, lineterminator=end).writerows(rows)
    return text.getvalue()


def xlsx(sheets, edit=None):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    if edit:
        edit(book)
    data = io.BytesIO()
    book.save(data)
    return data.getvalue()


def xls(sheets):
    book = xlwt.Workbook()
    for name, rows in sheets.items():
        sheet = book.add_sheet(name)
        for number, row in enumerate(rows):
            for position, value in enumerate(row):
                if value == "#N/A":
                    sheet.row(number).set_cell_error(position, 0x2A)
                elif value is not None:
                    sheet.write(number, position, value)
    data = io.BytesIO()
    book.save(data)
    return data.getvalue()


def write(folder, items=ITEMS, stock=None, keys="", sites=SITES):
    """Tables are rows, text or bytes. `keys` go between the file's head and its sites."""
    head = "format = 1\n"
    for name, table in (("items", items), ("stock", stock)):
        if table is not None:
            table = delimited(table) if isinstance(table, list) else table
            data = table.encode() if isinstance(table, str) else table
            (folder / f"{name}.csv").write_bytes(data)
            head += "" if f"[{name}]" in keys else f'{name} = "{name}.csv"\n'
    (folder / "scenario.toml").write_text(f"{head}{keys}\n{sites}", encoding="utf-8")
    return folder / "scenario.toml"


def load(folder, *arguments, **keywords):
    return scenarios.load(write(folder, *arguments, **keywords))


def refusal(folder, *arguments, **keywords):
    """The one problem of a scenario, without the folder's name."""
    with pytest.raises(scenarios.InputError) as raised:
        load(folder, *arguments, **keywords)
    (problem,) = raised.value.problems
    return problem.replace(str(folder), "")


def mapping(columns="", rest=""):
    return f'[items]\nfile = "items.csv"\n{rest}\n[items.columns]\n{columns}\n'


def says(messages, *parts):
    """Whether one message has all these parts."""
    messages = [messages] if isinstance(messages, str) else messages
    return any(all(part in message for part in parts) for message in messages)
