"""`simlog compare`."""

from typing import Annotated

from typer import Option

from validation.commands.inputs import load_scenario
from validation.commands.options import (
    Json,
    OutFolder,
    ScenarioName,
    SimulationFlags,
    Strict,
    with_simulation_flags,
)
from validation.commands.output import Output
from validation.commands.progress import progress_bar
from validation.commands.spellings import read_money, read_share


@with_simulation_flags()
def command(
    name: ScenarioName,
    penalties: Annotated[
        list[float] | None,
        Option(
            "--penalty",
            metavar="C",
            parser=read_money,
            help="Measure errors at this penalty. May be repeated.",
        ),
    ] = None,
    targets: Annotated[
        list[float] | None,
        Option(
            "--target",
            metavar="A",
            parser=read_share,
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
    from validation.jobs.compare.function import compare

    simulation.refuse_unless(simulate, "--simulate")
    scenario = load_scenario(name, strict=strict, read_stock=False)
    output = Output.in_folder(out, as_json, "compare", scenario.files)
    with progress_bar() as show:
        result = compare(
            scenario,
            penalties=penalties or (),
            targets=targets or (),
            simulate=simulate,
            progress=show,
            checkpoint=output.checkpoint,
            **simulation.keywords(),
        )
    output.deliver(result)
