"""`simlog tune`."""

from typing import Annotated

from typer import Option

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
    refuse_check_without_target,
    refuse_warnings,
    with_simulation_flags,
)
from validation.commands.output import deliver, say
from validation.commands.progress import progress_bar


@with_simulation_flags(without=("precision",))
def command(
    name: ScenarioName,
    target: Target = None,
    budget: Budget = None,
    stock: Stock = None,
    time_limit: Annotated[
        float | None, Option(metavar="SECONDS", help="Finish in about this time.")
    ] = None,
    precision: Annotated[
        float | None,
        Option(metavar="P", help="Half-width of the confirmation, in points.  [default: 0.05]"),
    ] = None,
    check: Check = False,
    out: OutFile = None,
    as_json: Json = False,
    strict: Strict = False,
    *,
    simulation: SimulationFlags,
) -> None:
    """Find the cheapest list that holds in simulation."""
    import scenarios
    from validation.jobs.tune.tuning import tune
    from validation.reporting import Destination

    scenario = scenarios.load(name, stock)
    refuse_warnings(strict, scenario)
    refuse_check_without_target(check, target, scenario.target)
    destination = Destination.beside(out, scenario.files) if out else None
    with progress_bar() as show:
        settings = simulation.keywords()
        settings.update(precision=precision, time_limit=time_limit)
        settings.update(checkpoint=destination.checkpoint if destination else None)
        result = tune(scenario, target=target, budget=budget, progress=show, **settings)
    if destination:
        say(f"Wrote the stock list to {destination.write_table(result.scenario.stock_table())}.")
    deliver(
        result.report(),
        result.to_dict(),
        as_json,
        destination,
        check=check,
        interrupted=result.interrupted,
    )
