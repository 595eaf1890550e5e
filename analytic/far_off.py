"""When a method is known, without a simulation, to be far off on a scenario and its list."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Protocol

from analytic.projection import Projection, Standing
from scenarios import InputError, Scenario
from scenarios.fleet.factors import Trait, factors_with
from scenarios.fleet.spans import DECISIVE
from scenarios.values.errors import listing

# Two availabilities are far apart at the first distance, or at the second if one of them also has
# twice the other's time down.
_FAR, _NOTICEABLE = 0.05, 0.005
_SIMON, _VARI_METRIC = "simon", "vari-metric"
_NAMES = {_SIMON: "Simple Simon", _VARI_METRIC: "multi-indenture VARI-METRIC"}
_ADDING_VARIANCE = factors_with(Trait.ADDS_VARIANCE)


class Disagreement(str):
    """A reason that only says that a more accurate method gives another figure."""


class Evaluate(Protocol):
    def __call__(self, scenario: Scenario, method: str, *, adjust: bool) -> Projection: ...

    def __hash__(self) -> int: ...


def standing_of(projection: Projection, evaluate: Evaluate) -> Standing:
    """`evaluate` projects the same list by the other methods."""
    scenario, better = projection.scenario, _better_than(projection, evaluate)
    reasons = [*_overloads(scenario)]
    if left_out := [factor for factor in projection.ignored if factor in _ADDING_VARIANCE]:
        reasons.append(f"It leaves out the variance that comes with {listing(left_out)}.")
    if projection.over_time is not None and (left_out := sorted(DECISIVE & {*projection.ignored})):
        reasons.append(f"Over time, it leaves out {listing(left_out)}.")
    if better and _are_far_apart(projection, better):
        other = f"{_NAMES[better.method]} projects {better.operational_availability:.2%}"
        reasons.append(Disagreement(f"For the same list, the more accurate {other}."))
    return Standing((*reasons, *_blind_spots(projection, better, evaluate)), better)


def _overloads(scenario: Scenario) -> Iterator[str]:
    sites = {
        scenario.sites[shop.site].name for shop in scenario.shop_loads if shop.utilization >= 1
    }
    if sites:
        yield (
            f"It takes repairs to start at once, but the shop of {listing(sorted(sites))} gets "
            "more work than it can do."
        )


def _better_than(projection: Projection, evaluate: Evaluate) -> Projection | None:
    scenario, ignored = projection.scenario, set(projection.ignored)
    for method in (_SIMON,) if scenario.breakdown.is_flat else (_VARI_METRIC, _SIMON):
        is_same = method == projection.method
        other = _projected(evaluate, scenario, method) if ignored or not is_same else None
        if other and (set(other.ignored) < ignored if is_same else set(other.ignored) <= ignored):
            return other
    return None


def _blind_spots(
    projection: Projection, better: Projection | None, evaluate: Evaluate
) -> Iterator[str]:
    """On a parts breakdown, one kind of method lacks the indentures, and the other most factors.

    What each lacks is weighed by the other, against plain Simple Simon, which lacks both.
    """
    scenario = projection.scenario
    if scenario.breakdown.is_flat:
        return
    lacks_indentures = "indentures" in projection.ignored
    if not projection.ignored or (lacks_indentures and better and better.method == _VARI_METRIC):
        return
    plain = _projected(evaluate, scenario, _SIMON, adjust=False)
    other = _projected(
        evaluate, scenario, _VARI_METRIC if lacks_indentures else _SIMON, not lacks_indentures
    )
    left_out = [factor for factor in projection.ignored if other and factor not in other.ignored]
    if plain and other and left_out and _are_far_apart(plain, other):
        yield f"It leaves out {listing(left_out)}, which {_NAMES[other.method]} finds to matter."


def _projected(
    evaluate: Evaluate, scenario: Scenario, method: str, adjust: bool = True
) -> Projection | None:
    return _remembered(evaluate, _Same(id(scenario), scenario), method, adjust)


@dataclass(frozen=True)
class _Same:
    """A key for one scenario object. Equal scenarios can differ in their notices."""

    identity: int
    scenario: Scenario = field(compare=False)


@lru_cache(maxsize=3)  # Every method's projection of one list is held against the same few.
def _remembered(evaluate: Evaluate, same: _Same, method: str, adjust: bool) -> Projection | None:
    try:
        return evaluate(same.scenario, method, adjust=adjust)
    except InputError:  # The method that was asked for may have been the remedy.
        return None


def _are_far_apart(one: Projection, other: Projection) -> bool:
    less, more = sorted(1 - each.operational_availability for each in (one, other))
    return more - less >= (_NOTICEABLE if more >= 2 * less else _FAR)
