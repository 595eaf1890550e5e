"""The parts breakdown: which items are found failed inside which."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from graphlib import CycleError, TopologicalSorter

import numpy as np

from scenarios.fleet.flows.found_at import likelihoods
from scenarios.fleet.records.items import Item
from scenarios.fleet.records.sites import Site
from scenarios.values.durations import Floats
from scenarios.values.errors import InputError, Problems, suggestion
from scenarios.values.limits import MOST_INDENTURES

# Rates typed to four figures may add up to a hair more than their assembly's.
_RATE_ROUNDING = 1e-3


@dataclass(frozen=True)
class Breakdown:
    """Items are positions in the parts list.

    `parts[assembly]` pairs each of its parts with the chance that a failure of the assembly lies
    in that part. What the chances leave of 1 is repaired without any part. False removals of
    a part add to its chance, so the chances can pass 1: a repair then needs several parts in turn.
    These are means over all repairs; `parts_at` gives those of one shop.
    """

    parts: tuple[tuple[tuple[int, float], ...], ...]
    top_down: tuple[int, ...]  # every assembly comes before its parts
    indentures: tuple[int, ...]  # 1 for an item that is inside no other
    # For an assembly with a part that is `found_at` some echelon: the factors on its chances there.
    by_echelon: Mapping[int, Mapping[str, Sequence[float]]] = field(
        default_factory=dict, hash=False
    )

    @property
    def is_flat(self) -> bool:
        return not any(self.parts)

    def parts_at(self, assembly: int, site: Site) -> tuple[tuple[int, float], ...]:
        """`parts[assembly]` for a repair at this site: the same parts, in the same order."""
        factors = self.by_echelon.get(assembly, {}).get(site.echelon_label)
        if factors is None:
            return self.parts[assembly]
        pairs = zip(self.parts[assembly], factors, strict=True)
        return tuple((part, chance * factor) for (part, chance), factor in pairs)

    def parts_by_site(
        self, assembly: int, sites: Sequence[Site]
    ) -> Sequence[tuple[int, float | Floats]]:
        """`parts[assembly]`, each chance ready to multiply an array by site."""
        if assembly not in self.by_echelon:
            return self.parts[assembly]
        chances = np.array([[chance for _, chance in self.parts_at(assembly, s)] for s in sites])
        return [(part, chances[:, at]) for at, (part, _) in enumerate(self.parts[assembly])]


def breakdown_of(items: Sequence[Item]) -> Breakdown:
    if not any(item.assemblies for item in items):
        return Breakdown(((),) * len(items), tuple(range(len(items))), (1,) * len(items))
    positions = {item.item: position for position, item in enumerate(items)}
    rates: list[list[tuple[int, float]]] = [[] for _ in items]
    above: dict[int, list[int]] = {position: [] for position in range(len(items))}
    problems = Problems()
    for position, item in enumerate(items):
        for name, rate in item.assemblies:
            if name not in positions:
                # A search for the nearest name reads the whole parts list.
                hint = suggestion(name, positions) if len(problems.messages) < 3 else "Add it."
                problems.add(
                    f"item '{item.item}', column 'next_higher_assembly': there is no item "
                    f"'{name}'. {hint} If it is the system itself, write end_item = \"{name}\" "
                    "under [items]."
                )
                continue
            rates[positions[name]].append((position, rate))
            above[position].append(positions[name])
    problems.raise_any()
    try:
        top_down = tuple(TopologicalSorter(above).static_order())
    except CycleError as error:
        cycle = " -> ".join(items[position].item for position in error.args[1])
        raise InputError(
            f"column 'next_higher_assembly': {cycle} is a cycle; clear the cell of the item that "
            "is fitted to the system."
        ) from None
    indentures = [1] * len(items)
    for position in top_down:
        indentures[position] += max((indentures[each] for each in above[position]), default=0)
    if max(indentures) > MOST_INDENTURES:
        raise InputError(
            f"column 'next_higher_assembly': {max(indentures)} indentures are past the limit of "
            f"{MOST_INDENTURES}; merge some levels of the breakdown."
        )
    parts, by_echelon = [], {}
    for position, (item, own) in enumerate(zip(items, rates, strict=True)):
        with problems:
            # A part that never fails is still drawn, if overhauls replace it.
            drawn = [(p, rate) for p, rate in own if rate or items[p].replaced_at_overhaul]
            chances = _chances(item, drawn) if drawn else ()
            parts.append(tuple((p, c * (1 + items[p].false_removal_rate)) for p, c in chances))
            if factors := likelihoods(item, [items[part] for part, _ in chances]):
                by_echelon[position] = factors
    problems.raise_any()
    return Breakdown(tuple(parts), top_down, tuple(indentures), by_echelon)


def _chances(assembly: Item, parts: list[tuple[int, float]]) -> tuple[tuple[int, float], ...]:
    total = sum(rate for _, rate in parts)
    if total > assembly.failures_per_year * (1 + _RATE_ROUNDING):
        raise InputError(
            f"item '{assembly.item}' fails {assembly.failures_per_year:g} times a year, but its "
            f"parts fail {total:g} times. An assembly's rate includes its parts'; check the "
            f"parts' rates and quantities, or raise it to {total:g} or more."
        )
    whole = max(total, assembly.failures_per_year)
    return tuple((part, rate and rate / whole) for part, rate in parts)
