"""Where a shelf's customers do not all wait alike, as every method takes them to.

The methods share out a shelf's backorders by demand (r of Kaplan 1980, Figure 5.3). But a customer
whose failed units come back sooner shortens its own waits most, and so is owed less than its share.
"""

import math
from collections import defaultdict

from scenarios import Duration, Scenario
from scenarios.errors import listing
from scenarios.routes import Route

# The chance of each fate: the site whose shelf gets a unit for the failed one, and after how long.
_Mix = dict[tuple[int, Duration | None], float]


def items_with_unlike_waits(scenario: Scenario) -> tuple[str, ...]:
    """The items that some shelf issues to customers whose failed units have different fates.

    That takes an echelon missing on one branch, systems at several echelons, or removals at
    several. Simple Simon is not exact for these items.
    """
    network = scenario.network
    # Homes of one echelon under one parent differ in no route.
    kinds = {
        (network.parents[home], site.echelon_label, site.supplies): home
        for home in network.homes
        for site in [scenario.sites[home]]
        if site.operating_factor
    }
    known: dict[int, bool] = {}  # Items that are routed alike share one dictionary.
    names = []
    for item, routes in zip(scenario.items, scenario.routes, strict=True):
        if not routes or (len(kinds) == 1 and not item.replacement_shares):
            continue
        if id(routes) not in known:
            known[id(routes)] = _differ(scenario, {home: routes[home] for home in kinds.values()})
        if known[id(routes)] and (item.failures_per_year or item.fittings or item.replace_at_age):
            names.append(item.item)
    return tuple(names)


def unlike_wait_notices(scenario: Scenario) -> tuple[str, ...]:
    if not (names := items_with_unlike_waits(scenario)):
        return ()
    return (
        f"One shelf serves sites whose failed units of {listing(names)} are repaired in different "
        "shares. The formulas give all its demands the same wait, so even Simple Simon is not "
        "exact, least of all by site; check the result by simulation.",
    )


def _differ(scenario: Scenario, by_home: dict[int, tuple[Route, ...]]) -> bool:
    first: dict[int, _Mix] = {}
    for home, routes in by_home.items():
        for shelf, mix in _mixes(scenario, home, routes):
            other = first.setdefault(shelf, mix)
            if mix.keys() != other.keys() or not all(
                math.isclose(chance, other[fate], abs_tol=1e-9) for fate, chance in mix.items()
            ):
                return True
    return False


def _mixes(scenario: Scenario, home: int, routes: tuple[Route, ...]) -> list[tuple[int, _Mix]]:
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
        (shelf, {fate: share / sum(mix.values()) for fate, share in mix.items()})
        for (shelf, _), mix in shares.items()
    ]
