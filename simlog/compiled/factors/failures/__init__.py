"""Factors that change how failures arise."""
