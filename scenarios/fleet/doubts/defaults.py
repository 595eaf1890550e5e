"""What stands in for a column or a key that is not given."""

from collections.abc import Iterator, Sequence

from scenarios.fleet.base import BaseScenario
from scenarios.fleet.columns.catalogue import KEYS
from scenarios.fleet.records.origin import Default, file_and_sheet
from scenarios.fleet.records.sites import Site
from scenarios.values.declarations import Column
from scenarios.values.durations import Duration
from scenarios.values.errors import listing
from scenarios.values.fields import Record
from scenarios.values.grammar import spelled


def blank_of(record: type[Record], column: Column) -> str:
    """What a blank means, in words. Empty if nothing stands in for it."""
    value = column.blank or record.model_fields[column.field].default
    if isinstance(value, Duration):
        return spelled(value)
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, int | float):
        return f"{value:g}"
    return value if isinstance(value, str) else ""


def setting_defaults(scenario: BaseScenario) -> Iterator[Default]:
    file = file_and_sheet(scenario.origin.scenario)[0]
    if "demand" not in scenario.model.model_fields_set:
        yield Default(file, "demand", scenario.model.demand, rows="[model]")
    sites = scenario.sites
    repairing = {repair.echelon for item in scenario.item_versions for repair in item.repairs}
    is_programme = scenario.model.demand == "programme"
    concerned = {
        "ship_time": [site for site in sites if site.parent],
        "operating_factor": [s for s in sites if s.systems and s.operating_hours is None],
        "max_operating_hours": [s for s in sites if s.operating_hours and is_programme],
        "repair_channels": [site for site in sites if site.echelon_label in repairing],
    }
    for key, some in concerned.items():
        if names := [site.name for site in some if key not in site.model_fields_set]:
            value = blank_of(Site, KEYS[key])
            yield Default(file, key, value, len(names), named(names, len(sites), "sites"))


def named(names: Sequence[str], total: int, what: str) -> str:
    return f"all {total:,} {what}" if len(names) == total > 3 else listing(names)
