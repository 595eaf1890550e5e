"""A result as people read it, and its renderers: terminal, CSV, PNG, page, workbook, notebook."""

from validation.reporting.destination import Destination
from validation.reporting.report import Chart, Column, Report, Result, Table, interval

__all__ = ["Chart", "Column", "Destination", "Report", "Result", "Table", "interval"]
