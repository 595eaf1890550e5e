"""Maintenance policies: where the system, the component and the module are repaired."""

from collections.abc import Iterable, Mapping, Sequence
from functools import cache
from typing import NamedTuple

from scenarios.values.errors import suggestion
from scenarios.values.names import label

MOST_ECHELONS = 4
DISCARD = MOST_ECHELONS
DISCARD_WORD = "discard"
_ECHELONS_THAT_REPAIR_SYSTEMS = 2


class Policy(NamedTuple):
    """The triplet (P, R, r) of Kaplan and Orr, §3.4. Echelons count from 0, the systems' own."""

    system: int
    component: int
    module: int

    def words(self, echelons: Sequence[str]) -> list[str]:
        return [DISCARD_WORD if place == DISCARD else echelons[place] for place in self]

    @property
    def number(self) -> int:
        """As in Table 3.1, which has four echelons."""
        return all_policies(MOST_ECHELONS).index(self) + 1


# For each failure mode, the share of its failures that each policy handles (Y).
Allocation = tuple[Mapping[Policy, float], ...]


@cache
def all_policies(echelons: int) -> tuple[Policy, ...]:
    """Nothing is repaired below the place where it was removed. Four echelons give 25."""
    places = [*range(echelons), DISCARD]
    return tuple(
        Policy(system, component, module)
        for system in range(min(echelons, _ECHELONS_THAT_REPAIR_SYSTEMS))
        for component in places
        for module in places
        if system <= component <= module
    )


def place_named(word: str, echelons: Sequence[str]) -> int:
    if label(word) == DISCARD_WORD:
        return DISCARD
    if label(word) not in echelons:
        hint = suggestion(word, [*echelons, DISCARD_WORD])
        raise ValueError(f"'{word}' is not an echelon. {hint}")
    return echelons.index(label(word))


def matching(patterns: Iterable[str], echelons: Sequence[str]) -> set[Policy]:
    """The policies that any pattern allows: "org/*/discard", or a number of Table 3.1."""
    return {policy for pattern in patterns for policy in _matching(pattern.strip(), echelons)}


def _matching(pattern: str, echelons: Sequence[str]) -> list[Policy]:
    policies = all_policies(len(echelons))
    if pattern.isdecimal() and len(echelons) == MOST_ECHELONS:
        found = [policy for policy in policies if policy.number == int(pattern)]
    elif len(words := [word.strip() for word in pattern.split("/")]) == len(Policy._fields):
        places = [None if word == "*" else place_named(word, echelons) for word in words]
        found = [
            policy
            for policy in policies
            if all(wanted in (None, place) for wanted, place in zip(places, policy, strict=True))
        ]
    else:
        raise ValueError(
            "write where the system, the component and the module are repaired, as in "
            f"{echelons[0]}/*/{DISCARD_WORD}"
        )
    if not found:
        raise ValueError(f"no policy is '{pattern}'. {rule_in_words(echelons)}")
    return found


def rule_in_words(echelons: Sequence[str]) -> str:
    lowest = " or ".join(echelons[:_ECHELONS_THAT_REPAIR_SYSTEMS])
    return f"A system is repaired at {lowest}, and nothing is repaired below where it is removed."
