"""Figure 8: the one example that the thesis gives in full."""

import numpy as np

from analytic.kemper import solve
from scenarios.planning import build_problem, listed_scenario
from simlog.planning import replay
from validation.jobs.reproduce.cells import Cell, Claim, Reproduced, Run
from validation.jobs.reproduce.prints import printed

_FAIL_TIMES = {("p1", "customer"): [2], ("p2", "customer"): [3]}
# Shipped a period sooner, each of the two parts keeps the system down for one period, not two.
_SAME_PERIOD = 100 * (8 - 2) / 8


def figure_8(run: Run) -> Reproduced:
    table = printed("kemper/figure-8")
    by_figure, as_printed = _availabilities("next-period"), _availabilities("same-period")
    cells = [
        Cell(route, "availability", table["example", "availability"], value)
        for route, value in by_figure.items()
    ]
    claims = [
        Claim(
            "Both routes give exactly 4 periods of 8.",
            all(value == table.number("example", "availability") for value in by_figure.values()),
        ),
        Claim(
            "Erratum: equations 8 to 10 as printed let a part ship in the period of the failure, "
            f"which gives {as_printed['program']:g}%, against the figure.",
            all(value == _SAME_PERIOD for value in as_printed.values()),
        ),
    ]
    note = (
        "The centre has a spare of each part, the customer has none, and transit takes 2 periods."
    )
    return Reproduced(
        "availability of the worked example, in percent", table.source, cells, claims, [note]
    )


def _availabilities(timing: str) -> dict[str, float]:
    # The listed failures take the place of the lives, and the depot plays no part.
    problem = build_problem(
        periods=8,
        timing=timing,
        budget={"wholesale": 2, "retail": 0},
        parts=[{"name": name, "price": 1, "life": 8} for name in ("p1", "p2")],
        depots=[{"name": "depot", "repair_times": {"p1": 8, "p2": 8}}],
        centers=[{"name": "center", "transit_from": {"depot": 8}}],
        customers=[{"name": "customer", "center": "center", "transit_time": 2}],
    )
    scenario, at_center = listed_scenario(problem, _FAIL_TIMES), np.array([[0, 1, 0]] * 2)
    return {
        "program": 100 * float(solve(problem, scenario).availabilities[0]),
        "shipping rule": 100 * float(replay(problem, at_center, scenario)[0]),
    }
