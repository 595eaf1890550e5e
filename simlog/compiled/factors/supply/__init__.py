"""Factors that change where a unit comes from, and who gets it."""
