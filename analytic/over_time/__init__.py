"""Formulas that follow time, for a mission or a change of usage (Hillestad 1982)."""
