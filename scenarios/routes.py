"""Where an item's failures are removed and repaired, for the systems of one site."""

from collections.abc import Sequence
from itertools import accumulate
from typing import NamedTuple

from scenarios.durations import Duration
from scenarios.errors import InputError
from scenarios.items import SHARE_ROUNDING, Item
from scenarios.network import Network, label


class Route(NamedTuple):
    """One fate of a failure. `removed` and `restocked` count steps up from the system's site.

    Every site from `removed` up to, but not including, `restocked` orders from its parent. The
    `restocked` site gets a unit after `time`: the failed one repaired, or a new one if it
    `washes_out`.
    """

    share: float
    removed: int
    restocked: int
    washes_out: bool
    time: Duration


def routes_from(network: Network, home: int, item: Item) -> tuple[Route, ...]:
    """Pair removal with repair echelons, lowest with lowest (Kaplan and Orr, A.8.3)."""
    echelons = [network.sites[site].echelon_label for site in network.ways[home]]
    washout = len(echelons)
    removals = _shares_on_way(echelons, item.replacement_shares)
    removals[0] = max(0.0, 1 - sum(removals[1:]))
    repairs = _shares_on_way(echelons, [(each.echelon, each.share) for each in item.repairs])
    first_repairer = next((step for step, share in enumerate(repairs) if share), None)
    if first_repairer is not None:
        repairs[first_repairer] += sum(each.share for each in item.repairs) - sum(repairs)
    repairs.append(max(0.0, 1 - sum(repairs)))

    times = {label(repair.echelon): repair.time for repair in item.repairs}
    lead_time = item.lead_time or network.sites[network.top].ship_time
    routes = []
    for removed, (removed_from, removed_to) in enumerate(_spans(removals)):
        for repaired, (repaired_from, repaired_to) in enumerate(_spans(repairs)):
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
            if repaired == washout:
                routes.append(Route(share, removed, washout - 1, True, lead_time))
            else:
                routes.append(Route(share, removed, repaired, False, times[echelons[repaired]]))
    return tuple(routes)


def _shares_on_way(echelons: list[str], shares: Sequence[tuple[str, float]]) -> list[float]:
    by_echelon = {label(echelon): share for echelon, share in shares}
    return [by_echelon.get(echelon, 0.0) for echelon in echelons]


def _spans(shares: list[float]) -> list[tuple[float, float]]:
    ends = list(accumulate(shares))
    return list(zip([0.0, *ends], ends, strict=False))
