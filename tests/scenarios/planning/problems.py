"""Small planning problems, and their optimum by enumeration."""

import itertools
from functools import cache
from operator import add, le, sub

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


@cache
def shipments(ends, is_open, depots, first_customer, levels, inventory, allowance):
    """Each (inventory, allowance, arcs) that one period's shipping of a part can leave.

    `ends` are each arc's origin and destination. An arc is listed once for each unit on it.
    """
    limits = [min(max(inventory[a], 0), allowance[b]) * is_open[a] * is_open[b] for a, b in ends]
    outcomes = []
    for amounts in itertools.product(*(range(limit + 1) for limit in limits)):
        held, allowed, used = list(inventory), list(allowance), []
        for arc, ((origin, destination), amount) in enumerate(zip(ends, amounts, strict=True)):
            held[origin] -= amount
            allowed[destination] -= amount
            used += [arc] * amount
        within_levels = all(map(le, held[depots:], levels[depots:]))  # (19)
        if within_levels and min(held[:first_customer]) >= 0 and min(allowed) >= 0:
            outcomes.append((tuple(held), tuple(allowed), used))
    return outcomes


def best_by_enumeration(problem, stock, fails, transit):
    """One scenario's most availability, over all whole shipments that equations 4 to 19 allow.

    A system runs whenever it has its parts, as equations 12 and 14 demand. As in the thesis, a
    customer's inventory and stock level include its installed units.
    """
    stock = np.array(stock)
    stock[:, problem.customer_sites] += problem.required  # (20) and (22)
    levels, holds = ([*map(tuple, table.tolist())] for table in (stock, problem.holds))
    required, repair = problem.required.tolist(), problem.repair_periods.tolist()
    fails, transit, periods = fails.astype(int).tolist(), transit.tolist(), problem.periods
    depots, customers = len(problem.depots), list(problem.customer_sites)
    parts, nothing = range(len(problem.parts)), (0,) * stock.shape[1]
    ends = tuple((arc.origin, arc.destination) for arc in problem.arcs)
    depot_of = [[ends[arc][0] for arc in row] for row in problem.supply_arcs]

    @cache
    def choices(part, period, held, allowance, due, failures):
        """A part's states in the next period, if so many units fail at each customer."""
        due = [each for each in due if each[0] > period]
        failed, used = list(nothing), list(nothing)
        for customer, (site, count) in enumerate(zip(customers, failures, strict=True)):
            center = ends[customer][0]
            depot = depot_of[part][center]
            used[site] += count
            failed[site] += count  # (8)
            failed[center] += count  # (9)
            due += [(period + 1 + repair[part][depot], depot)] * count
        now, later = (failed, nothing) if problem.timing == "same-period" else (nothing, failed)
        network = ends, holds[part], depots, customers[0], levels[part]
        states = set()
        for left, rest, arcs in shipments(*network, held, tuple(map(add, allowance, now))):
            sent = [(period + transit[arc][period], ends[arc][1]) for arc in arcs]
            coming = sorted(due + [each for each in sent if each[0] < periods])
            states.add((tuple(map(sub, left, used)), tuple(map(add, rest, later)), tuple(coming)))
        return sorted(states, key=lambda state: -len(state[2]))

    @cache
    def best(period, operated, states):
        if period == periods:
            return sum(operated)
        held = [list(state[0]) for state in states]
        for part, (_, _, due) in enumerate(states):
            for arrival, site in due:
                held[part][site] += arrival == period
        is_up = [  # (11) to (14)
            all(held[part][site] >= required[part][customer] for part in parts)
            for customer, site in enumerate(customers)
        ]
        by_part = []
        for part, (_, allowance, due) in enumerate(states):
            failures = tuple(up and fails[at][part][operated[at]] for at, up in enumerate(is_up))
            by_part.append(choices(part, period, tuple(held[part]), allowance, due, failures))
        after, most = tuple(map(add, operated, is_up)), 0
        for each in itertools.product(*by_part):
            most = max(most, best(period + 1, after, each))
            if most == sum(after) + len(customers) * (periods - period - 1):
                break
        return most

    start = tuple((levels[part], nothing, ()) for part in parts)
    return best(0, (0,) * len(customers), start) / (len(customers) * periods)
