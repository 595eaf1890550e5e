"""All the factors, in the order of Table 2.1 (Kaplan 1980). Those that it lacks come last."""

from collections.abc import Callable

from scenarios.fleet.base import AnyScenario
from scenarios.fleet.factors import (
    failures,
    maintenance,
    operations,
    real_fleet,
    resources,
    structure,
    supply,
)
from scenarios.fleet.factors.declaration import Factor, Trait
from scenarios.values.errors import InputError, suggestion

_DECLARED = [
    value
    for module in (structure, failures, maintenance, supply, operations, resources, real_fleet)
    for value in vars(module).values()
    if isinstance(value, Factor)
]
FACTORS = {each.name: each for each in sorted(_DECLARED, key=lambda f: (not f.row, f.row))}


def factors_where(holds: Callable[[Factor], bool]) -> frozenset[str]:
    return frozenset(name for name, factor in FACTORS.items() if holds(factor))


def factors_with(trait: Trait) -> frozenset[str]:
    return factors_where(lambda factor: trait in factor.traits)


def without(scenario: AnyScenario, name: str) -> AnyScenario:
    """The same scenario with one factor switched off."""
    if name not in FACTORS:
        raise InputError(f"'{name}' is not a known factor. {suggestion(name, FACTORS)}")
    return FACTORS[name].removed_from(scenario)
