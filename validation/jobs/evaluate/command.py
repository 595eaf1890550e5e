"""`simlog evaluate`."""

from validation.commands.inputs import load_scenario
from validation.commands.options import Json, Method, OutFolder, ScenarioName, Stock, Strict
from validation.commands.output import Output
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
    from validation.jobs.evaluate.wording import projection_report

    scenario = load_scenario(name, stock, strict=strict)
    output = Output.in_folder(out, as_json, "evaluate", scenario.files)
    with progress_bar():
        projection = analytic.evaluate(scenario, method)
    output.show(*output.made(lambda: projection_report(projection), projection.to_dict))
