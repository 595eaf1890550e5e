"""The worked examples, each through the code that `simlog lora` runs."""

import numpy as np

import scenarios
from analytic.oatmeal.choosing.formulator import Formulation, prorated
from analytic.oatmeal.money import present_value_factor
from analytic.oatmeal.movements import pair_up, retrograde
from analytic.oatmeal.resources import loads_of, units_for
from scenarios.lora import DISCARD, Costs, Policy, RepairProblem, build_repair_problem
from validation.jobs.reproduce.cells import Cell, Claim, Reproduced, Run
from validation.jobs.reproduce.prints import printed

_SITES: list[dict[str, object]] = [
    {"name": "depot", "ship_time": 1},
    {"name": "gsu", "parent": "depot"},
    {"name": "dsu", "parent": "gsu"},
    {"name": "org", "parent": "dsu", "systems": 1},
]
_ORG, _DSU, _DEPOT = 0, 1, 3
# §3.2's logistics costs, by item, where it is removed and where it is repaired.
_GIVEN_COSTS = {
    ("component 1", _ORG, _DSU): 100.0,
    ("component 1", _ORG, _DEPOT): 140.0,
    ("module 1", _DSU, DISCARD): 50.0,
    ("module 1", _DEPOT, DISCARD): 30.0,
}


def worked_examples(run: Run) -> Reproduced:
    table, problem = printed("oatmeal/examples"), _one_module(failures=0.5)
    (mode,) = problem.modes
    sent_up = retrograde(np.array([30.0, 50]), np.array([10.0, 40]), np.array([3.0, 5]))
    pairs = pair_up(np.array([60.0, 40, 0]), np.array([0.0, 40, 30]))
    at_dsu, at_depot, split = _prorated_costs()
    computed = (
        present_value_factor(Costs(life_years=11, discount_rate=0.1)),
        _one_module(failures=100, false_removal_rate=0.1).modes[0].rate,
        *sent_up,
        units_for(problem, np.full((1, 4), 2.2))[0, 0],
        len({(each.system, each.component) for each in mode.policies}),
        len({(each.component, each.module) for each in mode.policies}),
        len(mode.policies),
        at_dsu,
        at_depot,
        loads_of(problem, mode, Policy(0, 1, 1))[0, problem.scenario.network.homes[0]],
        split,
        *pairs[[0, 0, 1, 1], [1, 2, 2, 3]],
    )
    cells = [
        Cell(row, "figure", table[row, "figure"], float(value))
        for row, value in zip(table.rows, computed, strict=True)
    ]
    claim = Claim(
        "Every figure but the present value, which is rounded, is exactly the printed one.",
        all(np.isclose(cell.computed, table.number(cell.row, "figure")) for cell in cells[1:]),
    )
    notes = [
        "§2.4.3 prints the DSUs' sum as 17 + 50 − 5. It leaves out their 40 repairs; 22 is right.",
        "One of a module's alternatives is to be thrown away with its component, at no cost.",
    ]
    return Reproduced("the worked examples", table.source, cells, [claim], notes)


def _prorated_costs() -> tuple[float, float, float]:
    """§3.2's two policies and §3.6's split, from the formulator's shares of the given costs.

    Module 1 causes 4 of component 1's 10 failures, and has one more in another component.
    """
    rows = [
        ("component 1", None, 10),
        ("component 2", None, 1),
        ("module 1", "component 1", 4),
        ("module 2", "component 1", 6),
        ("module 1", "component 2", 1),
    ]
    items = [
        {"item": item, "next_higher_assembly": assembly, "failures_per_year": rate, "price": 1}
        for item, assembly, rate in rows
    ]
    problem = build_repair_problem(
        scenarios.build(items=items, sites=_SITES), repairs=[], promote_modules=False
    )
    formulation, names = Formulation(problem, "simon"), [unit.name for unit in problem.units]
    keys = [(names[each.unit], each.removed, each.repaired) for each in formulation.alternatives]
    modes = [(names[mode.component], names[mode.module or 0]) for mode in problem.modes]
    choices = list(zip(formulation.modes.tolist(), formulation.policies, strict=True))

    def cost(module: str, repaired: int, of: tuple[str, ...]) -> float:
        given = np.array([_GIVEN_COSTS.get(key, 0.0) * (key[0] in of) for key in keys])
        choice = modes.index(("component 1", module)), Policy(_ORG, repaired, DISCARD)
        return float(prorated(formulation.shares, given)[choices.index(choice)])

    component, both = ("component 1",), ("component 1", "module 1")
    split = cost("module 2", _DSU, component) + cost("module 1", _DEPOT, component)
    return cost("module 1", _DSU, both), cost("module 1", _DEPOT, both), split


def _one_module(failures: float, false_removal_rate: float = 0.0) -> RepairProblem:
    """§3.4: fitting the component takes 2 hours of equipment that is up 2,000 hours a year."""
    both = {"price": 1, "failures_per_year": failures, "false_removal_rate": false_removal_rate}
    scenario = scenarios.build(
        items=[
            {"item": "component", **both},
            {"item": "module", "next_higher_assembly": "component", **both},
        ],
        sites=_SITES,
    )
    return build_repair_problem(
        scenario,
        repairs=[{"item": "component", "replace_hours_tester": 2}],
        equipment=[{"name": "tester", "price": 1}],
        echelons={"org": {"working_hours": 2000}},
        promote_modules=False,
    )
