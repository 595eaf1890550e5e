"""`simlog fit`."""

from pathlib import Path
from typing import Annotated

from typer import Option

from validation.commands.inputs import load_scenario
from validation.commands.options import (
    Json,
    ScenarioName,
    SimulationFlags,
    Stock,
    Strict,
    with_simulation_flags,
)
from validation.commands.output import Output, say
from validation.commands.progress import simulation_progress


@with_simulation_flags(
    without=("years", "warmup_years", "precision", "max_replications", "scheduler")
)
def command(
    name: ScenarioName,
    stock: Stock = None,
    test_from: Annotated[
        str | None,
        Option(
            metavar="DATE",
            help="Fit on the records before this date, or this header of a history, and test the "
            "fit on the rest.",
        ),
    ] = None,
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
    *,
    simulation: SimulationFlags,
) -> None:
    """Fit failure rates to a log of removals, or to a history of demand."""
    from scenarios.files.writing import check_form, save_beside
    from validation.jobs.fit.function import fit

    simulation.refuse_unless(test_from is not None, "--test-from")
    if out:
        check_form(out)
    scenario = load_scenario(name, stock, strict=strict)
    output = Output.beside(out, as_json, scenario.files)
    with simulation_progress() as progress:
        result = fit(
            scenario,
            test_from=test_from,
            engine=simulation.engine,
            seed=simulation.seed,
            replications=simulation.replications,
            jobs=simulation.jobs,
            progress=progress,
        )
    if out:
        own, *tables = save_beside(result.scenario, out)
        beside = f", with {' and '.join(map(str, tables))}" if tables else ""
        say(f"Wrote the fitted scenario to {own}{beside}.")
    output.deliver(result)
