"""The manual's pages, parsed."""

import re
import shlex
from pathlib import Path
from typing import NamedTuple

from markdown_it import MarkdownIt

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


class Block(NamedTuple):
    language: str
    file: str | None
    text: str
    line: int


def name_of(page):
    return page.relative_to(ROOT).as_posix()


def tokens(page):
    return MarkdownIt().enable("table").parse(page.read_text(encoding="utf-8"))


def blocks(page):
    for token in tokens(page):
        if token.type == "fence":
            language, *options = token.info.split() or [""]
            file = next((word[5:] for word in options if word.startswith("file=")), None)
            yield Block(language, file, token.content, token.map[0] + 1)


def simlog_commands(block):
    """The arguments of each `simlog` line, up to any pipe or redirection."""
    prompt = r"\$ " if block.language == "console" else r"(?:\$ )?"
    for line in block.text.replace("\\\n", " ").splitlines():
        if match := re.match(rf"\s*{prompt}(?:\.venv/bin/)?simlog\b(.*)", line):
            words = shlex.split(match[1], comments=True)
            ends = [at for at, word in enumerate(words) if word in ("|", ">", "&&", "||", "&")]
            yield words[: min(ends, default=len(words))]


def links(page):
    for token in tokens(page):
        for child in token.children or ():
            if target := child.attrGet("href") or child.attrGet("src"):
                yield target


def anchors(page):
    """As GitHub makes them from the headings."""
    parsed = tokens(page)
    headings = [parsed[at + 1] for at, token in enumerate(parsed) if token.type == "heading_open"]
    texts = ("".join(child.content for child in heading.children) for heading in headings)
    return {re.sub(r"[^\w\- ]", "", text.lower()).replace(" ", "-") for text in texts}
