"""A report as one HTML page that needs no other file, and as the output of a notebook's cell."""

import base64
import math
import re
from collections.abc import Mapping, Sequence
from functools import cache

from jinja2 import Environment, PackageLoader, StrictUndefined

from validation.reporting.contents import Contents, Part, Table, formatted
from validation.reporting.images import png
from validation.reporting.text import printable

_NOTEBOOK_ROWS = 25
_PRINTED_ROWS = 40
_CODE = re.compile(r"(`simlog [a-z]+`|(?<!\S)--[a-z][a-z-]+)")
_OPEN_NOTICES = 3  # the rest are a click away


def page_html(report: Contents, images: Sequence[bytes]) -> str:
    """`images` are the PNGs of the report's charts."""
    narrow = {each.name: png(each, for_phone=True) for each in report.charts if each.fits_a_phone}
    return _render("page.html", report, images, narrow, most_rows=math.inf)


def notebook_html(report: Contents) -> str:
    images = [png(chart) for chart in report.charts]
    return _render("report.html", report, images, {}, most_rows=_NOTEBOOK_ROWS)


def _render(
    template: str,
    report: Contents,
    images: Sequence[bytes],
    narrow_images: Mapping[str, bytes],
    most_rows: float,
) -> str:
    html = (
        _environment()
        .get_template(template)
        .render(
            report=report,
            sections=report.layout(_is_shown),
            images={chart.name: each for chart, each in zip(report.charts, images, strict=True)},
            narrow_images=narrow_images,
            rows_of=lambda table: table.first(int(min(table.page_rows, most_rows))),
            printed_rows=_PRINTED_ROWS,
            open_notices=_OPEN_NOTICES,
        )
    )
    return printable(html)


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=PackageLoader("validation.reporting"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {
        "formatted": formatted,
        "address": lambda image: f"data:image/png;base64,{base64.b64encode(image).decode()}",
        "around_code": _CODE.split,
        "kind": lambda part: type(part).__name__,
    }
    return environment


def _is_shown(part: Part) -> bool:
    return not isinstance(part, Table) or bool(part.page_rows and len(part.rows))
