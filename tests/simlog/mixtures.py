"""Random small scenarios, with any mixture of factors.

A new factor joins with one entry in `_switches`. `dealt` then gives it to the test of each promise.
"""

import random
from itertools import cycle
from typing import NamedTuple

import pytest
from hypothesis import reject

import simlog
from scenarios import InputError
from simlog.results.notices import as_simulated
from simlog.setup.engine_choice import choose_engine
from tests.simlog.cases import part, scenario_of

_CLASHES = (
    "cannot be combined",
    "do not go with",
    "buys nothing",
    "queue has no end",
    "systems by type",
)
DEMANDS = ("continue-when-down", "stop-when-down", "infinite-source")
HOURS = 4000  # a year, under the switch `programme`
_EXPEDITE = ["unstocked", "at-dispatch", "en-route"]
_SHAPES = (
    "exponential({})",
    "gamma(mean={}, cv=0.5)",
    "lognormal(mean={}, cv=1)",
    "uniform(0, {})",
)


def _switches(time, draw):
    """For each factor: the changes that switch it on, by item, site or table."""
    return {
        "non-supplying-echelon": {"dsu": {"supplies": False}},
        "bypass": {"org": {"bypass_time": time(3)}},
        "indentures": {
            "card": {"next_higher_assembly": "a"},
            "chip": {"next_higher_assembly": "card"},
        },
        "redundancy": {"b": {"quantity": 3, "required": 2, "standby": draw(["warm", "cold"])}},
        "smart-issue": {"model": {"issue": "smart"}},
        "unlike-redundancy": {"a": {"redundancy_group": "g"}, "b": {"redundancy_group": "g"}},
        "dependent-removals": {
            "dependencies": [
                {"item": "a", "other": "b", "chance": 0.5, "failed": draw([True, False])}
            ]
        },
        "false-removals": {
            "c": {"false_removal_rate": 0.5, "false_removal_detection": 0.5, "retest_time": time(1)}
        },
        "compound-demand": {"c": {"variance_to_mean": 3}},
        "one-job": {"c": {"variance_to_mean": 3}, "model": {"bursts": "one-job"}},
        "non-exponential-lives": {"b": {"life": draw(["weibull(shape=2)", "lognormal(cv=1)"])}},
        "uncertain-rates": {"a": {"rate_uncertainty": 0.5}, "b": {"rate_uncertainty": 0.3}},
        "evacuation": {"a": {"replacement_share_dsu": 0.3}},
        "preventive-replacement": {"b": {"replace_at_age": 15, "preventive_install_time": time(1)}},
        "cannibalization": {"model": {"cannibalization": True}, "b": {"removal_time": time(1)}},
        "diagnosis-before-removal": {"a": {"removal_share": 0.5}},
        "sequential-replacement": {"a": {"ambiguity_group": "g"}, "c": {"ambiguity_group": "g"}},
        "expediting": {
            "org": {"expedited_ship_time": time(1), "expedite": draw(_EXPEDITE)},
            "dsu": {"expedited_ship_time": time(2)},
        },
        "batch-ordering": {"a": {"order_quantity_depot": 3}, "c": {"order_quantity_org": 2}},
        "batch-repair": {"a": {"repair_batch_depot": 2}, "b": {"repair_batch_dsu": 3}},
        "lateral-resupply": {"org": {"lateral_time": time(1)}, "dsu": {"lateral_time": time(2)}},
        "real-time-distribution": {"depot": {"distribution": "neediest"}},
        "phased-deployment": {
            "deployment": [{"name": "one", "count": {"dsu": 1}, "systems": {"org": 1}, "until": 20}]
        },
        "changing-usage": {"usage": [{"day": 10, "factor": 2, "sites": ["org"]}]},
        "sorties": {"sorties": {"length": 1, "every": 3}},
        "systems-needed": {"model": {"systems_needed": 5}},
        "degradation": {"c": {"capability_loss": 0.5}},
        "list-limits": {"org": {"max_lines": 2}},
        "float": {"dsu": {"float_systems": 1, "float_time": time(1)}},
        "repair-channels": {"depot": {"repair_channels": 8}, "dsu": {"repair_channels": 2}},
        "test-benches": {"dsu": {"benches": {"rig": 1}}, "a": {"bench_time_rig": time(1)}},
        "failures-during-installation": {"model": {"failures_during_installation": True}},
        "wholesale": {"depot": {"fill_rate": 0.7, "delay": time(6)}},
        "overhauled-parts": {
            "a": {"replace_at_age": 30},
            "card": {"next_higher_assembly": "a", "replaced_at_overhaul": 0.3},
            "chip": {"next_higher_assembly": "card", "replaced_at_overhaul": 0.8},
        },
        "two-types": {"dsu": {"systems": {"x": 1}}, "org": {"systems": {"x": 1, "y": 1}}},
        "programme": {
            "model": {"demand": "programme"},
            "dsu": {"operating_hours": HOURS},
            "org": {"operating_hours": HOURS, "max_operating_hours": draw([1.5, 2]) * HOURS},
        },
        "inspections": {
            "inspections": [
                {"name": "dated", "every": 50, "takes": time(2)},
                {"name": "phase", "every_hours": 900, "takes": 1, "sites": ["org"], "bays": 1},
            ]
        },
        "emergency-supply": {draw(["org", "dsu"]): {"emergency_time": time(3)}},
        "data-by-site": {
            "overrides": [
                {"sites": ["dsu"], "items": ["c"], "failures_per_year": "x2"},
                {"sites": ["org"], "items": ["b"], "repair_share_dsu": 0, "install_time": time(1)},
                {"sites": ["org"], "items": ["a"], "repair_time_depot": time(9)},
            ]
        },
    }


