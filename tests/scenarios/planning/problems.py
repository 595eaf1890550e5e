"""Small planning problems, and their optimum by enumeration."""

import itertools
from functools import cache

import numpy as np

from scenarios.planning import build_problem


def one_customer(*, to_customer=2, to_center=1, repair=1, life=3, **settings):
    return build_problem(
        **{
            "periods": 8,
            "budget": {"total": 0},
            "parts": [{"name": name, "price": 1, "life": life} for name in ("p1", "p2")],
            "depots": [{"name": "depot", "repair_times": {"p1": repair, "p2": repair}}],
            "centers": [{"name": "center", "transit_from": {"depot": to_center}}],
            "customers": [{"name": "ship", "center": "center", "transit_time": to_customer}],
        }
        | settings
    )


def tiny(seed):
    """Two centres and two depots, with everything else left to chance."""
    random = np.random.default_rng(seed)

    def pick(*options):
        return options[random.integers(len(options))]

    def transit():
        return pick(1, 1, 2, "empirical(values=[1, 3])")

    return build_problem(
        periods=6,
        scenarios=2,
        timing=pick("next-period", "same-period"),
        worst_case_weight=pick(0, 0.1, 0.8),
        budget=pick({"total": 2}, {"wholesale": 2, "retail": 0}, {"wholesale": 1, "retail": 2}),
        parts=[
            {"name": "a", "price": 1, "life": "poisson(mean=1.5)"},
            {"name": "b", "price": 2, "life": "poisson(mean=3)"},
        ],
        depots=[
            {"name": "north", "repair_times": {"a": pick(0, 1, 3)}},
            {"name": "south", "repair_times": pick({"b": 1}, {"a": 2, "b": 0})},
        ],
        centers=[
            {"name": "west", "transit_from": {"north": transit(), "south": 2, "east": 1}},
            {"name": "east", "transit_from": {"south": 1, "north": 2, "west": transit()}},
        ],
        customers=[
            {"name": "one", "center": "west", "transit_time": transit()},
            {
                "name": "two",
                "center": pick("east", "east", "west"),
                "transit_time": 1,
                "parts": pick(["a"], ["a", "b"]),
            },
        ],
    )


def tiny_with_several_units(seed):
    """The same, but the first system needs two or three units of a part."""
    problem = tiny(seed)
    one, two = problem.customers
    needs = ({"a": 2}, {"b": 3}, {"a": 2, "b": 2}, {"a": 3, "b": 0})[seed % 4]
    return problem.but(periods=5, customers=(one.but(part_required=needs), two))


def affordable_lists(problem):
    """Every stock list within the budget."""
    places = np.argwhere(problem.holds)

    def extended(stock, first):
        yield stock
        for number in range(first, len(places)):
            more = stock.copy()
            more[tuple(places[number])] += 1
            if problem.affords(more):
                yield from extended(more, number)

    return list(extended(np.zeros(problem.holds.shape, dtype=np.int64), 0))


def best_by_enumeration(problem, stock, fails, transit):
    """One scenario's most availability, over all whole shipments that equations 4 to 19 allow.

    A system runs whenever it has its parts, as equations 12 and 14 demand. As in the thesis, a
    customer's inventory and stock level include its installed units.
    """
    stock = np.array(stock)
    stock[:, problem.customer_sites] += problem.required  # (20) and (22)
    arcs, holds, periods = problem.arcs, problem.holds, problem.periods
    depots, customers = len(problem.depots), list(problem.customer_sites)
    parts = range(len(problem.parts))
    repair = problem.repair_periods
    depot_of = [[arcs[arc].origin for arc in row] for row in problem.supply_arcs]
    depot_sites = np.arange(holds.shape[1]) < depots

    @cache
    def shipments(part, period, inventory, allowance, due):
        """Each (inventory, allowance, due) that this period's shipping can leave."""
        outcomes = set()
        limits = [
            min(max(inventory[a], 0), allowance[b]) * holds[part, a] * holds[part, b]
            for a, b, _ in arcs
        ]
        for amounts in itertools.product(*(range(limit + 1) for limit in limits)):
            held, allowed, coming = np.array(inventory), np.array(allowance), list(due)
            for arc, amount in enumerate(amounts):
                held[arcs[arc].origin] -= amount
                allowed[arcs[arc].destination] -= amount
                arrival = period + transit[arc, period]
                coming += [(arrival, arcs[arc].destination)] * (amount if arrival < periods else 0)
            within_levels = (held <= stock[part])[~depot_sites].all()  # (19)
            if within_levels and held[: customers[0]].min() >= 0 and allowed.min() >= 0:
                outcomes.add((tuple(held), tuple(allowed), tuple(sorted(coming))))
        return sorted(outcomes, key=lambda outcome: -len(outcome[2]))

    @cache
    def best(period, operated, states):
        if period == periods:
            return sum(operated)
        held = np.array([state[0] for state in states])
        for part, (_, _, due) in enumerate(states):
            for arrival, site in due:
                held[part, site] += arrival == period
        is_up = (held[:, customers] >= problem.required).all(axis=0)  # (11) to (14)
        choices = []
        for part, (_, allowance, due) in enumerate(states):
            due, failed = [each for each in due if each[0] > period], np.zeros_like(held[part])
            for customer, site in enumerate(customers):
                for _ in range(is_up[customer] * int(fails[customer, part, operated[customer]])):
                    center = arcs[customer].origin
                    failed[[site, center]] += 1  # (8) and (9)
                    depot = depot_of[part][center]
                    due.append((period + 1 + repair[part, depot], depot))
            now = failed * (problem.timing == "same-period")
            used = failed * np.isin(np.arange(len(failed)), customers)
            outcomes = shipments(part, period, tuple(held[part]), tuple(allowance + now), (*due,))
            choices.append(
                [(tuple(left - used), tuple(rest + failed - now), d) for left, rest, d in outcomes]
            )
        after, most = tuple(operated + is_up), 0
        for each in itertools.product(*choices):
            most = max(most, best(period + 1, after, each))
            if most == sum(after) + len(customers) * (periods - period - 1):
                break
        return most

    start = tuple((tuple(stock[part]), (0,) * holds.shape[1], ()) for part in parts)
    return best(0, (0,) * len(customers), start) / (len(customers) * periods)
