"""Where an item's failures are removed and repaired, for the failures that arise at one site."""

from collections.abc import Iterator, Sequence
from itertools import accumulate
from typing import NamedTuple

from scenarios.fleet.flows.material_flow import handling_from
from scenarios.fleet.records.items import SHARE_ROUNDING, Item
from scenarios.fleet.records.network import Network
from scenarios.values.durations import Duration
from scenarios.values.errors import InputError
from scenarios.values.names import label

# Shares, each with the steps up to its removal and to its repair: one past the top for a washout.
_Pairs = Iterator[tuple[float, int, int]]


class Route(NamedTuple):
    """One fate of a failure. The sites count steps up from the site where it failed.

    Every shelf from `removed` up to, but not including, `restocked` orders from its supplier. The
    `restocked` shelf gets a unit after `time`: the failed one, or a new one if it `washes_out`.
    It is the shelf of the site that `repaired` the unit, unless that site does not supply.
    A unit that `is_retest` was removed in error, and goes back on the shelf without a repair.
    """

    share: float
    removed: int
    repaired: int
    restocked: int
    washes_out: bool
    time: Duration
    is_retest: bool = False

    @property
    def is_repair(self) -> bool:
        """Whether a shop works on the unit, and so may need parts, a channel or a bench."""
        return not (self.washes_out or self.is_retest)


def retest_route(item: Item, share: float = 1.0) -> Route:
    return Route(share, 0, 0, 0, False, item.retest_time, is_retest=True)


def routes_from(
    network: Network,
    origin: int,
    item: Item,
    in_shop: bool = False,
    lead_time: Duration | None = None,
    is_cut_off: bool = False,
) -> tuple[Route, ...]:
    """A part that is found failed `in_shop`, inside an assembly, is always removed right there.

    A `lead_time` takes the place of the item's own. If the network `is_cut_off`, what an echelon
    outside it would repair is lost, and does not fall to another shop.
    """
    if is_cut_off and not item.has_triage:
        within = tuple(each for each in item.repairs if label(each.echelon) in network.echelons)
        item = item.model_copy(update={"repairs": within})
    way = network.ways[origin]
    echelons = [network.sites[site].echelon_label for site in way]
    washout = len(echelons)
    removals = _shares_on_way(echelons, () if in_shop else item.replacement_shares)
    removals[0] = max(0.0, 1 - sum(removals[1:]))
    times = {label(repair.echelon): repair.time for repair in item.repairs}
    lead_time = lead_time or item.lead_time or network.sites[network.top].ship_time
    pairs = _by_triage if item.has_triage else _by_shares
    routes = []
    for share, removed, repaired in pairs(item, echelons, removals):
        if repaired == washout:
            routes.append(Route(share, removed, washout - 1, washout - 1, True, lead_time))
        else:
            restocked = repaired
            while restocked > removed and not network.sites[way[restocked]].supplies:
                restocked -= 1
            time = times[echelons[repaired]]
            routes.append(Route(share, removed, repaired, restocked, False, time))
    if retested := item.retest_share(echelons[0]):
        routes = [route._replace(share=route.share * (1 - retested)) for route in routes]
        routes.append(retest_route(item, retested))
    return tuple(routes)


def _by_shares(item: Item, echelons: list[str], removals: list[float]) -> _Pairs:
    """Pair removal with repair echelons, lowest with lowest (Kaplan and Orr, A.8.3)."""
    repairs = _shares_on_way(echelons, [(each.echelon, each.share) for each in item.repairs])
    first_repairer = next((step for step, share in enumerate(repairs) if share), None)
    if first_repairer is not None:
        repairs[first_repairer] += sum(each.share for each in item.repairs) - sum(repairs)
    repairs.append(max(0.0, 1 - sum(repairs)))
    repair_spans = _spans(repairs)
    for removed, (removed_from, removed_to) in enumerate(_spans(removals)):
        if removed_from == removed_to:
            continue
        for repaired, (repaired_from, repaired_to) in enumerate(repair_spans):
            share = min(removed_to, repaired_to) - max(removed_from, repaired_from)
            if share <= SHARE_ROUNDING:
                continue
            if repaired < removed:
                raise InputError(
                    f"item '{item.item}': more of it is repaired at or below "
                    f"'{echelons[repaired]}' ({repaired_to:g}) than is removed there "
                    f"({sum(removals[: repaired + 1]):g}); lower its repair_share there, or its "
                    "replacement_share above."
                )
            yield share, removed, repaired


def _by_triage(item: Item, echelons: list[str], removals: list[float]) -> _Pairs:
    """Each unit sets out from where it is removed (Clark 1978, Table 4-1)."""
    for removed, removed_share in enumerate(removals):
        rows = handling_from(item, echelons[removed:]) if removed_share > SHARE_ROUNDING else []
        fates = [*(row.repaired for row in rows), sum(row.scrapped for row in rows)]
        for repaired, share in enumerate(fates, start=removed):
            if share > 0:
                yield removed_share * share, removed, repaired


def _shares_on_way(echelons: list[str], shares: Sequence[tuple[str, float]]) -> list[float]:
    if not shares:
        return [0.0] * len(echelons)
    by_echelon = {label(echelon): share for echelon, share in shares}
    return [by_echelon.get(echelon, 0.0) for echelon in echelons]


def _spans(shares: list[float]) -> list[tuple[float, float]]:
    ends = list(accumulate(shares))
    return list(zip([0.0, *ends], ends, strict=False))
