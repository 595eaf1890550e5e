"""`simlog lora`."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from validation.commands.inputs import refuse_warnings
from validation.commands.options import (
    Json,
    OutFolder,
    SimulationFlags,
    Strict,
    Target,
    with_simulation_flags,
)
from validation.commands.output import Output, say
from validation.commands.progress import progress_bar
from validation.commands.spellings import read_money, read_points, read_seconds


@with_simulation_flags()
def command(
    name: Annotated[
        str, Argument(metavar="PROBLEM", help="A lora.toml, its folder, or the example: audio.")
    ],
    target: Target = None,
    penalty: Annotated[
        float | None,
        Option(
            metavar="C",
            parser=read_money,
            help="In place of a target: the cost of a system down for life.",
        ),
    ] = None,
    policy: Annotated[
        Path | None, Option(metavar="FILE", help="Evaluate this policy, and do not choose one.")
    ] = None,
    method: Annotated[
        str, Option(metavar="NAME", help="The method that chooses the stock.")
    ] = "simon",
    one_pass: Annotated[
        bool, Option("--one-pass", help="Keep to the first choice of multiplier.")
    ] = False,
    no_split: Annotated[
        bool, Option("--no-split", help="Give each failure mode a single policy.")
    ] = False,
    gap: Annotated[
        float | None,
        Option(
            metavar="PERCENT",
            parser=read_points,
            help="Stop a program once it is this close.  [default: 0.5]",
        ),
    ] = None,
    time_limit: Annotated[
        float | None,
        Option(
            metavar="SECONDS",
            parser=read_seconds,
            help="For the whole run.  [default: 60, for the search alone]",
        ),
    ] = None,
    simulate: Annotated[
        bool, Option("--simulate", help="Simulate the design, with its waits and queues.")
    ] = False,
    check: Annotated[
        bool, Option("--check", help="Exit with 1 unless the simulated design meets the target.")
    ] = False,
    out: OutFolder = None,
    as_json: Json = False,
    strict: Strict = False,
    *,
    simulation: SimulationFlags,
) -> None:
    """Choose where to repair or discard each item, and the stock."""
    import scenarios
    from scenarios.lora import load_repair_problem, read_allocation
    from scenarios.values import fields
    from validation.jobs.lora.function import lora

    simulation.refuse_unless(simulate, "--simulate")
    if check and (not simulate or penalty is not None):
        raise scenarios.InputError(
            "--check judges a simulation by a target; add --simulate, and give no --penalty."
        )
    percent = fields.number("a percentage from 0 to 100", lambda x: 0 <= x <= 100)
    by_flag: dict[str, dict[str, Any]] = {
        "--one-pass": {"loop": False} if one_pass else {},
        "--no-split": {"split": False} if no_split else {},
        "--gap": {} if gap is None else {"gap": fields.checked(percent, gap, "--gap") / 100},
    }
    if policy and (idle := [flag for flag, given in by_flag.items() if given]):
        raise scenarios.InputError(f"{idle[0]} has no effect with --policy; drop one of them.")
    problem = load_repair_problem(name)
    allocation = read_allocation(problem, policy) if policy else None
    refuse_warnings(strict, problem, *([allocation] if allocation else []))
    inputs = (*problem.files, *([policy] if policy else []))
    output = Output.in_folder(out, as_json, "lora", inputs)
    with progress_bar() as show:

        def follow(progress: Any) -> None:
            done, expected = progress.replications, progress.expected
            show(f"Simulating: {done:,} of about {expected:,} replications", done, expected)

        settings = simulation.keywords() | {"progress": follow, "checkpoint": output.checkpoint}
        result = lora(
            problem,
            method,
            target=target,
            penalty=penalty,
            policy=allocation,
            simulation=settings if simulate else None,
            progress=show,
            time_limit=time_limit,
            **{key: value for given in by_flag.values() for key, value in given.items()},
        )
    report = replace(result.report(), inputs=inputs)
    if output.destination and result.design:
        caveats = [f"In the written design: {each}" for each in result.design.approximations]
        try:
            written = scenarios.save(
                result.design.scenario, output.destination.path("design"), replace=True
            )
            say(f"Wrote the design as a scenario to {written[0]}.")
        except scenarios.InputError as refusal:
            # The analysis itself is still owed.
            caveats = [f"The design was not written: {refusal}"]
        report = replace(report, notices=(*report.notices, *caveats))
    output.show(report, result.to_dict(), check=check, interrupted=result.interrupted)
