"""The file that keeps a run's finished replications across a kill."""

import hashlib
import json
import os
from pathlib import Path
from time import perf_counter
from zipfile import BadZipFile

import numpy as np

from scenarios import InputError
from simlog.experiment import Experiment
from simlog.ledger import Ledger

_SECONDS_BETWEEN_SAVES = 0.25


class Checkpoint:
    """Without a file it keeps nothing. `notices` say what became of the work that it held."""

    def __init__(self, file: str | Path | None, experiment: Experiment, precision: float) -> None:
        self._file = None if file is None else Path(file)
        self._fingerprint = fingerprint(experiment, precision) if self._file else ""
        self._next_save = perf_counter() + _SECONDS_BETWEEN_SAVES
        self.notices: list[str] = []

    def load(self) -> Ledger:
        return load(self._file, self._fingerprint) if self._file else Ledger()

    def save_if_due(self, ledger: Ledger) -> None:
        if perf_counter() >= self._next_save:
            self.save(ledger)

    def save(self, ledger: Ledger) -> None:
        if self._file:
            started = perf_counter()
            save(ledger, self._file, self._fingerprint)
            # Saving may take a tenth of the time.
            pause = max(_SECONDS_BETWEEN_SAVES, 10 * (perf_counter() - started))
            self._next_save = perf_counter() + pause


def fingerprint(experiment: Experiment, precision: float) -> str:
    scenario, names = experiment.scenario.provenance(), [p.__name__ for p in experiment.policies]
    settings = experiment.engine, experiment.seed, experiment.length, precision, experiment.replay
    control = experiment.control and experiment.control.scenario.digest
    text = repr((scenario["version"], scenario["digest"], settings, names, control))
    return hashlib.sha256(text.encode()).hexdigest()


def save(ledger: Ledger, path: Path, fingerprint: str) -> None:
    """Whole or not at all."""
    small = {k: v for k, v in vars(ledger).items() if k not in ("windows", "sums")}
    header = json.dumps({"fingerprint": fingerprint, **small}).encode()
    arrays = {"header": np.frombuffer(header, np.uint8), "windows": np.array(ledger.windows)}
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


def load(path: Path, fingerprint: str) -> Ledger:
    if not path.exists():
        return Ledger()
    try:
        with path.open("rb") as file, np.load(file) as saved:
            arrays = dict(saved)
        header, windows = json.loads(arrays.pop("header").tobytes()), arrays.pop("windows")
    except (OSError, ValueError, KeyError, EOFError, TypeError, BadZipFile):
        raise InputError(
            f"{path}: this is not a saved run that can be resumed; delete it to start afresh."
        ) from None
    if header.pop("fingerprint", None) != fingerprint:
        raise InputError(
            f"{path}: this unfinished run had other input, settings or another version, so it "
            "cannot be resumed; restore them, choose another folder, or delete it to start afresh."
        )
    return Ledger(**header | {"counts": tuple(header["counts"])}, windows=(*windows,), sums=arrays)
