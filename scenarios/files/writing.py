"""Scenarios and stock lists written to files that read back the same."""

import csv
import io
import math
import os
import re
import tempfile
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from scenarios.files.documents import FORMAT
from scenarios.files.loading import build, load
from scenarios.files.workbook_writing import workbook_of
from scenarios.fleet.columns.catalogue import (
    kind_of,
)
from scenarios.fleet.plain import Values, grid_of, item_rows, settings_of, stock_rows
from scenarios.fleet.scenario import Scenario
from scenarios.tables.formats.delimited import as_text_cell
from scenarios.tables.formats.sheet_cells import TooLargeError
from scenarios.tables.slips.cells import looks_like_hours
from scenarios.values.declarations import TIME
from scenarios.values.errors import InputError
from scenarios.values.grammar import parse_duration

_TIME_ARGUMENT = re.compile(r"\b(?:mean|low|mode|high)=[0-9.e+-]+")
_GAMMA = re.compile(r"gamma\(shape=([0-9.e+-]+)\)")
_REMEDY = "save it to a folder instead"
# For a list with a name that an export would mean otherwise, such as `Total` or `-`.
_AS_WRITTEN: Values = {"totals": "keep", "blank_texts": False}


def save(scenario: Scenario, place: str | Path, *, replace: bool = False) -> tuple[Path, ...]:
    """Write `scenario.toml`, `items.csv` and `stock.csv` to a folder, and return their paths.

    If `place` ends in `.xlsx`, write one workbook instead, with notes on its columns. Either loads
    to the same digest. A file that exists is refused unless `replace` is given; one that the
    scenario was read from always is.
    """
    place = Path(place)
    files = (place / "scenario.toml", place / "items.csv", place / "stock.csv")
    return _save(scenario, place, files, replace)


def save_beside(scenario: Scenario, file: Path) -> tuple[Path, ...]:
    """As `save`, for a command's `--out FILE`. The scenario's own file is first in the result.

    `file` is a workbook, the TOML file or the parts list. The others take its name as a prefix.
    """
    check_form(file)
    files = [
        file.with_name(f"{file.stem}-{name}")
        for name in ("scenario.toml", "items.csv", "stock.csv")
    ]
    files[0 if file.suffix.lower() == ".toml" else 1] = file
    return _save(scenario, file, files, replace=True)


def check_form(file: Path) -> None:
    if file.suffix.lower() not in (".toml", ".xlsx", ".csv"):
        raise InputError(
            f"{file}: end the name in .toml or .xlsx for a scenario, or in .csv for a parts list."
        )


def _save(
    scenario: Scenario, place: Path, files: Sequence[Path], replace: bool
) -> tuple[Path, ...]:
    """`files` are those of the settings, the items and the stock, unless `place` is a workbook."""
    settings, stock = settings_of(scenario), stock_rows(scenario)
    settings["sites"] = [*map(_as_typed, settings["sites"])]
    items = [*map(_as_typed, item_rows(scenario))]
    if build(items=items, stock=stock, **settings).digest != scenario.digest:
        raise InputError(
            f"{place}: '{scenario.name}' was changed in a way that no parts list can express, so "
            "it would not read back the same; save the scenario that it was made from."
        )
    if place.suffix.lower() == ".xls":
        raise InputError(f"{place}: the old .xls format cannot be written; use .xlsx.")
    for keys in ({}, _AS_WRITTEN):
        contents = _contents(place, files, settings, items, stock, keys)
        if _digest_read_back(contents) == scenario.digest:
            return write_new(contents, scenario.files, replace)
    fault = "a spelling that would not read back the same from a table; give it a plainer one"
    if len(contents) == 1:
        fault = "a sign that a cell cannot set apart, such as a comma in a list of sites"
        fault += f"; {_REMEDY}"
    raise InputError(f"{place}: a name in '{scenario.name}' has {fault}.")


def _contents(
    place: Path,
    files: Sequence[Path],
    settings: Values,
    items: list[Values],
    stock: list[Values],
    keys: Values,
) -> dict[Path, bytes]:
    """`keys` are those of `[items]`."""
    if place.suffix.lower() != ".xlsx":
        own, parts, levels = files
        named = {"file": parts.name, **keys} if keys else parts.name
        return {
            own: _toml(settings, named, levels.name),
            parts: _delimited(items),
            levels: _delimited(stock),
        }
    try:
        return {place: workbook_of(settings | {"items": keys}, items, stock)}
    except TooLargeError as error:
        raise InputError(f"{place}: {error}; {_REMEDY}.") from None


