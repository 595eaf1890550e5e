"""Settings that a mission leaves idle, and costs that nothing incurs."""

from collections.abc import Iterator

from scenarios.fleet.base import BaseScenario
from scenarios.values.errors import Doubt, roll
from scenarios.values.names import label


def mission_notices(scenario: BaseScenario) -> Iterator[str]:
    if scenario.has_resupply:
        return
    top = scenario.sites[scenario.network.top]
    given = {
        "lead_time": any(item.lead_time for item in scenario.item_versions),
        f"the ship_time of '{top.name}'": top.ship_time.expected,
        "emergency_time": any(site.emergency_time for site in scenario.sites),
    }
    if idle := [name for name, is_given in given.items() if is_given]:
        yield (
            f"Nothing arrives from outside during the mission (resupply = false), so "
            f"{' and '.join(idle)} {'have' if idle[1:] else 'has'} no effect."
        )


def cost_notices(scenario: BaseScenario) -> Iterator[str]:
    origin = scenario.origin
    priced = {echelon for item in scenario.items for echelon, _ in item.repair_costs}
    repairing = {label(each.echelon) for item in scenario.item_versions for each in item.repairs}
    for echelon in sorted(priced - repairing):
        yield (
            f"{origin.place(f'repair_cost_{echelon}')}: repair_cost_{echelon} has no effect: no "
            "item has a repair share at that echelon."
        )
    idle = [f"'{s.name}'" for s in scenario.sites if s.emergency_cost and not s.emergency_time]
    if idle:
        yield Doubt(
            f"{origin.scenario}: emergency_cost has no effect at {roll(idle)}: it has no "
            "emergency_time."
        )
