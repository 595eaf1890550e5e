"""What is studied: frozen, validated scenarios, their readers, and the bundled examples."""

from scenarios.files.checking import Findings, check
from scenarios.files.loading import build, examples, load
from scenarios.files.writing import save
from scenarios.fleet.changes import setting_names
from scenarios.fleet.records.item_fields import Repair
from scenarios.fleet.records.items import Item
from scenarios.fleet.records.mission import Mission
from scenarios.fleet.records.network import Network
from scenarios.fleet.records.origin import ColumnReading, Default
from scenarios.fleet.records.overrides import Override
from scenarios.fleet.records.settings import Costs, Inspection, Model, Target
from scenarios.fleet.records.sites import Site
from scenarios.fleet.scenario import Scenario
from scenarios.tables.log.failure_list import Failure, read_failures
from scenarios.values.durations import Duration
from scenarios.values.errors import InputError
from scenarios.values.grammar import parse_duration

__all__ = [
    "ColumnReading",
    "Costs",
    "Default",
    "Duration",
    "Failure",
    "Findings",
    "InputError",
    "Inspection",
    "Item",
    "Mission",
    "Model",
    "Network",
    "Override",
    "Repair",
    "Scenario",
    "Site",
    "Target",
    "build",
    "check",
    "examples",
    "load",
    "parse_duration",
    "read_failures",
    "save",
    "setting_names",
]
