"""A first scenario for the user to edit."""

import os
from collections.abc import Iterable
from importlib.resources import files
from pathlib import Path

import scenarios
from scenarios.proposing.proposal import Proposal, propose
from scenarios.values.errors import InputError, listing, suggestion
from validation.reporting.destination import check_file, write_whole

_STARTER = Path(__file__).parent / "starter"
_SCENARIO_FILE = "scenario.toml"
_TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls", ".xlsb", ".ods")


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


def start_from(exports: str | Path | Iterable[str | Path], place: str | Path = ".") -> Proposal:
    """Write a commented scenario that maps these exports, into a folder or as a `.toml` file.

    What they do not tell is left to fill in, and the scenario is refused until it is.
    No file is changed or replaced.
    """
    paths = [*map(Path, [exports] if isinstance(exports, str | Path) else exports)]
    place = Path(place)
    if place.suffix.lower() in _TABLE_SUFFIXES:
        raise InputError(f"{place}: a mapping is a TOML file; name a folder or a .toml file.")
    proposal = propose(paths, place if place.suffix.lower() == ".toml" else place / _SCENARIO_FILE)
    _write_new({path: text.encode(errors="replace") for path, text in proposal.files.items()})
    return proposal


def exports_and_place(sources: list[Path], others: list[Path]) -> tuple[list[Path], Path]:
    """A flag takes one value, so the further files of `--from` arrive beside the folder."""
    exports = [
        each
        for each in others
        if each.suffix.lower() in _TABLE_SUFFIXES
        or (os.path.isfile(each) and each.suffix.lower() != ".toml")
    ] * bool(sources)
    places = [each for each in others if each not in exports]
    if len(places) > 1:
        hint = "If they are exports, check their paths, and put --from before them."
        raise InputError(f"name one folder, and not {listing([*map(str, places)])}. {hint}")
    return [*sources, *exports], places[0] if places else Path()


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
    if os.path.lexists(path):
        raise InputError(f"{path} already exists, so nothing was written; name a new folder.")
