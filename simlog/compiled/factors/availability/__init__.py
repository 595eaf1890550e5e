"""Factors that change what counts as available."""
