"""The event log."""

from collections.abc import Callable
from typing import NamedTuple

from simlog.setup.layout import Layout

KINDS = (
    *("failure", "order", "backorder", "issue", "receive", "installed", "swap", "down", "up"),
    *("inspection", "emergency"),
)
FAILURE, ORDER, BACKORDER, ISSUE, RECEIVE, INSTALLED, SWAP, DOWN, UP = range(9)
INSPECTION, EMERGENCY = range(9, len(KINDS))
NONE = -1


class Event(NamedTuple):
    """`time` is in days from the start, warm-up included. Copies and systems count from 1."""

    time: float
    kind: str
    item: str | None
    site: str
    copy: int
    system: int | None


class EventLog:
    """Turns an engine's numbers into events. A system that is down for no time was not down."""

    def __init__(self, layout: Layout, sink: Callable[[Event], object]) -> None:
        self._layout, self._sink = layout, sink
        self._time = 0.0
        self._instant: list[tuple[int, int, int, int]] = []

    def record(self, time: float, kind: int, item: int, place: int, system: int) -> None:
        if time != self._time:
            self.flush()
            self._time = time
        if kind == UP and (DOWN, item, place, system) in self._instant:
            self._instant.remove((DOWN, item, place, system))
        else:
            self._instant.append((kind, item, place, system))

    def flush(self) -> None:
        layout, scenario = self._layout, self._layout.scenario
        for kind, item, place, system in self._instant:
            event = Event(
                self._time,
                KINDS[kind],
                None if item == NONE else scenario.item_names[item],
                scenario.network.names[layout.site_of_place[place]],
                int(layout.copy_of_place[place]) + 1,
                None if system == NONE else int(layout.number_of_system[system]) + 1,
            )
            self._sink(event)
        self._instant.clear()
