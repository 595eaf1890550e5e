"""The manual's examples run, its commands exist, and its links lead somewhere."""

import doctest
import re
import sys
from pathlib import Path
from types import ModuleType
from urllib.parse import unquote, urlsplit

import pytest
from typer.main import get_command

from tests.docs.pages import PAGES, ROOT, anchors, blocks, links, name_of, simlog_commands
from validation.cli import application, main

SHOWN_TO_THE_LETTER = ("README.md", "docs/tutorial.md")

each_page = pytest.mark.parametrize("page", PAGES, ids=name_of)


def flags_by_command():
    return {
        name: {flag for each in command.params for flag in (*each.opts, *each.secondary_opts)}
        for name, command in get_command(application()).commands.items()
    }


def run_doctest(block, namespace, where):
    examples = doctest.DocTestParser().get_doctest(block.text, {}, where, where, block.line)
    examples.globs = namespace
    runner = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE)
    assert not runner.run(examples, clear_globs=False).failed, where


@each_page
def test_examples_run(page, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    script = ModuleType("__main__")
    monkeypatch.setitem(sys.modules, "__main__", script)
    for block in blocks(page):
        where = f"{name_of(page)}:{block.line}"
        if block.file:
            Path(block.file).parent.mkdir(parents=True, exist_ok=True)
            Path(block.file).write_text(block.text, encoding="utf-8")
        elif block.language == "pycon":
            run_doctest(block, vars(script), where)
        elif block.language == "python":
            exec(compile(block.text, where, "exec"), vars(script))
        elif block.language == "console":
            for words in simlog_commands(block):
                assert main(words) == 0, f"{where}: simlog {' '.join(words)}"
            printed = set(capsys.readouterr().out.splitlines())
            if name_of(page) in SHOWN_TO_THE_LETTER:
                lines = block.text.splitlines()
                assert {line for line in lines if not line.startswith(("$", "..."))} <= printed


@each_page
def test_commands_and_flags_exist(page):
    known = flags_by_command()
    for block in blocks(page):
        for name, *words in filter(None, simlog_commands(block)):
            if block.language == "sh" and name not in ("--help", "--version"):
                used = {word.partition("=")[0] for word in words if word.startswith("--")}
                assert name in known
                assert used <= known[name] | {"--help"}, f"{name_of(page)}:{block.line}"


@each_page
def test_links_lead_somewhere(page):
    for link in map(urlsplit, links(page)):
        if not link.scheme:
            target = page.parent / unquote(link.path) if link.path else page
            assert target.exists(), link.path
            if link.fragment:
                assert unquote(link.fragment) in anchors(target), link.geturl()


def test_the_reference_names_every_command_and_flag():
    text = (ROOT / "docs/reference/commands.md").read_text(encoding="utf-8")
    shared, *sections = re.split(r"^## `simlog (\w+)`$", text, flags=re.MULTILINE)
    described = dict(zip(sections[::2], sections[1::2], strict=True))
    known = flags_by_command()
    assert described.keys() == known.keys()
    for name, flags in known.items():
        named = set(re.findall(r"--[\w-]+", shared + described[name]))
        assert {flag for flag in flags if flag.startswith("--")} <= named, name
