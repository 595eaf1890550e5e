"""Every item's shelf at every site, and whose backorders lengthen whose pipeline.

Multiplied by the demand rate, equations 3 to 6 of Clark 1978 say that a mean pipeline is a constant
plus shares of other shelves' backorders: those of the same item at the supplier (equation 5), and
those of its parts at the repairing site (equation 6). Each such share is a *link*.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import scipy  # loads `sparse` on first use, which a flat list is spared

from analytic.numerics.arrays import Floats, Integers, Records, ratio, records
from analytic.running.availability import failure_scale
from analytic.running.fates import Routing, shares_kept
from analytic.running.flows import Flows, at_homes, group_sizes, parts_needed
from scenarios import Scenario
from scenarios.fleet.records.network import NO_PARENT

SHELF = np.dtype(
    [
        ("level", np.int64),  # S
        ("lowest", np.int64),
        ("highest", np.int64),
        ("cost", np.float64),  # of one more unit at every copy of the site
        ("undelayed", np.float64),  # the mean pipeline if no other shelf were ever short
        ("dispersion", np.float64),  # the demand's variance over its mean, less 1
        ("to_systems", np.float64),  # owed to the fleet's systems, for each backorder here
        ("first_link", np.int64),
        ("end_link", np.int64),
        ("first_use", np.int64),
        ("end_use", np.int64),
        # What the stock levels lead to. An *excess* is a variance less its mean.
        ("pipeline", np.float64),  # λT
        ("pipeline_excess", np.float64),  # from the links alone
        ("backorders", np.float64),  # λD
        ("backorder_excess", np.float64),
        ("shortage", np.float64),
        # What they would be after the change that is being tried.
        ("is_reached", np.bool_),
        ("new_pipeline", np.float64),
        ("new_pipeline_excess", np.float64),
        ("new_backorders", np.float64),
        ("new_backorder_excess", np.float64),
    ],
    align=True,
)
# A share of a shelf's backorders, and who waits for it: a later shelf, or a system of a group.
SHARE = np.dtype([("to", np.int64), ("share", np.float64)])
GROUP = np.dtype(
    [
        ("fleet_share", np.float64),
        ("fitting", np.float64),  # m of Case A
        ("owed", np.float64),  # b of Case A
        ("new_owed", np.float64),
    ]
)


class Web(NamedTuple):
    """The shelves are in the order of Clark's recursion, so that every link points forward."""

    shelves: Records
    links: Records
    uses: Records
    groups: Records
    by_variance: bool  # whether a link passes on variance too, as in VARI-METRIC


class Order(NamedTuple):
    """Items that share no part or assembly, even through others, are in different families."""

    position: Integers  # in the web, by item and site
    family: Integers  # by item

    def laid_out(self, values: Floats | Integers) -> Floats:
        """From an array that broadcasts to items and sites, to one by shelf."""
        laid = np.empty(self.position.size)
        laid[self.position] = values
        return laid


def part_chances(scenario: Scenario) -> scipy.sparse.csr_array:
    """By assembly and part: the units of the part that one repair needs, λ_j over the repairs."""
    parts = scenario.breakdown.parts
    entries = [(assembly, *each) for assembly, own in enumerate(parts) for each in own]
    assembly, part, chance = np.array(entries).reshape(-1, 3).T
    return scipy.sparse.csr_array(
        (chance, (assembly.astype(int), part.astype(int))), shape=(len(parts),) * 2
    )


def shop_chances(scenario: Scenario, flows: Flows) -> scipy.sparse.csr_array:
    """`part_chances` at each shop. Rows and columns are by item, and within it by site."""
    sites, entries = len(scenario.sites), list(parts_needed(scenario, flows))
    pairs = np.array([entry[:2] for entry in entries], dtype=int).reshape(-1, 2)
    rows, columns = (np.add.outer(sites * items, np.arange(sites)).ravel() for items in pairs.T)
    chances, size = np.ravel([entry[2] for entry in entries]), flows.demand.size
    return scipy.sparse.csr_array((chances, (rows, columns)), shape=(size, size))


def order_of(scenario: Scenario, chances: scipy.sparse.csr_array) -> Order:
    _, family = scipy.sparse.csgraph.connected_components(chances, directed=False)
    parts_first = np.lexsort((-np.array(scenario.breakdown.indentures), family))
    top_first = np.argsort(scenario.network.top_down)
    return Order(np.argsort(parts_first)[:, None] * len(top_first) + top_first, family)


def draws_of(
    scenario: Scenario, flows: Flows, chances: scipy.sparse.csr_array, needs: scipy.sparse.csr_array
) -> scipy.sparse.csr_array:
    """Parts a day that the repairs for one copy of a shelf (a row) take from a shelf (a column)."""
    return _repairs(scenario, flows, chances) @ needs


