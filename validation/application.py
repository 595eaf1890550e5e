"""The `simlog` command as Typer sees it: its subcommands, its help and `--version`."""

from collections.abc import Sequence
from importlib import import_module
from typing import Annotated, Any

import typer
from typer.core import TyperGroup

from validation.jobs import COMMANDS, QUESTIONS


class PastTyperError(Exception):
    """Carries its cause past Typer, which would answer that with exit code 1, or in silence."""


class _Group(TyperGroup):
    def invoke(self, ctx: Any) -> Any:
        try:
            return super().invoke(ctx)
        except (KeyboardInterrupt, EOFError, OSError) as error:
            raise PastTyperError from error

    def format_commands(self, ctx: Any, formatter: Any) -> None:
        width = max(map(len, COMMANDS))
        for question, commands in QUESTIONS.items():
            formatter.write(f"\n{question}\n")
            with formatter.indentation():
                formatter.write_dl([(name.ljust(width), use) for name, use in commands.items()])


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

    Try "simlog validate helicopters", or "simlog COMMAND --help".
    """


def application(names: Sequence[str] = COMMANDS) -> typer.Typer:
    # Plain help starts faster than Rich's, and leaves words such as [model] alone.
    app = typer.Typer(
        cls=_Group,
        callback=_simlog,
        no_args_is_help=True,
        add_completion=False,
        rich_markup_mode=None,
        pretty_exceptions_enable=False,
        context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    )
    for name in names:
        app.command(name)(import_module(f"validation.jobs.{name}.command").command)
    return app
