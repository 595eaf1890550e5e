"""`simlog new`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from validation.commands.options import Json
from validation.commands.output import answer, shell_line


def command(
    place: Annotated[
        Path, Argument(metavar="FOLDER", help="Where to write it. No file is ever replaced.")
    ] = Path("."),
    example: Annotated[
        str | None, Option(metavar="NAME", help="Copy this bundled example instead.")
    ] = None,
    xlsx: Annotated[
        bool, Option("--xlsx", help="Write one workbook, with notes on the columns.")
    ] = False,
    as_json: Json = False,
) -> None:
    """Write a commented starter scenario to edit."""
    from validation.jobs.new.function import start
    from validation.reporting.text import strict_json

    scenario, *tables = start(place, example=example, workbook=xlsx)
    if as_json:
        answer(strict_json({"scenario": str(scenario), "files": [*map(str, (scenario, *tables))]}))
        return
    answer(f"Wrote {', '.join(map(str, (scenario, *tables)))}.")
    answer(f"Next: {shell_line(('simlog', 'validate', str(scenario)))}")
