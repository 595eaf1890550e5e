"""The Material Flow model: failed units and demand, by item and site (Clark 1978, §IV)."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from analytic.numerics.arrays import Floats, ratio
from analytic.running.flows import at_homes, flows_of, group_sizes
from analytic.running.rates import rates_with_planned
from scenarios import Scenario
from scenarios.fleet.factors import Trait, factors_with
from scenarios.fleet.flows.material_flow import Handling, handling_from
from scenarios.fleet.flows.routes import Route
from scenarios.values.durations import DAYS_PER_YEAR

_MOVES = ("retested", "received", "repaired", "scrapped", "sent_to_parent", "sent_past_parent")
_RETESTED, _RECEIVED, _REPAIRED, _SCRAPPED, _TO_PARENT, _PAST_PARENT = range(len(_MOVES))


@dataclass(frozen=True, eq=False)
class MaterialFlow:
    """`table` has a row for each item and site, in units a year at one copy of the site.

    Units removed there or `received` from below are `retested`, or else `handled` (Clark's λ):
    repaired, scrapped or sent on. `loss_probability` (gamma) is the share of those that is not
    repaired. A shelf's `demand` is the site's own removals and the orders of the sites below, and
    its `orders` replace what does not come back to it. At the top site, they are purchases.
    """

    scenario: Scenario = field(repr=False)
    table: pd.DataFrame = field(repr=False)

    @property
    def sites(self) -> pd.DataFrame:
        """The same flows, of all items together."""
        flows = self.table.drop(columns=["item", "indenture", "loss_probability"])
        return flows.groupby(["site", "copies"], sort=False).sum().reset_index()

    @property
    def notices(self) -> tuple[str, ...]:
        scenario = self.scenario
        notices = [each for each in scenario.notices if each not in scenario.stock_notices]
        if ignored := [name for name in scenario.factors if name in factors_with(Trait.REROUTES)]:
            notices.append(f"The flows leave out {', '.join(ignored)}; a simulation counts them.")
        return tuple(notices)

    def to_dict(self) -> dict[str, Any]:
        return {
            "flows": self.table.astype(object).where(self.table.notna(), None).to_dict("records"),
            "sites": self.sites.to_dict("records"),
            "notices": list(self.notices),
            **self.scenario.on_record(),
        }


def material_flow(scenario: Scenario) -> MaterialFlow:
    """The flows of a fleet that is always running. No stock level changes them."""
    flows, network = flows_of(scenario, rates_with_planned(scenario)), scenario.network
    copies = np.array(network.copies, dtype=float)
    on_systems = at_homes(scenario, flows.removal_rate * group_sizes(scenario))
    moves = np.zeros((*on_systems.shape, len(_MOVES)))
    for routes, removals in (
        (scenario.routes, on_systems),
        (scenario.shop_routes, flows.shop_demand * copies),
    ):
        for item, origin in np.argwhere(removals).tolist():
            shares = _moves(scenario, item, origin, routes[item][origin])
            moves[item, list(network.ways[origin])] += removals[item, origin] * shares
    moves /= copies[:, None]
    handled = moves[..., _REPAIRED:].sum(axis=-1)
    orders = flows.orders.copy()
    orders[:, network.top] = moves[..., _SCRAPPED] @ copies / copies[network.top]
    per_day = {
        "removed_from_systems": flows.system_demand,
        "removed_from_assemblies": flows.shop_demand,
        **{name: moves[..., column] for column, name in enumerate(_MOVES)},
        "handled": handled,
        "demand": flows.demand,
        "orders": orders,
    }
    items, sites = handled.shape
    table = {
        "item": np.repeat(np.array(scenario.item_names, dtype=object), sites),
        "indenture": np.repeat(scenario.breakdown.indentures, sites),
        "site": np.tile(np.array(network.names, dtype=object), items),
        "copies": np.tile(network.copies, items),
        **{name: values.ravel() * DAYS_PER_YEAR for name, values in per_day.items()},
        "loss_probability": ratio(moves[..., _SCRAPPED:].sum(axis=-1), handled, np.nan).ravel(),
    }
    return MaterialFlow(scenario, pd.DataFrame(table))


def _moves(scenario: Scenario, item: int, origin: int, routes: tuple[Route, ...]) -> Floats:
    """By step on the way up from `origin`, and kind of move: shares of the removals.

    With repair shares, a unit goes straight to its shop, or is scrapped where it is removed.
    """
    echelons = [scenario.sites[site].echelon_label for site in scenario.network.ways[origin]]
    moves = np.zeros((len(echelons), len(_MOVES)))
    own = scenario.items_by_site[origin][item] or scenario.items[item]
    setting_out: dict[int, float] = {}
    for route in routes:
        if route.is_retest:
            moves[route.removed, _RETESTED] += route.share
        elif own.has_triage:
            setting_out[route.removed] = setting_out.get(route.removed, 0.0) + route.share
        elif route.washes_out:
            moves[route.removed, _SCRAPPED] += route.share
        else:
            moves[route.repaired, _REPAIRED] += route.share
            if steps := route.repaired - route.removed:
                moves[route.removed, _TO_PARENT if steps == 1 else _PAST_PARENT] += route.share
                moves[route.repaired, _RECEIVED] += route.share
    for removed, share in setting_out.items():
        _follow(handling_from(own, echelons[removed:]), share, moves[removed:])
    return moves


def _follow(rows: list[Handling], share: float, moves: Floats) -> None:
    for step, row in enumerate(rows):
        moves[step, [_TO_PARENT, _PAST_PARENT, _SCRAPPED, _REPAIRED]] += share * np.array(row)
        if step:
            moves[step, _RECEIVED] += share * sum(row)
