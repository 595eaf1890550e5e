"""Kemper's (2014) stochastic program for stock levels, on HiGHS."""

from analytic.kemper.solving import Solution, best_shipping, solve

__all__ = ["Solution", "best_shipping", "solve"]
