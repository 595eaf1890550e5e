"""§3.5: one penalty trades two components off, though each is solved by itself."""

import analytic
import scenarios
from scenarios import Scenario
from scenarios.values.durations import DAYS_PER_YEAR
from validation.jobs.reproduce.cells import Cell, Claim, Reproduced, Run
from validation.jobs.reproduce.prints import printed

_COMPONENTS = ("component 1", "component 2")
_PRICES = {"A": (150, 100), "B": (150, 600)}
# The report gives no rates or penalties. These stand in, and were chosen to give its path.
_PIPELINES = (4.5, 2.5)
_PENALTIES = {"curpar-1": 65, "curpar-2": 335, "curpar-3": 1700}


def _system(name: str) -> Scenario:
    return scenarios.build(
        items=[
            {"item": item, "price": price, "failures_per_year": pipeline}
            for item, price, pipeline in zip(_COMPONENTS, _PRICES[name], _PIPELINES, strict=True)
        ],
        sites=[{"name": "org", "systems": 1, "ship_time": DAYS_PER_YEAR}],
    )


def section_3_5(run: Run) -> Reproduced:
    table, cells = printed("tr80-2/3.5"), []
    for row in table.rows:
        _, name, choice = row.split()
        if choice in _PENALTIES:
            optimum = analytic.optimize(_system(name), penalty=_PENALTIES[choice])
            cells += [
                Cell(row, item, table[row, item], level, stand_in=True)
                for item, (level,) in zip(_COMPONENTS, optimum.scenario.stock, strict=True)
            ]
        else:
            stocked = _system(name).with_stock([[int(level)] for level in choice.split("+")])
            cells.append(Cell(row, "cost", table[row, "cost"], stocked.cost))
    follows = all(cell.computed == table.number(cell.row, cell.column) for cell in cells)
    note = (
        "The report gives prices but no rates or penalties. The stand-ins were chosen to give its "
        f"path: pipelines of {_PIPELINES[0]} and {_PIPELINES[1]} units, and penalties of "
        f"{', '.join(map(str, _PENALTIES.values()))}."
    )
    claim = Claim("One set of rates and penalties gives the printed path of both systems.", follows)
    return Reproduced("two components, two systems", table.source, cells, [claim], [note])
