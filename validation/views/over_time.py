"""A projection that follows time: its goal in words, and its curve."""

from __future__ import annotations

from typing import TYPE_CHECKING

from validation.reporting import Chart, Table
from validation.reporting.images import PROJECTED
from validation.views.wording import MEASURE_NAMES, decimals_to_tell, method_name

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from analytic import Projection

_AVAILABILITY = "operational_availability"


def projected_goal(projection: Projection, target: float | None = None) -> str:
    """Such as "91.20% operational availability", or "a 68.1% chance of no shortage"."""
    measure, goal = projection.scenario.goal_measure, projection.goal
    figure = f"{goal:.{decimals_to_tell(goal, apart_from=target)}%}"
    if measure != _AVAILABILITY:
        return f"a {figure} {MEASURE_NAMES[measure]}"
    return f"{figure} operational availability{over_the_span(projection)}"


def over_the_span(projection: Projection) -> str:
    curve = projection.over_time
    return "" if curve is None else f", on average over days 0 to {curve['day'].iloc[-1]:,.6g}"


def course_in_words(projection: Projection) -> list[str]:
    """The figures over time that the goal does not give."""
    curve, mission, scenario = projection.over_time, projection.mission, projection.scenario
    if curve is None:
        return []
    day, lowest = curve[["day", _AVAILABILITY]].to_numpy()[curve[_AVAILABILITY].argmin()]
    mean = f"averages {projection.operational_availability:.2%}, and "
    line = f"Projected availability {mean * (scenario.goal_measure != _AVAILABILITY)}is "
    if not mission:
        return [f"{line}lowest about day {day:,.0f}, at {lowest:.2%}."]
    line += f"{mission.availability_at_end:.2%} at the end."
    has_need = scenario.model.systems_needed or any(x.systems_needed for x in scenario.sites)
    for name in ["enough_up_at_end"] * bool(has_need) + ["no_shortage"]:
        if name != scenario.goal_measure and (chance := getattr(mission, name)) is not None:
            line += f" The {MEASURE_NAMES[name]} is {chance:.2%}."
    return [line]


def course_tables(projection: Projection) -> list[Table]:
    if (curve := projection.over_time) is None:
        return []
    return [Table("over-time", "Projected day by day", curve, terminal_rows=0, page_rows=0)]


def course_charts(projection: Projection) -> list[Chart]:
    if (curve := projection.over_time) is None:
        return []

    def draw(figure: Figure) -> None:
        axes = figure.subplots()
        axes.plot(curve["day"], 100 * curve[_AVAILABILITY], color=PROJECTED)
        axes.set(xlabel="day", ylabel="operational availability, %")

    caption = f"As {method_name(projection.method)} projects it."
    return [Chart("over-time", "Availability over time", draw, caption, (8.0, 3.4))]
