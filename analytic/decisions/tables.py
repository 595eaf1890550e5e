"""The tables of a `Decision`."""

import numpy as np
import pandas as pd

from analytic.decisions.moves import Move
from analytic.decisions.outlook import Outlook
from analytic.decisions.purchases import Ranked
from analytic.numerics.arrays import Integers
from analytic.targets.requirements import Requirement
from scenarios import Scenario


def sites_table(outlook: Outlook, *lists: Integers) -> pd.DataFrame:
    network, goal = outlook.scenario.network, outlook.measured[0]
    targets = {(each.site, each.measure): each for each in outlook.measured[1:]}
    has_several = len(network.homes) > 1
    places = [
        (site, goal.measure) for site in (None, *network.homes) if has_several or site is None
    ]
    places = list(dict.fromkeys([*places, *targets]))
    wanted = [Requirement(measure, 0.0, site) for site, measure in places]
    before, moved, last = (outlook.figures(stock, wanted).tolist() for stock in lists)
    table = {
        "site": [None if site is None else network.names[site] for site, _ in places],
        "measure": [measure for _, measure in places],
        "target": [targets[each].value if each in targets else np.nan for each in places],
        "before": before,
        "after_moves": moved,
        "after": last,
        "is_met": [
            targets[each].shortfall(figure) <= 0 if each in targets else None
            for each, figure in zip(places, last, strict=True)
        ],
    }
    return pd.DataFrame(table)


def moves_table(scenario: Scenario, moves: list[Move]) -> pd.DataFrame:
    items, sites = scenario.items, scenario.network.names
    rows = [
        (items[item].item, items[item].description, sites[giver], sites[taker], units)
        for item, giver, taker, units in moves
    ]
    return pd.DataFrame(rows, columns=["item", "description", "from", "to", "units"])


def purchases_table(scenario: Scenario, purchases: Ranked) -> pd.DataFrame:
    lines, network = purchases.lines, scenario.network
    items = [scenario.items[line.item] for line in lines]
    costs = np.array([line.cost for line in lines], dtype=float)
    table = {
        "rank": np.arange(1, len(lines) + 1),
        "item": [item.item for item in items],
        "description": [item.description for item in items],
        "site": [network.names[line.site] for line in lines],
        "units": [line.units * network.copies[line.site] for line in lines],
        "units_at_each": [line.units for line in lines],
        "price": [item.price for item in items],
        "cost": costs,
        "cumulative_cost": np.cumsum(costs),
        "operational_availability": purchases.figures[:, 0],
        scenario.goal_measure: purchases.figures[:, 1],
    }
    if max(network.copies) == 1:
        del table["units_at_each"]
    return pd.DataFrame(table)
