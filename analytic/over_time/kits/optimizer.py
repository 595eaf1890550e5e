"""The list for a target, a budget or a penalty, by the formulas that follow time."""

from collections.abc import Iterator

import numpy as np

from analytic.numerics.arrays import Integers
from analytic.optimum import Goal, Limit, Optimum
from analytic.over_time.kits.menu import Menu
from analytic.over_time.kits.search import Aim, Judged, Search
from analytic.over_time.model import TimedModel
from analytic.sesame.search.list_limits import check_lower_bounds
from analytic.targets.reach import eased, out_of_reach
from analytic.targets.requirements import WAIT, Requirement, figures_of
from scenarios import InputError, Scenario
from scenarios.values.errors import listing

# With more shelves than this, lines of stock are compared in steps of time so many times as long.
_MOST_IN_FINE_STEPS, _COARSENESS = 100, 3
_MOST_LIMITS_TRIED = 6
_NEAR_CEILING = 1e-10
_NOT_PROVEN = (
    "Optimality is not proven: over time, the items' losses add up only near one list, and not "
    "every list was tried."
)


def optimize(model: TimedModel, judge: TimedModel, goal: Goal | tuple[Requirement, ...]) -> Optimum:
    """The `goal` is a penalty or a budget, or else the targets, as the `judge` projects them."""
    scenario, menu = model.scenario, menu_of(model)
    systems, own = scenario.network.system_count, (Requirement(scenario.goal_measure, 0.0),)
    if not isinstance(goal, Goal):
        search, best = _for_targets(menu, judge, goal)
    else:
        if goal.penalty is not None:
            aim = Aim(own, 1.0, np.array([goal.penalty * systems]))
        else:
            assert goal.budget is not None
            _check_budget(model, menu.minimum, goal.budget)
            aim = Aim(own, 0.0, np.ones(1), goal.budget)
        search, best = _always_allowed(menu, judge, aim)
    stocked, limits = scenario.with_stock(menu.stock[best.lines]), tuple(_limits(search, best))
    return Optimum(
        model.project(stocked),
        _penalty(search) / systems,
        is_proven=False,
        measured=None if judge is model else judge.project(stocked),
        search_notices=(*_notices(model, limits), _NOT_PROVEN),
        limits=limits,
    )


def menu_of(model: TimedModel) -> Menu:
    scenario = model.scenario
    check_choosable(scenario)
    check_lower_bounds(scenario, model.limits[0])
    if scenario.levels.size > _MOST_IN_FINE_STEPS:
        model = TimedModel(scenario, model.method, model.adjust, coarseness=_COARSENESS)
    return Menu(model)


def check_choosable(scenario: Scenario) -> None:
    if not scenario.breakdown.is_flat:
        raise InputError(
            "[mission]: the formulas that follow time do not see what the parts of an assembly do "
            "for it, so they cannot choose this stock. Leave those parts out of the parts list, "
            "or try your own lists with simlog validate."
        )


def _always_allowed(menu: Menu, judge: TimedModel, aim: Aim) -> tuple[Search, Judged]:
    """Without targets, the least stock will do at worst."""
    search = Search(menu, judge, aim)
    least = search.judged(menu.add(menu.all_items, menu.minimum))
    return search, search.run(menu.first) or least


def _for_targets(
    menu: Menu, judge: TimedModel, wanted: tuple[Requirement, ...]
) -> tuple[Search, Judged]:
    search = Search(menu, judge, Aim(wanted, 1.0, np.zeros(len(wanted)), must_meet=True))
    if not search.judged(menu.add(menu.all_items, menu.minimum)).is_allowed:
        _check_ceilings(menu, judge, wanted)
    if best := search.run(menu.first):
        return search, best
    # The targets are at the edge of the limits, or past it.
    weights = np.array(
        [1 / each.value if each.measure == WAIT and each.value else 1 for each in wanted], float
    )
    fullest, most = _always_allowed(menu, judge, Aim(wanted, 0.0, weights))
    if search.judged(most.lines).is_allowed:
        return search, search.run(most.lines) or most
    missed, figure = next(
        x for x in zip(wanted, most.figures, strict=True) if x[0].shortfall(x[1]) > 0
    )
    limits = [_named(each) for each in _limits(fullest, most) if each.binds]
    raise InputError(
        f"{out_of_reach(judge.scenario, missed)} The best list that was found"
        + (f" within {listing(limits)}" if limits else "")
        + f" gives {figure:.6g}; {eased(missed)}{', or raise that limit' * bool(limits)}."
    )


