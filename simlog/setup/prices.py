"""What each counted event costs."""

from typing import NamedTuple

import numpy as np

from scenarios import Scenario
from scenarios.values.durations import Floats


class Prices(NamedTuple):
    """By item and site, or by one of them alone. What is not priced is 0."""

    repair: Floats
    purchase: Floats
    shipment: Floats
    freight: Floats  # of a new unit, to the top site
    emergency: Floats

    def spent(self, totals: dict[str, Floats]) -> dict[str, float]:
        """From the `SHELF_TOTALS`. A scrapped unit counts as bought, whenever it is replaced."""
        bought = totals["washouts"]
        shipping = totals["shipments"] * self.shipment + totals["emergencies"] * self.emergency
        return {
            "spent repair": float((totals["repairs"] * self.repair).sum()),
            "spent purchases": float((bought * self.purchase).sum()),
            "spent shipping": float((shipping + bought * self.freight).sum()),
        }


def prices_of(scenario: Scenario) -> Prices:
    sites, repair = scenario.sites, np.zeros(scenario.levels.shape)
    echelons = np.array([site.echelon_label for site in sites])
    for position, item in enumerate(scenario.items):
        for echelon, cost in item.repair_costs:
            repair[position, echelons == echelon] = cost
    shipment = np.array([site.shipment_cost or 0.0 for site in sites])
    is_top = np.arange(len(sites)) == scenario.network.top
    emergency = np.array([site.emergency_cost or 0.0 for site in sites])
    return Prices(repair, scenario.prices[:, np.newaxis], shipment, shipment * is_top, emergency)
