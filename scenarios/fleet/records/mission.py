"""`[mission]`: a cruise, a deployment or a lifetime buy, which has a start and an end."""

from typing import Annotated, Literal

from scenarios.values.declarations import TIME, WORD, Key
from scenarios.values.durations import Constant
from scenarios.values.fields import Flag, PositiveDays, Record, choice

Goal = Literal["availability", "no-shortage", "enough-up-at-end"]
GoalMeasure = Literal["operational_availability", "no_shortage", "enough_up_at_end"]
_MEASURES: dict[Goal, GoalMeasure] = {
    "availability": "operational_availability",
    "no-shortage": "no_shortage",
    "enough-up-at-end": "enough_up_at_end",
}


class Mission(Record):
    """It starts with full shelves and all systems up, and ends after `length` days."""

    length: Annotated[PositiveDays, Key(TIME, "How long it lasts, such as 90 d or 3 y.")]
    resupply: Annotated[
        Flag,
        Key(
            WORD,
            "FALSE if nothing arrives from outside the top site: no new units, and no emergency "
            "supply.",
            more="Repairs, and shipments between the sites, go on.",
        ),
    ] = True
    goal: Annotated[
        Goal,
        choice(*_MEASURES),
        Key(
            WORD,
            "What target refers to: availability (the mean over the mission), no-shortage (the "
            "chance that no system ever waits for a part) or enough-up-at-end (the chance that "
            "systems_needed are up at its end).",
        ),
    ] = "availability"

    @property
    def measure(self) -> GoalMeasure:
        """The name of the figure that the goal is judged by."""
        return _MEASURES[self.goal]

    @property
    def too_late(self) -> Constant:
        """A time after which nothing matters. It is finite, so that pipelines stay so."""
        return Constant(self.length + 1)
