"""The values of a proposed scenario that its user has still to fill in."""

import re
import tomllib
from collections.abc import Iterator, Mapping
from typing import Any

from scenarios.tables.formats.text_files import decode
from scenarios.values.errors import InputError

UNANSWERED = "FILL IN"

# A line's key and value, and the comment that follows them.
_LINE = re.compile(r"""((?:[^#"']|"(?:[^"\\]|\\.)*"|'[^']*')*+)(?:#(.*))?""")
_NUMBERED = re.compile(f"{UNANSWERED} ([0-9]+)")


def refuse_unanswered(document: Mapping[str, Any], data: bytes, where: str) -> None:
    """Each such value is a problem, with its line and the question that stands beside it."""
    if not any(value == UNANSWERED for _, value in _values(document)):
        return
    lines = re.split("\r\n?|\n", decode(data, where)[0])
    # TOML keeps no lines, so each value is given that of its own, and the file is read again.
    text = "\n".join(
        re.sub(f"(?<=[\"']){UNANSWERED}(?=[\"'])", f"{UNANSWERED} {number}", line)
        for number, line in enumerate(lines, start=1)
    )
    problems = []
    for place, value in _values(tomllib.loads(text)):
        if numbered := _NUMBERED.match(value):
            number = int(numbered[1])
            line = _LINE.fullmatch(lines[number - 1])
            question = (line and line[2]) or f'Replace "{UNANSWERED}" with a value.'
            problem = f"{where}, line {number}: {place} is still to fill in. {question.strip()}"
            problems.append((number, problem))
    if problems:
        raise InputError(*(problem for _, problem in sorted(problems)))


def _values(value: object, place: str = "") -> Iterator[tuple[str, str]]:
    """Each text by its dotted name, as `--vary` would spell it."""
    if isinstance(value, str):
        yield place, value
    elif isinstance(value, Mapping):
        for key, each in value.items():
            yield from _values(each, f"{place}.{key}" if place else key)
    elif isinstance(value, list):
        for number, each in enumerate(value, start=1):
            name = each.get("name") if isinstance(each, Mapping) else None
            is_named = isinstance(name, str) and not name.startswith(UNANSWERED)
            yield from _values(each, f"{place}.{name if is_named else number}")
