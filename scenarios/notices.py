"""What a user should know about settings that do less, or other, than they seem to."""

from collections import Counter
from collections.abc import Iterator
from typing import TYPE_CHECKING

from scenarios.errors import listing
from scenarios.network import label

if TYPE_CHECKING:
    from scenarios.scenario import Scenario


def notices_about(scenario: "Scenario") -> list[str]:
    return [
        *_rerouting_notices(scenario),
        *_stock_notices(scenario),
        *_idle_columns(scenario),
        *_idle_site_keys(scenario),
        *overload_notices(scenario),
    ]


def overload_notices(scenario: "Scenario") -> list[str]:
    return [
        f"The shop at '{scenario.sites[shop.site].name}' is loaded past capacity: the whole fleet "
        f"would keep {shop.load:.3g} of its {shop.capacity} {shop.resource} busy."
        for shop in scenario.shop_loads
        if shop.utilization >= 1
    ]


def _stock_notices(scenario: "Scenario") -> Iterator[str]:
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


def _idle_columns(scenario: "Scenario") -> Iterator[str]:
    items = scenario.items
    unused = any(item.removal_time.expected or not item.cannibalize for item in items)
    if unused and not scenario.model.cannibalization:
        yield "removal_time and cannibalize have no effect: cannibalization is off."
    if parts := [item.item for item in items if item.variance_to_mean > 1 and not item.is_lru]:
        yield (
            f"The simulation does not use the variance_to_mean of {listing(parts)}: demand for a "
            "part follows from the repairs of its assembly."
        )
    if idle := [i.item for i in items if i.preventive_install_time and not i.replace_at_age]:
        yield f"preventive_install_time has no effect on {listing(idle)}: replace_at_age is blank."
    if idle := _never_overhauled(scenario):
        yield (
            f"replaced_at_overhaul has no effect on {listing(idle)}: no next_higher_assembly of "
            "theirs has planned removals."
        )
    echelons = scenario.network.echelons
    if idle := sorted({e for item in items for e, _ in item.repair_batches if e not in echelons}):
        yield f"repair_batch has no effect at {listing(idle)}: no site has that echelon."
    benches = {label(name) for site in scenario.sites for name, _ in site.benches}
    if idle := sorted({name for item in items for name, _ in item.bench_times} - benches):
        yield f"No site limits the benches {listing(idle)}, so no repair queues for them."


def _never_overhauled(scenario: "Scenario") -> list[str]:
    planned, idle = set[str](), []
    for item in (scenario.items[position] for position in scenario.breakdown.top_down):
        is_drawn = item.replaced_at_overhaul and any(name in planned for name, _ in item.assemblies)
        if is_drawn or item.replace_at_age:
            planned.add(item.item)
        if item.replaced_at_overhaul and not is_drawn:
            idle.append(item.item)
    return idle


def _idle_site_keys(scenario: "Scenario") -> Iterator[str]:
    network = scenario.network
    lateral = [site for site in scenario.sites if site.lateral_time]
    lenders: Counter[str] = Counter()
    for site in lateral:
        lenders[label(site.parent or "")] += site.count
    for site in lateral:
        if lenders[label(site.parent or "")] < 2:
            yield (
                f"lateral_time has no effect at '{site.name}': no other site under the same "
                "parent has one."
            )
    for at, site in enumerate(scenario.sites):
        if site.bypass_time and network.suppliers[at] == network.top:
            yield f"bypass_time has no effect at '{site.name}': the top site supplies it."
        if site.expedite != "at-dispatch" and not site.expedited_ship_time:
            yield f"expedite has no effect at '{site.name}': it has no expedited_ship_time."
        if site.float_time.expected and not site.float_systems:
            yield f"float_time has no effect at '{site.name}': it has no float_systems."


def _rerouting_notices(scenario: "Scenario") -> list[str]:
    users: dict[tuple[str, str], list[str]] = {}
    for item in scenario.items:
        shares = [("repair", repair.echelon, repair.share) for repair in item.repairs]
        shares += [("replacement", *pair) for pair in item.replacement_shares]
        for kind, echelon, share in shares:
            if share:
                users.setdefault((kind, label(echelon)), []).append(item.item)
    outcomes = {
        "repair": "goes to the first site on the way that repairs the item, or else washes out",
        "replacement": "is replaced at the system's own site",
    }
    notices = []
    for (kind, echelon), names in users.items():
        homes = [
            scenario.sites[home].name
            for home in scenario.network.homes
            if all(
                scenario.sites[on].echelon_label != echelon for on in scenario.network.ways[home]
            )
        ]
        if homes:
            notices.append(
                f"Echelon '{echelon}' is not on the way up from {listing(homes)}. There, "
                f"{kind}_share_{echelon} (of {listing(names)}) {outcomes[kind]}."
            )
    return notices
