"""The work that a whole fleet, always running, brings to each shop."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from scenarios.fleet.flows.route_table import RouteTable
from scenarios.fleet.overhauls import installations, kits, removals_by_group, removals_of
from scenarios.fleet.records.items import Item
from scenarios.fleet.structure import Structure
from scenarios.values.durations import Floats
from scenarios.values.limits import MOST_IN_RESUPPLY, refuse_past
from scenarios.values.names import label

CHANNELS = "repair_channels"


class Workload(NamedTuple):
    """By item and site, a day and over all copies. Planned removals are included."""

    removals: Floats
    repairs: Floats
    repair_days: Floats


class ShopLoad(NamedTuple):
    """The mean number of a site's channels, or benches of one kind, that its work would occupy."""

    site: int
    resource: str
    capacity: int
    load: float

    @property
    def utilization(self) -> float:
        return self.load / self.capacity


def check_resupply(scenario: Structure) -> None:
    """Refuse rates and times that would put an absurd number of units in the pipelines.

    It is Little's law with the longest way down, so that no table by item and site is needed.
    """
    network = scenario.network
    ship_days = [site.ship_time.expected for site in network.sites]
    down = max(sum(ship_days[site] for site in network.ways[home][:-1]) for home in network.homes)

    def units(item: Item) -> float:
        lead = scenario.lead_time_of(item).expected
        back = lead + sum(each.share * (each.time.expected - lead) for each in item.repairs)
        return sum(removals_of(item)) * (back + down)

    counts = scenario.by_item_and_group(units, is_rate=True) @ running_systems(scenario)
    worst = scenario.item_names[counts.argmax()]
    remedy = f"check the units of the rates and times, starting with item '{worst}'"
    refuse_past(MOST_IN_RESUPPLY, float(counts.sum()), "units in resupply at once", remedy)


def running_systems(scenario: Structure) -> Floats:
    """By group: its systems, times their `operating_factor`."""
    sites, groups = scenario.sites, scenario.network.groups
    return np.array([group.total * sites[group.site].operating_factor for group in groups], float)


def workload_of(scenario: Structure) -> Workload:
    network, breakdown = scenario.network, scenario.breakdown
    work = Workload(*np.zeros((3, len(scenario.items), len(network.sites))))

    def add(table: RouteTable, failed: Floats, planned: Floats) -> None:
        arising, repairs = failed + planned, table.share * table.is_repair
        work.removals[:] += table.carried(arising, table.share, table.removed)
        work.repairs[:] += table.carried(arising, repairs, table.repaired)
        work.repair_days[:] += table.carried(arising, repairs * table.days, table.repaired)

    # Rates come in pairs, of failed and of planned removals, since the two need other parts.
    table, running, overhauled = scenario.route_table, running_systems(scenario), kits(scenario)
    arising = [network.at_homes(each * running) for each in _from_a_system(scenario)]
    add(table, *arising)
    if breakdown.is_flat:
        return work
    indentures, in_shops = np.array(breakdown.indentures), np.zeros((2, *work.repairs.shape))
    on_systems = [table.carried(x, table.share * table.is_repair, table.repaired) for x in arising]
    table = scenario.shop_route_table
    for indenture in range(1, indentures.max()):
        shares = table.share * table.is_repair
        failed, planned = (table.carried(each, shares, table.repaired) for each in in_shops)
        for item in np.flatnonzero(indentures == indenture).tolist():
            for part, chance in breakdown.parts_by_site(item, network.sites):
                in_shops[0, part] += chance * (on_systems[0][item] + failed[item])
            for part, chance in overhauled[item]:
                in_shops[1, part] += chance * (on_systems[1][item] + planned[item])
    add(table, *in_shops)
    return work


def _from_a_system(scenario: Structure) -> tuple[Floats, Floats]:
    """Failed and planned removals, by item and group.

    With the units that other items' failures damage, and those that fail as they are fitted.
    """
    own, planned = removals_by_group(scenario)
    failed = own.copy()
    for each in scenario.dependencies:
        other = scenario.positions[each.other]
        is_fitted = [items[other] is not None for items in scenario.fitted_by_group]
        failed[other] += each.failed * each.chance * own[scenario.positions[each.item]] * is_fitted
    if scenario.model.failures_during_installation:
        failed += (failed + planned) * (installations(scenario)[0] - 1)
    return failed, planned


def loads_at(
    scenario: Structure, at: int, work: Workload, levels: NDArray[np.int64]
) -> Iterator[ShopLoad]:
    """The load on each limited resource, at one copy of a site. A batch counts as one repair."""
    site = scenario.sites[at]
    sizes = [item.repair_batch(site.echelon_label) for item in scenario.items]
    batches = np.minimum(sizes, levels + 1) * scenario.network.copies[at]
    if site.repair_channels:
        load = float(np.sum(work.repair_days[:, at] / batches))
        yield ShopLoad(at, CHANNELS, site.repair_channels, load)
    for name, count in site.benches:
        times = [dict(item.bench_times).get(label(name)) for item in scenario.items]
        days = np.array([time.expected if time else 0.0 for time in times])
        yield ShopLoad(at, name, count, float(np.sum(work.repairs[:, at] * days / batches)))
