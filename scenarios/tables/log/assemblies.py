"""Rates from a log, kept within what a breakdown allows: an assembly's includes its parts'."""

import numpy as np

from scenarios.fleet.structure import Structure
from scenarios.tables.log.cells import Mask
from scenarios.tables.log.exposure import scaled
from scenarios.values.durations import Floats

_SMALL = 1e-6


class Nesting:
    """All rates are factors on those that the items have. Only the `is_free` may change."""

    def __init__(self, fleet: Structure, is_free: Mask) -> None:
        self.rates = np.array([item.failures_per_year for item in fleet.items])
        is_inside = np.array([bool(item.assemblies) for item in fleet.items])
        self.levels = np.ones(len(is_free), int)
        if is_inside.any():
            self.levels = np.array(scaled(fleet, 1.0 - is_inside).breakdown.indentures)
        # Each part, its assembly, and its failures in a year of one of those.
        links = [
            (part, fleet.positions[name], rate)
            for part, item in enumerate(fleet.items)
            for name, rate in item.assemblies
            if rate
        ]
        parts, wholes, self.inside = np.array(links, float).reshape(-1, 3).T
        self.parts, self.wholes = parts.astype(int), wholes.astype(int)
        self.least: Floats = np.where(is_free, 0.0, 1.0)
        for level in range(self.levels.max() - 1, 0, -1):
            here = is_free & (self.levels == level)
            self.least[here] = self._of_parts(self.least)[here] / self.rates[here]

    def _of_parts(self, factors: Floats) -> Floats:
        """By assembly, the failures a year that lie in its parts."""
        failures = self.inside * factors[self.parts]
        return np.bincount(self.wholes, failures, len(factors)).astype(float)

    def probes(self, factors: Floats) -> Floats:
        """For each item, a factor so small that its assemblies have room for it."""
        probes = np.ones(len(factors))
        np.minimum.at(
            probes, self.parts, _SMALL * (self.rates * factors)[self.wholes] / self.inside
        )
        return probes

    def within_assemblies(self, factors: Floats, here: Mask) -> Floats:
        """With the items `here` raised to hold their own parts, and lowered to fit in others."""
        floor = np.where(here, self.least, factors)
        excess = np.maximum(factors - floor, 0)
        room = np.maximum(self.rates * factors - self._of_parts(floor), 0)
        asked = self._of_parts(excess)
        granted = np.divide(room, asked, out=np.ones(len(room)), where=asked > room)
        shares = np.ones(len(factors))
        np.minimum.at(shares, self.parts, granted[self.wholes])
        return floor + shares * excess
