"""A result as people read it, and its renderers: terminal, CSV, PNG, page, workbook, notebook."""

from validation.reporting.contents import Chart, Column, Table, interval
from validation.reporting.destination import Destination
from validation.reporting.report import Report, Result

__all__ = ["Chart", "Column", "Destination", "Report", "Result", "Table", "interval"]
