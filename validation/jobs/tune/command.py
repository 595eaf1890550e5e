"""`simlog tune`."""

from typing import Annotated, Any

from typer import Option

from validation.commands.deciding import Redistribute, Spend
from validation.commands.inputs import load_scenario, refuse_check_without_target
from validation.commands.options import (
    Budget,
    Check,
    Json,
    OutFile,
    ScenarioName,
    SimulationFlags,
    Stock,
    Strict,
    Target,
    with_simulation_flags,
)
from validation.commands.output import Output
from validation.commands.progress import progress_bar
from validation.commands.spellings import read_points, read_seconds


@with_simulation_flags(without=("precision",))
def command(
    name: ScenarioName,
    target: Target = None,
    budget: Budget = None,
    spend: Spend = None,
    redistribute: Redistribute = False,
    stock: Stock = None,
    time_limit: Annotated[
        float | None,
        Option(metavar="SECONDS", parser=read_seconds, help="Finish in about this time."),
    ] = None,
    precision: Annotated[
        float | None,
        Option(
            metavar="P",
            parser=read_points,
            help="Half-width of the confirmation, in points.  "
            "[default: 0.05; 0.1 with targets for sites, fill rate or wait]",
        ),
    ] = None,
    check: Check = False,
    out: OutFile = None,
    as_json: Json = False,
    strict: Strict = False,
    *,
    simulation: SimulationFlags,
) -> None:
    """Find the cheapest list that holds in simulation, or what to buy and to move."""
    from validation.jobs.tune.function import tune

    scenario = load_scenario(name, stock, strict=strict)
    refuse_check_without_target(check, target, *scenario.targets)
    output = Output.beside(out, as_json, scenario.files)
    settings: dict[str, Any] = simulation.keywords() | {"precision": precision}
    with progress_bar() as show:
        result = tune(
            scenario,
            target=target,
            budget=budget,
            spend=spend,
            redistribute=redistribute,
            time_limit=time_limit,
            progress=show,
            **settings,
            checkpoint=output.checkpoint,
        )
    output.write_stock(result.scenario)
    output.deliver(result, check=check)
