"""Problems of the sizes of Table C.1, whose data were never published. Every figure is made up."""

from typing import Any, NamedTuple

import numpy as np

import scenarios
from scenarios.lora import RepairProblem, build_repair_problem


class Size(NamedTuple):
    """The first three are Table C.1's. Each module is one failure mode."""

    components: int
    modules: int
    equipment: int
    systems_at_org: int
    failures_per_year: float
    module_price: float


SIZES = {
    "tactical radio": Size(19, 61, 15, 25, 4.0, 400),
    "simple radar": Size(3, 16, 1, 1, 1.5, 300),
    "complex radar": Size(11, 37, 5, 1, 12.0, 3000),
}
_COSTS = {
    "holding_rate": 0.03,
    "bin": 30,
    "item_introduction": 500,
    "item_maintenance": 100,
    "manual_page": 200,
}
_ECHELONS = {
    "org": {"working_hours": 1500, "labor_rate": 30, "transport_rate": 0.1},
    "dsu": {"working_hours": 1800, "labor_rate": 35, "transport_rate": 0.3},
    "gsu": {"working_hours": 1800, "labor_rate": 40, "transport_rate": 0.6},
    "depot": {"labor_rate": 55},
}
_Row = dict[str, Any]


def stand_in(name: str, seed: int = 1) -> RepairProblem:
    """Prices and rates are lognormal, and each repair needs one or two of the testers."""
    size, random = SIZES[name], np.random.default_rng(seed)
    spare = random.integers(size.components, size=size.modules - size.components)
    owners = np.sort(np.append(np.arange(size.components), spare))
    prices = np.ceil(size.module_price * random.lognormal(0, 1, size.modules))
    rates = random.lognormal(0, 1, size.modules)
    rates *= size.failures_per_year / rates.sum()

    def repair(item: str, usual_tester: int) -> _Row:
        testers = (usual_tester % size.equipment, int(random.integers(size.equipment)))
        hours = round(random.uniform(0.5, 4), 1)
        return {
            "item": item,
            "repair_time": int(random.integers(2, 10)),
            "repair_time_depot": 30,
            "labor_hours": 1.5 * hours,
            "manual_pages": 20,
            **{f"hours_tester_{tester}": hours for tester in testers},
        }

    items: list[_Row] = []
    repairs: list[_Row] = []
    for component in range(size.components):
        assembly, inside = f"component {component + 1}", np.flatnonzero(owners == component)
        items.append(
            {
                "item": assembly,
                "price": 1.3 * prices[inside].sum(),
                "failures_per_year": rates[inside].sum(),
                "install_time": "1 h",
                "weight": 4 * len(inside),
            }
        )
        # Every third has no washouts, so its modules may be promoted.
        repairs.append(repair(assembly, component) | {"washout": 0.02 * (component % 3)})
        for module in inside.tolist():
            item, price = f"module {module + 1}", prices[module]
            figures = {"price": price, "failures_per_year": rates[module], "weight": 2}
            items.append({"item": item, "next_higher_assembly": assembly, **figures})
            parts = {"washout": 0.05, "piece_parts": 5, "piece_part_price": 0.05 * price}
            repairs.append(repair(item, module) | parts)
    sites: list[_Row] = [
        {"name": "depot", "ship_time": 240},
        {"name": "gsu", "parent": "depot", "count": 3, "ship_time": 30},
        {"name": "dsu", "parent": "gsu", "count": 4, "ship_time": 10},
        {"name": "org", "parent": "dsu", "count": 5, "ship_time": 2, "evacuation_time": 1},
    ]
    sites[-1]["systems"] = size.systems_at_org
    tester_prices = np.round(20_000 * random.lognormal(0, 1, size.equipment), -2)
    return build_repair_problem(
        scenarios.build(name=f"{name} (stand-in data)", items=items, sites=sites),
        repairs=repairs,
        costs=_COSTS,
        echelons=_ECHELONS,
        equipment=[
            {"name": f"tester {number}", "price": price, "maintenance_rate": 0.05}
            for number, price in enumerate(tester_prices.tolist())
        ],
    )
