"""The `simlog` command: its subcommands, and how each way of ending becomes an exit code."""

import gc
import io
import sys
from collections.abc import Sequence
from importlib import import_module
from typing import Annotated

import typer

from validation.commands import COMMANDS
from validation.commands.output import BAD_INPUT, INTERRUPTED, command_line, say


def _show_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        typer.echo(f"simlog {version('simlog-testbed')}")
        raise typer.Exit


def _simlog(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version.")
    ] = False,
) -> None:
    """Check by simulation whether a spare-parts list delivers the availability it promises.

    Try: simlog validate patriot
    """


def application(names: Sequence[str] = COMMANDS) -> typer.Typer:
    # Plain help starts faster than Rich's, and leaves words such as [model] alone.
    app = typer.Typer(
        callback=_simlog,
        no_args_is_help=True,
        add_completion=False,
        rich_markup_mode=None,
        pretty_exceptions_enable=False,
        context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    )
    for name in names:
        app.command(name)(import_module(f"validation.commands.{name}").command)
    return app


def main(arguments: Sequence[str] | None = None) -> int:
    """Run one command line, by default the process's own, and return its exit code."""
    if arguments is not None:
        return _run(list(arguments))
    # The libraries make a million objects that live to the end. Searching them for garbage while
    # they load, and again on the way out, would be a fifth of a short command's time.
    gc.set_threshold(100_000)
    code = _run(sys.argv[1:])
    gc.freeze()
    return code


def _run(words: list[str]) -> int:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    command_line.set(("simlog", *words))
    try:
        application(words[:1] if words and words[0] in COMMANDS else COMMANDS)(
            words, prog_name="simlog"
        )
    except SystemExit as ending:
        return int(ending.code or 0)
    except KeyboardInterrupt:
        return INTERRUPTED
    except MemoryError:
        say("Error: there is not enough memory for this run; lower --jobs, or split the scenario.")
        return BAD_INPUT
    except ValueError as error:
        from scenarios import InputError

        if not isinstance(error, InputError):
            raise
        say(f"Error: {error}")
        return BAD_INPUT
    return 0
