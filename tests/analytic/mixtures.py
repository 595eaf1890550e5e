"""Random small scenarios with any mixture of factors, as rows that a test can spell otherwise."""

import random
from copy import deepcopy
from dataclasses import dataclass

from hypothesis import reject

import scenarios

_CLASHES = ("cannot be combined", "do not go with", "buys nothing", "capability_loss")

SWITCHES = {
    "missing-echelon": {"post": {"systems": 2}},
    "systems-at-the-top": {"depot": {"systems": 2}},
    "systems-between": {"dsu": {"systems": 1}},
    "non-supplying-echelon": {"dsu": {"supplies": False}},
    "bypass": {"org": {"bypass_time": 3}},
    "indentures": {"c": {"next_higher_assembly": "a", "failures_per_year": 0.3}},
    "redundancy": {"b": {"quantity": 3, "required": 2}},
    "unlike-redundancy": {"a": {"redundancy_group": "g"}, "b": {"redundancy_group": "g"}},
    "dependent-removals": {
        "tables": {"dependencies": [{"item": "a", "other": "b", "chance": 0.5}]}
    },
    "false-removals": {"b": {"false_removal_rate": 0.5, "false_removal_detection": 0.5}},
    "compound-demand": {"b": {"variance_to_mean": 3}},
    "non-exponential-lives": {"a": {"life": "weibull(shape=2)"}},
    "uncertain-rates": {"a": {"rate_uncertainty": 0.4}},
    "evacuation": {"a": {"replacement_share_depot": 0.2}},
    "preventive-replacement": {"a": {"replace_at_age": 300}},
    "cannibalization": {"model": {"cannibalization": True}, "b": {"removal_time": 0.2}},
    "diagnosis-before-removal": {"a": {"removal_share": 0.5}, "b": {"removal_share": 0.5}},
    "expediting": {"org": {"expedited_ship_time": 1}},
    "batch-ordering": {"b": {"order_quantity_depot": 3}},
    "sorties": {"tables": {"sorties": {"length": 1, "every": 3}}},
    "degradation": {"b": {"capability_loss": 0.5}},
    "list-limits": {"org": {"max_lines": 2}},
    "failures-during-installation": {"model": {"failures_during_installation": True}},
    "mctbf": {"model": {"mctbf": 90}},
    "wholesale": {"depot": {"fill_rate": 0.7, "delay": 20}},
    "programme": {
        "model": {"demand": "programme"},
        "org": {"operating_hours": 500, "max_operating_hours": 700},
    },
    "inspections": {
        "tables": {
            "inspections": [
                {"name": "yearly", "every": 365, "takes": 12},
                {"name": "phase", "every_hours": 2000, "takes": 3},
            ]
        }
    },
    "emergency-supply": {"org": {"emergency_time": 4}},
    "data-by-site": {
        "tables": {
            "overrides": [
                {"sites": ["org"], "items": ["a"], "failures_per_year": "x2", "repair_time_dsu": 20}
            ]
        }
    },
}


@dataclass
class Rows:
    items: list
    sites: list
    stock: dict  # by item and site; 0 if it is missing
    tables: dict

    def copy(self):
        return deepcopy(self)

    def built(self):
        """A mixture that is refused is no example."""
        stock = [
            {"item": item["item"]}
            | {site["name"]: self.stock.get((item["item"], site["name"]), 0) for site in self.sites}
            for item in self.items
        ]
        try:
            return scenarios.build(items=self.items, sites=self.sites, stock=stock, **self.tables)
        except scenarios.InputError as refusal:
            if any(words in str(refusal) for words in _CLASHES):
                reject()
            raise


def mixture(seed, factors):
    """Three echelons, and a post under the depot that has systems only if an echelon is missing."""
    generator = random.Random(seed)
    items = [
        {
            "item": name,
            "price": generator.randint(100, 4000) / 100,
            "failures_per_year": generator.uniform(0.4, 1) * generator.choice([1, 1, 5]),
            "install_time": generator.uniform(0, 1),
            "lead_time": generator.choice([60, 200, "exponential(90)"]),
            "repair_share_org": 0.1,
            "repair_time_org": generator.randint(0, 5),
            "repair_share_dsu": 0.3,
            "repair_time_dsu": generator.randint(0, 15),
            "repair_share_depot": 0.4,
            "repair_time_depot": generator.randint(5, 40),
        }
        for name in "abc"
    ]
    sites = [
        {"name": "depot"},
        {"name": "dsu", "parent": "depot", "count": 2, "ship_time": generator.randint(0, 20)},
        {"name": "org", "parent": "dsu", "count": 2, "ship_time": generator.randint(2, 9)},
        {"name": "post", "parent": "depot", "ship_time": 9},
    ]
    sites[2]["systems"] = generator.randint(1, 4)
    tables = {"model": {"demand": generator.choice(["continue-when-down", "infinite-source"])}}
    things = {row.get("item") or row["name"]: row for row in items + sites} | tables
    for factor in sorted(factors):
        for name, change in SWITCHES[factor].items():
            (things | {"tables": tables})[name].update(deepcopy(change))
    most = {"depot": 6 * ("wholesale" not in factors), "org": 2, "post": 2}
    most["dsu"] = 2 * ("non-supplying-echelon" not in factors)
    stock = {(item, site): generator.randint(0, most[site]) for item in "abc" for site in most}
    if "list-limits" in factors:
        stock["c", "org"] = 0
    return Rows(items, sites if "missing-echelon" in factors else sites[:3], stock, tables)
