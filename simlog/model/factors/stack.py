"""Which policies a run needs, and in what order. Each policy says so itself, by `policy_for`."""

from collections.abc import Callable
from typing import NamedTuple, TypeVar

from simlog.model.policy import Policy
from simlog.setup.conditions import Conditions

_Policy = TypeVar("_Policy", bound=type[Policy])


class Mark(NamedTuple):
    factors: tuple[str, ...]
    layer: int
    when: Callable[[Conditions], bool] | None

    def is_needed(self, conditions: Conditions) -> bool:
        if self.when:
            return self.when(conditions)
        return any(name in conditions.layout.scenario.factors for name in self.factors)


MARKS: dict[type[Policy], Mark] = {}


def policy_for(
    *factors: str, layer: int, when: Callable[[Conditions], bool] | None = None
) -> Callable[[_Policy], _Policy]:
    """Marks a subclass of a seam as needed if any of these factors is on, or as `when` decides.

    Within a seam, a lower `layer` is called first, and reaches the higher ones by `super()`. No two
    policies of a seam have the same layer.
    """

    def mark(policy: _Policy) -> _Policy:
        MARKS[policy] = Mark(factors, layer, when)
        return policy

    return mark


def policies_for(conditions: Conditions) -> list[type[Policy]]:
    needed = [policy for policy, mark in MARKS.items() if mark.is_needed(conditions)]
    return sorted(needed, key=lambda policy: MARKS[policy].layer)
