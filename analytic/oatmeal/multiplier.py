"""The search for the multiplier λ, and its first choice (Kaplan and Orr, §3.8).

The multiplier is what one system down all the time is worth over the whole life: SESAME's CURPAR.
"""

import math
from collections.abc import Callable

import numpy as np

from analytic.numerics.deadline import is_overdue
from analytic.oatmeal.costing import total_by_line
from analytic.oatmeal.downtime import (
    availability_of,
    fixed_downtime,
    fleet_sizes,
    logistics_downtime,
)
from analytic.oatmeal.lines import Work, lines_of
from analytic.oatmeal.resources import site_costs, units_for
from analytic.oatmeal.stocking import Stocker
from scenarios.lora import DISCARD, Policy, RepairProblem

_GSU = 2
_RESOLUTION = 1e-3
# Times the dearest component's price.
_LEAST, _GREATEST = 1e-6, 1e12


def price_level(problem: RepairProblem) -> float:
    return max(unit.item.price for unit in problem.units) or 1.0


def least_multiplier(problem: RepairProblem, meets: Callable[[float], bool]) -> float | None:
    """The least that `meets`, to a part in a thousand if there is time; or None if none does."""
    if meets(0.0):
        return 0.0
    low, high = 0.0, price_level(problem)
    while not meets(high):
        if high > _GREATEST * price_level(problem):
            return None
        low, high = high, 4 * high
    while high > max(low * (1 + _RESOLUTION), _LEAST * price_level(problem)):
        if is_overdue():
            break
        middle = math.sqrt(low * high) or high / 8
        low, high = (low, middle) if meets(middle) else (middle, high)
    return high


def first_multiplier(problem: RepairProblem, target: float, method: str) -> float:
    """Figure 3.2: guess that components are repaired at the GSU, and that none is promoted.

    Each is then replaced at whichever of the two lowest echelons costs it less.
    """
    echelons = range(min(2, len(problem.echelons)))
    shop = min(_GSU, len(problem.echelons) - 1)
    components = list(dict.fromkeys(mode.component for mode in problem.modes))
    places = [(component, at) for at in echelons for component in components]
    work, fixed, is_allowed = [], [], []
    for component, at in places:
        modes = [mode for mode in problem.modes if mode.component == component]
        work.append([Work(component, mode.rate, at, shop, mode.shop_days[shop]) for mode in modes])
        exchange = Policy(at, DISCARD, DISCARD)
        fixed.append(sum(fixed_downtime(problem, mode, exchange).total for mode in modes))
        is_allowed.append(any(each.system == at for mode in modes for each in mode.policies))
    stocker = Stocker(lines_of(problem, [component for component, _ in places], work), method)
    equipment = np.where(is_allowed, _equipment_shares(stocker), np.inf)

    def meets(multiplier: float) -> bool:
        stocked = stocker.stock(multiplier)
        waiting = logistics_downtime(problem, stocker.lines.holding_up, stocked.wait_days)
        downtime = np.array(fixed) + waiting
        down = downtime @ fleet_sizes(problem)
        costs = total_by_line(stocker, stocked) + equipment + multiplier * down
        cheaper = costs.reshape(len(echelons), -1).argmin(axis=0)
        chosen = cheaper * len(components) + np.arange(len(components))
        return availability_of(problem, downtime[chosen].sum(axis=0)) >= target

    found = least_multiplier(problem, meets)
    return price_level(problem) if found is None else found


def _equipment_shares(stocker: Stocker) -> np.typing.NDArray[np.float64]:
    """By line: its share, by use, of all that is needed to repair systems at its echelon."""
    lines, problem = stocker.lines, stocker.lines.problem
    usable = np.outer(
        [resource.utilization for resource in problem.resources],
        [echelon.working_hours for echelon in problem.settings],
    )
    loads = np.zeros((len(lines.units), *usable.shape))
    for line, unit in enumerate(lines.units):
        for resource, hours in unit.replace_hours.items():
            loads[line, resource] = hours * lines.removals[line] / usable[resource]
    loads = loads[..., problem.echelon_of_site] * problem.served
    total = loads.sum(axis=0)
    per_load = units_for(problem, total) * site_costs(problem) / np.where(total > 0, total, 1)
    return np.asarray((loads * per_load).sum(axis=(1, 2)))
