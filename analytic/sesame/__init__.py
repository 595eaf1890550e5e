"""Kaplan, Mathematics for SESAME Model (Army Inventory Research Office TR 80-2, 1980)."""
