"""What is studied: frozen, validated scenarios, their readers, and the bundled examples."""

from scenarios.changes import setting_names
from scenarios.checking import Findings, check
from scenarios.durations import Duration
from scenarios.errors import InputError
from scenarios.failure_list import Failure, read_failures
from scenarios.grammar import parse_duration
from scenarios.items import Item, Repair
from scenarios.loading import build, examples, load
from scenarios.network import Network, Site
from scenarios.origin import ColumnReading, Default
from scenarios.scenario import Scenario
from scenarios.settings import Model
from scenarios.writing import save

__all__ = [
    "ColumnReading",
    "Default",
    "Duration",
    "Failure",
    "Findings",
    "InputError",
    "Item",
    "Model",
    "Network",
    "Repair",
    "Scenario",
    "Site",
    "build",
    "check",
    "examples",
    "load",
    "parse_duration",
    "read_failures",
    "save",
    "setting_names",
]
