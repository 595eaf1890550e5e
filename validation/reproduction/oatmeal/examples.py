"""The worked examples, each through the code that `simlog lora` runs."""

import numpy as np

import scenarios
from analytic.oatmeal.formulator import prorated
from analytic.oatmeal.money import present_value_factor
from analytic.oatmeal.movements import pair_up, retrograde
from analytic.oatmeal.resources import loads_of, units_for
from scenarios.lora import Costs, Policy, RepairProblem, build_repair_problem
from validation.reproduction import Cell, Claim, Reproduced, Run, printed


def worked_examples(run: Run) -> Reproduced:
    table, problem = printed("oatmeal/examples"), _one_module(failures=0.5)
    (mode,) = problem.modes
    sent_up = retrograde(np.array([30.0, 50]), np.array([10.0, 40]), np.array([3.0, 5]))
    pairs = pair_up(np.array([60.0, 40, 0]), np.array([0.0, 40, 30]))
    # The component repaired at the DSU and at the depot, then the module removed at each.
    by_policy = prorated(
        np.array([[0.4, 0, 0.8, 0], [0, 0.4, 0, 0.8]]), np.array([100.0, 140, 50, 30])
    )
    computed = (
        present_value_factor(Costs(life_years=11, discount_rate=0.1)),
        _one_module(failures=100, false_removal_rate=0.1).modes[0].rate,
        *sent_up,
        units_for(problem, np.full((1, 4), 2.2))[0, 0],
        len({(each.system, each.component) for each in mode.policies}),
        len({(each.component, each.module) for each in mode.policies}),
        len(mode.policies),
        *by_policy,
        loads_of(problem, mode, Policy(0, 1, 1))[0, problem.scenario.network.homes[0]],
        prorated(np.array([0.6, 0.4]), np.array([100.0, 140])),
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


def _one_module(failures: float, false_removal_rate: float = 0.0) -> RepairProblem:
    """§3.4: fitting the component takes 2 hours of equipment that is up 2,000 hours a year."""
    both = {"price": 1, "failures_per_year": failures, "false_removal_rate": false_removal_rate}
    scenario = scenarios.build(
        items=[
            {"item": "component", **both},
            {"item": "module", "next_higher_assembly": "component", **both},
        ],
        sites=[
            {"name": "depot"},
            {"name": "gsu", "parent": "depot"},
            {"name": "dsu", "parent": "gsu"},
            {"name": "org", "parent": "dsu", "systems": 1},
        ],
    )
    return build_repair_problem(
        scenario,
        repairs=[{"item": "component", "replace_hours_tester": 2}],
        equipment=[{"name": "tester", "price": 1}],
        echelons={"org": {"working_hours": 2000}},
        promote_modules=False,
    )
