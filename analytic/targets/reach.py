"""The most that stock can do for each target, and what stops it there."""

from collections.abc import Iterator

import numpy as np

from analytic.numerics.arrays import Integers, ratio
from analytic.optimum import Judge
from analytic.running.availability import failure_scale
from analytic.running.flows import group_sizes
from analytic.running.inspections import inspecting_of
from analytic.sesame.stockage import MOST_STOCK
from analytic.targets.requirements import (
    AVAILABILITY,
    FILL_RATE,
    KEYS,
    WAIT,
    Requirement,
    figures_of,
)
from scenarios import InputError, Scenario
from scenarios.values.errors import listing

# A target this near to what unlimited stock gives is as good as out of reach.
_NEAR_CEILING = 1e-10
_STAYS = {
    AVAILABILITY: "operational availability stays below {}",
    FILL_RATE: "the fill rate stays below {}",
    WAIT: "the mean wait stays above {} days",
}


def check_reach(
    judge: Judge, requirements: tuple[Requirement, ...], minimum: Integers, maximum: Integers
) -> None:
    """Refuse the first target that no list within these bounds can meet, and name any others."""
    floors, ceilings = (figures_of(judge, requirements, each) for each in (minimum, maximum))
    beyond = [
        (each, float(ceiling))
        for each, floor, ceiling in zip(requirements, floors, ceilings, strict=True)
        if each.shortfall(floor) > 0 and _is_beyond(each, ceiling)
    ]
    if not beyond:
        return
    scenario, (first, ceiling) = judge.scenario, beyond[0]
    causes, remedies = zip(*_caps(judge, first, ceiling, maximum), strict=True)
    others = [
        f"the {KEYS[each.measure]} of {_whose(scenario, each)} ({_shown(figure, each)} at best)"
        for each, figure in beyond[1:]
    ]
    raise InputError(
        f"{out_of_reach(scenario, first)} However much is stocked, "
        f"{_STAYS[first.measure].format(_shown(ceiling, first))}, because {' and '.join(causes)}; "
        f"{', or '.join([eased(first), *filter(None, remedies)])}."
        + (f" Also out of reach: {listing(others)}." if others else "")
    )


def out_of_reach(scenario: Scenario, requirement: Requirement) -> str:
    is_fleet = requirement.site is None and requirement.equipment is None
    whose = "" if is_fleet else f" for {_whose(scenario, requirement)}"
    return f"{KEYS[requirement.measure]}: {requirement.value:.10g} is out of reach{whose}."


def eased(requirement: Requirement) -> str:
    return "allow a longer wait" if requirement.measure == WAIT else "lower the target"


def _is_beyond(requirement: Requirement, ceiling: float) -> bool:
    return requirement.shortfall(ceiling) > -_NEAR_CEILING


def _whose(scenario: Scenario, requirement: Requirement) -> str:
    if requirement.site is not None:
        return f"site '{scenario.sites[requirement.site].name}'"
    return "the fleet" if requirement.equipment is None else f"'{requirement.equipment}'"


def _shown(figure: float, requirement: Requirement) -> str:
    """With enough digits to tell it from the target."""
    is_alike = f"{figure:.6g}" == f"{requirement.value:.6g}"
    return f"{figure:.{12 if is_alike else 6}g}"


def _caps(
    judge: Judge, requirement: Requirement, ceiling: float, maximum: Integers
) -> Iterator[tuple[str, str]]:
    """Each cause with its remedy: at least one."""
    scenario = judge.scenario
    unlimited = np.full(maximum.shape, MOST_STOCK)
    if scenario.has_given_wholesale:
        unlimited[:, scenario.network.top] = 0
    (most,) = figures_of(judge, [requirement], unlimited)
    if abs(most - ceiling) > _NEAR_CEILING:
        columns = _binding_limits(judge, requirement, ceiling, maximum, unlimited)
        without = f"(without it, {_shown(most, requirement)})"
        yield f"of the limit on stock in {listing(columns)} {without}", "raise that limit"
        if not _is_beyond(requirement, most):
            return
    causes = list(_time_down(judge, requirement, unlimited))
    yield from causes or [("any shelf is sometimes empty", "")]


def _binding_limits(
    judge: Judge, requirement: Requirement, ceiling: float, maximum: Integers, unlimited: Integers
) -> list[str]:
    limited, binding = np.flatnonzero((maximum < unlimited).any(axis=0)).tolist(), []
    for site in limited:
        lifted = maximum.copy()
        lifted[:, site] = unlimited[:, site]
        if abs(figures_of(judge, [requirement], lifted)[0] - ceiling) > _NEAR_CEILING:
            binding.append(site)
    return [f"maximum_stock_{judge.scenario.sites[site].name}" for site in binding or limited]


def _time_down(
    judge: Judge, requirement: Requirement, unlimited: Integers
) -> Iterator[tuple[str, str]]:
    scenario, outcome = judge.scenario, judge.outcome(unlimited)
    weights = group_sizes(scenario) * requirement.covers(scenario)
    if weights @ outcome.owed.sum(axis=0) > 0:
        yield "the given wholesale is sometimes short", "raise its fill rate"
    if requirement.measure != AVAILABILITY:
        return
    free, _, by_hours, _ = inspecting_of(scenario)
    fitting = failure_scale(scenario, outcome.flows) * outcome.downtime.maintenance.sum(axis=0)
    down = 1 - judge.by_group(unlimited)
    fitted = np.maximum(down - (1 - free), 0) * ratio(fitting, fitting + by_hours)
    if (
        scenario.inspections
        and (share := np.average(down - fitted, weights=weights)) > _NEAR_CEILING
    ):
        yield f"inspections take {100 * share:.3g}% of the time", "shorten the inspections"
    if share := np.average(fitted, weights=weights):
        yield (
            f"fitting parts takes {100 * share:.3g}% of the time",
            "shorten the installation times",
        )
