"""Table 5.3: what each method's list costs at equal exact availability, and what its run costs."""

import pandas as pd

from validation.jobs.compare.lists import Lists
from validation.jobs.reproduce.cells import Cell, Claim, Reproduced, Run
from validation.jobs.reproduce.prints import printed
from validation.jobs.reproduce.tr80_2.projection_error import penalties_of
from validation.jobs.reproduce.tr80_2.stand_in import DRAWS, STAND_IN_NOTE, data_base
from validation.reporting import Column, Table

_PRINT = printed("tr80-2/5.3")
_TWOPT_EXCESS, _FITTED_TOLERANCE = 0.02, 0.1
_MILLION = 1e6
# One row of each data base, to keep the other draws quick.
_ROWS_OF_DRAWS = _PRINT.rows[1::3]

ListsByBase = dict[str, dict[str, Lists]]


def _lists(draw: int | None = None) -> ListsByBase:
    bases = dict.fromkeys(row.split()[0] for row in _PRINT.rows)
    scenarios = {base: data_base(base, draw=draw) for base in bases}
    return {
        base: {method: Lists(scenario, method) for method in _PRINT.columns}
        for base, scenario in scenarios.items()
    }


def _costs(lists: ListsByBase, rows: tuple[str, ...]) -> pd.DataFrame:
    """In millions: a row of the table by a method."""
    costs = {}
    for row in rows:
        base, target = row.split()
        costs[row] = {
            method: each.cost_to_reach(float(target) / 100, penalties_of(base)[1]) / _MILLION
            for method, each in lists[base].items()
        }
    return pd.DataFrame.from_dict(costs, orient="index")


def _above_simon(costs: pd.DataFrame) -> pd.DataFrame:
    return costs.drop(columns="simon").div(costs["simon"], axis=0) - 1


def _claims(above: pd.DataFrame, where: str) -> list[Claim]:
    cheapest, most = (above > 0).all(axis=1), above["twopt"].max(skipna=False)
    second = above[["metric", "acclogtrom"]].gt(above["twopt"], axis=0).all(axis=1)
    return [
        Claim(
            f"Simple Simon is cheapest in {cheapest.sum()} of {len(above)} rows{where}.",
            bool(cheapest.all()),
        ),
        Claim(
            f"TWOPT is within {_TWOPT_EXCESS:.0%} of it{where}: at most {most:.2%} dearer.",
            most <= _TWOPT_EXCESS,
        ),
        Claim(
            f"METRIC and ACCLOGTROM are dearer than TWOPT in {second.sum()} of {len(above)} "
            f"rows{where}.",
            bool(second.all()),
        ),
    ]


def _levels(costs: pd.DataFrame, in_print: pd.DataFrame) -> list[Claim]:
    """The order of the methods would hide a fault that moves all costs, or one by far too much."""
    off = (costs / in_print - 1).filter(regex="^patriot ", axis=0).abs().to_numpy().max()
    return [
        Claim(
            "In the Patriot rows, to which the stand-in was fitted, every cost is within "
            f"{_FITTED_TOLERANCE:.0%} of the print: at most {off:.1%} off.",
            bool(off <= _FITTED_TOLERANCE),
        )
    ]


def table_5_3(run: Run) -> Reproduced:
    lists = _lists()
    run_costs = _run_costs(lists)
    costs = _costs(lists, _PRINT.rows)
    cells = [
        Cell(row, method, _PRINT[row, method], costs[method][row], stand_in=True)
        for row in _PRINT.rows
        for method in _PRINT.columns
    ]
    above = _above_simon(costs)
    in_print = pd.DataFrame(
        {m: {row: _PRINT.number(row, m) for row in _PRINT.rows} for m in _PRINT.columns}
    )
    drawn = pd.concat(_above_simon(_costs(_lists(draw), _ROWS_OF_DRAWS)) for draw in DRAWS)
    drawn.index = pd.Index(f"{row}, draw {draw}" for draw in DRAWS for row in _ROWS_OF_DRAWS)
    beside_print = above.join(_above_simon(in_print).add_suffix(" printed")).sort_index(axis=1)
    return Reproduced(
        "investment at equal exact supply availability, in millions",
        _PRINT.source,
        cells,
        [
            *_claims(above, ""),
            *_levels(costs, in_print),
            *_claims(drawn, f" over {len(DRAWS)} other draws of the prices"),
        ],
        [
            STAND_IN_NOTE,
            "A cost is interpolated between the method's two lists that are nearest to the target. "
            "Table 5.2 has the simulations of such lists.",
        ],
        [
            _shares("above-simon", "cost above Simple Simon's", beside_print, len(above)),
            _shares("draws", "cost above Simple Simon's, with random prices", drawn, 0),
            run_costs,
        ],
    )


def _shares(name: str, title: str, shares: pd.DataFrame, terminal_rows: int) -> Table:
    columns = [Column("row"), *(Column(each, "+z.1%") for each in shares.columns)]
    return Table(name, title, shares.reset_index(names="row"), columns, terminal_rows)


def _run_costs(lists: ListsByBase) -> Table:
    """The time to optimize for Table 5.2's four penalties, as a multiple of METRIC's."""
    dollars, rows = printed("tr80-2/5.3-run-costs"), []
    for base, by_method in lists.items():
        # The first call loads the compiled code, which is no part of a method's time.
        Lists(by_method["metric"].scenario, "metric").at(0.0)
        seconds = {
            method: sum(each.at(penalty).seconds for penalty in penalties_of(base))
            for method, each in by_method.items()
        }
        for method, taken in seconds.items():
            in_print = None
            if (base, method) in dollars.figures:
                in_print = dollars.number(base, method) / dollars.number(base, "metric")
            rows.append((base, method, in_print, taken / seconds["metric"], taken))
    table = pd.DataFrame(rows, columns=["data_base", "method", "printed", "measured", "seconds"])
    columns = [Column("data_base"), Column("method")]
    columns += [Column("printed", ".1f"), Column("measured", ".1f"), Column("seconds", ".2f")]
    title = "run cost for four penalties, as a multiple of METRIC's"
    note = "Printed: dollars of computer time in 1980. Measured: processor time in this run."
    return Table("run-costs", title, table, columns, len(table), note=note)
