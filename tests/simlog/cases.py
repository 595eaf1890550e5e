"""Small scenarios, and the independent answers that the tests hold them against."""

import numpy as np
import pytest
from pandas.testing import assert_frame_equal

import scenarios
import simlog
from simlog.setup.engine_choice import choose_engine

INFINITE = {"demand": "infinite-source"}
both_engines = pytest.mark.parametrize("engine", ["fast", "simpy"])


def part(name="a", rate=0.1, **columns):
    """`rate` is a day."""
    return {"item": name, "price": 1, "failures_per_year": 365 * rate, **columns}


def scenario_of(items, sites, stock=None, **settings):
    """`stock` has each site's level, which holds for all items, or a level for each."""
    rows = [
        {"item": item["item"]}
        | {site: n[at] if isinstance(n, tuple) else n for site, n in (stock or {}).items()}
        for at, item in enumerate({each["item"]: each for each in items}.values())
    ]
    return scenarios.build(items=items, sites=sites, stock=rows if stock else None, **settings)


def one_site(items, stock=0, systems=1, site=None, **settings):
    sites = [{"name": "base", "systems": systems, **(site or {})}]
    return scenario_of(items, sites, {"base": stock}, **settings)


def two_echelons(items, depot=0, base=0, top=None, site=None, **settings):
    sites = [
        {"name": "depot", **(top or {})},
        {"name": "base", "parent": "depot", "systems": 1, "ship_time": 5, **(site or {})},
    ]
    return scenario_of(items, sites, {"depot": depot, "base": base}, **settings)


def run(scenario, engine="auto", days=None, **settings):
    """Twenty replications, of about 2,000 failures on the SimPy model and 30,000 on the other."""
    if days is None:
        is_fast = choose_engine(scenario, engine, False)[0] == "fast"
        days = (30_000 if is_fast else 2_000) / scenario.workload.removals.sum()
    settings = {"replications": 20, "jobs": 1} | settings
    return simlog.simulate(scenario, engine=engine, years=days / 365, **settings)


def assert_agrees(estimate, exact, wrong=None):
    """Within about four standard errors of `exact`, and further than that from `wrong`."""
    assert abs(estimate.mean - exact) <= 2 * estimate.half_width, (estimate, exact)
    assert wrong is None or abs(estimate.mean - wrong) > 2 * estimate.half_width, (estimate, wrong)


def assert_same_figures(first, second):
    """In all their tables, to rounding. The second may have further items, sites and shops."""
    assert first.failures == second.failures > 0
    for table in ("samples", "items", "sites", "item_sites", "shops"):
        one, other = (getattr(each, table) for each in (first, second))
        if len(other) > len(one):
            keys = [name for name in ("item", "site", "resource") if name in one]
            other = one[keys].merge(other, how="left")[one.columns]
        one, other = (each.filter(regex="(?<!_low)(?<!_high)$") for each in (one, other))
        assert_frame_equal(one, other, rtol=1e-7, atol=1e-9, check_dtype=False)


def estimate_in(row, name):
    return simlog.Estimate(row[name], row[f"{name}_low"], row[f"{name}_high"])


class Trace:
    """A replay of `(day, item)` or `(day, item, other columns)`, over 100 days."""

    def __init__(self, scenario, failures, engine="simpy", **settings):
        rows = [{"time": day, "item": item, **dict(*rest)} for day, item, *rest in failures]
        self.events = []
        self.result = simlog.simulate(
            scenario,
            engine=engine,
            replay=scenarios.read_failures(rows, scenario),
            years=100 / 365,
            event_log=self.events.append,
            **settings,
        )
        system_days = 100 * scenario.network.system_count
        self.days_down = round((1 - self.result.operational_availability.mean) * system_days, 9)
        self.days_short = round((1 - self.result.supply_availability.mean) * system_days, 9)

    def days_of(self, kind):
        return [event.time for event in self.events if event.kind == kind]

    def count(self, name):
        return round(self.result.measures[f"{name}_per_year"].mean * 100 / 365, 9)


def stationary(start, moves):
    """The steady chances of a Markov chain. `moves(state)` yields pairs of a rate and a state."""
    states, rates = [start], {}
    for state in states:
        for rate, following in moves(state):
            if rate:
                states += [following] * (following not in states)
                pair = states.index(state), states.index(following)
                rates[pair] = rates.get(pair, 0) + rate
    generator = np.zeros((len(states), len(states)))
    for (source, target), rate in rates.items():
        generator[target, source] += rate
        generator[source, source] -= rate
    generator[-1] = 1
    return dict(zip(states, np.linalg.solve(generator, np.eye(len(states))[-1]), strict=True))


def expected(chances, value):
    return sum(chance * value(state) for state, chance in chances.items())


def backorders(pipeline, level):
    """Of a frozen SciPy distribution."""
    counts = np.arange(level, level + 500)
    return float(pipeline.sf(counts).sum())
