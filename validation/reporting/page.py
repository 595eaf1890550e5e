"""A report as one HTML page that needs no other file, and as the output of a notebook's cell."""

import base64
import math
from collections.abc import Sequence

from jinja2 import Environment, PackageLoader, StrictUndefined

from validation.reporting.contents import Contents, formatted
from validation.reporting.images import png
from validation.reporting.text import printable

_NOTEBOOK_ROWS = 25
_PRINTED_ROWS = 40


def page_html(report: Contents, images: Sequence[bytes]) -> str:
    """`images` are the PNGs of the report's charts."""
    return _render("page.html", report, images, most_rows=math.inf)


def notebook_html(report: Contents) -> str:
    images = [png(chart) for chart in report.charts]
    return _render("report.html", report, images, most_rows=_NOTEBOOK_ROWS)


def _render(template: str, report: Contents, images: Sequence[bytes], most_rows: float) -> str:
    environment = Environment(
        loader=PackageLoader("validation.reporting"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["formatted"] = formatted
    encoded = [base64.b64encode(image).decode() for image in images]
    html = environment.get_template(template).render(
        report=report,
        figures=zip(report.charts, encoded, strict=True),
        tables=[
            (table, table.first(int(min(table.page_rows, most_rows))))
            for table in report.tables
            if table.page_rows and len(table.rows)
        ],
        printed_rows=_PRINTED_ROWS,
    )
    return printable(html)
