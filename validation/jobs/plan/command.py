"""`simlog plan`."""

from dataclasses import replace
from typing import Annotated

from typer import Argument, Option

from validation.commands.options import Json, OutFolder, Seed
from validation.commands.output import Output
from validation.commands.progress import progress_bar
from validation.commands.spellings import read_money, read_points, read_seconds


def command(
    name: Annotated[
        str,
        Argument(metavar="PROBLEM", help="A planning file, or kemper-4, kemper-5 or kemper-8."),
    ],
    budget: Annotated[
        float | None,
        Option(
            metavar="B", parser=read_money, help="One budget for all sites, in place of the file's."
        ),
    ] = None,
    wholesale: Annotated[
        float | None,
        Option(metavar="B", parser=read_money, help="The budget for depots and centres."),
    ] = None,
    retail: Annotated[
        float | None, Option(metavar="B", parser=read_money, help="The budget for customers.")
    ] = None,
    scenarios: Annotated[
        int | None, Option(metavar="N", help="Failure scenarios to plan on.")
    ] = None,
    fresh_scenarios: Annotated[
        int | None, Option(metavar="N", help="Scenarios to confirm on.  [default: 2000]")
    ] = None,
    timing: Annotated[
        str | None,
        Option(metavar="NAME", help="next-period (as Figure 8) or same-period (as printed)."),
    ] = None,
    program: Annotated[
        bool, Option(help="Solve the mixed-integer program after the fast route.")
    ] = True,
    time_limit: Annotated[
        float, Option(metavar="SECONDS", parser=read_seconds, help="For both routes together.")
    ] = 60,
    gap: Annotated[
        float,
        Option(
            metavar="P",
            parser=read_points,
            help="Stop once proven within this many points of the optimum.",
        ),
    ] = 0,
    seed: Seed = 1,
    out: OutFolder = None,
    as_json: Json = False,
) -> None:
    """Choose stock levels within a budget by Kemper's stochastic program."""
    from scenarios.planning import Budget, load_problem
    from scenarios.planning.loading import locate_problem
    from validation.jobs.plan.function import plan

    problem, inputs = load_problem(name), (locate_problem(name),)
    amounts = _given(total=budget, wholesale=wholesale, retail=retail)
    if amounts:
        kept = problem.budget.model_dump(exclude={"total"}) if budget is None else {}
        where = "--budget (the total), --wholesale and --retail"
        problem = problem.but(budget=Budget.read(kept | amounts, where, "amount"))
    problem = problem.but(**_given(scenarios=scenarios, timing=timing))
    output = Output.in_folder(out, as_json, "plan", inputs)
    with progress_bar() as show:
        result = plan(
            problem,
            program=program,
            time_limit=time_limit,
            gap=gap,
            fresh_scenarios=fresh_scenarios,
            seed=seed,
            progress=show,
        )
    report = replace(result.report(), inputs=inputs)
    output.show(report, result.to_dict(), interrupted=result.interrupted)


def _given(**flags: object) -> dict[str, object]:
    return {name: value for name, value in flags.items() if value is not None}
