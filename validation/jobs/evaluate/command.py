"""`simlog evaluate`."""

from validation.commands.options import (
    Json,
    Method,
    OutFolder,
    ScenarioName,
    Stock,
    Strict,
    refuse_warnings,
)
from validation.commands.output import deliver
from validation.commands.progress import progress_bar


def command(
    name: ScenarioName,
    method: Method = "simon",
    stock: Stock = None,
    out: OutFolder = None,
    as_json: Json = False,
    strict: Strict = False,
) -> None:
    """Project a stock list's availability by an analytic method."""
    import analytic
    import scenarios
    from validation.reporting import Destination
    from validation.views.projection import projection_report

    scenario = scenarios.load(name, stock)
    refuse_warnings(strict, scenario)
    destination = Destination.in_folder(out, "evaluate", scenario.files) if out else None
    with progress_bar():
        projection = analytic.evaluate(scenario, method)
    deliver(projection_report(projection), projection.to_dict(), as_json, destination)