def fitting_of(scenario: Scenario) -> Floats:
    """The days to fit a part in a shop, by item and within it by site."""
    by_data = {id(items): items for items in scenario.items_by_site}
    days = {
        key: [
            (own or item).install_time.expected
            for own, item in zip(items, scenario.items, strict=True)
        ]
        for key, items in by_data.items()
    }
    return np.array([days[id(items)] for items in scenario.items_by_site]).T.ravel()


def web_of(
    scenario: Scenario,
    flows: Flows,
    draws: scipy.sparse.csr_array,
    order: Order,
    by_variance: bool,
) -> Web:
    """Its demand is Poisson, and it has no stock yet."""
    network, position = scenario.network, order.position.ravel()
    sites, size = len(network.sites), len(position)
    copies = np.array(network.copies, dtype=float)
    if flows.resupply is not None:  # What comes from outside waits for no repair.
        waits = np.tile([time is None for time in scenario.emergency_times], size // sites)
        draws = scipy.sparse.csr_array(draws.multiply(waits[:, None]))
    undelayed = flows.undelayed + (draws @ fitting_of(scenario)).reshape(-1, sites)

    drawn = draws.tocoo()
    item, site = np.nonzero(flows.supplier_share)
    owing = np.concatenate([drawn.col, item * sites + np.array(network.suppliers)[site]])
    waiting = np.concatenate([drawn.row, item * sites + site])
    shares = ratio(drawn.data, flows.demand.ravel()[drawn.col]), flows.supplier_share[item, site]
    links = scipy.sparse.csr_array(
        (np.concatenate(shares), (position[owing], position[waiting])), (size, size)
    )

    uses, scale = _uses(scenario, flows, order), failure_scale(scenario, flows)
    sizes = group_sizes(scenario)
    shelves = records(
        SHELF,
        size,
        cost=order.laid_out(np.outer(scenario.prices, copies)),
        undelayed=order.laid_out(undelayed),
        to_systems=uses @ sizes,
        first_link=links.indptr[:-1],
        end_link=links.indptr[1:],
        first_use=uses.indptr[:-1],
        end_use=uses.indptr[1:],
    )
    maintenance = scale * (flows.failure_rate * flows.stops * flows.fitting_days).sum(axis=0)
    return Web(
        shelves,
        records(SHARE, links.nnz, to=links.indices, share=links.data),
        records(SHARE, uses.nnz, to=uses.indices, share=uses.data * scale[uses.indices]),
        records(GROUP, len(sizes), fleet_share=sizes / sizes.sum(), fitting=maintenance),
        by_variance,
    )


def _repairs(
    scenario: Scenario, flows: Flows, chances: scipy.sparse.csr_array
) -> scipy.sparse.csr_array:
    """Repairs of assemblies a day that restock one copy of a shelf (a row), by shop (a column).

    The two are at different sites only where a site repairs but does not supply.
    """
    network, size = scenario.network, flows.demand.size
    sites, copies = len(network.sites), np.array(network.copies, dtype=float)
    is_assembly = np.diff(chances.indptr) > 0
    sources = [(flows.fates, at_homes(scenario, flows.removal_rate * group_sizes(scenario)))]
    if flows.shop_demand[is_assembly].any():
        sources.append(
            (Routing(scenario, scenario.shop_route_table).fates, flows.shop_demand * copies)
        )
    total = scipy.sparse.csr_array((size, size))
    for fates, removals in sources:
        kept = is_assembly[fates.item] & (fates.repaired != NO_PARENT)
        if scenario.has_given_wholesale:  # Its fill rate and delay already tell of its shop.
            kept &= fates.restocked != network.top
        shares = shares_kept(scenario, fates, flows.pace.filled)
        rates = removals[fates.item, fates.origin] * shares / copies[fates.restocked]
        at = tuple((fates.item * sites + site)[kept] for site in (fates.restocked, fates.repaired))
        total += scipy.sparse.coo_array((rates[kept], at), (size, size))
    return total


def _uses(scenario: Scenario, flows: Flows, order: Order) -> scipy.sparse.csr_array:
    """By shelf and group: the share of the shelf's backorders that is owed to one system."""
    fates, groups = flows.fates, scenario.network.groups
    shape = order.position.size, len(groups)
    by_origin = np.argsort(fates.origin, kind="stable")
    starts = np.searchsorted(fates.origin[by_origin], np.arange(len(scenario.sites) + 1))
    entries = [by_origin[starts[group.site] : starts[group.site + 1]] for group in groups]
    group = np.repeat(np.arange(len(groups)), [len(each) for each in entries])
    entry = np.concatenate(entries)
    item, site = fates.item[entry], fates.removed[entry]
    shares = ratio(flows.removal_rate[item, group] * fates.share[entry], flows.demand[item, site])
    shares *= flows.stops[item, 0]  # The procedure takes all jobs to be of the mean size.
    return scipy.sparse.csr_array((shares, (order.position[item, site], group)), shape)
