"""A result as people read it, and its renderers: terminal, CSV, PNG, page, workbook, notebook."""

from validation.reporting.contents import Advice, Chart, Column, Section, Table, interval
from validation.reporting.destination import Destination
from validation.reporting.report import Report, Result

__all__ = [
    "Advice",
    "Chart",
    "Column",
    "Destination",
    "Report",
    "Result",
    "Section",
    "Table",
    "interval",
]
