"""Digests of the code that a replication depends on, so that work of other code is told apart.

When in doubt a digest differs: that costs a run, where a wrong match would give a wrong figure.
"""

import copyreg
import dis
import hashlib
import os
import site
import sys
import sysconfig
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import cache, cached_property
from importlib import import_module
from importlib.machinery import EXTENSION_SUFFIXES
from importlib.util import find_spec, resolve_name
from pathlib import Path
from types import CodeType, FunctionType, MappingProxyType, ModuleType
from typing import Any

_PACKAGES = ("scenarios", "simlog")
_SHIPPED_WITH_THEM = ("analytic", "validation")
_PLAIN = (type(None), type(...), bool, int, float, complex, str, bytes)
# What Python keeps in a class or module for its own use, and which differs from run to run.
_BOOKKEEPING = {
    *("__annotate__", "__annotate_func__", "__annotations__", "__annotations_cache__"),
    *("__builtins__", "__cached__", "__file__", "__loader__", "__path__", "__spec__"),
    *("__dict__", "__firstlineno__", "__module__", "__slotnames__", "__weakref__", "_abc_impl"),
    "__warningregistry__",
}


def _source_digest() -> str:
    root, digest = Path(__file__).parents[2], hashlib.sha256()
    files = (file for package in _PACKAGES for file in (root / package).rglob("[!.]*.py"))
    for name in sorted(file.relative_to(root).as_posix() for file in files):
        digest.update(name.encode() + (root / name).read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()


# Taken on import, since the files may be edited while this process runs the code as it was.
SOURCE_DIGEST = _source_digest()


class PolicyCode:
    """The policies, with all the code and values that they can reach by name.

    `digest` is the same in each process that has the same. If they reach something that cannot be
    compared, such as an open file, it matches no other. `modules` are the user's own among them,
    and `needs_import` says that a copy of them would not do: one is used as a whole, as in
    `helpers.wait()`, or has a cached function, which is pickled by name.
    A digest `across_machines` knows libraries by their names alone.
    """

    def __init__(self, policies: Sequence[type], across_machines: bool = False) -> None:
        self.modules: set[str] = set()
        self.needs_import = False
        self._across_machines = across_machines
        self._homes = {_top(base.__module__) for each in policies for base in each.__mro__}
        self._seen: dict[int, tuple[int, object]] = {}
        try:
            self.digest = self._of(tuple(policies))
        except Exception:
            self.digest = os.urandom(32).hex()

    def _of(self, value: Any) -> str:
        if type(value) in _PLAIN:
            text = repr(value)
        elif type(value) is tuple:
            text = f"({','.join(map(self._of, value))})"
        elif id(value) in self._seen:
            text = f"@{self._seen[id(value)][0]}"
        else:
            self._seen[id(value)] = len(self._seen), value  # kept, so that its id is not used again
            text = type(value).__name__ + self._of(self._parts(value))
        return hashlib.sha256(text.encode()).hexdigest()

    def _parts(self, value: Any) -> tuple[Any, ...]:
        if isinstance(value, ModuleType):
            library = self._library(value.__name__)
            self.needs_import |= not library
            return library or _members(value)
        if isinstance(value, type):
            library = self._library(value.__module__)
            return value.__qualname__, library or (type(value), value.__bases__, _members(value))
        if isinstance(value, FunctionType):
            return self._function(value)
        if isinstance(value, CodeType):
            names = value.co_names, value.co_varnames, value.co_freevars
            counts = value.co_argcount, value.co_kwonlyargcount, value.co_flags
            return value.co_code, value.co_consts, value.co_exceptiontable, names, counts
        if type(value) is list:
            return tuple(value)
        if type(value) in (dict, MappingProxyType):
            return tuple(value.items())
        if type(value) in (set, frozenset):
            return tuple(sorted(map(self._apart, value)))
        if isinstance(value, property):
            return value.fget, value.fset, value.fdel
        if isinstance(value, cached_property):
            return (value.func,)
        is_decorated = hasattr(type(value), "__get__") and hasattr(value, "__wrapped__")
        if is_decorated and (library := self._library(type(value).__module__)):
            self.needs_import |= hasattr(value, "cache_info")
            return library, value.__wrapped__  # such as a static method, or a cached function
        return _as_pickled(value)

    def _function(self, function: FunctionType) -> tuple[Any, ...]:
        scope = function.__globals__
        cells = [cell.cell_contents for cell in function.__closure__ or ()]
        if library := self._library(scope.get("__name__") or "__main__"):
            return library, function.__qualname__, cells  # a decorator's cells hold the user's code
        steps = [*_instructions(function.__code__)]
        names = {step.argval for step in steps if step.opname in ("LOAD_GLOBAL", "LOAD_NAME")}
        if names & {"eval", "exec", "globals"}:
            names = scope.keys() - _BOOKKEEPING
        used = [(name, scope[name]) for name in sorted(names & scope.keys())]
        imported = [*map(self._imported, _imports(steps, scope.get("__package__")))]
        defaults = function.__defaults__, function.__kwdefaults__
        return function.__code__, cells, used, imported, defaults, vars(function)

    def _imported(self, name: str) -> object:
        try:
            return self._library(name) or import_module(name)
        except ImportError:
            return None

    def _apart(self, member: object) -> str:
        """A set's order differs between processes, so its members must not affect each other."""
        seen = self._seen
        self._seen = dict(seen)
        digest, self._seen = self._of(member), seen
        return digest

    def _library(self, module: str) -> tuple[str, str] | None:
        """A library's code is known by its name and installation. None for the user's own."""
        top = _top(module)
        is_shadowed = top in sys.stdlib_module_names and not _is_standard(top)
        if top in _PACKAGES or (top in sys.stdlib_module_names and not is_shadowed):
            return module, ""
        file = getattr(sys.modules.get(module), "__file__", None) or ""
        if file.endswith(tuple(EXTENSION_SUFFIXES)):
            return module, "" if self._across_machines else _stamp(Path(file))
        if top not in self._homes and (stamp := _installation(top)):
            return module, "" if self._across_machines else stamp
        self.modules.add(module)
        return None


def _top(module: str) -> str:
    return module.partition(".")[0]


def _members(owner: object) -> tuple[Any, ...]:
    return tuple(sorted(pair for pair in vars(owner).items() if pair[0] not in _BOOKKEEPING))


def _as_pickled(value: Any) -> tuple[Any, ...]:
    reducer = copyreg.dispatch_table.get(type(value))
    parts = reducer(value) if reducer else value.__reduce_ex__(4)
    if isinstance(parts, str):
        return type(value), getattr(value, "__module__", None), parts, getattr(value, "__dict__", 0)
    return tuple(tuple(part) if isinstance(part, Iterator) else part for part in parts)


def _instructions(code: CodeType) -> Iterator[dis.Instruction]:
    yield from (step for step in dis.get_instructions(code) if step.opname != "EXTENDED_ARG")
    for inner in code.co_consts:
        if isinstance(inner, CodeType):
            yield from _instructions(inner)


def _imports(steps: list[dis.Instruction], package: str | None) -> Iterator[str]:
    """The modules that a function may import as it runs."""
    for level, names, step in zip(steps, steps[1:], steps[2:], strict=False):
        if step.opname == "IMPORT_NAME":
            module = resolve_name("." * level.argval + step.argval, package)
            yield from (f"{module}.{name}" for name in names.argval or ())
            yield module


def _is_standard(top: str) -> bool:
    """A user's file may have the name of one of Python's own modules."""
    file = getattr(sys.modules.get(top), "__file__", None)
    homes = sysconfig.get_path("stdlib"), sys.base_prefix, sys.base_exec_prefix
    return file is None or any(Path(file).is_relative_to(home) for home in homes)


@cache
def _installation(top: str) -> str:
    """The sizes and times of an installed package's files. Empty if it is not installed."""
    with suppress(ImportError, ValueError):
        if spec := find_spec(top):
            places = [Path(each) for each in spec.submodule_search_locations or [spec.origin or ""]]
            folders = [*site.getsitepackages(), site.getusersitepackages()]
            is_installed = all(any(map(place.is_relative_to, folders)) for place in places)
            if is_installed or top in _SHIPPED_WITH_THEM:
                files = [f for each in places for f in sorted(each.rglob("*.py")) or [each]]
                return hashlib.sha256("".join(map(_stamp, files)).encode()).hexdigest()
    return ""


def _stamp(file: Path) -> str:
    status = file.stat()
    return f"{file.name} {status.st_size} {status.st_mtime_ns}"
