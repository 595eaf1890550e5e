"""Table C.2: one pass with the first choice of multiplier, against the loop."""

from typing import NamedTuple

import numpy as np
import pandas as pd

import analytic
from analytic.oatmeal import Evaluation, Pass, choose_policy, design_of
from analytic.oatmeal.evaluator import highest_availability
from validation.jobs.reproduce.cells import Cell, Claim, Contingent, Reproduced, Run
from validation.jobs.reproduce.oatmeal.stand_ins import stand_in
from validation.jobs.reproduce.prints import printed
from validation.reporting import Column, Table

_GAP = 0.005
_OVERSHOOT = 0.82  # the most in Table C.2
_NEARLY_ALL = 0.9
# Generous, so that the table does not depend on the machine's speed.
_TIME_LIMIT = 600
_NOTES = (
    "The stand-ins have the sizes of Table C.1 and made-up figures, so only the difference between "
    "heuristic and loop can be compared. Costs are in thousands, and availability in percent.",
    "The radars' targets are not printed; they are read from the availabilities. Here the stock is "
    "trimmed to the target, and the loop keeps its cheapest pass, not its last.",
)
_DESIGN_NOTE = (
    "In percent. OATMEAL and SESAME leave out a repair's wait for modules, which §2.4.9 prices "
    "instead. VARI-METRIC allows for that wait, and is the better guide to what a design delivers."
)
_DESIGN_COLUMNS = (
    Column("case"),
    Column("route"),
    Column("target", "g"),
    Column("oatmeal", ".2f", "OATMEAL"),
    Column("sesame", ".2f", "SESAME"),
    Column("vari_metric", ".2f", "VARI-METRIC"),
)
_COLUMNS = (
    Column("case"),
    Column("multiplier", ",.0f", "λ for the program"),
    Column("needed", ",.0f", "λ from the evaluator"),
    Column("cost", ",.1f"),
    Column("gap", ".2%"),
)


class _Case(NamedTuple):
    """A row of the table. The heuristic is the loop, stopped at its first policy that will do."""

    target: float
    passes: tuple[Pass, ...]
    heuristic: Evaluation
    loop: Evaluation

    @property
    def excess(self) -> float:
        return self.heuristic.cost / self.loop.cost - 1

    @property
    def share_used_up(self) -> float:
        """Of the downtime that the target allows, by the heuristic's policy with ample stock."""
        most = highest_availability(self.heuristic.problem, self.heuristic.allocation)
        return (1 - most) / (1 - self.target)


def heuristic_against_loop(run: Run) -> Reproduced:
    table, cells = printed("oatmeal/c.2"), []
    cases = {row: _solved(row) for row in table.rows}
    for row, case in cases.items():
        both = case.heuristic, case.loop
        values = [each.cost / 1e3 for each in both] + [100 * each.availability for each in both]
        cells += [
            Cell(row, column, table[row, column], value, stand_in=True)
            for column, value in zip(table.columns, values, strict=True)
        ]
    passes = pd.DataFrame(
        {
            "case": row,
            "multiplier": each.multiplier,
            "needed": each.evaluation and each.evaluation.multiplier,
            "cost": each.evaluation and each.evaluation.cost / 1e3,
            "gap": each.solution.gap,
        }
        for row, case in cases.items()
        for each in case.passes
    )
    designs = _designs(cases)
    (complex_radar,) = (case for row, case in cases.items() if row.startswith("complex radar"))
    others = np.array([case.excess for case in cases.values() if case is not complex_radar])
    over = designs["sesame"] - designs["target"]
    claims = [
        Claim(
            "Heuristic and loop both meet every target, when SESAME evaluates the designs that "
            f"they write, and pass none by more than the print's {_OVERSHOOT} point.",
            bool(over.between(-1e-6, _OVERSHOOT).all()),
        ),
        Claim(
            "OATMEAL's availability is SESAME's for each of those designs.",
            bool(np.allclose(designs["oatmeal"], designs["sesame"], rtol=0, atol=1e-3)),
        ),
        Claim(
            f"In every case but the complex radar, heuristic and loop are within {_GAP:.1%}.",
            bool((np.abs(others) <= _GAP).all()),
        ),
        Claim(
            f"Every program is proven to be within {_GAP:.1%} of its optimum, as the report asks.",
            bool((passes["gap"] <= _GAP + 1e-6).all()),
        ),
    ]
    further = [
        Table("designs", "each design's availability", designs, _DESIGN_COLUMNS, note=_DESIGN_NOTE),
        Table("passes", "every pass", passes, _COLUMNS, len(passes)),
    ]
    title, marginal = "heuristic against loop", _marginal(complex_radar)
    return Reproduced(title, table.source, cells, claims, _NOTES, further, contingent=[marginal])


def _solved(row: str) -> _Case:
    name, _, percent = row.partition(", ")
    target = float(percent.removesuffix("%")) / 100
    choice = choose_policy(stand_in(name), target=target, gap=_GAP, time_limit=_TIME_LIMIT)
    if choice.interrupted:
        raise KeyboardInterrupt
    first = next((each.evaluation for each in choice.passes if each.evaluation), choice.best)
    return _Case(target, choice.passes, first, choice.best)


def _designs(cases: dict[str, _Case]) -> pd.DataFrame:
    """The evaluator stocks until its own figure meets the target, so that figure proves nothing."""
    rows = []
    for row, case in cases.items():
        for route, found in (("heuristic", case.heuristic), ("loop", case.loop)):
            scenario = design_of(found).scenario
            projected = (
                analytic.evaluate(scenario, method).operational_availability
                for method in ("simon", "vari-metric")
            )
            shares = case.target, found.availability, *projected
            rows.append((row, route, *(100 * share for share in shares)))
    return pd.DataFrame(rows, columns=[column.name for column in _DESIGN_COLUMNS])


def _marginal(case: _Case) -> Contingent:
    return Contingent(
        Claim(
            "On the complex radar the loop's gain is marginal (here the heuristic costs "
            f"{case.excess:.1%} more).",
            abs(case.excess) <= _GAP,
        ),
        Claim(
            f"the first policy's own delays use {case.share_used_up:.0%} of the downtime that the "
            "target allows. It then needs a great deal of stock, which one pass does not see.",
            case.excess > 0 and _NEARLY_ALL <= case.share_used_up < 1,
        ),
    )
