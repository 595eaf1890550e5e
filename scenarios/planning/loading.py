"""Planning problems from files, from bundled examples, and from plain Python data."""

from collections.abc import Mapping
from pathlib import Path

from scenarios.files.opening import file_at, take_format
from scenarios.planning.entries import Budget, Center, Customer, Depot, Part
from scenarios.planning.problem import Problem
from scenarios.tables.formats.text_files import read_toml
from scenarios.values.errors import InputError, suggestion
from scenarios.values.fields import Record

FORMAT = 1
_EXAMPLES = Path(__file__).parent / "examples"
_ENTRIES: dict[str, type[Record]] = {
    "parts": Part,
    "depots": Depot,
    "centers": Center,
    "customers": Customer,
}


def problem_examples() -> tuple[str, ...]:
    """The names of the bundled planning problems."""
    return tuple(sorted(path.stem for path in _EXAMPLES.glob("*.toml")))


def locate_problem(source: str | Path) -> Path:
    """The file that `source` stands for."""
    if path := file_at(source):
        return path
    if str(source) in problem_examples():
        return _EXAMPLES / f"{source}.toml"
    raise InputError(
        f"'{source}' is neither a planning file nor a bundled planning example. Check the path, "
        f"or name an example. {suggestion(str(source), problem_examples())}"
    )


def load_problem(source: str | Path) -> Problem:
    """Read a TOML file, or a bundled example by name."""
    path = locate_problem(source)
    document, _ = read_toml(path)
    if "sites" in document or "items" in document:
        raise InputError(
            f"{path}: this is a scenario, not a planning problem. Use `simlog tune` on it, or "
            "describe [[parts]], [[depots]], [[centers]] and [[customers]] in a file of its own."
        )
    take_format(document, FORMAT, path)
    return _assemble({"name": path.stem} | document, str(path))


def build_problem(**settings: object) -> Problem:
    """A problem from Python data, with the keys of the TOML file."""
    return _assemble(settings, "problem")


def _assemble(document: Mapping[str, object], where: str) -> Problem:
    tables: dict[str, object] = {}
    if "budget" in document:
        tables["budget"] = Budget.read(document["budget"], f"{where}, [budget]")
    for key, kind in _ENTRIES.items():
        entries = document.get(key, [])
        if not isinstance(entries, list | tuple):
            raise InputError(f"{where}, key '{key}': start each entry with [[{key}]].")
        tables[key] = tuple(
            kind.read(entry, f"{where}, [[{key}]] number {number}")
            for number, entry in enumerate(entries, start=1)
        )
    return Problem.read({**document, **tables}, where)
