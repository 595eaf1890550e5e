"""Table C.2: one pass with the first choice of multiplier, against the loop."""

import pandas as pd

from analytic.oatmeal import choose_policy
from validation.reporting import Column, Table
from validation.reproduction import Cell, Claim, Reproduced, Run, printed
from validation.reproduction.oatmeal.stand_ins import stand_in

_GAP = 0.005
# Generous, so that the table does not depend on the machine's speed.
_TIME_LIMIT = 600
_NOTES = (
    "The stand-ins have the sizes of Table C.1 and made-up figures, so only the difference between "
    "heuristic and loop can be compared. Costs are in thousands, and availability in percent.",
    "The radars' targets are not printed; they are read from the availabilities. Here the stock is "
    "trimmed to the target, and the loop keeps its cheapest pass, not its last.",
)
_COLUMNS = (
    Column("case"),
    Column("multiplier", ",.0f", "λ for the program"),
    Column("needed", ",.0f", "λ from the evaluator"),
    Column("cost", ",.1f"),
    Column("gap", ".2%"),
)


def heuristic_against_loop(run: Run) -> Reproduced:
    table, cells, passes, excess, shortfalls = printed("oatmeal/c.2"), [], [], {}, []
    for case in table.rows:
        name, _, percent = case.partition(", ")
        target = float(percent.removesuffix("%")) / 100
        choice = choose_policy(stand_in(name), target=target, gap=_GAP, time_limit=_TIME_LIMIT)
        if choice.interrupted:
            raise KeyboardInterrupt
        # The heuristic is the loop, stopped at the first policy that can reach the target.
        first, best = next(p.evaluation for p in choice.passes if p.evaluation), choice.best
        values = (
            first.cost / 1e3,
            best.cost / 1e3,
            100 * first.availability,
            100 * best.availability,
        )
        cells += [
            Cell(case, column, table[case, column], value, stand_in=True)
            for column, value in zip(table.columns, values, strict=True)
        ]
        excess[case] = first.cost / best.cost - 1
        shortfalls.append(target - min(first.availability, best.availability))
        passes += [
            {
                "case": case,
                "multiplier": each.multiplier,
                "needed": each.evaluation and each.evaluation.multiplier,
                "cost": each.evaluation and each.evaluation.cost / 1e3,
                "gap": each.solution.gap,
            }
            for each in choice.passes
        ]
    rows = pd.DataFrame(passes)
    close, worst = (
        sum(each <= _GAP for each in excess.values()),
        max(excess, key=excess.__getitem__),
    )
    claims = [
        Claim("Heuristic and loop both meet every target.", max(shortfalls) <= 0),
        Claim(
            f"The heuristic is mostly enough: within {_GAP:.1%} of the loop in {close} of "
            f"{len(excess)} cases.",
            close > len(excess) / 2,
        ),
        Claim(
            f"Every program is proven to be within {_GAP:.1%} of its optimum, as the report asks.",
            bool(rows["gap"].max() <= _GAP + 1e-6),
        ),
    ]
    caution = (
        f"The report found the loop's gain marginal in every case. Here the heuristic costs up to "
        f"{excess[worst]:.1%} more ({worst}): a policy whose own delays nearly use up the target "
        "needs a great deal of stock, which one pass does not see."
    )
    notes = [*_NOTES, *([caution] if excess[worst] > _GAP else [])]
    further = Table("passes", "every pass", rows, _COLUMNS, len(rows))
    return Reproduced("heuristic against loop", table.source, cells, claims, notes, [further])
