"""Edits of a scenario, by the dotted name of a setting."""

from scenarios.fleet.changes.by_name import changed, setting_names
from scenarios.fleet.changes.change import Change

__all__ = ["Change", "changed", "setting_names"]
