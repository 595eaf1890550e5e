"""Kemper's planning problem by replay: a shipping rule without foresight, and a search on it."""

from simlog.planning.replay import replay
from simlog.planning.search import Search, search_stock

__all__ = ["Search", "replay", "search_stock"]
