"""The work that a whole fleet, always running, brings to each shop."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from scenarios.fleet.overhauls import Removals, kits, removals_of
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

    running: dict[int, float] = defaultdict(float)
    for group, fitted in zip(network.groups, scenario.fitted_by_group, strict=True):
        running[id(fitted)] += group.total * network.sites[group.site].operating_factor
    counts = [0.0] * len(scenario.items)
    for key, fitted in _distinct(scenario).items():
        for position, item in enumerate(fitted):
            counts[position] += running[key] * units(item) if item else 0.0
    worst = scenario.item_names[counts.index(max(counts))]
    remedy = f"check the units of the rates and times, starting with item '{worst}'"
    refuse_past(MOST_IN_RESUPPLY, sum(counts), "units in resupply at once", remedy)


def _distinct(scenario: Structure) -> dict[int, tuple[Item | None, ...]]:
    """Groups of systems with the same data share one tuple of items."""
    return {id(fitted): fitted for fitted in scenario.fitted_by_group}


def workload_of(scenario: Structure) -> Workload:
    network = scenario.network
    work = Workload(*np.zeros((3, len(scenario.items), len(network.sites))))
    extra: dict[int, list[tuple[int, float]]] = defaultdict(list)
    for each in scenario.dependencies:
        if each.failed:
            extra[scenario.positions[each.other]].append(
                (scenario.positions[each.item], each.chance)
            )
    # Rates come in pairs, of failed and of planned removals, since the two need other parts.
    in_shops: dict[int, Floats] = defaultdict(lambda: np.zeros((len(network.sites), 2)))
    overhauled, distinct = kits(scenario), _distinct(scenario)
    for item in scenario.breakdown.top_down:
        by_data = {
            key: _from_a_system(scenario, fitted, item, extra[item])
            for key, fitted in distinct.items()
        }
        origins = []
        for group, fitted in zip(network.groups, scenario.fitted_by_group, strict=True):
            if each_system := by_data[id(fitted)]:
                running = group.total * network.sites[group.site].operating_factor
                rates = each_system[0] * running, each_system[1] * running
                origins.append((group.site, rates, scenario.routes[item][group.site]))
        for site in np.flatnonzero(in_shops[item].any(1)).tolist() if item in in_shops else ():
            origins.append((site, tuple(in_shops[item][site]), scenario.shop_routes[item][site]))
        parts = scenario.breakdown.parts_by_site(item, network.sites)
        repairs = np.zeros((len(network.sites), 2))
        for origin, rates, routes in origins:
            way, rate = network.ways[origin], sum(rates)
            for route in routes:
                work.removals[item, way[route.removed]] += rate * route.share
                if route.is_repair:
                    shop = item, way[route.repaired]
                    work.repairs[shop] += rate * route.share
                    work.repair_days[shop] += rate * route.share * route.time.expected
                    if parts:
                        repairs[way[route.repaired]] += np.multiply(rates, route.share)
        for kind, needed in enumerate((parts, overhauled[item])):
            for part, chance in needed:
                in_shops[part][:, kind] += chance * repairs[:, kind]
    return work


def _from_a_system(
    scenario: Structure,
    fitted: tuple[Item | None, ...],
    position: int,
    causes: list[tuple[int, float]],
) -> Removals | None:
    """With the units that other items' failures damage, and those that fail as they are fitted."""
    item = fitted[position]
    if item is None:
        return None
    failed, planned = removals_of(item)
    for cause, chance in causes:
        if other := fitted[cause]:
            failed += chance * removals_of(other).failed
    if scenario.model.failures_during_installation:
        failed += (failed + planned) * (item.installation_with_failures()[0] - 1)
    return Removals(failed, planned)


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
