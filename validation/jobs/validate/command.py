"""`simlog validate`."""

from dataclasses import replace
from typing import Annotated

from typer import Option

from validation.commands.inputs import load_scenario, refuse_check_without_target
from validation.commands.options import (
    Below,
    Check,
    Json,
    OutFolder,
    ScenarioName,
    SimulationFlags,
    Stock,
    Strict,
    Target,
    Window,
    with_simulation_flags,
)
from validation.commands.output import Output
from validation.commands.progress import simulation_progress
from validation.commands.spellings import read_points


@with_simulation_flags(without=("precision",))
def command(
    name: ScenarioName,
    stock: Stock = None,
    target: Target = None,
    check: Check = False,
    explain: Annotated[
        bool, Option("--explain", help="Split the gap from promise to outcome into steps.")
    ] = False,
    method: Annotated[
        str, Option(metavar="NAME", help="The promise to explain. Also adds clark to a flat list.")
    ] = "twopt",
    control_variates: Annotated[
        bool, Option("--control-variates", help="Use Simple Simon to shorten the run.")
    ] = False,
    precision: Annotated[
        float | None,
        Option(
            metavar="P",
            parser=read_points,
            help="Half-width to reach, in points.  [default: 0.1; 0.3 if there are targets for "
            "sites, fill rates or waits and all are clear; 0.5 for a mission's chance]",
        ),
    ] = None,
    window: Window = None,
    below: Below = None,
    out: OutFolder = None,
    as_json: Json = False,
    strict: Strict = False,
    *,
    simulation: SimulationFlags,
) -> None:
    """Judge a stock list: projections beside the simulation."""
    from validation.jobs.validate.function import validate

    scenario = load_scenario(name, stock, strict=strict)
    refuse_check_without_target(check, target, *scenario.targets)
    output = Output.in_folder(out, as_json, "validate", scenario.files)
    settings = simulation.keywords() | {"precision": precision}
    if precision is None:
        del settings["precision"]
    with simulation_progress() as progress:
        result = validate(
            scenario,
            target=target,
            method=method,
            explain=explain,
            control_variates=control_variates,
            window=window,
            below=below,
            **settings,
            progress=progress,
            checkpoint=output.checkpoint,
        )
    subject = (name, *(("--stock", str(stock)) if stock else ()))
    report, document = output.made(result.report, result.to_dict)
    report = replace(report, subject=subject)
    output.show(report, document, check=check, interrupted=result.interrupted)
