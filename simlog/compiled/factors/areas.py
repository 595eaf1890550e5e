"""The integral over time of a level that starts at 0."""

from simlog.compiled.compiling import called
from simlog.compiled.records import Record, State, record

AREA = record("level offset")


@called
def add_to(state: State, area: Record, change: float) -> None:
    area.level += change
    area.offset -= change * state.run.now


@called
def set_level(state: State, area: Record, level: float) -> None:
    add_to(state, area, level - area.level)


def so_far(state: State, area: Record) -> float:
    return float(area["level"] * state.run["now"] + area["offset"])
