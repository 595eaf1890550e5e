"""Chapter IV: the formulas for availability."""

import analytic
import scenarios
from scenarios import Scenario
from validation.jobs.reproduce.cells import Cell, Erratum, Interval, Reproduced, Run
from validation.jobs.reproduce.prints import printed
from validation.jobs.reproduce.tr80_2.simulating import agreement, simulated_supply

# Case B's product is then within 0.002 point of its limit for many small items.
_ITEMS = 300
_FAILURES = 1e6
_DEMAND = {"case a": "stop-when-down", "case b": "continue-when-down"}


def system_without_spares(removals_per_year: float, down_days: float, items: int) -> Scenario:
    """One system of like items, which waits `down_days` (LDT) for each part that it needs."""
    rate = removals_per_year / items
    return scenarios.build(
        items=[{"item": f"part {n}", "price": 1, "failures_per_year": rate} for n in range(items)],
        sites=[{"name": "org", "systems": 1, "ship_time": down_days}],
    )


def table_4_6(run: Run) -> Reproduced:
    table, cells = printed("tr80-2/4.6"), []
    for row in table.rows:
        system = system_without_spares(table.number(row, "emf"), table.number(row, "ldt"), _ITEMS)
        projection = analytic.evaluate(system)
        computed = {
            "case b": projection.case_b_supply_availability,
            "case a": projection.supply_availability,
        }
        for case, share in computed.items():
            simulated = simulated_supply(system.with_model(demand=_DEMAND[case]), run, _FAILURES)
            cells.append(Cell(row, case, table[row, case], 100 * share, simulated=simulated))
    note = (
        f"The report gives each system's removals and down time, not its items; they are spread "
        f"over {_ITEMS} like items here. Each case is simulated under its own demand rule."
    )
    title = "supply availability by Case A and Case B, in percent"
    return Reproduced(title, table.source, cells, agreement(cells), [note])


def equation_4_4_3(run: Run) -> Reproduced:
    table = printed("tr80-2/4.4.3")
    (row,) = table.rows
    fitting, waiting = table.number(row, "mttr/mctbf"), table.number(row, "ldt/mctbf")
    system = scenarios.build(
        items=[{"item": "part", "price": 1, "mtbf_days": 1, "install_time": fitting}],
        sites=[{"name": "org", "systems": 1, "ship_time": waiting}],
        model={"demand": "stop-when-down"},
    )
    projection = analytic.evaluate(system)
    approximate = projection.supply_availability
    precise = 1 - projection.backorders * projection.operational_availability
    simulated = simulated_supply(system, run, 4 * _FAILURES)
    cell = Cell(
        row,
        "ratio",
        table[row, "ratio"],
        precise / approximate,
        erratum=Erratum(
            'the report\'s "about 1.0025" takes MCTBF + LDT + MTTR to be MCTBF.',
            as_printed=1 + fitting * waiting,
            corrected=1 + fitting * waiting / (1 + waiting + fitting),  # (4.4.3) itself
        ),
        simulated=Interval.of(simulated, 0.01 / approximate) if simulated else None,
    )
    title = "precise over approximate supply availability"
    return Reproduced(title, table.source, [cell], agreement([cell]))
