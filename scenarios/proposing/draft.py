"""A scenario file as it is drafted: tables of entries, each with a guess's reason or a question."""

import json
import re
import textwrap
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

_WIDTH = 100
_UNPRINTABLE = re.compile(r"[\s\x00-\x1f\x7f]+")


class Entry(NamedTuple):
    """With a `question`, the value is unanswered, or has a part that is."""

    key: str
    value: object
    guess: str = ""
    question: str = ""


@dataclass
class Section:
    """A table of the file, such as `[items]`. Its `remarks` stand above it."""

    heading: str
    entries: list[Entry] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)

    def add(self, key: str, value: object, guess: str = "", question: str = "") -> None:
        self.entries.append(Entry(key, value, guess, question))

    def lines(self) -> Iterator[str]:
        for remark in self.remarks:
            yield from _comment(remark)
        if self.heading:
            yield self.heading
        for key, value, guess, question in self.entries:
            line, reason = f"{_key(key)} = {spelled(value)}", f"Guess: {guess}." * bool(guess)
            # A question stays on its value's line, where `check` finds it.
            is_above = question or len(line) + len(reason) + 4 > _WIDTH
            yield from _comment(reason) if is_above else ()
            note = question if is_above else reason
            yield f"{line}  # {_UNPRINTABLE.sub(' ', note)}" if note else line


def spelled(value: object) -> str:
    """As TOML, on one line."""
    if isinstance(value, Mapping):
        return "{ " + ", ".join(f"{_key(k)} = {spelled(v)}" for k, v in value.items()) + " }"
    if isinstance(value, list):
        return f"[{', '.join(map(spelled, value))}]"
    return json.dumps(value, ensure_ascii=False).replace("\x7f", r"\u007f")


def _key(key: str) -> str:
    return key if re.fullmatch("[A-Za-z0-9_-]+", key) else spelled(key)


def _comment(text: str) -> list[str]:
    lines = textwrap.wrap(_UNPRINTABLE.sub(" ", text), _WIDTH - 2, break_on_hyphens=False)
    return [f"# {line}" for line in lines]
