"""`simlog study`."""

from pathlib import Path
from typing import Annotated

from typer import Option

from validation.commands.inputs import refuse_warnings
from validation.commands.options import (
    Json,
    Method,
    OutFolder,
    ScenarioName,
    SimulationFlags,
    Stock,
    Strict,
    with_simulation_flags,
)
from validation.commands.output import Output
from validation.commands.progress import progress_bar
from validation.commands.spellings import read_points


@with_simulation_flags(without=("precision",))
def command(
    name: ScenarioName,
    vary: Annotated[
        list[str] | None,
        Option(
            metavar="SETTING=VALUES",
            help="Sweep a setting, as in sites.depot.ship_time=30,60,90 or "
            "groups.engine.repair_time=x0.5,x2. Give it twice for a grid.",
        ),
    ] = None,
    against: Annotated[
        list[Path] | None,
        Option(metavar="FILE", help="Compare with this stock list. May be repeated."),
    ] = None,
    against_method: Annotated[
        list[str] | None,
        Option(
            metavar="NAME", help="Compare with this method's list of equal cost. May be repeated."
        ),
    ] = None,
    factor: Annotated[
        list[str] | None,
        Option(metavar="NAME", help="Study only this complicating factor. May be repeated."),
    ] = None,
    levers: Annotated[
        bool,
        Option(
            "--levers",
            help="Rank what halving the worst items' times and rates, or a ship time, would give.",
        ),
    ] = False,
    worst: Annotated[
        int | None, Option(metavar="N", help="With --levers: how many items.  [default: 5]")
    ] = None,
    method: Method = "twopt",
    stock: Stock = None,
    out: OutFolder = None,
    as_json: Json = False,
    strict: Strict = False,
    precision: Annotated[
        float | None,
        Option(
            metavar="P",
            parser=read_points,
            help="Half-width of each difference, in points.  [default: 0.1, within a budget]",
        ),
    ] = None,
    *,
    simulation: SimulationFlags,
) -> None:
    """Find what a change would give: rank levers or factors, sweep a setting, compare lists."""
    import scenarios
    from validation.jobs.study.function import study
    from validation.jobs.study.variants import read_sweep

    sweeps = dict(map(read_sweep, vary or ()))
    if len(sweeps) < len(vary or ()):
        raise scenarios.InputError("--vary: a setting is named twice; list all its values once.")
    scenario = scenarios.load(name, stock)
    lists = {str(path): scenarios.load(name, path) for path in against or ()}
    refuse_warnings(strict, scenario, *lists.values())
    inputs = [*scenario.files, *(against or ())]
    output = Output.in_folder(out, as_json, "study", inputs)
    with progress_bar() as show:
        result = study(
            scenario,
            vary=sweeps,
            against=lists,
            against_methods=against_method or (),
            factors=factor or (),
            levers=levers,
            worst=worst,
            method=method,
            progress=show,
            **simulation.keywords() | {"precision": precision},
            checkpoint=output.checkpoint,
        )
    output.deliver(result)
