"""`simlog reproduce`."""

from typing import Annotated

from typer import Argument, Option

from validation.commands.options import Jobs, Json, OutFolder, Scheduler, Seed
from validation.commands.output import Output, answer
from validation.commands.progress import progress_bar


def command(
    tables: Annotated[
        list[str] | None,
        Argument(
            metavar="TABLE",
            help="Tables such as tr80-2/5.2, or whole reports such as tr80-2.  [default: all]",
        ),
    ] = None,
    list_tables: Annotated[bool, Option("--list", help="Only list the tables' names.")] = False,
    simulate: Annotated[bool, Option(help="Fill the simulated columns.")] = True,
    check: Annotated[
        bool, Option("--check", help="Exit with 1 if a cell differs or a conclusion fails.")
    ] = False,
    seed: Seed = 1,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    out: OutFolder = None,
    as_json: Json = False,
) -> None:
    """Recompute the source reports' tables, beside the print."""
    from scenarios import InputError
    from validation.jobs.reproduce.function import reproduce
    from validation.jobs.reproduce.registry import select
    from validation.reporting.text import strict_json

    names = select(tables or ())
    if list_tables and (check or out):
        raise InputError("--list computes nothing, so --check and --out have no effect; drop one.")
    if scheduler and not simulate:
        raise InputError("--scheduler has no effect with --no-simulate; drop one.")
    if list_tables:
        listed = {"tables": [{"name": name} for name in names]}
        answer(strict_json(listed) if as_json else "\n".join(names))
        return
    output = Output.in_folder(out, as_json, "reproduce")
    with progress_bar() as show:
        result = reproduce(
            *names,
            simulate=simulate,
            seed=seed,
            jobs=jobs,
            scheduler=scheduler,
            checkpoint=output.checkpoint,
            progress=show,
        )
    output.deliver(result, check=check)
