"""Columns and keys that were given, but have no effect without some other."""

from collections import Counter
from collections.abc import Callable, Iterator

from scenarios.fleet.base import BaseScenario
from scenarios.fleet.records.items import Item
from scenarios.values.errors import Doubt, listing, roll
from scenarios.values.names import label


def unused_notices(scenario: BaseScenario) -> list[str]:
    """What is idle only because a rule is switched off gets a note, and the rest a warning."""
    return [*_columns(scenario), *_places(scenario), *_site_keys(scenario), *_rules(scenario)]


def _columns(scenario: BaseScenario) -> Iterator[str]:
    items, model = scenario.item_versions, scenario.model
    groups = Counter(item.redundancy_group for item in scenario.items)
    suspects = Counter(item.ambiguity_group for item in scenario.items)
    retested = {each.other for each in scenario.dependencies if not each.failed}
    never_overhauled = _never_overhauled(scenario)
    has_false_removals = any(item.false_removal_rate for item in items)
    has_redundancy = any(item.is_redundant for item in items)
    tests: tuple[tuple[str, Callable[[Item], object], str, bool], ...] = (
        (
            "preventive_install_time",
            lambda i: i.preventive_install_time and not i.replace_at_age,
            "replace_at_age is blank",
            not any(item.replace_at_age for item in items),
        ),
        (
            "replaced_at_overhaul",
            lambda i: i.item in never_overhauled,
            "no next_higher_assembly of theirs has planned removals",
            True,
        ),
        (
            "false_removal_detection",
            lambda i: (i.false_removal_detection or i.detections) and not i.false_removal_rate,
            "there is no false_removal_rate",
            not has_false_removals,
        ),
        (
            "retest_time",
            lambda i: (
                i.retest_time.expected
                and not (i.false_removal_rate and (i.false_removal_detection or i.detections))
                and not (i.ambiguity_group or i.item in retested)
            ),
            "that needs a false_removal_rate and a false_removal_detection",
            not any(item.retest_share("") or item.detections for item in items),
        ),
        (
            "standby",
            lambda i: i.standby == "cold" and not i.is_redundant,
            "all its units are required",
            not has_redundancy,
        ),
        (
            "redundancy_group",
            lambda i: i.redundancy_group and groups[i.redundancy_group] == 1,
            "no other item has that group",
            True,
        ),
        (
            "ambiguity_group",
            lambda i: i.ambiguity_group and suspects[i.ambiguity_group] == 1,
            "no other item has that group",
            True,
        ),
        (
            "removal_share",
            lambda i: i.removal_share and not i.install_time.expected,
            "there is no install_time",
            False,
        ),
        (
            "lead_time",
            lambda i: i.lead_time and scenario.has_given_wholesale,
            "the top site has a given fill_rate and delay",
            False,
        ),
    )
    for column, is_idle, why, is_doubt in tests:
        idle = [item.item for item in scenario.items if is_idle(item)]
        if idle and scenario.has_data_by_site:
            acts = {item.item for item in items if not is_idle(item)}
            idle = [name for name in idle if name not in acts]
        if idle:
            text = (
                f"{scenario.origin.place(column)}: {column} has no effect on {roll(idle)}: {why}."
            )
            yield Doubt(text) if is_doubt else text
    if not model.cannibalization and any(
        i.removal_time.expected or not i.cannibalize for i in items
    ):
        yield "removal_time and cannibalize have no effect: cannibalization is off."
    if any(i.weight for i in items) and all(site.max_weight is None for site in scenario.sites):
        yield "weight has no effect: no site has a max_weight."
    if parts := [item.item for item in items if item.variance_to_mean > 1 and not item.is_lru]:
        yield (
            f"The simulation does not use the variance_to_mean of {listing(parts)}: demand for a "
            "part follows from the repairs of its assembly."
        )


def _never_overhauled(scenario: BaseScenario) -> set[str]:
    planned = {item.item for item in scenario.item_versions if item.replace_at_age}
    idle = set()
    for item in (scenario.items[position] for position in scenario.breakdown.top_down):
        is_drawn = item.replaced_at_overhaul and any(name in planned for name, _ in item.assemblies)
        if is_drawn:
            planned.add(item.item)
        if item.replaced_at_overhaul and not is_drawn:
            idle.add(item.item)
    return idle


