"""How parts are ordered and shipped (Kaplan 1980, Table 2.1, row 5)."""

from scenarios.fleet.base import BaseScenario
from scenarios.fleet.factors.declaration import (
    Cover,
    Factor,
    Formulas,
    Kernel,
    Trait,
    Typical,
)
from scenarios.fleet.factors.switching import (
    needs,
    with_changed_items,
    with_changed_sites,
)
from scenarios.fleet.records.sites import Site


def _supplied(scenario: BaseScenario) -> dict[int, Site]:
    """The sites whose shipments take time."""
    sites = enumerate(scenario.sites)
    return {at: site for at, site in sites if site.parent and site.ship_time.expected}


def _expediting(scenario: BaseScenario, _: Formulas) -> BaseScenario:
    sites = _supplied(scenario).items()
    changes = {at: {"expedited_ship_time": site.ship_time.scaled(0.5)} for at, site in sites}
    return with_changed_sites(scenario, changes, "a site with a parent and a ship_time")


EXPEDITING = Factor(
    "expediting",
    row="5C",
    site_keys=("expedited_ship_time",),
    typical=Typical("a shipment that is waited for takes half the time", _expediting),
    kernel=Kernel.EXTRA,
    sesame=Cover.ADJUSTED,
    traits=Trait.BREAKS_BOUNDS,
)


def _batch_ordering(scenario: BaseScenario, formulas: Formulas) -> BaseScenario:
    needs(not scenario.has_given_wholesale, "a top site that buys")
    top = scenario.sites[scenario.network.top].name
    sizes = (formulas.purchases_per_year(scenario) / 4).round().astype(int).tolist()
    changes = {at: {"order_quantities": ((top, n),)} for at, n in enumerate(sizes) if n > 1}
    return with_changed_items(scenario, changes, "an item with six washouts a year or more")


BATCH_ORDERING = Factor(
    "batch-ordering",
    row="5D",
    columns=("order_quantities",),
    typical=Typical("the top site buys three months' washouts at a time", _batch_ordering),
    kernel=Kernel.EXTRA,
    sesame=Cover.ADJUSTED,
    traits=Trait.DRAINS_STOCK,
)


def _batch_repair(scenario: BaseScenario, _: Formulas) -> BaseScenario:
    network = scenario.network
    needs(not scenario.has_given_wholesale, "a top site that holds stock")
    monthly = scenario.workload.repairs[:, network.top] / network.copies[network.top] * 30
    echelon, sizes = scenario.sites[network.top].echelon_label, monthly.round().astype(int).tolist()
    changes = {at: {"repair_batches": ((echelon, n),)} for at, n in enumerate(sizes) if n > 1}
    return with_changed_items(
        scenario, changes, "an item that the top site repairs 18 times a year"
    )


BATCH_REPAIR = Factor(
    "batch-repair",
    row="5D",
    columns=("repair_batches",),
    typical=Typical("the top site repairs a month's units at a time", _batch_repair),
    kernel=Kernel.EXTRA,
    oatmeal=Cover.CHOSEN,
    traits=Trait.DRAINS_STOCK,
)


def _lateral_resupply(scenario: BaseScenario, _: Formulas) -> BaseScenario:
    homes = {at: site for at, site in _supplied(scenario).items() if site.systems}
    changes = {
        at: {"lateral_time": site.ship_time.scaled(0.5)}
        for at, site in homes.items()
        if sum(other.count for other in homes.values() if other.parent == site.parent) > 1
    }
    return with_changed_sites(scenario, changes, "sites with systems under one parent")


LATERAL_RESUPPLY = Factor(
    "lateral-resupply",
    row="5E",
    site_keys=("lateral_time",),
    typical=Typical(
        "sites with systems lend to each other in half their ship time", _lateral_resupply
    ),
    kernel=Kernel.EXTRA,
    traits=Trait.REROUTES,
)


def _real_time_distribution(scenario: BaseScenario, _: Formulas) -> BaseScenario:
    network = scenario.network
    changes = {network.suppliers[at]: {"distribution": "neediest"} for at in network.top_down[1:]}
    return with_changed_sites(scenario, changes, "a site that supplies others")


REAL_TIME_DISTRIBUTION = Factor(
    "real-time-distribution",
    row="5F",
    site_keys=("distribution",),
    typical=Typical("every supplier serves its neediest customer first", _real_time_distribution),
    kernel=Kernel.EXTRA,
)
