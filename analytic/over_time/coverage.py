"""Which factors the formulas allow for when they follow time."""

from analytic.running.inspections import queue_left_out
from analytic.sesame.extensions.coverage import Coverage
from scenarios import Scenario
from scenarios.fleet.factors import Cover, factors_where

_BUILT_IN = factors_where(lambda factor: factor.sesame is Cover.BUILT_IN) | {"changing-usage"}
_ADJUSTED = frozenset({"compound-demand", "uncertain-rates", "degradation"})
BY_THE_MEAN = ("metric", "acclogtrom", "clark")


def coverage_of(scenario: Scenario, method: str, adjust: bool) -> Coverage:
    known = _BUILT_IN | _ADJUSTED if adjust else _BUILT_IN
    known |= {"systems-needed"} if scenario.mission else set()
    applied = tuple(factor for factor in scenario.factors if factor in known)
    partly = queue_left_out(scenario)
    adjusted = tuple(factor for factor in applied if factor not in partly)
    ignored = tuple(factor for factor in scenario.factors if factor not in adjusted)
    notices = [*partly.values()]
    if method not in ("metric", "vari-metric") and len(scenario.sites) > 1:
        like = "METRIC" if method in BY_THE_MEAN else "VARI-METRIC"
        notices.append(f"Over time, this method takes a supplier's delays as {like} does.")
    if left_out := [factor for factor in ignored if factor not in partly]:
        notices.append(
            f"Over time, the formulas ignore {', '.join(left_out)}; only a simulation shows that."
        )
    if scenario.model.mctbf is not None:
        notices.append(
            "Over time, availability follows from the items, and mctbf has no part in it."
        )
    if scenario.mission and len(scenario.sites) > 1 and scenario.network.system_count > 1:
        notices.append(
            "The mission's chances take each site to fare independently of the others. They are "
            "rough where a supplier that the sites share runs short."
        )
    return Coverage(applied, adjusted, ignored, tuple(notices))