def _as_typed(values: Values) -> Values:
    """Times as people write them: `4 h` and not 0.1667, and with a unit if it could be doubted."""
    typed = dict(values)
    if gamma := _GAMMA.fullmatch(str(values.get("rate_uncertainty"))):
        cv = round(float(gamma[1]) ** -0.5, 6)
        if 0.001 <= cv <= 10 and cv**-2 == float(gamma[1]):
            typed["rate_uncertainty"] = cv
    for key, days in values.items():
        if kind_of(key) is not TIME:
            continue
        if key == "replace_at_age" and isinstance(days, int | float):
            # In hours it would count operating hours, and beside them a bare number is doubted.
            typed[key] = f"{days!r} d" if "mtbf_hours" in values or "site" in values else days
        elif isinstance(days, str):
            typed[key] = re.sub(r"\.0\b", "", days)
            if looks_like_hours(key, parse_duration(days).expected):
                typed[key] = _TIME_ARGUMENT.sub(r"\g<0> d", typed[key])
        elif isinstance(days, int | float):
            hours = round(days * 24, 2)
            if 0 < days < 4 and days % 1 and math.isclose(hours, days * 24, rel_tol=1e-15):
                typed[key] = f"{hours:g} h"
            elif looks_like_hours(key, days):
                typed[key] = f"{days!r} d"
    return typed


def _digest_read_back(contents: Mapping[Path, bytes]) -> str | None:
    """The first file is the scenario's own."""
    with tempfile.TemporaryDirectory() as folder:
        copies = [Path(folder, path.name) for path in contents]
        for copy, data in zip(copies, contents.values(), strict=True):
            copy.write_bytes(data)
        try:
            return load(copies[0]).digest
        except InputError:
            return None


def _toml(settings: Values, items: str | Values, stock: str) -> bytes:
    import tomli_w

    head = {"format": FORMAT, "name": settings["name"], "items": items, "stock": stock}
    arrays = {key: value for key, value in settings.items() if isinstance(value, list)}
    parts = [tomli_w.dumps(head | {k: v for k, v in settings.items() if k not in arrays})]
    # Entry by entry, or short ones would be folded into a line that is hard to edit.
    for key, entries in arrays.items():
        for entry in entries:
            flat = {name: value for name, value in entry.items() if not isinstance(value, dict)}
            parts.append(f"[[{key}]]\n{tomli_w.dumps(flat)}")
            for name in (name for name in entry if name not in flat):
                parts.append(f"[{key}.{name}]\n{tomli_w.dumps(entry[name])}")
    return "\n".join(parts).encode()


def _delimited(rows: list[Values], delimiter: str = ",") -> bytes:
    def cell(value: Any) -> Any:
        return as_text_cell(value) if isinstance(value, str) else value

    text = io.StringIO()
    writer = csv.writer(text, delimiter=delimiter, lineterminator="\n")
    writer.writerows(map(cell, row) for row in grid_of(rows))
    # Without the mark, Excel reads accented letters in its own code page.
    return text.getvalue().encode("utf-8" if text.getvalue().isascii() else "utf-8-sig")


def write_new(
    contents: Mapping[Path, bytes], inputs: tuple[Path, ...] = (), replace: bool = False
) -> tuple[Path, ...]:
    """Write each file whole or not at all, and none of them if one is in the way."""
    drafts = {path: path.with_name(f".{path.name}.{os.getpid()}.part") for path in contents}
    written = []
    try:
        for path in filter(Path.exists, contents):
            if any(each.exists() and path.samefile(each) for each in inputs):
                raise InputError(f"{path} is an input of this scenario; write to another place.")
            if not replace:
                raise InputError(f"{path} exists already; remove it, or write to another place.")
        for path, data in contents.items():
            path.parent.mkdir(parents=True, exist_ok=True)
            written.append(drafts[path])
            drafts[path].write_bytes(data)
        for path, draft in drafts.items():
            draft.replace(path)
    except OSError as error:
        raise InputError(
            f"{path}: cannot be written ({error.strerror}); close it if it is open, or write to "
            "another place."
        ) from None
    finally:
        for draft in filter(os.path.exists, written):
            draft.unlink()
    return tuple(contents)
