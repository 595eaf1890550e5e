"""`simlog new`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from validation.commands.options import Json
from validation.commands.output import answer


def command(
    paths: Annotated[
        list[Path] | None,
        Argument(
            metavar="FOLDER", help="Where to write it; here by default. No file is ever replaced."
        ),
    ] = None,
    sources: Annotated[
        list[Path] | None,
        Option(
            "--from",
            metavar="FILE...",
            help="Propose a scenario for these exports: parts, stock, history or a log.",
        ),
    ] = None,
    example: Annotated[
        str | None, Option(metavar="NAME", help="Copy this bundled example instead.")
    ] = None,
    xlsx: Annotated[
        bool, Option("--xlsx", help="Write one workbook, with notes on the columns.")
    ] = False,
    as_json: Json = False,
) -> None:
    """Write a commented starter scenario to edit, or one that maps your own exports."""
    from scenarios import InputError
    from validation.jobs.new.function import exports_and_place, start, start_from
    from validation.jobs.new.wording import proposal_text
    from validation.reporting.text import shell_line, strict_json

    exports, place = exports_and_place(sources or [], paths or [])
    if exports:
        if example or xlsx:
            flag = "--example" if example else "--xlsx"
            raise InputError(f"--from writes a TOML file for your own exports; leave out {flag}.")
        proposal = start_from(exports, place)
        check = shell_line(("simlog", "check", str(proposal.scenario)))
        answer(strict_json(proposal.to_dict()) if as_json else proposal_text(proposal, check))
        return
    scenario, *tables = start(place, example=example, workbook=xlsx)
    if as_json:
        answer(strict_json({"scenario": str(scenario), "files": [*map(str, (scenario, *tables))]}))
        return
    answer(f"Wrote {', '.join(map(str, (scenario, *tables)))}.")
    answer(f"Next: {shell_line(('simlog', 'validate', str(scenario)))}")
