"""The memory that a run takes, known before it starts. `benchmarks/large.py` measures it."""

from typing import NamedTuple

from scenarios import Scenario
from scenarios.values.durations import Floats
from scenarios.values.limits import memory_for, refuse_past_memory

# Bytes for each item at each site, and on each group of systems: once, and for each worker.
_SHARED_BY_SITE, _SHARED_BY_GROUP = 300, 170
_OWN_BY_SITE, _OWN_BY_GROUP = 170, 140
# By engine: for a shelf, where it is used; and for a unit in resupply.
_SHELF = {"fast": 8, "simpy": 600}
_UNIT = {"fast": 50, "simpy": 1000}
_PAGE = 4096


class Footprint(NamedTuple):
    shared: float
    each_worker: float


def footprint(
    scenario: Scenario, engine: str = "fast", failures: float = 0.0, paths: Floats | None = None
) -> Footprint:
    """Without the `failures` of a replication and the resupply `paths`, it is the least."""
    network, items = scenario.network, len(scenario.items)
    sites, groups = items * len(network.sites), items * len(network.groups)
    shelves = min(items * sum(network.copies) * _SHELF[engine], failures * _PAGE)
    units = 0.0 if paths is None else scenario.workload.removals.sum(axis=1) @ paths
    # A path is the longest way back, and the usual one takes a fraction of it.
    units = min(units, failures) / 4
    return Footprint(
        sites * _SHARED_BY_SITE + groups * _SHARED_BY_GROUP,
        sites * _OWN_BY_SITE + groups * _OWN_BY_GROUP + shelves + units * _UNIT[engine],
    )


def workers_that_fit(needed: Footprint, jobs: int = 1) -> int:
    """At most `jobs`. Refuses a run that has no room for one."""
    refuse_past_memory(sum(needed), "the simulation")
    room = memory_for(needed.shared + jobs * needed.each_worker) - needed.shared
    return max(1, min(jobs, int(room / needed.each_worker + 1e-6)))
