"""The finished replications, added up in order, and the file that keeps them across a kill."""

import json
import os
from dataclasses import dataclass, field
from pathlib import Path
from zipfile import BadZipFile

import numpy as np

from scenarios import InputError
from scenarios.durations import Floats
from simlog.experiment import Replication, Sample

# What an interval of waiting is made from: requests, those that waited, and unit-days waited.
# They are counted at each shelf, and over the fleet for each item.
WAITING = {
    "shelf": ("demands", "unfilled", "backorders"),
    "item": ("requests", "shortages", "owed"),
}


@dataclass(frozen=True)
class Ledger:
    """It is replaced and never changed, so that a Ctrl-C cannot leave it half added.

    The fleet's figures are kept for each sample. The items' are only summed, with their products.
    """

    replications: int = 0
    failures: int = 0
    lost: int = 0
    seconds: float = 0.0
    windows: tuple[Floats, ...] = ()
    counts: tuple[dict[str, float], ...] = ()
    sums: dict[str, Floats] = field(default_factory=dict)

    def plus(self, replication: Replication, seconds: float) -> "Ledger":
        sums = self.sums
        for sample in replication.samples:
            terms = sample.by_item | _products(sample)
            sums = {name: term + sums.get(name, 0.0) for name, term in terms.items()}
        return Ledger(
            self.replications + 1,
            self.failures + replication.failures,
            self.lost + replication.lost,
            self.seconds + seconds,
            self.windows + tuple(sample.windows for sample in replication.samples),
            self.counts + tuple(sample.counts for sample in replication.samples),
            sums,
        )


def _products(sample: Sample) -> dict[str, Floats]:
    products: dict[str, Floats] = {}
    for level, names in WAITING.items():
        totals = [sample.by_item[name] for name in names]
        asked, short, days = [each.sum(axis=1) for each in totals] if level == "item" else totals
        products |= {
            f"{level} asked²": asked * asked,
            f"{level} short²": short * short,
            f"{level} days²": days * days,
            f"{level} short×asked": short * asked,
            f"{level} days×asked": days * asked,
            f"{level} sightings": (days > 0).astype(np.float64),
        }
    return products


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
