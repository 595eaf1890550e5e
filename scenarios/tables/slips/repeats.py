"""One message, with a count, for many rows that have the same problem."""

import re
from collections.abc import Iterable

from scenarios.values.errors import listing

_PLACED = re.compile(
    r"(?P<file>.*?)(?:, row (?P<row>[0-9]+)|(?:^|: )item (?P<item>'.*?')"
    r"|, \[\[\w+\]\] (?P<entry>'.*?'))"
    r"(?P<column>, (?:column|key) '.*?')?[: ](?P<text>.*)",
    re.DOTALL,
)
_PARTICULARS = re.compile(r"(?<!\w)'.*?'(?!\w)|[0-9][0-9.,e+-]*(?<![.,])")
_LEAST = 3
# Past this many columns with one problem, as in a history, they are one problem too.
_MOST_COLUMNS = 5


def merged(messages: Iterable[str]) -> tuple[str, ...]:
    """The first of each kind, followed by the places of the others."""
    placed = {message: _PLACED.fullmatch(message) for message in messages}
    kinds = {message: _kind(found) for message, found in placed.items() if found}
    columns: dict[object, set[str]] = {}
    for message, found in placed.items():
        if found:
            columns.setdefault(kinds[message], set()).add(found["column"])
    groups: dict[object, list[re.Match[str]]] = {}
    for message, found in placed.items():
        if found:
            is_wide = len(columns[kinds[message]]) > _MOST_COLUMNS
            groups.setdefault((kinds[message], is_wide or found["column"]), []).append(found)
    shown = {message: message for message in placed}
    for first, *others in groups.values():
        if len(others) + 1 >= _LEAST:
            shown[first.string] += _tally([first, *others])
            for each in others:
                del shown[each.string]
    return tuple(shown.values())


def _kind(found: re.Match[str]) -> tuple[str, str]:
    text = found["text"]
    is_unknown_key = " is not a known " in text
    return found["file"], text if is_unknown_key else _PARTICULARS.sub("", text).partition(". ")[0]


def _tally(group: list[re.Match[str]]) -> str:
    places = [*dict.fromkeys(each["row"] or each["item"] or each["entry"] for each in group)]
    what = "rows" if group[0]["row"] else "items" if group[0]["item"] else "entries"
    if len(places) < len(group):
        return f" {len(group):,} cells have this problem, in the {what} {listing(places, 5)}."
    return f" {len(group):,} {what} have this problem: {listing(places, 5)}."
