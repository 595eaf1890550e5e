"""How many memories a warm-up takes: three, unless a heavy run is sure to settle sooner.

With constant times and ample shops, the pipelines are full after one memory. All that is left of
the start is that the empty slots, which cannot fail, were fewer at first. If a unit spends the
share p of its time in resupply when there is no stock, its pipeline is then off by about
p ** k / (k + 1)! after k resupply paths. Stock only lessens that.
"""

import numpy as np
from scipy.special import gammaln

from scenarios import Scenario
from scenarios.values.durations import Constant, Floats
from simlog.setup.memory import mean_resupply, negligible

USUAL_MEMORIES = 3.0
_SHORTER = (1.25, 1.5, 2.0, 2.5)
_WITHOUT_MEMORY = {"non-supplying-echelon", "false-removals", "list-limits", "data-by-site"}
# Of the squared offsets, each in its pipeline's standard deviations. They go on falling through the
# measured time, so that this is about a fifth of the standard error of 100 replications.
_MOST_OFFSET = 0.01


def memories_to_settle(scenario: Scenario, paths: Floats, memory_days: float) -> float:
    if not _is_plain(scenario):
        return USUAL_MEMORIES
    matters, days = ~negligible(scenario, paths) & (paths > 0), mean_resupply(scenario)
    fastest = max(site.operating_factor for site in scenario.sites)
    per_unit = scenario.by_item_and_group(lambda item: item.failures_per_day, is_rate=True)
    shares = (fastest * per_unit.max(axis=1) * days)[matters]
    shares *= scenario.model.demand != "infinite-source"
    if shares.max(initial=0) > 1:
        return USUAL_MEMORIES
    pipelines = (scenario.workload.removals.sum(axis=1) * days)[matters]
    for memories in _SHORTER:
        rounds = memories * memory_days / paths[matters]
        if pipelines @ (shares**rounds * np.exp(-gammaln(rounds + 2))) ** 2 <= _MOST_OFFSET:
            return memories
    return USUAL_MEMORIES


def _is_plain(scenario: Scenario) -> bool:
    times = (
        *scenario.route_table.times,
        *(site.ship_time for site in scenario.sites),
        *(item.install_time for item in scenario.item_versions),
    )
    return (
        scenario.model.demand in ("continue-when-down", "infinite-source")
        and _WITHOUT_MEMORY.issuperset(scenario.factors)
        and not scenario.has_given_wholesale
        and all(type(time) is Constant for time in times)
    )