def _check_ceilings(menu: Menu, judge: TimedModel, wanted: tuple[Requirement, ...]) -> None:
    for each, ceiling in zip(wanted, figures_of(judge, wanted, menu.maximum), strict=True):
        if (
            each.shortfall(ceiling) > -_NEAR_CEILING
            and each.shortfall(figures_of(judge, [each], menu.minimum)[0]) > 0
        ):
            raise InputError(
                f"{out_of_reach(judge.scenario, each)} With all the stock that is allowed, the "
                f"figure is {ceiling:.6g}, since stock saves no time in fitting or inspections, "
                f"and cannot pass a maximum_stock; {eased(each)}."
            )


def _check_budget(model: TimedModel, minimum: Integers, budget: float) -> None:
    if (cost := model.cost(minimum)) > budget * (1 + 1e-12):
        raise InputError(
            f"budget: {budget:,.12g} is less than the {cost:,.2f} that the lower bounds on stock "
            "take; raise it, or lower those bounds."
        )


def _penalty(search: Search) -> float:
    """The money that a unit of loss is worth."""
    aim, prices = search.aim, search.prices
    assert prices is not None
    if aim.must_meet:
        return float(prices[len(search.fixed_rooms) :].sum())
    if aim.per_cost:
        return float(aim.per_loss[0])
    # Money that is left over is worth next to nothing.
    return 1 / max(float(prices[0]), 1e-4 / max(aim.budget, 1.0))


def _limits(search: Search, best: Judged) -> Iterator[Limit]:
    menu, names = search.menu, search.judge.scenario.network.names
    keys = [("budget", None), *((each.key, names[each.site]) for each in menu.limits)]
    used = [menu.costs[best.lines].sum(), *menu.used[best.lines].sum(axis=0)]
    assert search.prices is not None
    for row, most in enumerate(search.fixed_rooms.tolist()):
        if most < np.inf:
            binds = (
                search.prices[row] > 0
                if len(keys) > _MOST_LIMITS_TRIED
                else search.binds(row, best)
            )
            yield Limit(*keys[row], float(used[row]), most, bool(binds))


def _named(limit: Limit) -> str:
    return "the budget" if limit.site is None else f"the {limit.limit} of '{limit.site}'"


def _notices(model: TimedModel, limits: tuple[Limit, ...]) -> Iterator[str]:
    if limits and not any(each.binds for each in limits) and limits[0].site is None:
        yield "Not all of the budget is needed: more stock would add nothing, or is not allowed."
    if "degradation" in model.coverage.applied and model.scenario.goal_measure != "no_shortage":
        yield (
            "An item with a capability_loss below 1 never downs a system, so the goal is no reason "
            "to stock it; give it a minimum_stock."
        )


def curve_penalties(model: TimedModel, points: int) -> list[float]:
    """Penalties whose lists spread evenly along the curve, as the first lines of a menu show it."""
    menu, scenario = menu_of(model), model.scenario
    menu.explore(menu.first)
    wanted = (Requirement(scenario.goal_measure, 0.0),)
    menu.aim(menu.model.delivered(menu.stock[menu.first]).losses(wanted))
    prices, systems = scenario.prices[scenario.prices > 0], scenario.network.system_count
    penalties = np.geomspace(prices.min(initial=1) / systems / 10, prices.max(initial=1) * 1e4, 300)
    starts = np.searchsorted(np.sort(menu.items), menu.all_items)
    places, costs, losses = [], menu.costs, menu.losses[:, 0]
    for penalty in penalties:
        lines = np.lexsort((costs + penalty * systems * losses, menu.items))[starts]
        places.append((costs[lines].sum(), np.exp(-losses[lines].sum())))
    curve = np.array(places)
    curve = curve[: 1 + int(np.argmax(curve[:, 1] >= curve[-1, 1] - 1e-3 * np.ptp(curve[:, 1])))]
    steps = np.diff(curve, axis=0, prepend=curve[:1]) / np.maximum(np.ptp(curve, axis=0), 1e-300)
    along = np.cumsum(np.hypot(*steps.T))
    chosen = np.unique(np.searchsorted(along, np.linspace(0, along[-1], points)))
    return [0.0, *penalties[chosen[chosen > 0]].tolist()]
