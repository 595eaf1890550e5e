"""The list for several targets, and what can be said of it."""

from collections.abc import Callable, Iterator

import numpy as np

from analytic.clark.model import IndentureModel
from analytic.numerics.arrays import Integers
from analytic.numerics.highs import start_highs
from analytic.optimum import Judge, Optimum
from analytic.sesame.model import SupplyModel
from analytic.sesame.search.optimizer import cautions, doubts_of
from analytic.targets.guides import Guide, ItemGuide
from analytic.targets.proof import rule_out_the_rest
from analytic.targets.reach import eased, out_of_reach
from analytic.targets.requirements import AVAILABILITY, Requirement, figures_of
from analytic.targets.search import Search
from scenarios import InputError, Scenario
from scenarios.values.errors import listing

# How near the integer program must come to the best of its columns, as a share of the cost.
_GAP, _QUICK_GAP = 2e-4, 2e-3
_EXPLORATIONS, _QUICK_EXPLORATIONS = 6, 2
_MOST_PASSES = 4
_UNPROVEN = "Optimality is not proven: "


def optimize(
    guide: Guide,
    requirements: tuple[Requirement, ...],
    judge: Judge,
    fullest: Callable[[], Integers],
    quick: bool = False,
) -> Optimum:
    """No target may be past its ceiling. `fullest` gives the most available list within the
    sites' `max_lines` and `max_weight`. The penalty of the result is the highest of any system."""
    start_highs()
    model, scenario = guide.model, guide.model.scenario
    doubts = list(_doubts(model, requirements))
    search = _searched(guide, judge, requirements, fullest, quick)
    is_proven = False
    if isinstance(guide, ItemGuide) and not (quick or any(doubts_of(guide.model))):
        is_proven = not guide.model.holes and rule_out_the_rest(search, guide)
    is_proven = is_proven and not doubts and judge is model
    assert search.best is not None
    notices = [*cautions(model)] if isinstance(model, SupplyModel) else []
    notices += _uncovered(scenario, requirements)
    if search.cost <= model.cost(guide.minimum):
        is_proven, doubts = True, []
        notices.append("The targets are met with no stock bought for them.")
    elif not (is_proven or doubts) and judge is model:
        doubts.append(f"{_UNPROVEN}there are too many lists to rule out every one.")
    bound = None
    if isinstance(model, SupplyModel) and _has_a_bound(model) and judge is model:
        bound = float(
            np.clip(search.pool.bound(search.multipliers, search.rooms()), 0, search.cost)
        )
    prices, stocked = search.rows.priced(search.multipliers), scenario.with_stock(search.best)
    return Optimum(
        model.project(stocked),
        float((prices.down + prices.owed).max()),
        bound,
        is_proven=is_proven,
        measured=None if judge is model else judge.project(stocked),
        search_notices=(*notices, *doubts),
    )


def _searched(
    guide: Guide,
    judge: Judge,
    requirements: tuple[Requirement, ...],
    fullest: Callable[[], Integers],
    quick: bool,
) -> Search:
    """Where a usage holds only near one list, the search is made again from near the best."""
    model, gap = guide.model, _QUICK_GAP if quick else _GAP
    explorations = _QUICK_EXPLORATIONS if quick else _EXPLORATIONS
    search = Search(guide, judge, requirements)
    search.run(gap, explorations)
    if search.best is None:
        stock = fullest()
        if search.judged(stock).any():
            raise _not_within_limits(judge, requirements, stock)
        search.choose(gap)
    is_coupled = isinstance(model, SupplyModel) and not model.is_separable
    is_coupled &= not model.has_emergency_supply
    is_curved = model.scenario.model.demand != "programme" and _is_of_a_mean(model, requirements)
    for _ in range(_MOST_PASSES if is_coupled else int(is_curved and not quick)):
        assert search.best is not None
        before, best = search, search.best
        search = Search(guide, judge, requirements, best)
        search.judged(best)
        search.run(gap, explorations, before.multipliers)
        if search.cost >= before.cost * (1 - gap):
            break
    return search


def _has_a_bound(model: SupplyModel) -> bool:
    """Whether the optimizer's answer to the multipliers is each item's best, or all but."""
    return model.is_separable and not model.has_emergency_supply


def _is_of_a_mean(judge: Judge, requirements: tuple[Requirement, ...]) -> bool:
    """Whether some target is for the mean availability of unlike groups of systems."""
    return any(
        each.measure == AVAILABILITY and each.covers(judge.scenario).sum() > 1
        for each in requirements
    )


def _doubts(
    model: SupplyModel | IndentureModel, requirements: tuple[Requirement, ...]
) -> Iterator[str]:
    if isinstance(model, IndentureModel):
        yield f"{_UNPROVEN}the list is put together from those of marginal analysis."
        return
    yield from doubts_of(model)
    if not model.scenario.breakdown.is_flat:
        yield f"{_UNPROVEN}this method stocks the parts of an assembly by its price."
    if _is_of_a_mean(model, requirements):
        yield (
            f"{_UNPROVEN}a target is for the mean availability of unlike systems, which their "
            "backorders do not quite fix."
        )


def _uncovered(scenario: Scenario, requirements: tuple[Requirement, ...]) -> Iterator[str]:
    is_covered = np.any([each.covers(scenario) for each in requirements], axis=0)
    sites = dict.fromkeys(
        scenario.sites[group.site].name
        for group, covered in zip(scenario.network.groups, is_covered, strict=True)
        if not covered
    )
    if sites:
        yield (
            f"No target covers the systems of {listing(list(sites))}, so nothing is bought for "
            "them; give each a target, or give one for the fleet."
        )


def _not_within_limits(
    judge: Judge, requirements: tuple[Requirement, ...], fullest: Integers
) -> InputError:
    figures = zip(requirements, figures_of(judge, requirements, fullest), strict=True)
    missed, figure = max(figures, key=lambda pair: pair[0].shortfall(pair[1]) > 0)
    scenario = judge.scenario
    is_limited = any(s.max_lines is not None or s.max_weight is not None for s in scenario.sites)
    return InputError(
        f"{out_of_reach(scenario, missed)} The most available list that was found"
        f"{' within max_lines and max_weight' * is_limited} gives {figure:.6g}; "
        f"{eased(missed)}{', or raise those limits' * is_limited}."
    )
