"""Level-of-repair problems from files, from the bundled example, and from plain Python data."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from scenarios.files.loading import load
from scenarios.files.opening import file_at, take_format
from scenarios.fleet.scenario import Scenario
from scenarios.lora.as_read import columns_as_read
from scenarios.lora.entries import Costs, Echelon, Equipment, Rules, Skill
from scenarios.lora.joined import ProblemOrigin, echelons_of
from scenarios.lora.problem import RepairProblem
from scenarios.lora.repairs_table import in_our_names, read_repairs
from scenarios.lora.slips import slips_in_repairs
from scenarios.lora.tasks import read_tasks
from scenarios.tables.formats.text_files import read_toml
from scenarios.tables.sources import read_source
from scenarios.tables.table import Records, Table, table_of
from scenarios.values.errors import Doubt, InputError, suggestion
from scenarios.values.names import label

FORMAT = 1
FILE_NAME = "lora.toml"
_EXAMPLES = Path(__file__).parent / "examples"
_SETTINGS = (*Rules.model_fields, "costs", "echelons", "equipment", "skills")
_FILES = {"scenario": "scenario.toml", "repairs": "repairs.csv"}


def load_repair_problem(source: str | Path) -> RepairProblem:
    """Read a TOML file, a folder with a `lora.toml`, or a bundled example by name."""
    path = _locate(source)
    document, notices = read_toml(path)
    if "sites" in document or "items" in document:
        raise InputError(
            f"{path}: this is a scenario. Name the {FILE_NAME} beside it, which has the costs and "
            "the test equipment; the manual's page on level of repair shows one."
        )
    take_format(document, FORMAT, path)
    given = {key: document.pop(key, default) for key, default in _FILES.items()}
    if not isinstance(name := given["scenario"], str):
        raise InputError(
            f"{path}, key 'scenario': give a file, as in scenario = \"scenario.toml\"."
        )
    how = read_source(given["repairs"], "repairs", str(path))
    scenario = load(path.parent / name, read_stock=False)
    table = path.parent / (how.file or _FILES["repairs"])
    repairs = read_repairs(table, how, scenario.positions)
    files = (path, table, *scenario.files)
    return _assemble(scenario, repairs, document, str(path), files, tuple(notices))


def build_repair_problem(
    scenario: Scenario, *, repairs: Records, **settings: object
) -> RepairProblem:
    """A problem from Python data: rows as in the repairs table, and the keys of the TOML file."""
    table = in_our_names(table_of("repairs", repairs), scenario.positions)
    return _assemble(scenario, table, settings, "problem", (), ())


def _locate(source: str | Path) -> Path:
    examples = sorted(path.parent.name for path in _EXAMPLES.glob(f"*/{FILE_NAME}"))
    if path := file_at(source, FILE_NAME):
        return path
    if str(source) in examples:
        return _EXAMPLES / source / FILE_NAME
    raise InputError(
        f"'{source}' is neither a level-of-repair file nor a bundled example of one. Check the "
        f"path, or name an example. {suggestion(str(source), examples)}"
    )


def _assemble(
    scenario: Scenario,
    repairs: Table,
    document: Mapping[str, Any],
    where: str,
    files: tuple[Path, ...],
    notices: tuple[str, ...],
) -> RepairProblem:
    for key in document:
        if key not in _SETTINGS:
            hint = suggestion(key, [*_SETTINGS, *_FILES])
            raise InputError(f"{where}: '{key}' is not a known key. {hint}")
    rules = Rules.read({key: document[key] for key in Rules.model_fields if key in document}, where)
    costs = Costs.read(document.get("costs", {}), f"{where}, [costs]")
    resources = _resources(document, where)
    try:
        echelons = echelons_of(scenario.network)
    except InputError as error:
        raise InputError(
            f"{scenario.files[0] if scenario.files else 'scenario'}: {error}"
        ) from None
    settings = _echelon_settings(document.get("echelons", {}), echelons, where)
    tasks = read_tasks(repairs, echelons, [resource.name for resource in resources])
    notices += repairs.notices
    doubts = (
        *(str(each) for each in notices if isinstance(each, Doubt)),
        *slips_in_repairs(repairs),
    )
    origin = ProblemOrigin(where, repairs.source, doubts, columns_as_read(repairs))
    try:
        return RepairProblem(
            scenario, tasks, rules, costs, settings, resources, files, notices, origin
        )
    except InputError as error:
        if str(error).startswith(repairs.source):
            raise
        raise InputError(f"{where}: {error}") from None


def _resources(document: Mapping[str, Any], where: str) -> tuple[Equipment | Skill, ...]:
    resources: dict[str, Equipment | Skill] = {}
    kinds: dict[str, type[Equipment] | type[Skill]] = {"equipment": Equipment, "skills": Skill}
    for key, kind in kinds.items():
        if not isinstance(entries := document.get(key, []), list | tuple):
            raise InputError(f"{where}, key '{key}': start each entry with [[{key}]].")
        for number, entry in enumerate(entries, start=1):
            place = f"{where}, [[{key}]] number {number}"
            resource = kind.read(entry, place)
            if resources.setdefault(label(resource.name), resource) is not resource:
                raise InputError(f"{place}: the name '{resource.name}' is taken; choose another.")
    return tuple(resources.values())


def _echelon_settings(tables: object, echelons: tuple[str, ...], where: str) -> tuple[Echelon, ...]:
    if not isinstance(tables, Mapping):
        raise InputError(f"{where}, key 'echelons': start each with [echelons.{echelons[0]}].")
    given = {}
    for name, table in tables.items():
        place = f"{where}, [echelons.{name}]"
        if label(name) not in echelons or label(name) in given:
            raise InputError(
                f"{place}: no site has this echelon, or it is given twice. "
                + suggestion(name, echelons)
            )
        given[label(name)] = Echelon.read(table, place)
    settings = tuple(given.get(echelon, Echelon()) for echelon in echelons)
    if settings[-1].transport_rate:
        raise InputError(
            f"{where}, [echelons.{echelons[-1]}], key 'transport_rate': it is for the way to the "
            "next echelon up, and this is the top; give it to the echelon below."
        )
    return settings
