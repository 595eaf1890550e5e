"""The problem of TR 79-4, and the form of its answer."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from scenarios.values import fields
from scenarios.values.durations import Floats

Policy = Literal["fifo", "smart", "cannibalize"]


@dataclass(frozen=True, kw_only=True)
class Pool:
    """`systems` (n) with `units` (c) of one item each, and `spares` (s) for them all.

    A system is up while `required` units work; the report has 1. A running unit fails at
    `failure_rate` (λ), whether or not its system is up. Each failure brings the pool a unit after
    `resupply_time` (1/μ) on average, and fitting one takes `install_time` (MTI). Any unit of time
    will do.
    """

    failure_rate: float
    systems: int = 1
    units: int = 2
    required: int = 1
    spares: int = 0
    resupply_time: float = 1.0
    install_time: float = 0.0
    standby: Literal["warm", "cold"] = "warm"

    def __post_init__(self) -> None:
        for check, names in (
            (fields.at_least_one, ("systems", "units", "required")),
            (fields.count, ("spares",)),
            (fields.positive, ("failure_rate", "resupply_time")),
            (fields.amount, ("install_time",)),
        ):
            for name in names:
                object.__setattr__(self, name, fields.checked(check, getattr(self, name), name))
        if self.required > self.units:
            raise fields.refusal("required", self.required, f"a system has {self.units} units")
        if self.standby not in ("warm", "cold"):
            raise fields.refusal("standby", self.standby, "write 'warm' or 'cold'")

    @property
    def slots(self) -> int:
        """The units of all systems (nc)."""
        return self.systems * self.units

    @property
    def tolerated(self) -> int:
        """How many units a system can lack and still be up."""
        return self.units - self.required

    def running(self, missing: ArrayLike, systems: int = 1) -> Floats:
        """The units that can fail on `systems` that lack `missing` between them, well spread."""
        working = systems * self.units - np.asarray(missing, dtype=float)
        most = self.units if self.standby == "warm" else self.required
        return np.asarray(np.minimum(working, systems * most))


@dataclass(frozen=True, eq=False)
class SteadyState:
    """The long-run state of a pool."""

    unavailability: float
    """U: the chance that a system is down."""
    backorder_chances: Floats
    """Pr(B = j), for the units owed to all systems."""
    hole_chances: Floats
    """Pr(B_I = j), for the units owed to one system."""

    @property
    def backorders(self) -> float:
        """E(B)."""
        return float(self.backorder_chances @ np.arange(len(self.backorder_chances)))
