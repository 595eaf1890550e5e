"""The entry point of buying and moving: check what is asked, move first, and then buy."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from analytic.clark.model import CLARK, VARI_METRIC
from analytic.decisions.decision import Decision
from analytic.decisions.moves import TRIFLE, moves_between, redistributed
from analytic.decisions.outlook import Outlook, SteadyOutlook
from analytic.decisions.purchases import Ranked, after, ranked
from analytic.decisions.search import Rules, Search
from analytic.decisions.tables import moves_table, purchases_table, sites_table
from analytic.decisions.timed import TimedOutlook
from analytic.methods import evaluate, known_method, optimize
from analytic.numerics.arrays import Floats, Integers
from analytic.optimum import Limit, ProjectedTarget
from analytic.targets.requirements import judged, requirements_of
from scenarios import InputError, Scenario
from scenarios.fleet.spans import follows_time
from scenarios.values import fields

_check_spend = fields.number("an amount of 0 or more, up to 1e30", lambda x: 0 <= x <= 1e30)
_ROUNDING = 1e-13


def decide(
    scenario: Scenario,
    method: str = "simon",
    *,
    spend: float | None = None,
    redistribute: bool = False,
    target: float | None = None,
    adjust: bool = True,
) -> Decision:
    """Keep the scenario's stock, move it if `redistribute`, and buy for at most `spend` more.

    No move takes a target that is met below its value, or one that is missed further from it.
    The money buys the most for the fleet, among the lists that meet all targets if it is enough for
    any. `target` is the fleet's, and with it buying stops once all targets are met. For a mission,
    its goal takes the place of availability.
    """
    decider = Decider(scenario, method, spend, redistribute, target, adjust)
    moved = decider.moved() if redistribute else scenario.levels
    if spend is None:
        return decider.decision(moved, moved)
    bought = decider.bought(moved)
    if (moved != scenario.levels).any():
        unmoved = decider.bought(scenario.levels, polish=False)
        if decider.is_as_good(unmoved, bought):
            moved, bought = scenario.levels, decider.bought(scenario.levels)
    return decider.decision(moved, bought.stock, bought.cost_of_targets, may_trim=True)


class Bought(NamedTuple):
    stock: Integers
    cost: float
    cost_of_targets: float | None


class Decider:
    """The steps of `decide`, for a caller that checks each by simulation."""

    def __init__(
        self,
        scenario: Scenario,
        method: str,
        spend: float | None,
        redistribute: bool,
        target: float | None,
        adjust: bool = True,
    ) -> None:
        if spend is None and not redistribute:
            raise InputError("give an amount to spend, or redistribute, or both.")
        self.spend = None if spend is None else fields.checked(_check_spend, spend, "--spend")
        self.scenario, self.method, self._adjust = scenario, known_method(method), adjust
        self.redistribute, self.target, self._notices = redistribute, target, list[str]()
        _check_owned(scenario, self.spend)
        self._limits: dict[bytes, tuple[Limit, ...]] = {}
        is_timed = follows_time(scenario, adjust)
        if not (scenario.breakdown.is_flat or is_timed or self.method in (CLARK, VARI_METRIC)):
            self.method = VARI_METRIC
            self._notices.append(
                f"The method is {VARI_METRIC}, since {known_method(method)} does not see what the "
                "parts of an assembly do for availability."
            )
        requirements = requirements_of(scenario, target)
        kind = TimedOutlook if is_timed else SteadyOutlook
        self.outlook: Outlook = kind(scenario, requirements, self.method, adjust)

    @property
    def floors(self) -> Floats:
        """By score. A target that is met stays met, and one that is missed is missed by no more."""
        before = self.outlook.scores(self.scenario.levels)
        return np.append(-np.inf, np.minimum(before, self.outlook.targets)[1:])

    def moved(self, floors: Floats | None = None) -> Integers:
        floors = self.floors if floors is None else floors
        moved, was_cut_short = redistributed(self.outlook, self.scenario.levels, floors)
        if was_cut_short:
            self._notices.append(
                "The search for moves was cut short by the size of the scenario. Running it again "
                "on the list that it writes may find more."
            )
        return moved

    def bought(self, held: Integers, polish: bool = True) -> Bought:
        assert self.spend is not None
        outlook, floors = self.outlook, np.full(len(self.outlook.targets), -np.inf)
        budget, least = self.budget_from(held), np.maximum(outlook.minimum, held)
        most = np.maximum(outlook.maximum, least)

        def best_from(start: Integers) -> Integers:
            stock = self._optimum(start, budget=budget)
            if outlook.cost(stock) > budget or (outlook.scores(stock) < floors).any():
                stock = start
            # The optimizer over time already judges by the true figures, but knows no floors.
            if not polish or (isinstance(outlook, TimedOutlook) and np.isinf(floors).all()):
                return stock
            return Search(outlook, stock, Rules(least, most, floors, budget)).run()

        stock = None if self.target is not None else best_from(least)
        if stock is not None and self.meets(stock):
            return Bought(stock, outlook.cost(stock - held), None)
        enough = self.for_targets(held)
        needed = None if enough is None else outlook.cost(enough - held)
        if enough is not None and outlook.cost(enough) <= budget:
            floors = np.append(-np.inf, np.minimum(outlook.targets, outlook.scores(enough))[1:])
            stock = enough if self.target is not None else best_from(enough)
        stock = best_from(least) if stock is None else stock
        return Bought(stock, outlook.cost(stock - held), needed)

    def budget_from(self, held: Integers) -> float:
        """The most that all stock may cost. The lower bounds on stock must be within it."""
        assert self.spend is not None
        cost = self.outlook.cost
        required = cost(np.maximum(self.outlook.minimum - held, 0))
        if required > self.spend * (1 + _ROUNDING):
            raise InputError(
                f"--spend: {self.spend:,.12g} is less than the {required:,.2f} that it takes to "
                "bring every shelf up to its lower bound (minimum_stock, [stockage], or an order "
                "quantity less one); spend more, or lower those bounds."
            )
        return float((cost(held) + self.spend) * (1 + _ROUNDING / 10))

    def for_targets(self, held: Integers) -> Integers | None:
        """The cheapest list that adds to `held` and meets all targets; None if there is none."""
        try:
            return self._optimum(held, target=self.target)
        except InputError as refusal:
            self._notices.append(f"No purchase meets every target. {refusal}")
            return None

    def is_as_good(self, one: Bought, other: Bought) -> bool:
        """But for a trifle."""
        if self.meets(one.stock) != self.meets(other.stock):
            return self.meets(one.stock)
        if self.target is not None and self.meets(one.stock):
            return one.cost <= other.cost
        scores = self.outlook.scores
        return bool(scores(one.stock)[0] > scores(other.stock)[0] - TRIFLE)

    def decision(
        self,
        moved: Integers,
        wanted: Integers,
        cost_of_targets: float | None = None,
        may_trim: bool = False,
    ) -> Decision:
        """With `may_trim`, the last purchases are dropped if no target or figure needs them."""
        scenario, outlook = self.scenario, self.outlook
        may_trim &= all(each.measure == scenario.goal_measure for each in outlook.measured)
        purchases = ranked(outlook, moved, wanted, may_trim)
        stock = after(moved, purchases.lines)
        return Decision(
            evaluate(scenario.with_stock(stock), self.method, adjust=self._adjust),
            sites_table(outlook, scenario.levels, moved, stock),
            moves_table(scenario, moves_between(outlook, scenario.levels, moved)),
            purchases_table(scenario, purchases),
            self.spend,
            self.redistribute,
            self._projected(stock),
            cost_of_targets,
            tuple(dict.fromkeys([*self._notices, *_notices_on(purchases)])),
            self._limits.get(wanted.tobytes(), ()),
        )

    def _optimum(
        self, held: Integers, budget: float | None = None, target: float | None = None
    ) -> Integers:
        stocked, adjust = self.scenario.with_stock(held), self._adjust
        found = optimize(
            stocked, self.method, budget=budget, target=target, from_stock=True, adjust=adjust
        )
        self._limits[found.scenario.levels.tobytes()] = found.limits
        return found.scenario.levels

    def meets(self, stock: Integers) -> bool:
        return all(each.is_met for each in self._projected(stock))

    def _projected(self, stock: Integers) -> tuple[ProjectedTarget, ...]:
        figures = self.outlook.signs * self.outlook.scores(stock)
        return judged(self.scenario, self.outlook.measured[1:], figures[1:])


def _check_owned(scenario: Scenario, spend: float | None) -> None:
    if spend is None and not scenario.levels.any():
        raise InputError(
            "--redistribute: the scenario has no stock to move; give it a stock list, or add "
            "--stock FILE."
        )
    is_left_out = (np.array(scenario.stock) != scenario.levels).any(axis=0)
    is_left_out[scenario.network.top] &= not scenario.has_given_wholesale
    for site in np.flatnonzero(is_left_out):
        raise InputError(
            f"site '{scenario.sites[site].name}': its stock is over its max_lines or max_weight, "
            "so not all of it could be kept; raise the limit, or take the excess off the list."
        )


def _notices_on(purchases: Ranked) -> Iterator[str]:
    if count := purchases.required:
        yield (
            f"The purchases up to line {count:,} bring shelves up to their lower bounds, and so "
            "come first whatever they gain."
        )
    if purchases.is_interpolated:
        yield (
            "The list is long, so the availability was worked out in full for some lines, the last "
            "included, and interpolated for those between."
        )
