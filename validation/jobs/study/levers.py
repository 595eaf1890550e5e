"""One variant for each lever: a time or a rate of a bad item halved, or a shipping time."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

from scenarios import InputError, Scenario
from scenarios.fleet.flows.routes import Route
from scenarios.fleet.records.overrides import Override, factor_in
from scenarios.fleet.records.rates import is_rate
from scenarios.values.grammar import parse_duration
from simlog import Simulation
from validation.jobs.study.variants import Variant

WORST_ITEMS = 5
MOST_SITES = 30
_REPAIR, _LEAD, _RATE, _SHIPPING = "repair time", "lead time", "failure rate", "shipping time"
_IS_COLUMN_OF: dict[str, Callable[[str], bool]] = {
    _REPAIR: lambda column: column.startswith("repair_time"),
    _LEAD: lambda column: column == "lead_time",
    _RATE: is_rate,
}
_SETTINGS = {_REPAIR: "repair_time", _LEAD: "lead_time", _RATE: "failures_per_year"}


def lever_variants(
    scenario: Scenario, pilot: Simulation, worst: int
) -> tuple[list[Variant], dict[str, str]]:
    """The variants, and the reason for each lever that has none.

    The `pilot` says which items are worst. It must have a seed of its own: an item that was picked
    for a run of bad luck would seem to gain more on that same run.
    """
    variants, skipped = [], {}
    for lever, cells, pulled in (*_of_items(scenario, pilot, worst), *_of_sites(scenario)):
        label = f"half the {lever} {'of' if cells['item'] else 'to'} {_named(cells)}"
        try:
            variants.append(Variant(label, pulled(), {"lever": lever, **cells}))
        except InputError as refusal:
            skipped[label] = str(refusal).rstrip(".")
    shipped = [each for each in variants if each.cells["site"]]
    for each in shipped[MOST_SITES:]:
        variants.remove(each)
        skipped[each.label] = f"only the {MOST_SITES} sites that serve most systems are tried"
    return variants, skipped


def _named(cells: dict[str, str]) -> str:
    name, description = cells["item"] or cells["site"], cells["description"]
    return f"{name} ({description})" if description else name


_Lever = tuple[str, dict[str, str], Callable[[], Scenario]]


def _of_items(scenario: Scenario, pilot: Simulation, worst: int) -> Iterator[_Lever]:
    """With each assembly comes the part inside it that is owed most."""
    lost = pilot.items.set_index("item")["points_lost"]
    assemblies = [scenario.positions[str(name)] for name in lost[lost > 0].nlargest(worst).index]
    chosen: dict[int, tuple[str, ...]] = dict.fromkeys(assemblies, (_REPAIR, _LEAD, _RATE))
    if not scenario.breakdown.is_flat:
        by_site = pilot.item_sites["backorders"].to_numpy().reshape(scenario.levels.shape)
        owed = by_site @ scenario.network.copies
        for parts in filter(None, (_inside(scenario, at) for at in assemblies)):
            most = max(parts, key=owed.__getitem__)
            chosen.setdefault(most, (_REPAIR, _LEAD))
    for at, own in chosen.items():
        item = scenario.items[at]
        cells = {"item": item.item, "description": item.description, "site": ""}
        yield from ((lever, cells, partial(_halved, scenario, at, lever)) for lever in own)


def _of_sites(scenario: Scenario) -> Iterator[_Lever]:
    """Those that serve most systems first. The top site's `ship_time` is a lead time."""
    network = scenario.network
    served = [0] * len(scenario.sites)
    for group in network.groups:
        for at in network.ways[group.site]:
            served[at] += group.total
    for at in sorted(range(len(served)), key=lambda at: -served[at]):
        site = scenario.sites[at]
        if at != network.top and served[at] and site.ship_time.expected:
            pulled = partial(scenario.with_scaled, f"sites.{site.name}.ship_time", 0.5)
            yield _SHIPPING, {"item": "", "description": "", "site": site.name}, pulled


def _inside(scenario: Scenario, assembly: int) -> list[int]:
    """Its parts and theirs, each after the parts that are inside it."""
    found = {assembly}
    for at in scenario.breakdown.top_down:
        if at in found:
            found.update(part for part, _ in scenario.breakdown.parts[at])
    return [at for at in reversed(scenario.breakdown.top_down) if at in found - {assembly}]


def _halved(scenario: Scenario, position: int, lever: str) -> Scenario:
    """An assembly fails half as often when the parts inside it do."""
    inside = _inside(scenario, position) if lever == _RATE else []
    names = {scenario.item_names[at] for at in (*inside, position)}
    for part in (scenario.items[at] for at in inside):
        if part.is_lru or not names.issuperset(name for name, _ in part.assemblies):
            raise InputError(f"its part '{part.item}' is also used elsewhere")
    fates = _fates(scenario, position)
    if lever == _REPAIR and not any(each.is_repair and each.time.expected for each in fates):
        raise InputError("no time goes into repairing it")
    if lever == _LEAD and not scenario.has_resupply:
        raise InputError("nothing is bought during the mission")
    if lever == _LEAD and not any(each.washes_out and each.time.expected for each in fates):
        raise InputError("no time goes into buying it")
    for at in (*inside, position):
        overridden = _with_overrides_halved(scenario, at, lever)
        try:
            setting = f"items.{scenario.item_names[at]}.{_SETTINGS[lever]}"
            scenario = overridden.with_scaled(setting, 0.5)
        except InputError:  # Its rows have no such value, which will do if an override has.
            if overridden is scenario:
                raise
            scenario = overridden
    return scenario


def _with_overrides_halved(scenario: Scenario, position: int, lever: str) -> Scenario:
    """An override that gives a value, and not a factor, would put back what was halved."""
    item, overrides = scenario.items[position], []
    for each in scenario.overrides:
        halves = {
            column: _half(column, value)
            for column, value in each.columns
            if _IS_COLUMN_OF[lever](column) and factor_in(value) is None
        }
        if not (halves and each.covers(item)):
            overrides.append(each)
            continue
        columns = tuple((dict(each.columns) | halves).items())
        overrides.append(Override(sites=each.sites, items=(item.item,), columns=columns))
        if others := tuple(it.item for it in scenario.items if each.covers(it) and it is not item):
            overrides.append(Override(sites=each.sites, items=others, columns=each.columns))
    is_same = tuple(overrides) == scenario.overrides
    return scenario if is_same else replace(scenario, overrides=tuple(overrides))


def _half(column: str, value: float | str) -> float | str:
    if isinstance(value, str):
        return str(parse_duration(value).scaled(0.5))
    return value * 2 if column.startswith("mtbf") else value / 2


def _fates(scenario: Scenario, position: int) -> list[Route]:
    by_origin = (*scenario.routes[position].values(), *scenario.shop_routes[position].values())
    return [route for routes in by_origin for route in routes if route.share]
