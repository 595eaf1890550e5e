"""The keys of a scenario file, read into settings and a network."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from scenarios.fleet.columns.catalogue import ARRAYS, TABLES
from scenarios.fleet.records.network import Network
from scenarios.fleet.records.settings import TOP_LEVEL, Groups, Model, top_level
from scenarios.fleet.records.sites import Site
from scenarios.values.errors import InputError, Problems
from scenarios.values.hints import key_hint
from scenarios.values.limits import check_site_entries

FORMAT = 1
SETTINGS = ("name", *TOP_LEVEL, *TABLES, *ARRAYS, "redundancy_groups")
FILE_KEYS = ("format", "items", "stock", "log")


class Entry(dict[str, Any]):
    """The keys of an entry that knows its own place, such as a row of a sheet."""

    where = ""


def check_keys(document: Mapping[str, Any], known: tuple[str, ...], where: str) -> None:
    problems = Problems()
    for key in document:
        if key in Model.model_fields:
            problems.add(f"{where}: '{key}' belongs in the [model] table; move it there.")
        elif key in Site.model_fields and key not in known:
            problems.add(f"{where}: '{key}' belongs in a [[sites]] entry; move it there.")
        elif key not in known:
            hint = key_hint(key, Site.model_fields if "hours" in key else known)
            problems.add(f"{where}: '{key}' is not a known key. {hint}")
    problems.raise_any()


def check_format(document: Mapping[str, Any], where: str) -> None:
    if type(document.get("format")) is not int or document["format"] != FORMAT:
        found = f"{document['format']!r} is not known" if "format" in document else "is missing"
        raise InputError(
            f"{where}: the format {found}; this version reads format = {FORMAT}, with no quotes."
        )


def gather_settings(document: Mapping[str, Any], where: str, problems: Problems) -> dict[str, Any]:
    """The arguments of `Scenario` that are not tables or sites, less those with problems."""
    settings: dict[str, Any] = {"name": str(document["name"])}
    for key, value in document.items():
        with problems:
            if key in TABLES:
                settings[key] = _record(TABLES[key], value, f"{where}, [{key}]")
            elif key == "redundancy_groups":
                settings[key] = Groups.read({"required": value}, f"{where}, [{key}]").required
            elif key in TOP_LEVEL and value is not None:
                settings[key] = top_level(key, value, f"{where}, key '{key}'")
            elif key in ARRAYS and key != "sites":
                settings[key] = ()
                for entry in _entries(document, key, where):
                    with problems:
                        settings[key] += (_record(ARRAYS[key], *entry),)
    return settings


def gather_network(document: Mapping[str, Any], where: str, problems: Problems) -> Network | None:
    """If a site has problems, a bare one holds its place, so that names can still be checked."""
    sites, before = [], len(problems.messages)
    entries = _entries(document, "sites", where)
    with problems.found_in(where, fatal=True):
        check_site_entries(len(entries))
    for keys, place in entries:
        with problems:
            sites.append(_record(Site, keys, place))
    if len(problems.messages) > before:
        with suppress(InputError, TypeError, KeyError):
            return _bare_network([keys for keys, _ in entries], where, problems)
        return None
    with problems.found_in(where):
        return Network(tuple(sites))
    return None


def _bare_network(entries: list[Any], where: str, problems: Problems) -> Network | None:
    placing = ("name", "parent", "echelon")
    bare = [Site.read({k: e[k] for k in placing if k in e} | {"systems": 1}, "") for e in entries]
    # A key that is not known may be a misspelled `parent`, and the tree is then not the user's.
    has_unknown_keys = any(entry.keys() - Site.model_fields.keys() for entry in entries)
    with (Problems() if has_unknown_keys else problems).found_in(where):
        return Network(tuple(bare))
    return None


def _record(kind: Any, keys: object, where: str) -> Any:
    # In TOML, a key belongs to the last table above it, however far below it stands.
    for key in (*FILE_KEYS, *TOP_LEVEL):
        if isinstance(keys, Mapping) and key in keys and key not in kind.model_fields:
            raise InputError(f"{where}: '{key}' belongs at the top of the file; move it there.")
    return kind.read(keys, where)


def _entries(document: Mapping[str, Any], key: str, where: str) -> list[tuple[object, str]]:
    """The entries of an array of tables, each with its place."""
    entries = document.get(key, [])
    if not isinstance(entries, list | tuple):
        raise InputError(f"{where}, key '{key}': start each entry with [[{key}]].")
    placed: list[tuple[object, str]] = []
    for number, entry in enumerate(entries, start=1):
        name = entry.get("name") if isinstance(entry, Mapping) else None
        place = f"{where}, [[{key}]] " + (f"'{name}'" if name else f"number {number}")
        placed.append((entry, entry.where if isinstance(entry, Entry) else place))
    return placed