SWITCHES = tuple(_switches(str, min))


class Written(NamedTuple):
    """A scenario as a user writes it. `stock` has each site's levels, in the order of `items`."""

    items: list[dict]
    sites: list[dict]
    stock: dict[str, tuple[int, ...]]
    tables: dict

    def scenario(self):
        return scenario_of(self.items, self.sites, self.stock, **self.tables)


class Mixture(NamedTuple):
    seed: int
    factors: frozenset[str]
    demand: str
    engine: str

    def written(self, **options):
        return written(self.seed, self.factors, self.demand, **options)

    def run(self, scenario, failures, **settings):
        """Ten replications of about so many failures in all, or 30 times as many if compiled."""
        days = (
            failures * (30 if self.engine == "fast" else 1) / 10 / scenario.workload.removals.sum()
        )
        usual = {"seed": self.seed, "replications": 10, "years": float(days) / 365, "jobs": 1}
        return simlog.simulate(scenario, engine=self.engine, **usual | settings)


def dealt(seed, rounds, size=6, without=(), demands=DEMANDS):
    """A pytest mark that gives a test its `mixture`s. `rounds` is by engine.

    Each round deals out all the switches that the engine covers, `size` to a mixture at most.
    """
    generator, rules, mixtures = random.Random(seed), cycle(demands), []
    for engine, count in rounds.items():
        for _ in range(count):
            left = [name for name in SWITCHES if name not in without]
            generator.shuffle(left)
            misses = 0
            while misses < len(demands):
                hand = Mixture(generator.randrange(10**6), frozenset(), next(rules), engine)
                for name in list(left):
                    larger = hand._replace(factors=hand.factors | {name})
                    if len(hand.factors) < size and _can_run(larger):
                        hand = larger
                        left.remove(name)
                mixtures += [hand] if hand.factors else []
                misses = 0 if hand.factors else misses + 1
    names = [f"{each.engine}-{each.demand}-{'+'.join(sorted(each.factors))}" for each in mixtures]
    return pytest.mark.parametrize("mixture", mixtures, ids=names)


def _can_run(hand):
    """On its engine, and with every factor at work."""
    if "programme" in hand.factors and hand.demand != "stop-when-down":  # which it replaces
        return False
    try:
        scenario = hand.written().scenario()
        if as_simulated(scenario).factors != scenario.factors:
            return False
    except InputError as refusal:
        if any(words in str(refusal) for words in _CLASHES):
            return False
        raise
    return hand.engine == "simpy" or choose_engine(scenario, "auto", False)[0] == "fast"


def mixture(seed, factors, demand, constant_times=False, changes=None):
    """For Hypothesis: a mixture that is refused is no example."""
    try:
        return written(seed, factors, demand, constant_times, changes).scenario()
    except InputError as refusal:
        if any(words in str(refusal) for words in _CLASHES):
            reject()
        raise


def written(seed, factors, demand, constant_times=False, changes=None):
    """Three echelons and ten systems. A card and a chip are there if a switch names them."""
    has_parts = any("card" in _switches(str, min)[name] for name in factors)
    generator = random.Random(seed)

    def time(most):
        days = generator.randint(0, most)
        is_fixed = constant_times or not days or generator.random() < 0.5
        return days if is_fixed else generator.choice(_SHAPES).format(days)

    things = {
        name: part(
            name,
            {"card": 0.015, "chip": 0.01}.get(name, generator.uniform(0.02, 0.05)),
            lead_time=time(20),
            install_time=time(1),
            repair_share_org=0.1,
            repair_time_org=time(3),
            repair_share_dsu=0.3,
            repair_time_dsu=time(5),
            repair_share_depot=0.4,
            repair_time_depot=time(9),
        )
        for name in ("a", "b", "c", "card", "chip")[: 5 if has_parts else 3]
    }
    items = list(things.values())
    sites = [
        {"name": "depot"},
        {"name": "dsu", "parent": "depot", "count": 2, "systems": 1, "ship_time": time(6)},
        {"name": "org", "parent": "dsu", "count": 2, "systems": 2, "ship_time": time(3)},
    ]
    stock = {site["name"]: tuple(generator.randint(0, 2) for _ in items) for site in sites}
    tables = {"model": {"demand": demand}}
    things |= {site["name"]: site for site in sites} | tables
    switches = _switches(time, generator.choice)
    for switch in [*(switches[name] for name in sorted(factors)), changes or {}]:
        for name, change in switch.items():
            if name in things:
                things[name].update(change)
            else:
                tables[name] = tables[name] + change if name in tables else change
    return Written(items, sites, stock, tables)
