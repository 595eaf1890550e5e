"""Keeping a list within a site's `max_lines` and `max_weight`, which Clark does not have."""

import numpy as np

from analytic.clark.marginal import sell, worth_of_lines
from analytic.clark.model import IndentureModel
from analytic.clark.shelves import Web
from analytic.numerics.arrays import Floats, Integers
from scenarios import InputError

_ROUNDING = 1e-12


def tighten_to_limits(model: IndentureModel) -> str | None:
    """Bound the stock at one site whose list is over a limit, and name it; or else do nothing."""
    scenario, shelves = model.scenario, model.web.shelves
    weights = np.array([item.weight for item in scenario.items])
    for at in reversed(scenario.network.top_down):
        site, positions = scenario.sites[at], model.order.position[:, at]
        levels, lowest = shelves["level"][positions], shelves["lowest"][positions]
        if site.max_lines is not None and np.count_nonzero(levels) > site.max_lines:
            _refuse_past(int(np.sum(lowest > 0)), site.max_lines, site.name, "max_lines")
            worth = np.where(lowest > 0, np.inf, worth_of_lines(model.web, positions))
            shelves["highest"][positions[np.argsort(-worth, kind="stable")[site.max_lines :]]] = 0
            return site.name
        if site.max_weight is not None and weights @ levels > site.max_weight * (1 + _ROUNDING):
            _refuse_past(float(weights @ lowest), site.max_weight, site.name, "max_weight")
            lighter = _lightened(model.web, positions, weights, site.max_weight)
            shelves["highest"][positions[weights > 0]] = lighter[weights > 0]
            return site.name
    return None


def _lightened(web: Web, positions: Integers, weights: Floats, most: float) -> Integers:
    """The reverse marginal procedure, with weight at this one site in place of cost."""
    weighed = web._replace(shelves=web.shelves.copy())
    weighed.shelves["cost"] = 0
    weighed.shelves["cost"][positions] = weights
    sell(weighed, budget=most * (1 + _ROUNDING / 2))
    return np.asarray(weighed.shelves["level"][positions])


def _refuse_past(needed: float, most: float, site: str, key: str) -> None:
    if needed > most * (1 + _ROUNDING):
        raise InputError(
            f"site '{site}', key '{key}': {most:g} is less than the {needed:g} that the stock to "
            "be kept and the lower bounds take; raise it, or lower those."
        )
