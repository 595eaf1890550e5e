"""The finished replications, added up in order."""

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
            self.asked + tuple(map(_requests, replication.samples)),
            self.outcomes + tuple(sample.outcomes for sample in replication.samples),
        )


def _requests(sample: Sample) -> Floats:
    return np.array([sample.by_item[name].sum(axis=0) for name in ("requests", "shortages")])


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
