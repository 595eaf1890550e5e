"""The digest of what a scenario means. A field that is added later counts only where it is used."""

import hashlib
import re
from dataclasses import MISSING, fields

from scenarios.fleet.records.items import Item
from scenarios.fleet.records.rates import MIXED, OF_HOURS
from scenarios.fleet.records.sites import Site
from scenarios.fleet.structure import Structure
from scenarios.values.first_fields import FIRST_FIELDS
from scenarios.values.names import label

_LONG_NUMBER = re.compile(r"[0-9](?<=[ (=].)[0-9]*\.[0-9]{6,}(?:e[-+][0-9]+)?(?=[,)])")
# Stored digests were made from these, so neither list may grow.
_SETTINGS = (
    "stock",
    "model",
    "target",
    "stockage",
    "deployment",
    "usage",
    "sorties",
    "dependencies",
    "redundancy_groups",
)
_IF_USED = ("replaced_at_overhaul", "found_at")


def digest_of(scenario: Structure) -> str:
    later = [
        (field.name, value)
        for field in fields(scenario)
        if field.compare and field.name not in ("name", "items", "network", *_SETTINGS)
        if (value := getattr(scenario, field.name))
        != (field.default if field.default_factory is MISSING else field.default_factory())
    ]
    # These mean nothing without hours or overrides, and older files may well have them.
    idle = {"group", "idle_times"} if not scenario.overrides else set()
    if not scenario.network.has_hours:
        idle |= {"age_in_hours", OF_HOURS, MIXED}
    meaning = (
        [_of_item(item, idle) for item in scenario.items],
        [*map(_of_site, scenario.sites)],
        *(getattr(scenario, name) for name in _SETTINGS),
        *later,
    )
    # To 12 figures, since a change of units or of layout can move the last of 17.
    text = _LONG_NUMBER.sub(lambda long: repr(float(f"{float(long[0]):.12g}")), repr(meaning))
    return hashlib.sha256(text.encode()).hexdigest()


def _of_item(item: Item, idle: set[str]) -> tuple[object, ...]:
    first = FIRST_FIELDS["Item"]
    values = item.meant()
    if item.counter in idle or not item.failures_per_year:
        values.pop("counter", None)
    if item.at_sites:
        values["at_sites"] = [(site, _of_item(own, idle)) for site, own in item.at_sites]
    for name in (*idle, *(name for name in _IF_USED if not values[name])):
        values.pop(name, None)
    if values.keys() <= first:
        return tuple(values.values())
    return tuple(value if name in first else (name, value) for name, value in values.items())


def _of_site(site: Site) -> dict[str, object]:
    names = {key: label(getattr(site, key) or "") for key in ("name", "parent", "echelon")}
    return site.meant() | names
