"""The items and sites that a scenario's entries name, spelled as its lists spell them."""

from collections.abc import Collection
from typing import Any

from scenarios.fleet.records.network import Network
from scenarios.values.matching import Matcher
from scenarios.values.names import label


def respell(
    settings: dict[str, Any], items: Collection[str], network: Network, where: str
) -> list[str]:
    """Change `[[overrides]]` and `[[dependencies]]` in place, and give notices."""
    parts, sites = Matcher(items), Matcher(network.names)

    def item(name: str) -> str:
        return parts.find(name, where) or name

    def site(name: str) -> str:
        return name if label(name) in network.positions else sites.find(name, where) or name

    if "overrides" in settings:
        settings["overrides"] = tuple(
            each.model_copy(
                update={
                    "items": tuple(map(item, each.items)),
                    "sites": tuple(map(site, each.sites)),
                }
            )
            for each in settings["overrides"]
        )
    if "dependencies" in settings:
        settings["dependencies"] = tuple(
            each.model_copy(update={"item": item(each.item), "other": item(each.other)})
            for each in settings["dependencies"]
        )
    return [*parts.notices(where), *sites.notices(where)]
