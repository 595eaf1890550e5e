"""`simlog fit`."""

from pathlib import Path
from typing import Annotated

from typer import Option

from validation.commands.inputs import load_scenario
from validation.commands.options import Json, ScenarioName, Stock, Strict
from validation.commands.output import Output, say


def command(
    name: ScenarioName,
    stock: Stock = None,
    out: Annotated[
        Path | None,
        Option(
            "--out",
            metavar="FILE",
            help="Write the fitted scenario (.toml, .xlsx) or parts list (.csv) here, and the "
            "report beside it.",
        ),
    ] = None,
    as_json: Json = False,
    strict: Strict = False,
) -> None:
    """Fit failure rates to a log of removals, or to a history of demand."""
    from scenarios.files.writing import check_form, save_beside
    from validation.jobs.fit.function import fit

    if out:
        check_form(out)
    scenario = load_scenario(name, stock, strict=strict)
    output = Output.beside(out, as_json, scenario.files)
    result = fit(scenario)
    if out:
        own, *tables = save_beside(result.scenario, out)
        beside = f", with {' and '.join(map(str, tables))}" if tables else ""
        say(f"Wrote the fitted scenario to {own}{beside}.")
    output.deliver(result)
