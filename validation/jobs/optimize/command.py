"""`simlog optimize`."""

from typing import Annotated

from typer import Option

from validation.commands.deciding import Redistribute, Spend
from validation.commands.inputs import load_scenario
from validation.commands.options import (
    Budget,
    Json,
    Method,
    OutFile,
    ScenarioName,
    SimulationFlags,
    Stock,
    Strict,
    Target,
    with_simulation_flags,
)
from validation.commands.output import Output
from validation.commands.progress import simulation_progress
from validation.commands.spellings import read_money

_CURVE_POINTS = 25


@with_simulation_flags()
def command(
    name: ScenarioName,
    method: Method = "simon",
    penalty: Annotated[
        float | None,
        Option(
            "--penalty",
            metavar="C",
            parser=read_money,
            help="What you would pay for stock that removes one backorder.",
        ),
    ] = None,
    target: Target = None,
    budget: Budget = None,
    spend: Spend = None,
    redistribute: Redistribute = False,
    measured_by: Annotated[
        str | None,
        Option(metavar="NAME", help="Reach the target as this other method projects it."),
    ] = None,
    from_stock: Annotated[
        bool, Option("--from-stock", help="Add to the current stock. A budget includes its cost.")
    ] = False,
    stock: Stock = None,
    plain: Annotated[
        bool, Option("--no-refine", help="Stop after Clark's marginal procedure, as printed.")
    ] = False,
    curve: Annotated[
        bool, Option("--curve", help="Add the curve of investment against availability.")
    ] = False,
    points: Annotated[
        int | None, Option(metavar="N", help=f"Lists on the curve.  [default: {_CURVE_POINTS}]")
    ] = None,
    simulate: Annotated[
        bool, Option("--simulate", help="Simulate the list, and five on the curve.")
    ] = False,
    out: OutFile = None,
    as_json: Json = False,
    strict: Strict = False,
    *,
    simulation: SimulationFlags,
) -> None:
    """Choose a stock list by the formulas, or what to buy and to move."""
    import scenarios
    from validation.jobs.optimize.function import optimize

    simulation.refuse_unless(simulate, "--simulate")
    goals = {"--penalty": penalty, "--target": target, "--budget": budget}
    given = [flag for flag, value in goals.items() if value is not None]
    if len(given) > 1:
        raise scenarios.InputError(f"give only one of {' and '.join(given)}.")
    if curve and points is None:
        points = _CURVE_POINTS
    keeps_stock = from_stock or redistribute or spend is not None
    if stock and not keeps_stock:
        raise scenarios.InputError(
            "--stock has no effect without --from-stock, --spend or --redistribute; add one, or "
            "drop it."
        )
    scenario = load_scenario(name, stock, strict=strict, read_stock=keeps_stock)
    if not (given or scenario.targets or redistribute or spend is not None) and (
        out or points is None
    ):
        raise scenarios.InputError(
            "a stock list needs a goal; add --target 0.9, --budget B or --penalty C."
        )
    output = Output.beside(out, as_json, scenario.files)
    with simulation_progress() as progress:
        settings = simulation.keywords() | {"progress": progress, "checkpoint": output.checkpoint}
        result = optimize(
            scenario,
            method,
            penalty=penalty,
            target=target,
            budget=budget,
            spend=spend,
            redistribute=redistribute,
            measured_by=measured_by,
            from_stock=from_stock,
            refine=not plain,
            curve_points=points,
            simulate=simulate,
            **(settings if simulate else {}),
        )
    if result.optimum:
        output.write_stock(result.optimum.scenario)
    output.deliver(result)
