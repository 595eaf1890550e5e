"""Where removed units go: retrograde (Kaplan and Orr, §2.4.3) and its pairing (A.8.3).

Arrays are by echelon from the lowest up, after any leading axes.
"""

import numpy as np

from analytic.numerics.arrays import Floats, ratio
from scenarios.lora import RepairProblem

_ROUNDING = 1e-9


def pair_up(removals: Floats, repairs: Floats) -> Floats:
    """Units by removing and by repairing echelon, with washouts as a last one.

    The lower a unit is removed, the lower it is repaired.
    """
    total = removals.sum(axis=-1, keepdims=True)
    fates = np.concatenate([repairs, total - repairs.sum(axis=-1, keepdims=True)], axis=-1)
    removed, settled = removals.cumsum(axis=-1)[..., :, None], fates.cumsum(axis=-1)[..., None, :]
    starts = np.maximum(removed - removals[..., :, None], settled - fates[..., None, :])
    overlap = np.minimum(removed, settled) - starts
    return np.where(overlap > _ROUNDING * total[..., None], overlap, 0.0)


def retrograde(removals: Floats, repairs: Floats, washouts: Floats) -> Floats:
    """The repairable units that each echelon sends to the one above."""
    return np.maximum(np.cumsum(removals - repairs - washouts, axis=-1), 0.0)


def turnaround_days(problem: RepairProblem, pairs: Floats, shop_days: Floats) -> Floats:
    """TAT by repairing echelon: the shop's time and the way there, at the order and ship times.

    An echelon that only repairs also sends the unit back, to the nearest one that supplies.
    """
    repaired, supplies = pairs[..., :-1], _supplies(problem)
    ship_days, travel = _ship_days(problem), np.zeros(repaired.shape[-2:])
    for removed, at in zip(*np.triu_indices(len(supplies)), strict=True):
        restocked = at
        while restocked > removed and not supplies[restocked]:
            restocked -= 1
        travel[removed, at] = ship_days[removed:at].sum() + ship_days[restocked:at].sum()
    return shop_days + ratio((repaired * travel).sum(axis=-2), repaired.sum(axis=-2))


def freight(problem: RepairProblem, pairs: Floats) -> Floats:
    """The cost of a unit of weight on all these journeys: good units down, failed ones up."""
    rates = np.array([echelon.transport_rate for echelon in problem.settings])
    supplies, top = _supplies(problem), len(rates) - 1
    forward = np.zeros(pairs.shape[-2:])
    for removed, fate in np.ndindex(forward.shape):
        leg = 0.0
        for below in range(removed, min(fate, top)):
            # A shipment that passes a site by pays only the dearer leg (the note to A.1).
            leg = max(leg, rates[below])
            if supplies[below + 1] or below + 1 == fate:
                forward[removed, fate] += leg
                leg = 0.0
    sent_up = retrograde(pairs.sum(axis=-1), pairs[..., :-1].sum(axis=-2), pairs[..., -1])
    return np.asarray((pairs * forward).sum(axis=(-2, -1)) + sent_up @ rates)


def _supplies(problem: RepairProblem) -> list[bool]:
    network = problem.scenario.network
    return [network.sites[site].supplies for site in network.ways[network.homes[0]]]


def _ship_days(problem: RepairProblem) -> Floats:
    """To each echelon from the one above, as a mean over its sites by their demand."""
    network = problem.scenario.network
    weights = problem.served * network.copies
    days = np.array([site.ship_time.expected for site in network.sites])
    return np.asarray(
        np.bincount(problem.echelon_of_site, weights * days)
        / np.bincount(problem.echelon_of_site, weights)
    )
