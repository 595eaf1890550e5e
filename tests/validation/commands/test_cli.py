"""The command line as a whole: start-up, exit codes, pipes and consoles."""

import os
import subprocess
import sys

import pytest

import validation
from validation.cli import main
from validation.jobs import COMMANDS


def run(*arguments, **options):
    command = [sys.executable, "-m", "validation", *arguments]
    return subprocess.run(command, stderr=subprocess.PIPE, timeout=120, **options)


def test_help_imports_no_slow_library():
    script = "import sys, validation.cli as c; c.main(['--help']); print(*sys.modules)"
    shown = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stdout
    slow = {"numpy", "pandas", "scipy", "numba", "matplotlib", "pydantic", "scenarios"}
    assert set(COMMANDS) <= set(shown.split())
    assert not slow & set(shown.split())


@pytest.mark.parametrize("name", COMMANDS)
def test_each_command_has_help(name, capsys):
    assert main([name, "--help"]) == 0
    assert f"simlog {name}" in capsys.readouterr().out


def test_every_public_name_is_there():
    assert all(callable(getattr(validation, name)) for name in validation.__all__)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["evaluate", "patriott"], "Did you mean 'patriot'"),
        (["evaluate", "four-bases", "--method", "simone"], "Did you mean 'simon'"),
        (["evaluate", "four-bases", "--stock", "[red]none.csv"], "[red]none.csv: cannot be read"),
        (["validate", "four-bases", "--target", "90"], "such as 0.9"),
        (["validate", "four-bases", "--check"], "needs a target"),
        (["simulate", "four-bases", "--seed", "x"], "--seed"),
        (["simulate", "four-bases", "--years", "nan"], "years"),
        (["optimize", "four-bases", "--target", "0.9", "--budget", "5"], "only one"),
        (["optimize", "four-bases"], "--target"),
        (["new", "--example", "fourbases"], "Did you mean 'four-bases'"),
        (["reproduce", "tr80-2/52"], "Did you mean 'tr80-2/5.2'"),
        (["reproduce", "--list", "--check"], "no effect"),
        (["optimize", "four-bases", "--penalty", "5", "--years", "3"], "without --simulate"),
        (["evaluat"], "evaluat"),
    ],
)
def test_bad_input_gets_a_message_and_code_2(arguments, words, capsys):
    assert main(arguments) == 2
    shown = capsys.readouterr()
    assert (shown.out, words in shown.err) == ("", True), shown.err


def test_ctrl_c_ends_without_a_traceback(monkeypatch):
    def stop(*arguments, **options):
        raise KeyboardInterrupt

    monkeypatch.setattr("scenarios.load", stop)
    assert main(["evaluate", "four-bases"]) == 130


@pytest.mark.parametrize(
    ("error", "code", "words"),
    [
        (KeyError("odd"), 4, "KeyError('odd')"),
        (EOFError(), 4, "EOFError"),
        (MemoryError(), 3, "not enough memory"),
        (OSError(28, "No space left on device"), 3, "No space left"),
        (BrokenPipeError(32, "Broken pipe"), 3, "Broken pipe"),
    ],
)
def test_no_failure_looks_like_a_failed_check(monkeypatch, tmp_path, capsys, error, code, words):
    def fail(*arguments, **options):
        raise error

    monkeypatch.setattr("scenarios.load", fail)
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    assert main(["validate", "patriot", "--check"]) == code
    (message,) = capsys.readouterr().err.splitlines()
    assert words in message
    kept = [file for file in tmp_path.iterdir() if str(file) in message]
    assert ["in fail" in file.read_text() for file in kept] == [True] * (code == 4)


PRESSING = """
import os, signal, sys, time
signal.signal(signal.SIGINT, signal.default_int_handler)
press = lambda *_: os.kill(os.getpid(), signal.SIGINT)

class Finder:
    def find_spec(self, name, *_):
        if name == "typer":
            %s

class Finalized:
    __del__ = lambda self: [press(), time.sleep(0.1)]

def converting():
    try:
        press(), time.sleep(5)
    except KeyboardInterrupt:
        raise ImportError("as libraries do") from None

import validation.cli
sys.meta_path.insert(0, Finder())
%s
sys.exit(validation.cli.main())
"""


@pytest.mark.skipif(os.name == "nt", reason="uses POSIX signals")
@pytest.mark.parametrize(
    "steps",
    [
        ("press()", "sys.argv[1:] = ['evaluate', 'patriot']"),
        ("pass", "validation.cli.application = lambda _: [Finalized() and 0, time.sleep(1)]"),
        ("pass", "validation.cli.application = lambda _: converting()"),
    ],
    ids=["in an import", "in a finalizer", "turned into another error"],
)
def test_ctrl_c_is_heard_wherever_it_falls(steps):
    ended = subprocess.run([sys.executable, "-c", PRESSING % steps], capture_output=True, text=True)
    assert (ended.returncode, len(ended.stderr.splitlines())) == (130, 1), ended.stderr


@pytest.mark.skipif(os.name == "nt", reason="Windows reports a closed pipe differently")
@pytest.mark.parametrize("arguments", [["evaluate", "four-bases"], ["--help"]])
def test_a_closed_pipe_is_no_failure(arguments):
    reader, writer = os.pipe()
    os.close(reader)
    ended = run(*arguments, stdout=writer)
    os.close(writer)
    assert (ended.returncode, ended.stderr) == (0, b"")


def test_an_ascii_console_gets_the_whole_report(tmp_path):
    main(["new", str(tmp_path)])
    scenario = tmp_path / "scenario.toml"
    scenario.write_text(scenario.read_text().replace("My fleet", "Flotte ±中"), "utf-8")
    environment = os.environ | {"PYTHONIOENCODING": "ascii"}
    ended = run("evaluate", str(scenario), stdout=subprocess.PIPE, env=environment)
    assert ended.returncode == 0
    assert ended.stdout.decode("ascii").startswith("Flotte +/-\\u4e2d")
