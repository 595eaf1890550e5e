"""The systems down under complete cannibalization (Kaplan 1980, §7.5)."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from analytic.numerics.arrays import Floats, Integers, ratio
from analytic.running.availability import Downtime
from analytic.running.flows import Flows
from analytic.sesame.extensions.holes import Holes
from analytic.sesame.tables import LEAST_UP
from scenarios import Scenario

_NEVER = 1e-300


class _Site(NamedTuple):
    """The items that are moved among one group's systems."""

    group: int
    systems: int
    items: Integers
    # By entry of their tables.
    entries: Integers
    row: Integers  # in `items`
    down: Integers  # the systems that so many backorders keep down
    is_step: Integers  # whether one more would keep another down
    # By item, and x from 0 to all the systems that can be down.
    at_most: Floats  # F_i(x)

    @property
    def expected_down(self) -> float:
        return float((1 - self.at_most.prod(axis=0)).sum())


def with_cannibalization(
    scenario: Scenario,
    flows: Flows,
    holes: Holes,
    chances: Floats,
    shortage: Floats,
    plain: Downtime,
) -> Downtime:
    """The items share the time down in proportion to what each would cause alone."""
    supply, maintenance, short = (array.copy() for array in plain)
    for site in _sites(scenario, holes, chances):
        at = site.items, site.group
        up = max(1 - site.expected_down / site.systems, LEAST_UP)
        alone = (1 - site.at_most).sum(axis=1)
        shares = ratio(alone, alone.sum())
        supply[at], short[at] = shares * (1 - up) / up, 1 - up**shares
        empty = shortage[site.items, scenario.network.groups[site.group].site]
        days = [scenario.items[item].removal_time.expected for item in site.items]
        removing = flows.failure_rate[at] * days * _chance_to_swap(site, chances, empty)  # DR
        maintenance[at] = (1 + maintenance[at]) / np.maximum(1 - removing, LEAST_UP) - 1
    return Downtime(supply, maintenance, short)


def log_weights(scenario: Scenario, holes: Holes, chances: Floats) -> Floats:
    """By entry: what a fall of 1 in log F_i adds to a system's odds of being down, near a list.

    The systems down are concave in these logs, so this sum over items lies above the true loss and
    touches it at that list. A list that improves on the one improves on the other.
    """
    weights = np.zeros(len(chances))
    for site in _sites(scenario, holes, chances):
        up = max(1 - site.expected_down / site.systems, 0.1)
        all_within = np.maximum(site.at_most.prod(axis=0), 1e-12)
        weights[site.entries] = site.is_step * all_within[site.down] / (site.systems * up**2)
    return weights


def _sites(scenario: Scenario, holes: Holes, chances: Floats) -> Iterator[_Site]:
    for group in np.unique(holes.group[holes.is_cannibalized]).tolist():
        systems = scenario.network.groups[group].systems
        entries = np.flatnonzero((holes.is_cannibalized & (holes.group == group))[holes.table])
        tables, row = np.unique(holes.table[entries], return_inverse=True)
        down = np.rint(holes.short[entries] * systems).astype(np.int64)
        exactly = np.zeros((len(tables), down.max() + 1))
        np.add.at(exactly, (row, down), chances[entries])
        at_most = np.cumsum(exactly, axis=1)
        at_most = np.clip(at_most / at_most[:, -1:], _NEVER, 1)
        is_step = np.diff(down, append=0) > 0
        yield _Site(group, systems, holes.item[tables], entries, row, down, is_step, at_most)


def _chance_to_swap(site: _Site, chances: Floats, empty: Floats) -> Floats:
    """The sum in DR: the shelf is empty, and a system that is down anyway has the part."""
    logs = np.log(site.at_most)
    others_lack_more = -np.expm1(logs.sum(axis=0) - logs)[site.row, site.down]
    on_hand = chances[site.entries]
    firsts = np.flatnonzero(np.diff(site.row, prepend=-1))
    on_hand[firsts] = np.maximum(on_hand[firsts] - (1 - empty), 0)  # p_i(0): none, and none owed
    has_donor = np.where(site.is_step, others_lack_more, site.down > 0)
    # With all others down, the system that fails is the last one up, and has no use for a move.
    is_useful = site.down + site.is_step < site.systems
    return np.bincount(site.row, on_hand * has_donor * is_useful).astype(float)
