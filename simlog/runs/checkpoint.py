"""The file that keeps a run's finished replications across a kill."""

import hashlib
import json
import os
from collections.abc import Sequence
from contextlib import suppress
from functools import cache
from importlib.metadata import version
from pathlib import Path
from time import perf_counter
from typing import Any

import numpy as np

from scenarios import InputError
from simlog.runs.experiment import Experiment
from simlog.runs.identity import SOURCE_DIGEST, PolicyCode
from simlog.runs.ledger import Ledger

RECOMPUTED = (
    "The saved replications came from other code (another version of simlog or its libraries, or "
    "a changed policy), so they were recomputed."
)
_SECONDS_BETWEEN_SAVES = 0.25
_BY_SAMPLE = ("windows", "asked")
_OUTCOME = "outcome "
_INSTALLED = ("simlog-testbed", "numba", "numpy", "scipy", "simpy")


class Checkpoint:
    """Without a file it keeps nothing. `notices` say what became of the work that it held."""

    def __init__(self, file: str | Path | None, experiment: Experiment, precision: float) -> None:
        self._file = None if file is None else Path(file)
        self._origin = _origin(experiment, precision) if self._file else {}
        self._next_save = perf_counter() + _SECONDS_BETWEEN_SAVES
        self.notices: list[str] = []

    def load(self) -> Ledger:
        """Work of other code is dropped. Other input may be a slip, so that is refused."""
        if not (self._file and self._file.exists()):
            return Ledger()
        header, arrays = _read(self._file)
        origin = header.pop("origin", {})
        if origin == self._origin:
            header["counts"] = tuple(header["counts"])
            header |= {name: tuple(arrays.pop(name)) for name in _BY_SAMPLE}
            names = [name for name in arrays if name.startswith(_OUTCOME)]
            by_name = {name.removeprefix(_OUTCOME): arrays.pop(name) for name in names}
            samples = range(len(header["counts"]))
            outcomes = tuple({name: x[at] for name, x in by_name.items()} for at in samples)
            return Ledger(**header, sums=arrays, outcomes=outcomes)
        # Another program words the same input in another way, so its input cannot be compared.
        if origin.get("program") == _program() and origin["input"] != self._origin["input"]:
            raise InputError(
                f"{self._file}: this unfinished run had other input or settings, so it cannot be "
                "resumed; restore them, choose another folder, or delete it to start afresh."
            )
        self.notices.append(RECOMPUTED)
        return Ledger()

    def save_if_due(self, ledger: Ledger) -> None:
        if perf_counter() >= self._next_save:
            self.save(ledger)

    def save(self, ledger: Ledger) -> None:
        if self._file:
            started = perf_counter()
            _write(ledger, self._file, self._origin)
            # Saving may take a tenth of the time.
            pause = max(_SECONDS_BETWEEN_SAVES, 10 * (perf_counter() - started))
            self._next_save = perf_counter() + pause


def is_of_other_code(file: Path, policies: Sequence[type] = ()) -> bool:
    """Whether this is a saved run that a run with these policies would have to recompute."""
    try:
        origin = _read(file, whole=False)[0].get("origin", {})
    except InputError:
        return False
    code = {"program": _program(), "policies": PolicyCode(policies).digest}
    return not code.items() <= origin.items()


def _origin(experiment: Experiment, precision: float) -> dict[str, str]:
    """All that the replications depend on. A control's mean comes from the formulas' code."""
    control = experiment.control
    settings = experiment.engine, experiment.seed, experiment.length, precision, experiment.replay
    asked = experiment.bad_stretch, control and control.scenario.digest
    return {
        "program": _program(),
        "input": _digest(experiment.scenario.digest, settings, asked),
        "policies": PolicyCode(experiment.policies).digest,
        "control": repr(control and float(control.backorders)),
    }


@cache
def _program() -> str:
    return _digest(SOURCE_DIGEST, *map(version, _INSTALLED))


def _digest(*parts: object) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()


def _write(ledger: Ledger, path: Path, origin: dict[str, str]) -> None:
    """Whole or not at all."""
    small = {k: v for k, v in vars(ledger).items() if k not in (*_BY_SAMPLE, "sums", "outcomes")}
    header = json.dumps({"origin": origin, **small}).encode()
    arrays = {name: np.array(getattr(ledger, name)) for name in _BY_SAMPLE}
    for name in ledger.outcomes[0] if ledger.outcomes else ():
        arrays[_OUTCOME + name] = np.array([each[name] for each in ledger.outcomes])
    arrays["header"] = np.frombuffer(header, np.uint8)
    partial = path.with_name(f".{path.name}.partial")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with partial.open("wb") as file:
            np.savez(file, **arrays, **ledger.sums)  # type: ignore[arg-type]
            file.flush()
            os.fsync(file.fileno())
        partial.replace(path)
    except OSError as error:
        raise InputError(
            f"{path}: the run cannot be saved there ({error.strerror}); choose another folder."
        ) from None
    finally:
        with suppress(OSError):
            partial.unlink()


def _read(path: Path, whole: bool = True) -> tuple[dict[str, Any], dict[str, Any]]:
    """The header, and the arrays."""
    try:
        with path.open("rb") as file, np.load(file) as saved:
            arrays = {name: saved[name] for name in (saved if whole else ["header"])}
        return dict(json.loads(arrays.pop("header").tobytes())), arrays
    except Exception:  # A damaged archive can fail in many ways.
        raise InputError(
            f"{path}: this is not a saved run that can be resumed; delete it to start afresh."
        ) from None
