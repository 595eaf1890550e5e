"""Several methods on one scenario, in the time and the memory that a large fleet leaves."""

from collections.abc import Callable, Iterable
from contextlib import nullcontext
from dataclasses import replace
from functools import cached_property, partial
from typing import Any

from analytic.far_off import standing_of
from analytic.methods import evaluate
from analytic.numerics.threads import on_threads
from analytic.projection import Projection
from analytic.running.settling import each_from_the_last
from scenarios import InputError, Scenario

_MOST_PAIRS_KEPT = 90_000  # of an item and a site
_FIGURES = ("_by_group", "_delivery", "_item_backorders", "items")
_ARRAYS = ("_outcome", "_planned", "_settle", "item_sites")


def evaluate_each(
    scenario: Scenario,
    methods: Iterable[str],
    announce: Callable[[int], object] = int,
    years: float | None = None,
    jobs: int = 1,
) -> tuple[dict[str, Projection], dict[str, str]]:
    """By method: its projection, or else why it refuses.

    They share their flows. Those of a large fleet use `jobs` threads, start from each other's
    pace, let go of their arrays, and `announce` how many are done.
    """
    methods, refusals, known = [*methods], {}, _Known(years)
    is_large = scenario.levels.size > _MOST_PAIRS_KEPT
    # The odd one out goes first, and the slowest last, when the pace is all but known.
    in_turn = sorted(methods, key=lambda each: (each != "acclogtrom", each == "simon"))
    with on_threads(jobs), each_from_the_last() if is_large else nullcontext():
        for done, method in enumerate(in_turn):
            if is_large:
                announce(done)
            try:
                found = evaluate(scenario, method, years=years)
                found = replace(found, _assess=partial(standing_of, evaluate=known))
                if is_large and type(found) is Projection:
                    _flows = found._planned.flows  # They are shared for as long as they are held.
                    found = _lightened(found, partial(evaluate, scenario, method))
                known.projections[method] = found
            except InputError as refusal:
                refusals[method] = str(refusal)
    return (
        {each: known.projections[each] for each in methods if each not in refusals},
        {each: refusals[each] for each in methods if each in refusals},
    )


class _Known:
    """An `evaluate` for one scenario, which does not repeat the projections that it is given."""

    def __init__(self, years: float | None) -> None:
        self._years = years
        self.projections: dict[str, Projection] = {}

    def __call__(self, scenario: Scenario, method: str, *, adjust: bool) -> Projection:
        found = self.projections.get(method) if adjust else None
        return found or evaluate(scenario, method, adjust=adjust, years=self._years)


def _from_the_whole(name: str) -> Any:
    return cached_property(lambda self: getattr(self._whole, name))


class _Light(Projection):
    """Without its arrays by item and site, which take 0.1 to 0.3 GB a million pairs."""

    _again: Callable[[], Projection]
    _outcome, _planned, _settle = map(_from_the_whole, _ARRAYS[:3])

    @cached_property
    def _whole(self) -> Projection:
        return self._again()


def _lightened(projection: Projection, again: Callable[[], Projection]) -> Projection:
    """It keeps the figures of the fleet, the sites and the items. For more, it calls `again`."""
    kept = {name: getattr(projection, name) for name in _FIGURES}
    kept["_by_rule"] = projection._by_rule._replace(item_pace=None)  # type: ignore[arg-type]
    light = object.__new__(_Light)
    fields = {name: value for name, value in vars(projection).items() if name not in _ARRAYS}
    vars(light).update(fields | kept, _again=again)
    return light
