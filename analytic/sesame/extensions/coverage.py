"""Which of a scenario's factors the formulas allow for, and which they leave out."""

from typing import NamedTuple

from analytic.running.inspections import queue_left_out
from analytic.sesame.extensions.jobs import is_one_job
from scenarios import Scenario
from scenarios.fleet.factors import Cover, Trait, factors_where, factors_with
from scenarios.fleet.records.network import NO_PARENT
from scenarios.values.names import label

_IN_THE_PLAIN_METHODS = factors_where(lambda factor: factor.sesame is Cover.BUILT_IN)
_ADJUSTMENTS = factors_where(lambda factor: factor.sesame is Cover.ADJUSTED)
ACTING_TOGETHER = factors_with(Trait.COUPLES_ITEMS)
# ACCLOGTROM's backorders are the chance of a stock-out times a mean. More variance can lower that
# chance, so no adjustment of the pipeline's spread would move them the right way.
_SPREAD_ALONE = factors_with(Trait.SPREAD_ALONE)
# Erlang's loss formula needs Poisson requests, and one resupply time for all of them.
_NOT_WITH_LOSSES = _SPREAD_ALONE | {"bypass", "expediting"}


class Coverage(NamedTuple):
    """A factor that is allowed for only in part is `applied` but `ignored`, and has a notice."""

    applied: tuple[str, ...]
    adjusted: tuple[str, ...]
    ignored: tuple[str, ...]
    notices: tuple[str, ...]


def coverage_of(scenario: Scenario, method: str, adjust: bool) -> Coverage:
    known = _IN_THE_PLAIN_METHODS | _ADJUSTMENTS if adjust else _IN_THE_PLAIN_METHODS
    if method == "acclogtrom":
        known -= _SPREAD_ALONE
    if has_losses := "emergency-supply" in known and "emergency-supply" in scenario.factors:
        known -= _NOT_WITH_LOSSES
    applied = tuple(factor for factor in scenario.factors if factor in known)
    partly = _in_part(scenario, applied)
    adjusted = tuple(factor for factor in applied if factor not in partly)
    ignored = tuple(factor for factor in scenario.factors if factor not in adjusted)
    notices = [*partly.values()]
    if allowed := [factor for factor in adjusted if factor in _ADJUSTMENTS]:
        notices.append(f"The formulas are adjusted for {', '.join(allowed)}.")
    left_out = [factor for factor in ignored if factor not in partly]
    if has_losses and (apart := [factor for factor in left_out if factor in _NOT_WITH_LOSSES]):
        notices.append(
            f"With emergency supply, the formulas ignore {', '.join(apart)}; only a simulation "
            "shows that."
        )
        left_out = [factor for factor in left_out if factor not in apart]
    if adjust and (spread := [factor for factor in left_out if factor in _SPREAD_ALONE]):
        notices.append(f"ACCLOGTROM has no place for variance, and ignores {', '.join(spread)}.")
        left_out = [factor for factor in left_out if factor not in spread]
    if left_out:
        notices.append(f"The formulas ignore {', '.join(left_out)}; only a simulation shows that.")
    return Coverage(applied, adjusted, ignored, tuple(notices))


def _in_part(scenario: Scenario, applied: tuple[str, ...]) -> dict[str, str]:
    network, partly = scenario.network, queue_left_out(scenario)
    if "batch-ordering" in applied and any(
        size > 1 and label(site) != label(network.names[network.top])
        for item in scenario.items
        for site, size in item.order_quantities
    ):
        partly["batch-ordering"] = (
            "The formulas allow for batch ordering only at the top site, and take the other sites "
            "to order one for one."
        )
    if "expediting" in applied and any(
        scenario.sites[supplier].expedited_ship_time
        for supplier in set(network.suppliers) - {NO_PARENT}
    ):
        partly["expediting"] = (
            "The formulas credit expediting only to a site's own removals, and not to the sites "
            "that it supplies."
        )
    if "compound-demand" in applied and any(
        item.variance_to_mean > 1 and item.assemblies for item in scenario.items
    ):
        partly["compound-demand"] = "The formulas take a shop's demand for parts to be Poisson."
    if "compound-demand" in applied and any(
        is_one_job(scenario, item)
        and (item.is_redundant or (scenario.model.cannibalization and item.cannibalize))
        for item in scenario.item_versions
    ):
        rough = (
            "The formulas are rough where a redundant or cannibalized item's bursts are one job: "
            "they spread small jobs over the systems, and let each large one keep a system down."
        )
        partly["compound-demand"] = f"{partly.get('compound-demand', '')} {rough}".strip()
    return partly
