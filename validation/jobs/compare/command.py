"""`simlog compare`."""

from typing import Annotated

from typer import Option

from validation.commands.options import (
    Json,
    OutFolder,
    ScenarioName,
    SimulationFlags,
    Strict,
    read_target,
    refuse_warnings,
    with_simulation_flags,
)
from validation.commands.output import deliver
from validation.commands.progress import progress_bar


@with_simulation_flags()
def command(
    name: ScenarioName,
    penalties: Annotated[
        list[float] | None,
        Option("--penalty", metavar="C", help="Measure errors at this penalty. May be repeated."),
    ] = None,
    targets: Annotated[
        list[float] | None,
        Option(
            "--target",
            metavar="A",
            parser=read_target,
            help="Compare costs at this supply availability. May be repeated.",
        ),
    ] = None,
    simulate: Annotated[bool, Option("--simulate", help="Also simulate each list.")] = False,
    out: OutFolder = None,
    as_json: Json = False,
    strict: Strict = False,
    *,
    simulation: SimulationFlags,
) -> None:
    """Measure each analytic method's error and extra cost."""
    import scenarios
    from validation.jobs.compare.comparing import compare
    from validation.reporting import Destination

    simulation.refuse_unless(simulate, "--simulate")
    scenario = scenarios.load(name, read_stock=False)
    refuse_warnings(strict, scenario)
    destination = Destination.in_folder(out, "compare", scenario.files) if out else None
    with progress_bar() as show:
        result = compare(
            scenario,
            penalties=penalties or (),
            targets=targets or (),
            simulate=simulate,
            progress=show,
            checkpoint=destination.checkpoint if destination else None,
            **simulation.keywords(),
        )
    deliver(result.report(), result.to_dict(), as_json, destination, interrupted=result.interrupted)
