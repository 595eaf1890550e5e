"""What one unit more or less would do over time."""

import numpy as np
import pandas as pd

from analytic.over_time.model import TimedModel
from analytic.running.flows import group_sizes
from analytic.targets.requirements import WAIT, Requirement


def margins_over_time(model: TimedModel, changes: pd.DataFrame) -> pd.DataFrame:
    """The `changes` of `analytic.margins`, with `availability` as the change in the goal."""
    scenario, stock = model.scenario, model.scenario.levels
    sites = {name: site for site, name in enumerate(scenario.network.names)}
    items = np.array([scenario.positions[name] for name in changes["item"]], dtype=np.int64)
    lines, each = stock[items], np.arange(len(changes))
    for site, step in (("site", "step"), ("supplier", "supplier_step")):
        lines[each, changes[site].map(sites).fillna(0).to_numpy(np.int64)] += changes[step]
    history = model.delivered(stock)
    losses = history.losses((Requirement(scenario.goal_measure, 0.0), Requirement(WAIT, 0.0)))
    before = losses(np.arange(len(stock), dtype=np.int64), stock)
    lost, waited = (losses(items, lines) - before[items]).T
    requests = history.slowed.followed.groups["asked"].sum(axis=0) @ group_sizes(scenario)
    goal = history.of(None, scenario.goal_measure)
    gained = np.minimum(goal * np.expm1(-lost), 1 - goal)
    return changes.assign(backorders=waited * requests, availability=gained)
