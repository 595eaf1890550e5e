"""Factors that change how a part is replaced or repaired."""
