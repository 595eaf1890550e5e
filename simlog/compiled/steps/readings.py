"""The groups' totals on given days, taken without a return to Python."""

import math

from simlog.compiled.compiling import called
from simlog.compiled.records import Extras, State


@called
def take(state: State, extras: Extras | None) -> None:
    """Fill in the reading that is due, once the books are settled."""
    run = state.run
    for number in range(len(state.groups)):
        reading, group = state.readings[run.readings_taken, number], state.groups[number]
        reading.down, reading.supply_down = group.down, group.supply_down
        reading.inspection, reading.awaiting_bay = group.inspection, group.awaiting_bay
        owed = fitting = 0.0
        for item in range(len(state.items)):
            use = state.uses[item, number]
            owed += use.owed * run.now + use.owed_offset
            fitting += use.fitting
        reading.owed, reading.fitting = owed, fitting
        reading.planned = reading.missed = 0.0
    if extras is not None:
        for number in range(len(extras.teams)):
            team = extras.teams[number]
            reading = state.readings[run.readings_taken, state.systems[team.first_system].group]
            reading.planned += team.days_planned + team.planned * (run.now - team.since)
            reading.missed += team.days_missed + team.missed * (run.now - team.since)
    run.readings_taken += 1
    is_last = run.readings_taken == run.readings
    run.next_reading = math.inf if is_last else state.readings[run.readings_taken, 0].day
