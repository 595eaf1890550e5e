"""The finished replications, added up in order."""

from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from scenarios.values.durations import Floats
from simlog.runs.samples import Replication, Sample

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
    `asked` has for each sample the systems' requests, and those that waited, by group.
    """

    replications: int = 0
    failures: int = 0
    lost: int = 0
    seconds: float = 0.0
    windows: tuple[Floats, ...] = ()
    counts: tuple[dict[str, float], ...] = ()
    sums: dict[str, Floats] = field(default_factory=dict)
    asked: tuple[Floats, ...] = ()
    outcomes: tuple[dict[str, Floats], ...] = ()

    def plus(self, replication: Replication, seconds: float) -> "Ledger":
        """It uses up the replication: a large fleet has no room for more copies of its totals."""
        sums, asked = self.sums, tuple(map(_requests, replication.samples))
        for sample in replication.samples:
            products = {name: _added(term, sums.get(name)) for name, term in _products(sample)}
            sums = {name: _added(term, sums.get(name)) for name, term in sample.by_item.items()}
            sums |= products
        return Ledger(
            self.replications + 1,
            self.failures + replication.failures,
            self.lost + replication.lost,
            self.seconds + seconds,
            self.windows + tuple(sample.windows for sample in replication.samples),
            self.counts + tuple(sample.counts for sample in replication.samples),
            sums,
            self.asked + asked,
            self.outcomes + tuple(sample.outcomes for sample in replication.samples),
        )


def _requests(sample: Sample) -> Floats:
    return np.array([sample.by_item[name].sum(axis=0) for name in ("requests", "shortages")])


def _added(term: Floats, total: Floats | None) -> Floats:
    """In the term's own array. One that cannot be written to is all 0."""
    if total is None:
        return term
    return np.add(term, total, out=term) if term.flags.writeable else total


def _products(sample: Sample) -> Iterator[tuple[str, Floats]]:
    for level, names in WAITING.items():
        totals = [sample.by_item[name] for name in names]
        asked, short, days = [each.sum(axis=1) for each in totals] if level == "item" else totals
        yield f"{level} asked²", asked * asked
        yield f"{level} short²", short * short
        yield f"{level} days²", days * days
        yield f"{level} short×asked", short * asked
        yield f"{level} days×asked", days * asked
        yield f"{level} sightings", (days > 0).astype(np.float64)
