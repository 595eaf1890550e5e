"""`simlog simulate`."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated

from typer import Option

from validation.commands.inputs import load_scenario, refuse_warnings
from validation.commands.options import (
    Below,
    Json,
    OutFolder,
    ScenarioName,
    SimulationFlags,
    Stock,
    Strict,
    Window,
    with_simulation_flags,
)
from validation.commands.output import Output
from validation.commands.progress import simulation_progress


@with_simulation_flags()
def command(
    name: ScenarioName,
    stock: Stock = None,
    replay: Annotated[
        Path | None, Option(metavar="FILE", help="Replay this list of failures, and draw none.")
    ] = None,
    event_log: Annotated[
        Path | None, Option(metavar="FILE", help="Write every event to this CSV file.")
    ] = None,
    window: Window = None,
    below: Below = None,
    out: OutFolder = None,
    as_json: Json = False,
    strict: Strict = False,
    *,
    simulation: SimulationFlags,
) -> None:
    """Simulate the fleet, and measure availability and backorders."""
    import scenarios
    import simlog
    from validation.jobs.simulate.event_log import event_writer
    from validation.jobs.simulate.wording import simulation_report
    from validation.reporting.destination import check_file

    scenario = load_scenario(name, stock, strict=strict)
    failures = scenarios.read_failures(replay, scenario) if replay else None
    if failures is not None:
        refuse_warnings(strict, scenario := failures.noted_in(scenario))
    inputs = [*scenario.files, *([replay] if replay else [])]
    if event_log:
        check_file(event_log, inputs)
        inputs.append(event_log)
    output = Output.in_folder(out, as_json, "simulate", inputs)
    with simulation_progress() as progress, event_writer(event_log) as log:
        result = simlog.simulate(
            scenario,
            **simulation.keywords(),
            window=window,
            below=below,
            replay=failures,
            event_log=log,
            progress=progress,
            # A resumed run would leave the events of its earlier replications out of the log.
            checkpoint=None if replay or log else output.checkpoint,
        )
    report, document = output.made(lambda: simulation_report(scenario, result), result.to_dict)
    if replay:
        report = replace(report, provenance={**report.provenance, "replay": replay})
    output.show(report, document, interrupted=result.interrupted)
