"""Cells and rows that can be used, but are probably not what was meant."""
