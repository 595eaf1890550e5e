"""The sentences, tables and figures that the reports of several jobs share."""
