"""A report in the terminal. All text goes through `Text`, so none is read as markup."""

import io
from itertools import pairwise
from typing import TextIO

from rich.cells import cell_len
from rich.console import Console
from rich.table import Table as Grid
from rich.text import Text

from validation.reporting.contents import Advice, Chart, Contents, Part, Table
from validation.reporting.text import printable

_WIDTH_WITHOUT_TERMINAL = 100
_GAP, _NARROWEST_TEXT = 2, 12
_COLOURS = {True: "bold green", False: "bold red", None: "bold"}


def terminal_text(report: Contents, stream: TextIO | None = None) -> str:
    """The report without its notices, in the width, colours and encoding that `stream` has."""
    console = Console(file=stream or io.StringIO(), force_jupyter=False)
    if not console.is_terminal:
        console.width = _WIDTH_WITHOUT_TERMINAL

    def line(words: str, style: str = "", wraps: bool = True) -> None:
        text = Text(printable(words, console.encoding), style)
        console.print(text, soft_wrap=not (wraps and console.is_terminal))

    def show_table(table: Table, is_first: bool) -> None:
        cut = len(table.rows) > table.terminal_rows
        extent = f" (first {table.terminal_rows} of {len(table.rows):,})" if cut else ""
        if not is_first:
            line("")
        if heading := (table.title + extent).lstrip():
            line(heading, "bold")
        console.print(_grid(table, console), crop=False)
        if table.note:
            line(table.note, "dim")

    with console.capture() as captured:
        line(report.title, "dim")
        line(report.answer, _COLOURS[report.passed])
        for warning in report.warnings:
            line(f"Warning: {warning}", "yellow")
        for detail in report.details:
            line(detail)
        for section in report.layout(_is_shown):
            if section.title:
                line("")
                line(section.title, "bold underline")
            for before, part in pairwise([None, *section.parts]):
                if isinstance(part, Table):
                    show_table(part, is_first=before is None and bool(section.title))
                    continue
                if isinstance(before, Table):
                    line("")
                if isinstance(part, str):
                    line(part)
                elif isinstance(part, Advice):
                    line(f"- {part.text}")
                    if command := report.command_for(part):
                        line(f"    {command}", "cyan", wraps=False)
    # An old Windows console would show the escape codes of colours as text.
    text = Text.from_ansi(captured.get()).plain if console.legacy_windows else captured.get()
    return "".join(f"{each.rstrip()}\n" for each in text.rstrip().split("\n"))


def _is_shown(part: Part) -> bool:
    if isinstance(part, Table):
        return bool(part.terminal_rows and len(part.rows))
    return not isinstance(part, Chart)


def _grid(table: Table, console: Console) -> Grid:
    columns = [column for column in table.shown_columns if column.in_terminal]
    headings = [printable(column.label, console.encoding) for column in columns]
    rows = [
        [Text(printable(column.text(row), console.encoding)) for column in columns]
        for row in table.first(table.terminal_rows)
    ]
    is_number = [column.name in table.numeric_names for column in columns]
    longest = [max(cell.cell_len for cell in cells) for cells in zip(*rows, strict=True)]
    gaps = _GAP * (len(columns) - 1)
    widths = _widths(headings, longest, is_number, console.width - gaps)
    grid = Grid(box=None, padding=(0, _GAP, 0, 0), pad_edge=False, header_style="")
    grid.width = sum(widths) + gaps
    for heading, width, right in zip(headings, widths, is_number, strict=True):
        underlined = Text.assemble((heading, "underline"))
        grid.add_column(
            underlined, justify="right" if right else "left", width=width, overflow="fold"
        )
    for row in rows:
        grid.add_row(*row)
    return grid


def _widths(headings: list[str], longest: list[int], is_number: list[bool], room: int) -> list[int]:
    """To fit, headings wrap first and then text folds. A number never does: it would be misread."""
    wrapped = [
        max([cells, 1, *map(cell_len, heading.split())])
        for heading, cells in zip(headings, longest, strict=True)
    ]
    widths = [max(cell_len(each), least) for each, least in zip(headings, wrapped, strict=True)]
    folded = [w if n else min(w, _NARROWEST_TEXT) for w, n in zip(wrapped, is_number, strict=True)]
    for least in (wrapped, folded):
        while sum(widths) > room and widths != least:
            widths[max(range(len(widths)), key=lambda at: widths[at] - least[at])] -= 1
    return widths
