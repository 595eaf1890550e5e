"""Kaplan, Mathematics for SESAME Model, TR 80-2, 1980."""
