"""What the analytic model proposes to the search: whole lists, and changes to a list."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from functools import cached_property
from typing import TypeVar

import numpy as np
import pandas as pd

import analytic
import simlog
from analytic.decisions.deciding import Decider
from analytic.sesame.model import SupplyModel
from analytic.sesame.stockage import level_limits
from scenarios import InputError, Item, Scenario, Target
from scenarios.fleet.records.network import label
from scenarios.values.durations import Constant, Floats
from validation.jobs.tune.gauge import Gauge
from validation.jobs.tune.trials import Levels

_Answer = TypeVar("_Answer")

# With a parts breakdown, each margin is a whole evaluation.
_MOST_NESTED_SHELVES = 400


class Formulas:
    """The most exact method that takes the scenario."""

    def __init__(self, scenario: Scenario) -> None:
        self.scenario = scenario
        first = "simon" if scenario.breakdown.is_flat else "vari-metric"
        self._choices = [(first, True), ("vari-metric", True), ("vari-metric", False)]
        self._by_penalty: dict[float, Levels] = {}
        self._by_scores: dict[bytes, Levels | None] = {}
        self._projected: dict[bytes, Floats] = {}

    @property
    def method(self) -> str:
        return self._choices[0][0]

    def _ask(self, question: Callable[..., _Answer], scenario: Scenario, **goal: object) -> _Answer:
        for at, (method, adjust) in enumerate(self._choices[:-1]):
            try:
                answer = question(scenario, method, adjust=adjust, **goal)
            except InputError:
                continue
            del self._choices[:at]
            return answer
        answer = question(scenario, self._choices[-1][0], adjust=self._choices[-1][1], **goal)
        del self._choices[:-1]
        return answer

    def optimum(self, **goal: float) -> analytic.Optimum:
        return self._ask(analytic.optimize, self.scenario, **goal)

    def for_targets(self, targets: Sequence[Target]) -> analytic.Optimum:
        return self._ask(analytic.optimize, self.scenario, target=tuple(targets))

    def for_scores(self, gauge: Gauge, scores: Floats) -> Levels | None:
        """None if no list reaches them."""
        if (key := scores.tobytes()) not in self._by_scores:
            method, adjust = self._choices[0]
            asked = gauge.as_targets(scores)
            try:
                optimum = analytic.optimize(self.scenario, method, adjust=adjust, target=asked)
                self._by_scores[key] = optimum.scenario.levels
            except InputError:
                self._by_scores[key] = None
        return self._by_scores[key]

    def projection(self, levels: Levels) -> analytic.Projection:
        return self._ask(analytic.evaluate, self.scenario.with_stock(levels))

    def decider(self, spend: float | None, redistribute: bool, target: float | None) -> Decider:
        self.projection(self.scenario.levels)
        method, adjust = self._choices[0]
        return Decider(self.scenario, method, spend, redistribute, target, adjust)

    def projected(self, gauge: Gauge, levels: Levels) -> Floats:
        """The list's scores."""
        if (key := levels.tobytes()) not in self._projected:
            self._projected[key] = gauge.projected(self.projection(levels))
        return self._projected[key]

    def for_penalty(self, penalty: float) -> Levels:
        if penalty not in self._by_penalty:
            self._by_penalty[penalty] = self.optimum(penalty=penalty).scenario.levels
        return self._by_penalty[penalty]

    def for_budget(self, budget: float) -> Levels | None:
        """None if the lower bounds on stock cost more."""
        method, adjust = self._choices[0]
        try:
            optimum = analytic.optimize(self.scenario, method, adjust=adjust, budget=budget)
        except InputError:
            return None
        return optimum.scenario.levels

    @property
    def has_margins(self) -> bool:
        return self.scenario.breakdown.is_flat or self.scenario.levels.size <= _MOST_NESTED_SHELVES

    def margins(self, levels: Levels) -> pd.DataFrame:
        return self._ask(analytic.margins, self.scenario.with_stock(levels))

    @cached_property
    def limits(self) -> tuple[Levels, Levels]:
        """The least and the most stock, by item and site."""
        flows = SupplyModel(self.scenario, "metric", adjust=False).flows
        return level_limits(self.scenario, flows)

    def with_queues_of(self, simulation: simlog.Simulation) -> "Formulas":
        """The formulas know no queue at a shop, so its simulated wait joins the repair time."""
        scenario = self.scenario
        shelves = simulation.item_sites
        shape = scenario.levels.shape
        repairs = shelves["repairs_per_year"].to_numpy().reshape(shape) * scenario.network.copies
        waited = repairs * np.nan_to_num(shelves["queueing_days"].to_numpy().reshape(shape))
        sites: dict[str, list[int]] = defaultdict(list)
        for at, site in enumerate(scenario.sites):
            sites[site.echelon_label].append(at)
        waits = {e: waited[:, at].sum() / (repairs[:, at].sum() or 1) for e, at in sites.items()}

        def slowed(item: Item) -> Item:
            return item.but(
                repairs=tuple(
                    each.but(time=Constant(each.time.expected + waits.get(label(each.echelon), 0)))
                    for each in item.repairs
                )
            )

        ample = scenario.without("repair-channels").without("test-benches")
        return Formulas(ample.with_items(item.everywhere(slowed) for item in ample.items))
