"""Where a sample stops its engine, and what it reads there."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from scenarios.values.durations import Floats
from simlog.setup.timeline import Stage
from simlog.setup.totals import GROUP_TOTALS, Engine, FleetTotals

_OWED = GROUP_TOTALS.index("owed")
# The share of a sample, at its end, over which a level is read off its integral.
_LAST_MOMENT = 1e-7


class Reading(NamedTuple):
    """An engine's totals at the end of a sample, and on its way there.

    `windows` is by `GROUP_TOTALS`, edge of a window after the first, and group. `down` is by mark
    and place. `owed_now` is by group.
    """

    windows: Floats
    fleet: FleetTotals
    by_item: dict[str, Floats]
    down: list[Floats]
    by_place: dict[str, Floats]
    owed_now: Floats | None


class _Leg(NamedTuple):
    """The `edges` that are passed on the way to a `day`, and the reason to stop there."""

    edges: Floats
    day: float
    stage: Stage | None
    is_mark: bool


class Course:
    """Days count from the sample's start. Each place's downtime is read at the `marks`.

    With `reads_end`, so is the state in which the sample ends.
    """

    def __init__(
        self,
        edges: Floats,
        stages: Sequence[Stage],
        marks: Floats,
        reads_end: bool,
        is_finite: bool,
    ) -> None:
        self._end, self._reads_end = float(edges[-1]), reads_end
        self._moment = _LAST_MOMENT * self._end if reads_end and not is_finite else 0.0
        stops: list[tuple[float, Stage | None, bool]] = [
            (day, None, True) for day in marks.tolist()
        ]
        stops += [(stage.day, stage, False) for stage in stages if stage.day < self._end]
        stops += [(self._end - self._moment, None, False)] * bool(self._moment)
        stops.sort(key=lambda stop: stop[0])
        *passed, self._last_edges = np.split(
            edges[1:], np.searchsorted(edges[1:], [stop[0] for stop in stops], side="right")
        )
        self._legs = [_Leg(own, *stop) for own, stop in zip(passed, stops, strict=True)]

    def read(self, engine: Engine, start: float, reads_items: bool = True) -> Reading:
        """Run an engine that stands on day `start` to the sample's end."""
        windows, down, owed = [], [], None
        for edges, day, stage, is_mark in self._legs:
            if len(edges):
                windows.append(engine.group_totals_on(start + edges))
            engine.run_until(start + day)
            if is_mark:
                down.append(engine.place_totals()["down"])
            elif stage:
                engine.fleet_totals()  # settles the books under the old stage
                engine.enter(stage)
            else:
                owed = engine.fleet_totals().by_group["owed"]
        if len(self._last_edges):
            windows.append(engine.group_totals_on(start + self._last_edges))
        totals = windows[0] if len(windows) == 1 else np.concatenate(windows, axis=1)
        return Reading(
            totals,
            engine.fleet_totals(),
            engine.item_totals() if reads_items else {},
            down,
            engine.place_totals() if self._reads_end else {},
            None if owed is None else np.rint((totals[_OWED, -1] - owed) / self._moment),
        )
