"""The `simlog` command: how each way of ending becomes an exit code.

Libraries are imported inside `main`, so that Ctrl-C is handled while they load.
"""

import gc
import io
import sys
from collections.abc import Sequence
from contextlib import suppress
from typing import TYPE_CHECKING

from validation.commands.exit_codes import BAD_INPUT, INTERRUPTED, MACHINE_FAILED, UNFORESEEN
from validation.ctrl_c import CtrlC
from validation.jobs import COMMANDS

if TYPE_CHECKING:
    import typer


def application(names: Sequence[str] = COMMANDS) -> "typer.Typer":
    from validation import application

    return application.application(names)


def main(arguments: Sequence[str] | None = None) -> int:
    """Run one command line, by default the process's own, and return its exit code."""
    ctrl_c = CtrlC()
    if arguments is not None:
        return _run(list(arguments), ctrl_c)
    try:
        ctrl_c.listen()
        # The libraries make a million objects that live to the end. Searching them for garbage
        # while they load, and again on the way out, would be a fifth of a short command's time.
        gc.set_threshold(100_000)
        code = _run(sys.argv[1:], ctrl_c)
        ctrl_c.leave_at_once_with(code)
    except KeyboardInterrupt:
        ctrl_c.leave_at_once_with(code := INTERRUPTED)
    gc.freeze()
    return code


def _run(words: list[str], ctrl_c: CtrlC) -> int:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    try:
        return _dispatch(words)
    except BaseException as error:  # A panic in a library's Rust is no `Exception`.
        # A library may turn Ctrl-C into an error of its own.
        code, message = _ending(KeyboardInterrupt() if ctrl_c.was_pressed else error)
    with suppress(OSError):
        print(message, file=sys.stderr, flush=True)
    return code


def _dispatch(words: list[str]) -> int:
    from validation.application import PastTyperError
    from validation.commands.mishaps import Mishaps
    from validation.commands.output import command_line

    command_line.set(("simlog", *words))
    app = application(words[:1] if words and words[0] in COMMANDS else COMMANDS)
    code = 0
    with Mishaps() as mishaps:
        try:
            app(words, prog_name="simlog")
        except SystemExit as ending:
            if isinstance(cause := getattr(ending.__context__, "__cause__", 0), KeyboardInterrupt):
                raise cause from None  # It fell while Typer was reading the arguments.
            is_help_cut_short = isinstance(ending.__context__, BrokenPipeError)
            code = 0 if is_help_cut_short else int(ending.code or 0)
        except PastTyperError as carrier:
            if not mishaps.has_failed:
                raise carrier.__cause__ or carrier from None
    return MACHINE_FAILED if mishaps.has_failed else code


def _ending(error: BaseException) -> tuple[int, str]:
    """The exit code and the message. It imports nothing that may be what has just failed."""
    if isinstance(error, KeyboardInterrupt):
        return INTERRUPTED, "Stopped by Ctrl-C, before the report was complete."
    if isinstance(error, MemoryError):
        remedy = "lower --jobs, or split the scenario"
        return MACHINE_FAILED, f"Error: there is not enough memory for this run; {remedy}."
    if isinstance(error, getattr(sys.modules.get("scenarios"), "InputError", ())):
        from validation.reporting.text import printable

        return BAD_INPUT, printable(f"Error: {error}", sys.stderr.encoding)
    if isinstance(error, OSError) and error.errno:
        return MACHINE_FAILED, f"Error: the system failed this run ({error}); mend that, and retry."
    what = repr(error)[:300]
    return UNFORESEEN, f"Error: simlog met a fault that it did not foresee: {what}.{_kept(error)}"


def _kept(error: BaseException) -> str:
    """Keep the traceback in a file, and say where."""
    import tempfile
    import traceback

    with (
        suppress(OSError),
        tempfile.NamedTemporaryFile(prefix="simlog-", suffix=".txt", delete=False) as file,
    ):
        file.write("".join(traceback.format_exception(error)).encode(errors="backslashreplace"))
        return f" The details for a bug report are in {file.name}."
    return ""
