"""A report in the terminal. All text goes through `Text`, so none is read as markup."""

import io
from typing import TextIO

from rich import box
from rich.console import Console
from rich.table import Table as Grid
from rich.text import Text

from validation.reporting.report import Report, Table
from validation.reporting.text import printable

_WIDTH_WITHOUT_TERMINAL = 100
_COLOURS = {True: "bold green", False: "bold red", None: "bold"}
_ASCII_RULE = box.Box("    \n    \n -- \n    \n    \n    \n    \n    \n", ascii=True)


def terminal_text(report: Report, stream: TextIO | None = None) -> str:
    """The report without its notices, in the width, colours and encoding that `stream` has."""
    console = Console(file=stream or io.StringIO(), force_jupyter=False)
    if not console.is_terminal:
        console.width = _WIDTH_WITHOUT_TERMINAL

    def line(words: str, style: str = "") -> None:
        text = Text(printable(words, console.encoding), style)
        console.print(text, soft_wrap=not console.is_terminal)

    with console.capture() as captured:
        line(report.title, "dim")
        line(report.answer, _COLOURS[report.passed])
        for detail in report.details:
            line(detail)
        for table in report.tables:
            if table.terminal_rows and len(table.rows):
                cut = len(table.rows) > table.terminal_rows
                extent = f" (first {table.terminal_rows} of {len(table.rows):,})" if cut else ""
                line("")
                line(table.title + extent, "bold")
                console.print(_grid(table, console), crop=False)
                if table.note:
                    line(table.note, "dim")
    # An old Windows console would show the escape codes of colours as text.
    text = Text.from_ansi(captured.get()).plain if console.legacy_windows else captured.get()
    return "".join(f"{each.rstrip()}\n" for each in text.rstrip().split("\n"))


def _grid(table: Table, console: Console) -> Grid:
    rule = _ASCII_RULE if console.options.ascii_only else box.SIMPLE_HEAD
    grid = Grid(box=rule, show_edge=False, pad_edge=False, header_style="", collapse_padding=True)
    columns = [column for column in table.shown_columns if column.in_terminal]
    rows = [
        [Text(printable(column.text(row), console.encoding)) for column in columns]
        for row in table.first(table.terminal_rows)
    ]
    for column, cells in zip(columns, zip(*rows, strict=True), strict=True):
        heading = Text(printable(column.label, console.encoding))
        if column.name in table.numeric_names:
            # A number that is cut or folded would be misread, so it keeps its width.
            width = max(*map(len, cells), *map(len, heading.plain.split()))
            grid.add_column(heading, justify="right", min_width=width, overflow="fold")
        else:
            grid.add_column(heading, overflow="fold")
    for row in rows:
        grid.add_row(*row)
    return grid
