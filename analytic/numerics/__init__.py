"""The numerical tools that the reports' models share."""
