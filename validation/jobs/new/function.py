"""A first scenario for the user to edit."""

from importlib.resources import files
from pathlib import Path

import scenarios
from scenarios.values.errors import InputError, suggestion
from validation.reporting.destination import check_file, write_whole

_STARTER = Path(__file__).parent / "starter"
_SCENARIO_FILE = "scenario.toml"


def start(place: Path, *, example: str | None = None, workbook: bool = False) -> list[Path]:
    """Write the starter, or a bundled example, into a folder or around a `.toml` file.

    With `workbook`, or a `place` that ends in `.xlsx`, it is one workbook.
    Returns the files, the scenario's own first.
    """
    source = _STARTER if example is None else _example_folder(example)
    is_named = place.suffix.lower() in (".xlsx", ".xls")
    if workbook or is_named:
        if place.suffix.lower() == ".toml":
            raise InputError(f"{place}: --xlsx writes a workbook; name a folder or an .xlsx file.")
        file = place if is_named else place / "scenario.xlsx"
        _check_new(file)
        return [*scenarios.save(scenarios.load(source), file)]
    scenario = place if place.suffix.lower() == ".toml" else place / _SCENARIO_FILE
    contents = {scenario: (source / _SCENARIO_FILE).read_bytes()}
    for file in sorted(source.iterdir()):
        if file.is_file() and file.name != _SCENARIO_FILE:
            contents[scenario.parent / file.name] = file.read_bytes()
    return _write_new(contents)


def _example_folder(name: str) -> Path:
    if name not in scenarios.examples():
        raise InputError(f"there is no example '{name}'. {suggestion(name, scenarios.examples())}")
    return Path(str(files("scenarios") / "examples" / name))


def _write_new(contents: dict[Path, bytes]) -> list[Path]:
    for path in contents:
        _check_new(path)
    return [write_whole(path, data) for path, data in contents.items()]


def _check_new(path: Path) -> None:
    check_file(path, ())
    if path.exists():
        raise InputError(f"{path} already exists, so nothing was written; name a new folder.")
