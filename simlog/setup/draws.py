"""Random numbers as a tree of keys.

Each failure has a key, and all that then happens to that unit is drawn from branches of the key.
A change of stock or policy therefore leaves every other draw alone, which is what common random
numbers need, and both engines draw the same numbers whatever order they work in.
"""

from functools import lru_cache
from typing import Any, cast

import numpy as np
from numpy.typing import NDArray

Keys = NDArray[np.uint64]

# SplitMix64 (Steele, Lea and Flood 2014, with Stafford's constants): `branch(key, n)` is the n-th
# output of that generator from the state `key`.
STRIDE = 0x9E3779B97F4A7C15
FIRST_MULTIPLIER = 0xBF58476D1CE4E5B9
SECOND_MULTIPLIER = 0x94D049BB133111EB
_MASK = 2**64 - 1

# The purposes of a replication's streams. New ones go at the end, so that none shifts.
FAILURES, RATES, AGES, UNITS, SWAPS, LOANS, EXCHANGES, REPLAYED_FATES, TURNS = range(9)
STAGGER, INSPECTIONS = range(9, 11)

# The branches of a failure's key.
(
    SOURCE,
    SYSTEM,
    PACE,
    BURST,
    NEXT,
    ROUTE,
    RESUPPLY,
    SHIPMENT,
    INSTALL,
    LIFE,
    PARTS,
    TRIP_OUT,
    TRIP_BACK,
    WHOLESALE,
    REMOVAL,
    DEPENDENTS,
    TRIALS,
    EXPEDITED,
    BENCHES,
    INFANCY,
    LOTS,
    STAND_IN,
    EMERGENCY,
) = range(1, 24)
# A branch that is needed for each site, or each of several things, adds this much for each.
BRANCHES = 64
# So many of a crowd are tried at random, before all that qualify draw lots.
GUESSES = 8


def branch(key: int, number: int) -> int:
    mixed = (key + number * STRIDE) & _MASK
    mixed = ((mixed ^ (mixed >> 30)) * FIRST_MULTIPLIER) & _MASK
    mixed = ((mixed ^ (mixed >> 27)) * SECOND_MULTIPLIER) & _MASK
    return mixed ^ (mixed >> 31)


def uniform(key: int) -> float:
    """Strictly between 0 and 1."""
    return ((key >> 12) + 0.5) * 2.0**-52


def lot(key: int, number: int) -> float:
    """From 0 to 1, for the thing with this number. Of things that tie, the highest lot wins."""
    return uniform(branch(key, LOTS + number * BRANCHES))


def branches(keys: Keys | int, numbers: NDArray[np.int64] | int) -> Keys:
    """`branch`, of arrays."""
    arrays = (np.atleast_1d(np.asarray(each, np.uint64)) for each in (keys, numbers))
    return np.asarray(branch(*cast(Any, arrays)))


def uniforms(keys: Keys) -> NDArray[np.float64]:
    """`uniform`, of an array."""
    return np.asarray(uniform(cast(Any, keys)))


class Streams:
    """The roots of one replication's draws, keyed by seed, replication and purpose."""

    def __init__(self, seed: int, replication: int) -> None:
        self._seed, self._replication = seed, replication

    def key(self, purpose: int) -> int:
        return int(self._sequence(purpose).generate_state(1, np.uint64)[0])

    def generator(self, purpose: int) -> np.random.Generator:
        return np.random.default_rng(self._sequence(purpose))

    def turns(self, systems: int) -> NDArray[np.int64]:
        """The order in which systems go when their units fall due at one moment."""
        return self.generator(TURNS).permutation(systems) if systems else np.zeros(0, np.int64)

    def _sequence(self, purpose: int) -> np.random.SeedSequence:
        return np.random.SeedSequence(self._seed, spawn_key=(self._replication, purpose))


class MissionStreams(Streams):
    """A seed sequence takes as long as a short mission, so its keys branch from one root."""

    def key(self, purpose: int) -> int:
        return branch(_root(self._seed, purpose), self._replication + 1)


@lru_cache(maxsize=64)
def _root(seed: int, purpose: int) -> int:
    return Streams(seed, 0).key(purpose)
