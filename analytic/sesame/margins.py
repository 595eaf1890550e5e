"""What one unit more or less would do to a stock list."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from analytic.numerics.arrays import Flags, Floats, Integers
from analytic.optimum import Judge
from analytic.running.delivery import delivery_of
from analytic.running.flows import group_sizes
from analytic.running.inspections import inspecting_of
from analytic.sesame.model import SupplyModel
from analytic.sesame.neighbours import Change, Neighbourhood
from analytic.sesame.objective import objective_of

_CHANGE = ["item", "site", "step", "supplier", "supplier_step"]
_NUDGE = 1e-6


def margins_of(model: SupplyModel) -> pd.DataFrame:
    """The table of `analytic.margins`."""
    scenario, stock = model.scenario, model.scenario.levels
    objective = objective_of(model)
    by_group, sizes = model.by_group(stock), group_sizes(scenario)
    weights = _slopes(model, stock) / sizes.sum()
    weighted = objective_of(model, weights).near(stock)
    around = Neighbourhood(objective, objective.all_items, stock)
    changes = around.single_steps() + around.moves()
    effects: Iterable[tuple[Floats, Floats]] = zip(
        around.effects(lambda items, lines: _backorders(model, items, lines), changes),
        around.effects(weighted.losses, changes),
        strict=True,
    )
    if model.has_emergency_supply:
        effects = [
            _site_by_site(model, around, change, ~np.isnan(lost), weights)
            for change, (_, lost) in zip(changes, effects, strict=True)
        ]
    names, tables = np.array(scenario.network.names, dtype=object), []
    for name, change, (backorders, lost) in zip(
        ("add", "remove", "move-down", "move-up"), changes, effects, strict=True
    ):
        item, site = np.nonzero(~np.isnan(lost))
        relative = lost[item, site] / np.average(by_group, weights=sizes)
        relative *= scenario.model.demand != "programme"  # whose availability is a straight line
        table = {
            "item": np.array(scenario.item_names, dtype=object)[item],
            "change": name,
            "site": names[site],
            "step": change.step,
            "supplier": np.where(site == scenario.network.top, None, names[around.suppliers[site]]),
            "supplier_step": change.supplier_steps[site],
            "cost": scenario.prices[item] * around.units(change)[site],
            "backorders": backorders[item, site],
            "availability": -lost[item, site] / np.maximum(1 + relative, 1e-9),
        }
        tables.append(pd.DataFrame(table))
    return pd.concat(tables, ignore_index=True)


def evaluated_anew(model: Judge, changes: pd.DataFrame) -> pd.DataFrame:
    """The same changes by a model in which one item's stock bears on others, each in full."""
    scenario = model.scenario
    sites = {name: site for site, name in enumerate(scenario.network.names)}

    def figures(stock: Integers) -> Floats:
        owed = model.outcome(stock).owed.sum(axis=0) @ group_sizes(scenario)
        return np.array([owed, model.availability(stock)])

    before, rows = figures(scenario.levels), []
    for item, site, step, supplier, supplier_step in changes[_CHANGE].itertuples(index=False):
        stock = scenario.levels.copy()
        stock[scenario.positions[item], sites[site]] += step
        if supplier_step:
            stock[scenario.positions[item], sites[supplier]] += supplier_step
        rows.append(figures(stock) - before)
    backorders, availability = np.reshape(rows, (-1, 2)).T
    return changes.assign(backorders=backorders, availability=availability)


def _slopes(model: SupplyModel, stock: Integers) -> Floats:
    """By group: how fast availability falls with each further backorder of a system."""
    scenario, by_group = model.scenario, model.by_group(stock)
    if scenario.model.demand != "programme":
        return model.scale * by_group**2 / inspecting_of(scenario).free
    outcome = model.outcome(stock)
    downtime = outcome.downtime._replace(maintenance=outcome.downtime.maintenance.copy())
    downtime.maintenance[0] += _NUDGE
    nudged = delivery_of(scenario, outcome._replace(downtime=downtime))
    return np.asarray((by_group - nudged.operational_availability) / _NUDGE)


def _site_by_site(
    model: SupplyModel, around: Neighbourhood, change: Change, is_allowed: Flags, weights: Floats
) -> tuple[Floats, Floats]:
    """A site with emergency supply orders less when it holds less, which all other sites feel."""
    stock, sizes = model.scenario.levels, group_sizes(model.scenario)

    def figures(levels: Integers) -> Floats:
        _, _, owed, downtime, *_ = model.planned(levels)
        return np.array(
            [owed @ sizes, (downtime.supply + downtime.maintenance) @ (sizes * weights)]
        )

    before, effects = figures(stock), np.full((2, *stock.shape), np.nan)
    for site in np.flatnonzero(is_allowed.any(axis=0)):
        items, changed = np.flatnonzero(is_allowed[:, site]), stock.copy()
        changed[items] = around.changed(change, items, np.full(len(items), site))
        effects[:, items, site] = (figures(changed) - before)[:, items]
    return effects[0], effects[1]


def _backorders(model: SupplyModel, items: Integers, stock: Integers) -> Floats:
    """Owed to systems, by line and site."""
    found = model.lines(items, stock, model.tables)
    flows = model.flows
    own = np.divide(flows.system_demand[items], np.maximum(flows.demand[items], 1e-300))
    backorders: Floats = (found.felt - found.expedited) * own * model.copies
    return backorders
