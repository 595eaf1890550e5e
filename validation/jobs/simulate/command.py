"""`simlog simulate`."""

import csv
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Option

from validation.commands.options import (
    Json,
    OutFolder,
    ScenarioName,
    SimulationFlags,
    Stock,
    Strict,
    refuse_warnings,
    with_simulation_flags,
)
from validation.commands.output import deliver
from validation.commands.progress import simulation_progress

if TYPE_CHECKING:
    import simlog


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
    out: OutFolder = None,
    as_json: Json = False,
    strict: Strict = False,
    *,
    simulation: SimulationFlags,
) -> None:
    """Simulate the fleet, and measure availability and backorders."""
    import scenarios
    import simlog
    from validation.reporting.destination import Destination, check_file
    from validation.views.simulation import simulation_report

    scenario = scenarios.load(name, stock)
    refuse_warnings(strict, scenario)
    failures = scenarios.read_failures(replay, scenario) if replay else None
    inputs = [*scenario.files, *([replay] if replay else [])]
    if event_log:
        check_file(event_log, inputs)
        inputs.append(event_log)
    destination = Destination.in_folder(out, "simulate", inputs) if out else None
    with simulation_progress() as progress, _event_writer(event_log) as log:
        result = simlog.simulate(
            scenario,
            **simulation.keywords(),
            replay=failures,
            event_log=log,
            progress=progress,
            # A resumed run would leave the events of its earlier replications out of the log.
            checkpoint=destination.checkpoint if destination and not (replay or log) else None,
        )
    report = simulation_report(scenario, result)
    if replay:
        report = replace(report, provenance={**report.provenance, "replay": replay})
    deliver(report, result.to_dict(), as_json, destination, interrupted=result.interrupted)


@contextmanager
def _event_writer(path: Path | None) -> Iterator[Callable[["simlog.Event"], object] | None]:
    if path is None:
        yield None
        return
    import simlog
    from validation.reporting.destination import replacing
    from validation.reporting.sheets import csv_row

    with replacing(path) as partial, partial.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(simlog.Event._fields)
        yield lambda event: writer.writerow(csv_row(event))
