"""Figures as the reports print them. They are compared with, and never computed from."""

import csv
from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path

_FOLDER = Path(__file__).parent / "printed"


@dataclass(frozen=True)
class Printed:
    """`table[row, column]` is a figure as text, so that its last digit is known."""

    source: str
    rows: tuple[str, ...]
    columns: tuple[str, ...]
    figures: Mapping[tuple[str, str], str]

    def __getitem__(self, place: tuple[str, str]) -> str:
        return self.figures[place]

    def number(self, row: str, column: str) -> float:
        return float(as_decimal(self[row, column]))


def printed(name: str) -> Printed:
    """Read `printed/NAME.csv`: lines of `# source`, a header, then rows led by their names."""
    lines = (_FOLDER / f"{name}.csv").read_text(encoding="utf-8").splitlines()
    source = " ".join(line.removeprefix("#").strip() for line in lines if line.startswith("#"))
    (_, *columns), *rows = csv.reader(line for line in lines if not line.startswith("#"))
    figures = {
        (row, column): figure
        for row, *cells in rows
        for column, figure in zip(columns, cells, strict=True)
        if figure
    }
    return Printed(source, tuple(row[0] for row in rows), tuple(columns), figures)


def as_decimal(figure: str) -> Decimal:
    """A printed figure, such as ".041%" or "$1,250", in the units of the print."""
    return Decimal(figure.strip("$% ").replace(",", ""))


def decimals(figure: str) -> int:
    return -int(as_decimal(figure).as_tuple().exponent)


def agrees(figure: str, value: float) -> bool:
    """Whether the value is within one unit of the figure's last printed digit."""
    return bool(abs(value - float(as_decimal(figure))) <= 10.0 ** -decimals(figure) * (1 + 1e-9))