def _places(scenario: BaseScenario) -> Iterator[str]:
    items, origin, echelons = scenario.items, scenario.origin, scenario.network.echelons
    if idle := sorted({e for item in items for e, _ in item.repair_batches if e not in echelons}):
        yield Doubt(
            f"{origin.place(f'repair_batch_{idle[0]}')}: repair_batch has no effect at "
            f"{listing(idle)}: no site has that echelon."
        )
    unrepaired = [
        (item.item, echelon)
        for item in items
        for echelon, _ in item.repair_batches
        if echelon in echelons and all(label(each.echelon) != echelon for each in item.repairs)
    ]
    if unrepaired:
        yield (
            f"{origin.place(f'repair_batch_{unrepaired[0][1]}')}: repair_batch has no effect on "
            f"{roll([name for name, _ in unrepaired])}: that echelon does not repair it."
        )
    benches = {label(name) for site in scenario.sites for name, _ in site.benches}
    if idle := sorted({name for item in items for name, _ in item.bench_times} - benches):
        yield f"No site limits the benches {listing(idle)}, so no repair queues for them."


def _site_keys(scenario: BaseScenario) -> Iterator[str]:
    network, items = scenario.network, scenario.item_versions
    lenders: Counter[str] = Counter()
    for site in scenario.sites:
        lenders[label(site.parent or "")] += site.count * bool(site.lateral_time)
    repairing = {label(repair.echelon) for item in items for repair in item.repairs}
    serving = {site for home in network.homes for site in network.ways[home]}
    parents = set(network.parents)
    travels = any(item.replacement_shares for item in items)
    has_weights = any(item.weight for item in items)
    idle: dict[tuple[str, str], list[str]] = {}
    for at, site in enumerate(scenario.sites):
        reasons = {
            "lateral_time": site.lateral_time
            and lenders[label(site.parent or "")] < 2
            and "no other site under the same parent has one",
            "bypass_time": site.bypass_time
            and network.suppliers[at] == network.top
            and "the top site supplies it",
            "expedite": site.expedite != "at-dispatch"
            and not site.expedited_ship_time
            and "it has no expedited_ship_time",
            "float_time": site.float_time.expected
            and not site.float_systems
            and "it has no float_systems",
            "operating_factor": site.operating_factor != 1
            and not site.systems
            and "it has no systems, and the sites below it do not inherit the factor",
            "repair_channels": site.repair_channels
            and site.echelon_label not in repairing
            and "no item has a repair share at its echelon",
            "evacuation_time": site.evacuation_time
            and not travels
            and "no item has a replacement share",
            "max_weight": site.max_weight is not None
            and not has_weights
            and "no item has a weight",
            "supplies": not site.supplies and at not in parents and "no site is below it",
            "distribution": site.distribution != "fifo"
            and at not in parents
            and "no site is below it",
        }
        for key, why in reasons.items():
            if isinstance(why, str):
                idle.setdefault((key, why), []).append(f"'{site.name}'")
    where = scenario.origin.scenario
    for (key, why), names in idle.items():
        text = f"{where}: {key} has no effect at {roll(names)}: {why}."
        # The level-of-repair model chooses the shares itself, and needs these times to do so.
        yield text if key == "evacuation_time" else Doubt(text)
    if empty := [f"'{name}'" for at, name in enumerate(network.names) if at not in serving]:
        yield Doubt(
            f"{where}: there are no 'systems' at or below {roll(empty)}, so no demand arises there."
        )


def _rules(scenario: BaseScenario) -> Iterator[str]:
    model, items = scenario.model, scenario.item_versions
    if model.start == "new" and not any(item.has_clock for item in items):
        yield "[model] start has no effect: no item has a life or a replace_at_age."
    if model.failures_during_installation and not any(i.install_time.expected for i in items):
        yield "[model] failures_during_installation has no effect: no item has an install_time."
