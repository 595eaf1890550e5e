"""Level-of-repair input that can be used, but is probably not what was meant."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from scenarios.fleet.records.item_fields import Repair
from scenarios.fleet.records.network import Network
from scenarios.fleet.scenario import Scenario
from scenarios.lora.entries import Equipment, Skill
from scenarios.lora.joined import JoinedProblem
from scenarios.lora.policies import DISCARD
from scenarios.tables.slips.cells import looks_like_hours
from scenarios.tables.table import Table
from scenarios.values.errors import listing
from scenarios.values.names import label
from scenarios.values.numerals import readings_of

# The fields of an item that belong to a policy, each as it is when not given.
CHOSEN_FIELDS = dict.fromkeys(
    ("repairs", "replacement_shares", "repair_batches", "bench_times", "found_at"), ()
)
_DOUBTFUL_HOURS = 1000  # of work on one repair
_LEAST_WORKING_HOURS = 200  # fewer are more likely a day's, a week's or a month's
_LEAST_SALARY = 1000


def scenario_warnings(scenario: Scenario) -> tuple[str, ...]:
    """Its own, but for those about the stock, repairs and shops that a design replaces.

    So it is judged as if each item were repaired a little at every echelon, in no time.
    """
    echelons = scenario.network.echelons
    anywhere = tuple(Repair(echelon=each, share=0.5 / len(echelons)) for each in echelons)
    undecided = {**CHOSEN_FIELDS, "repairs": anywhere}
    items = tuple(item.model_copy(update=undecided) for item in scenario.items)
    sites = tuple(site.model_copy(update={"benches": ()}) for site in scenario.sites)
    unstocked = scenario.with_stock(np.zeros(scenario.levels.shape))
    return replace(unstocked, items=items, network=Network(sites)).warnings


def slips_in_repairs(table: Table) -> Iterator[str]:
    """Times are judged as they were written, since one with a unit is surely meant."""
    for column, header in table.columns.items():
        if column in table.notation.scales:
            continue
        numbers = [
            (row.text("item"), min(readings.values()))
            for row in table.rows
            if (readings := readings_of(row.cells.get(column, "")))
        ]
        where = f"{table.source}, column '{header}'"
        if column.startswith("repair_time"):
            if long := [each for each in numbers if looks_like_hours("repair_time_", each[1])]:
                days, names = long[0][1], listing([name for name, _ in long])
                yield (
                    f"{where}: {days:g} is read as days, which is long, for {names}. If these are "
                    f"hours, write '{days:g} h'; if days, '{days:g} d' ends this warning."
                )
        elif column.startswith(("labor_hours", "hours_", "replace_hours_")) and (
            long := [each for each in numbers if each[1] >= _DOUBTFUL_HOURS]
        ):
            yield (
                f"{where}: one repair takes {long[0][1]:,g} hours or so for "
                f"{listing([name for name, _ in long])}. Check that these are not minutes, a "
                "year's total or a cost."
            )


def slips_in_problem(problem: JoinedProblem) -> Iterator[str]:
    yield from _free_work(problem)
    file, repairs = problem.origin.file, problem.origin.repairs
    settings = zip(problem.echelons, problem.settings, strict=True)
    if idle := [name for name, each in settings if each.working_hours < _LEAST_WORKING_HOURS]:
        yield (
            f"{file}, key 'working_hours': under {_LEAST_WORKING_HOURS} at {listing(idle, 4)}. "
            "These are the hours of a whole year, such as 2000."
        )
    skills = [each for each in problem.resources if isinstance(each, Skill)]
    if low := [s.name for s in skills if 0 < problem.by_echelon(s.salary).max() < _LEAST_SALARY]:
        yield (
            f"{file}, key 'salary': under {_LEAST_SALARY:,} for {listing(low)}. It is the pay of a "
            "whole year, in the same money as the prices."
        )
    if free := [r.name for r in problem.resources if isinstance(r, Equipment) and not r.price]:
        yield f"{file}, key 'price': it is 0 for {listing(free)}, so any number can be bought."
    tasks = problem.tasks.values()
    used = {at for task in tasks for at in (*task.hours, *task.replace_hours)}
    if idle := [each.name for at, each in enumerate(problem.resources) if at not in used]:
        yield (
            f"{repairs}: No repair needs {listing(idle)}, so none is bought; give hours in a "
            f"column such as 'hours_{label(idle[0])}'."
        )


def _free_work(problem: JoinedProblem) -> Iterator[str]:
    """What is left out costs nothing, and so draws the policy to it."""
    file, repairs, units = problem.origin.file, problem.origin.repairs, problem.units
    if untimed := _untimed(problem):
        places = [
            each for at, each in enumerate(problem.echelons) if at in set().union(*untimed.values())
        ]
        yield (
            f"{repairs}: There is no repair_time for {listing([*untimed])} at "
            f"{listing(places, 4)}, so those repairs take no time. Give one, or rule them out "
            "under 'policies'."
        )
    settings = zip(problem.echelons, problem.settings, strict=True)
    unpaid = [name for name, echelon in settings if "labor_rate" not in echelon.model_fields_set]
    if unpaid and any(unit.figures.labor_hours for unit in units):
        yield (
            f"{file}: Labor is free at {listing(unpaid, 4)}, though {repairs} has labor_hours; "
            "give a 'labor_rate' there."
        )
    has_pages = any(unit.figures.manual_pages for unit in units)
    if has_pages and "manual_page" not in problem.costs.model_fields_set:
        yield (
            f"{file}: Manuals are free, though {repairs} has manual_pages; give [costs] a "
            "'manual_page'."
        )
    weightless = [u.name for u in units if u.kind != "piece part" and not u.item.weight]
    if weightless and any(echelon.transport_rate for echelon in problem.settings):
        yield (
            f"{problem.scenario.origin.place('weight')}: Transport is free for "
            f"{listing(weightless)}, though {file} has a transport_rate; give a weight."
        )


def _untimed(problem: JoinedProblem) -> dict[str, set[int]]:
    """By item, the echelons that may repair it and have no time for that."""

    def timed(name: str, module: str | None = None) -> set[int]:
        task = problem.tasks.get((name, module))
        return {DISCARD, *(task.shop_days if task else ())}

    untimed: dict[str, set[int]] = defaultdict(set)
    for mode in problem.modes:
        component = problem.units[mode.component]
        module = None if mode.module is None else problem.units[mode.module]
        if component.figures.washout < 1:
            given = timed(component.name) | timed(component.name, module.name if module else None)
            untimed[component.name] |= {each.component for each in mode.policies} - given
        if module and module.figures.washout < 1:
            untimed[module.name] |= {each.module for each in mode.policies} - timed(module.name)
    return {name: places for name, places in untimed.items() if places}
