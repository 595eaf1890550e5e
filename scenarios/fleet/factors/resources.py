"""What a site has only so much of (Kaplan 1980, Table 2.1, row 7)."""

import math

import numpy as np

from scenarios.fleet.base import BaseScenario
from scenarios.fleet.factors.declaration import (
    SEVERAL_TYPES,
    Cover,
    Factor,
    Formulas,
    Kernel,
    Trait,
    Typical,
)
from scenarios.fleet.factors.switching import (
    with_changed_items,
    with_changed_sites,
)

_SHOP_LOAD = 0.9
_SAME_SYSTEM = "a float system is taken to be like any other, and to have no history"


def _list_limits(scenario: BaseScenario, _: Formulas) -> BaseScenario:
    lines = np.count_nonzero(scenario.levels, axis=0).tolist()
    homes = [at for at in scenario.network.homes if lines[at] > 1]
    changes = {at: {"max_lines": lines[at] * 9 // 10} for at in homes}
    return with_changed_sites(scenario, changes, "two stocked items at a site with systems")


LIST_LIMITS = Factor(
    "list-limits",
    row="7B",
    site_keys=("max_lines", "max_weight"),
    typical=Typical("sites with systems may stock 90% of their lines", _list_limits),
    has_policy=False,
    kernel=Kernel.PLAIN,
    sesame=Cover.BUILT_IN,
    clark=Cover.BUILT_IN,
)


def _float(scenario: BaseScenario, _: Formulas) -> BaseScenario:
    network = scenario.network
    spares = math.ceil(network.system_count / network.copies[network.top] / 20)
    return with_changed_sites(
        scenario, {network.top: {"float_systems": spares, "float_time": 2}}, ""
    )


FLOAT = Factor(
    "float",
    row="7C",
    site_keys=("float_systems",),
    clashes={
        "cannibalization": "a system that has left its site cannot give parts there",
        "non-exponential-lives": _SAME_SYSTEM,
        "preventive-replacement": _SAME_SYSTEM,
        "sequential-replacement": "the exchange waits for a diagnosis that it does not model",
        SEVERAL_TYPES: _SAME_SYSTEM,
    },
    typical=Typical(
        "one spare system for every 20, at the top site; an exchange takes 2 days", _float
    ),
    kernel=Kernel.EXTRA,
    traits=Trait.NEEDS_SYSTEMS | Trait.NOT_IN_SERIES,
)


def _repair_channels(scenario: BaseScenario, _: Formulas) -> BaseScenario:
    loads = scenario.workload.repair_days.sum(axis=0) / scenario.network.copies
    changes = {
        at: {"repair_channels": math.ceil(load / _SHOP_LOAD)}
        for at, load in enumerate(loads.tolist())
        if load
    }
    return with_changed_sites(scenario, changes, "repairs that take time")


REPAIR_CHANNELS = Factor(
    "repair-channels",
    row="7D",
    site_keys=("repair_channels",),
    typical=Typical(
        "each shop has the fewest channels that are at most 90% busy", _repair_channels
    ),
    kernel=Kernel.EXTRA,
)


def _test_benches(scenario: BaseScenario, _: Formulas) -> BaseScenario:
    work, items = scenario.workload, {}
    for at in np.flatnonzero(work.repairs.any(axis=1)).tolist():
        shops = work.repairs[at] > 0
        if (work.repair_days[at, shops] >= work.repairs[at, shops]).all():
            items[at] = {"bench_times": (("tester", 1),)}
    loads = work.repairs[list(items)].sum(axis=0) / scenario.network.copies
    sites = {
        at: {"benches": (("tester", math.ceil(load / _SHOP_LOAD)),)}
        for at, load in enumerate(loads.tolist())
        if load
    }
    return with_changed_sites(
        with_changed_items(scenario, items, "repairs of a day or more"), sites, "a shop"
    )


TEST_BENCHES = Factor(
    "test-benches",
    row="7D",
    site_keys=("benches",),
    typical=Typical(
        "a repair needs a bench for a day; benches are at most 90% busy", _test_benches
    ),
    kernel=Kernel.EXTRA,
    oatmeal=Cover.CHOSEN,
)
