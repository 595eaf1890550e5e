"""The logistical costs of Kaplan and Orr, §2.4, at present value."""

import numpy as np

from analytic.numerics.arrays import Floats
from analytic.oatmeal.money import holding_factor, present_value_factor
from analytic.oatmeal.movements import freight
from analytic.oatmeal.stocking import Stocked, Stocker
from scenarios.values.durations import DAYS_PER_YEAR

_MOST_REQUISITIONS_A_YEAR = 12


def line_costs(stocker: Stocker, stocked: Stocked) -> dict[str, Floats]:
    """Each kind of cost, by line."""
    lines, problem = stocker.lines, stocker.lines.problem
    costs, network = problem.costs, problem.scenario.network
    life, copies = present_value_factor(costs), np.array(network.copies, dtype=float)
    # What one event a year on each system comes to.
    fleet_life = life * problem.served[network.top] * copies[network.top]
    hours, pages, is_new, weights, is_component = np.array(
        [
            (*(getattr(unit.figures, name) for name in ("labor_hours", "manual_pages", "new")),
             unit.item.weight, unit.kind == "component")
            for unit in lines.units
        ],
        dtype=float,
    ).T  # fmt: skip
    repairs = lines.repairs + lines.repairs_in_place
    labor_rates = np.array([echelon.labor_rate for echelon in problem.settings])
    requisitions = np.minimum(stocker.flows.orders * DAYS_PER_YEAR, _MOST_REQUISITIONS_A_YEAR)
    investment = lines.repetitions * lines.prices * (stocked.levels @ copies)
    catalogued = lines.repetitions * is_new * np.maximum(is_component, lines.removals.any(axis=1))
    return {
        "throw-away": fleet_life * lines.pairs[..., -1].sum(axis=1) * lines.prices,
        "labor": fleet_life * hours * (repairs @ labor_rates),
        "manuals": lines.repetitions * pages * costs.manual_page * repairs.any(axis=1),
        "transportation": fleet_life * weights * freight(problem, lines.pairs),
        "requisitions": life * costs.requisition * lines.repetitions * (requisitions @ copies),
        "stock": investment,
        "holding": investment * (holding_factor(costs) - 1),
        "bins": life * costs.bin * lines.repetitions * ((stocked.levels > 0) @ copies),
        "catalog": catalogued * (costs.item_introduction + life * costs.item_maintenance),
        "backorders": stocked.idle_value * holding_factor(costs),
    }


def total_by_line(stocker: Stocker, stocked: Stocked) -> Floats:
    return np.asarray(np.sum(list(line_costs(stocker, stocked).values()), axis=0))
