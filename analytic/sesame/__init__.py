"""Kaplan, Mathematics for SESAME Model (Army Inventory Research Office TR 80-2, 1980)."""

from analytic.sesame.margins import ItemOptima, ItemOptimizer, margins

__all__ = ["ItemOptima", "ItemOptimizer", "margins"]
