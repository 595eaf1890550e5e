"""An evaluation as tables: the outputs of Kaplan and Orr, §1.4."""

import numpy as np
import pandas as pd

from analytic.numerics.arrays import ratio
from analytic.oatmeal.downtime import fleet_sizes, removals_per_day
from analytic.oatmeal.evaluator import Evaluation
from analytic.oatmeal.resources import is_peculiar
from scenarios.lora import Equipment
from scenarios.lora.policies import MOST_ECHELONS
from scenarios.lora.policy_list import PLACE_COLUMNS

_RESOURCE_COLUMNS = (
    "resource", "kind", "site", "sites", "peculiar", "load", "units", "utilization", "cost"
)  # fmt: skip


def policy_table(evaluation: Evaluation) -> pd.DataFrame:
    """A row for each policy of each failure mode. `read_allocation` reads it back."""
    problem, rows = evaluation.problem, []
    fleet = float(problem.served[problem.scenario.network.top])
    fleet *= problem.scenario.network.copies[problem.scenario.network.top]
    for mode, shares in zip(problem.modes, evaluation.allocation, strict=True):
        for policy, share in shares.items():
            places = dict[str, str | None](
                zip(PLACE_COLUMNS, policy.words(problem.echelons), strict=True)
            )
            if mode.module is None:
                places["module_repair"] = None
            rows.append(
                {
                    "item": problem.units[mode.component].name,
                    "module": None if mode.module is None else problem.units[mode.module].name,
                    **places,
                    "share": share,
                    "policy_number": policy.number,
                    "promoted": problem.is_promoted(mode, policy),
                    "removals_per_year": share * mode.rate * fleet,
                }
            )
    is_numbered = len(problem.echelons) == MOST_ECHELONS
    return pd.DataFrame(rows).drop(columns=[] if is_numbered else ["policy_number"])


def costs_by_kind(evaluation: Evaluation) -> dict[str, float]:
    """§2.4 and §2.5, at present value."""
    resources = evaluation.problem.resources
    is_equipment = np.array([isinstance(each, Equipment) for each in resources], dtype=bool)
    return {
        **{kind: float(costs.sum()) for kind, costs in evaluation.line_costs.items()},
        "equipment": float(evaluation.resource_costs[is_equipment].sum()),
        "special skills": float(evaluation.resource_costs[~is_equipment].sum()),
    }


def item_costs(evaluation: Evaluation) -> pd.DataFrame:
    total = np.sum(list(evaluation.line_costs.values()), axis=0)
    return _by_unit(evaluation).assign(**evaluation.line_costs, total=total)


def task_distributions(evaluation: Evaluation) -> pd.DataFrame:
    """A.8.4: the shares of each item's removals by echelon (RTD), and by fate (MTD)."""
    lines, problem = evaluation.lines, evaluation.problem
    removals = lines.removals + lines.repairs_in_place
    repairs, total = lines.repairs + lines.repairs_in_place, removals.sum(axis=1)
    rows = _by_unit(evaluation).assign(removals_per_system_year=total)
    for prefix, rates in (("replacement_share", removals), ("repair_share", repairs)):
        for at, echelon in enumerate(problem.echelons):
            rows[f"{prefix}_{echelon}"] = ratio(rates[:, at], total)
    return rows.assign(washout_share=ratio(lines.pairs[..., -1].sum(axis=1), total))


def resource_table(evaluation: Evaluation) -> pd.DataFrame:
    """What is needed where. `load` and `units` are at each copy of the site; `cost` is for all.

    `load` is in units, each planned to its allowed share of the working hours. `utilization` is
    the share of all working hours, and is blank for what is common.
    """
    problem, peculiar, rows = evaluation.problem, is_peculiar(evaluation.problem), []
    network = problem.scenario.network
    for place in zip(*evaluation.loads.nonzero(), strict=True):
        resource, site = problem.resources[place[0]], int(place[1])
        load, units = evaluation.loads[place], evaluation.resource_units[place]
        rows.append(
            (
                resource.name,
                "equipment" if isinstance(resource, Equipment) else "skill",
                network.names[site],
                network.copies[site],
                bool(peculiar[place]),
                load,
                units,
                resource.utilization * load / units if peculiar[place] else np.nan,
                evaluation.resource_costs[place],
            )
        )
    return pd.DataFrame(rows, columns=_RESOURCE_COLUMNS)


def downtime_terms(evaluation: Evaluation) -> dict[str, float]:
    """The terms of §2.6 in days, as means over the fleet's failures."""
    problem, sizes = evaluation.problem, fleet_sizes(evaluation.problem)
    failures = float(removals_per_day(problem) @ sizes)
    mtr, mtt, mldt = (float(term @ sizes) / failures for term in evaluation.downtime)
    mctbf = problem.scenario.model.mctbf or float(sizes.sum()) / failures
    return {"mctbf": mctbf, "mtr": mtr, "mtt": mtt, "mldt": mldt}


def stock_table(evaluation: Evaluation) -> pd.DataFrame:
    """The level of each repetition at each copy of a site."""
    sites = list(evaluation.problem.scenario.network.names)
    names = pd.Index([unit.name for unit in evaluation.problem.units], name="item")
    return pd.DataFrame(evaluation.stocked.levels, names, sites).reset_index()


def _by_unit(evaluation: Evaluation) -> pd.DataFrame:
    rows = [(unit.name, unit.kind, unit.figures.repetitions) for unit in evaluation.problem.units]
    return pd.DataFrame(rows, columns=["item", "kind", "repetitions"])
