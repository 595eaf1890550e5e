"""Choosing the stock for a mission or a surge, within money, weight and lines."""
