"""Where a shelf's customers do not all wait alike, as the methods of 1980 take them to.

The methods share out a shelf's backorders by demand (r of Kaplan 1980, Figure 5.3). But a customer
whose failed units come back sooner shortens its own waits most, and so is owed less than its share.
"""

import math
from collections import defaultdict
from collections.abc import Set
from typing import NamedTuple
from weakref import WeakKeyDictionary

from scenarios import Duration, Scenario
from scenarios.fleet.flows.routes import Route
from scenarios.values.errors import listing

# The chance of each fate: the site whose shelf gets a unit for the failed one, and after how long.
_Mix = dict[tuple[int, Duration | None], float]
_REMOVED_AT_THE_TOP = -1


class UnlikeWaits(NamedTuple):
    """Items, by their position."""

    at_top: list[int]
    # At a lower shelf, or among the top site's own removals. No method tells those apart.
    elsewhere: list[int]


# By a scenario's table of routes, which it shares only with its own other stock lists.
_KNOWN: WeakKeyDictionary[object, UnlikeWaits] = WeakKeyDictionary()


def unlike_waits_of(scenario: Scenario) -> UnlikeWaits:
    if scenario.route_table not in _KNOWN:
        _KNOWN[scenario.route_table] = _unlike_waits(scenario)
    return _KNOWN[scenario.route_table]


def _unlike_waits(scenario: Scenario) -> UnlikeWaits:
    network, found = scenario.network, UnlikeWaits([], [])
    table = scenario.route_table
    if table.kind_count == 1 and not table.removed.any():
        return found
    # Homes of one echelon under one parent, with the same data, differ in no route.
    kinds = {
        (network.parents[home], site.echelon_label, site.supplies, id(items)): (home, items)
        for home in network.homes
        for site, items in [(scenario.sites[home], scenario.items_by_site[home])]
        if site.operating_factor
    }
    known: dict[object, tuple[bool, bool]] = {}  # Items that are routed alike share one dictionary.
    for position, routes in enumerate(scenario.routes):
        removed = {
            home: item
            for home, items in kinds.values()
            if (item := items[position])
            and (item.failures_per_year or item.fittings or item.replace_at_age)
        }
        if not routes or not (
            len(removed) > 1 or any(item.replacement_shares for item in removed.values())
        ):
            continue
        if (key := (id(routes), *removed)) not in known:
            known[key] = _differ(scenario, {home: routes[home] for home in removed})
        for unlike, is_unlike in zip(found, known[key], strict=True):
            unlike += [position] * is_unlike
    return found


def unlike_wait_notices(
    scenario: Scenario, unlike: UnlikeWaits | None = None, split: Set[int] = frozenset()
) -> tuple[str, ...]:
    """`split` has the items for which the method tells the top shelf's customers apart."""
    if not (names := names_not_split(scenario, unlike or unlike_waits_of(scenario), split)):
        return ()
    return (
        f"One shelf serves sites whose failed units of {listing(names)} are repaired in different "
        "shares. The formulas give all its demands the same wait, so the projection is not "
        "exact, least of all by site; check the result by simulation.",
    )


def names_not_split(scenario: Scenario, unlike: UnlikeWaits, split: Set[int]) -> tuple[str, ...]:
    items = (set(unlike.at_top) - split) | set(unlike.elsewhere)
    return tuple(scenario.item_names[item] for item in sorted(items))


def _differ(scenario: Scenario, by_home: dict[int, tuple[Route, ...]]) -> tuple[bool, bool]:
    """Whether the mixes differ at the top shelf, and whether elsewhere."""
    top, first, unlike = scenario.network.top, dict[int, _Mix](), set()
    for home, routes in by_home.items():
        for shelf, remover, mix in _mixes(scenario, home, routes):
            for place in (shelf, _REMOVED_AT_THE_TOP) if remover == top else (shelf,):
                other = first.setdefault(place, mix)
                if mix.keys() != other.keys() or not all(
                    math.isclose(chance, other[fate], abs_tol=1e-9) for fate, chance in mix.items()
                ):
                    unlike.add(place)
    return top in unlike, bool(unlike - {top})


def _mixes(scenario: Scenario, home: int, routes: tuple[Route, ...]) -> list[tuple[int, int, _Mix]]:
    """The fates behind the demands on each shelf, for each site that removes the home's units."""
    network, way = scenario.network, scenario.network.ways[home]
    shares: dict[tuple[int, int], _Mix] = defaultdict(lambda: defaultdict(float))
    for route in routes:
        restocked = way[route.restocked]
        is_given = scenario.has_given_wholesale and restocked == network.top
        for step in range(route.removed, route.restocked + 1):
            if route.share and (step == route.removed or scenario.sites[way[step]].supplies):
                fate = restocked, None if is_given else route.time
                shares[way[step], route.removed][fate] += route.share
    return [
        (shelf, way[removed], {fate: share / sum(mix.values()) for fate, share in mix.items()})
        for (shelf, removed), mix in shares.items()
    ]
