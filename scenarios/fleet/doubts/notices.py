"""What a user should know about settings that do less, or other, than they seem to."""

from collections.abc import Iterator

from scenarios.fleet.base import BaseScenario
from scenarios.fleet.doubts.missions import cost_notices, mission_notices
from scenarios.fleet.doubts.programmes import programme_notices
from scenarios.fleet.doubts.unused import unused_notices
from scenarios.values.errors import Doubt, listing, roll
from scenarios.values.names import label


def notices_about(scenario: BaseScenario) -> list[str]:
    return [
        *_rerouting_notices(scenario),
        *_stock_notices(scenario),
        *unused_notices(scenario),
        *programme_notices(scenario),
        *mission_notices(scenario),
        *cost_notices(scenario),
        *overload_notices(scenario),
    ]


def overload_notices(scenario: BaseScenario) -> list[str]:
    shops = [shop for shop in scenario.shop_loads if shop.utilization >= 1]
    if not shops:
        return []
    shop, *others = sorted(shops, key=lambda each: -each.utilization)
    also = roll([f"{each.resource} at '{scenario.sites[each.site].name}'" for each in others])
    text = (
        f"{scenario.origin.scenario}: the shop at '{scenario.sites[shop.site].name}' is loaded "
        f"past capacity: the whole fleet would keep {shop.load:.3g} of its {shop.capacity} "
        f"{shop.resource} busy."
    )
    return [Doubt(text + (f" So are the {also}." if others else ""))]


def _stock_notices(scenario: BaseScenario) -> Iterator[str]:
    for at, site in enumerate(scenario.sites):
        if site.fill_rate is not None:
            if any(row[at] for row in scenario.stock):
                yield (
                    f"Stock at '{site.name}' is not used or costed: "
                    "that site has a given fill_rate and delay."
                )
        elif site.max_lines is not None or site.max_weight is not None:
            rows = zip(scenario.item_names, scenario.stock, scenario.levels, strict=True)
            if cut := [name for name, listed, held in rows if held[at] < listed[at]]:
                yield (
                    f"The list for '{site.name}' is over its max_lines or max_weight, so stock of "
                    f"the slowest movers is not held or costed there: {listing(cut)}."
                )
    batched = (
        (item.item, levels, [*item.order_quantities, *item.repair_batches])
        for item, levels in zip(scenario.items, scenario.levels, strict=True)
        if item.order_quantities or item.repair_batches
    )
    short = [
        name
        for name, levels, batches in batched
        if any(
            size > level + 1 and label(place) in (label(site.name), site.echelon_label)
            for place, size in batches
            for site, level in zip(scenario.sites, levels, strict=True)
        )
    ]
    if short:
        yield (
            f"Batches of {listing(short)} go out before they are full: a site never holds back "
            "more units than its stock level."
        )


def _rerouting_notices(scenario: BaseScenario) -> list[str]:
    alike: dict[int, list[int]] = {}
    for home in scenario.network.homes:
        alike.setdefault(id(scenario.items_by_site[home]), []).append(home)
    # By kind and echelon: the items that have such a share, and the sites where they have it.
    users: dict[tuple[str, str], dict[str, None]] = {}
    used_at: dict[tuple[str, str], dict[int, list[int]]] = {}
    for key, sites in alike.items():
        for item in filter(None, scenario.items_by_site[sites[0]]):
            shares = [("repair", repair.echelon, repair.share) for repair in item.repairs]
            shares += [("replacement", *pair) for pair in item.replacement_shares]
            for kind, echelon, share in shares:
                if share:
                    users.setdefault((kind, label(echelon)), {})[item.item] = None
                    used_at.setdefault((kind, label(echelon)), {})[key] = sites
    outcomes = {
        "repair": (
            "is repaired instead by the first site on the way that repairs the item, in that "
            "site's repair time, or is scrapped if none does"
        ),
        "replacement": "is replaced at the system's own site",
    }
    notices: list[str] = []
    echelons = scenario.network.echelons
    for (kind, echelon), items in users.items():
        names = [*items]
        concerned = sorted(home for sites in used_at[kind, echelon].values() for home in sites)
        homes = [
            scenario.sites[home].name
            for home in concerned
            if all(
                scenario.sites[on].echelon_label != echelon for on in scenario.network.ways[home]
            )
        ]
        if kind == "repair" and not scenario.has_resupply and echelon not in echelons:
            # With no shop left at all, the echelon's name is more likely a slip.
            has_shop = any(("repair", each) in users for each in echelons)
            notices.append(
                (str if has_shop else Doubt)(
                    f"{scenario.origin.place(f'repair_share_{echelon}')}: no site of echelon "
                    f"'{echelon}' takes part, so what it would repair (of {roll(names)}) is lost "
                    f"for the mission. The echelons are {listing(echelons, 8)}."
                )
            )
        elif len(homes) == len(scenario.network.homes):
            notices.append(
                Doubt(
                    f"{scenario.origin.place(f'{kind}_share_{echelon}')}: echelon '{echelon}' "
                    "is not on the way up from any site with systems, so this share (of "
                    f"{roll(names)}) {outcomes[kind]}. The echelons are "
                    f"{listing(echelons, 8)}. Correct the name or add such a site; if nobody "
                    f"makes these {kind}s, leave the column out."
                )
            )
        elif homes:
            notices.append(
                (Doubt if len(homes) == len(concerned) else str)(
                    f"Echelon '{echelon}' is not on the way up from {listing(homes)}. There, "
                    f"{kind}_share_{echelon} (of {listing(names)}) {outcomes[kind]}."
                )
            )
    return notices
