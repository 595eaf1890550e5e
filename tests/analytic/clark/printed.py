"""Clark's equations 2 to 7 as printed, in times and not in backorders, and cases to try them on."""

from functools import cache
from itertools import product

import numpy as np
from scipy import stats

import analytic
from tests.analytic.reference import fleet

COUNTS = np.arange(600)
ECHELONS = ("depot", "tender", "ship")


def chain(tenders=2, ships=3, systems=2):
    return [
        {"name": "depot", "ship_time": 90},
        {"name": "tender", "parent": "depot", "count": tenders, "ship_time": 20},
        {"name": "ship", "parent": "tender", "count": ships, "ship_time": 6, "systems": systems},
    ]


def random_rates(random, echelons):
    """The Material Flow inputs of one item."""
    rates = {"install_time": random.uniform(0, 1), "price": round(10 ** random.uniform(0, 1.5))}
    for echelon in echelons:
        rates[f"scrap_rate_{echelon}"] = random.uniform(0, 0.2)
        rates[f"repair_time_{echelon}"] = random.uniform(2, 30)
    for echelon in echelons[1:]:
        rates[f"bcm_rate_{echelon}"] = random.uniform(0.2, 0.8)
        rates[f"bcm_to_parent_{echelon}"] = random.uniform(0.3, 1)
    return rates


def random_tree(seed, sites=None, parents=(None, 0, 0, 1, 1, None), rate=2.0, **columns):
    """`parents` gives each item's assembly. An assembly fails only through its parts."""
    random, sites = np.random.default_rng(seed), sites or chain()
    rows = [random_rates(random, [site["name"] for site in sites]) | columns for _ in parents]
    for item in reversed(range(len(parents))):
        parts = [row for row, parent in zip(rows, parents, strict=True) if parent == item]
        own = rate * random.uniform(0.2, 1)
        rows[item]["failures_per_year"] = sum(part["failures_per_year"] for part in parts) or own
        if parents[item] is not None:
            rows[item]["next_higher_assembly"] = f"part-{parents[item]}"
            rows[parents[item]]["price"] += 2 * rows[item]["price"]
    return fleet(rows, sites)


def expected_backorders(mean, level, variance_to_mean=1.0):
    if variance_to_mean == 1:
        chances = stats.poisson.pmf(COUNTS, mean)
    else:
        chances = stats.nbinom.pmf(COUNTS, mean / (variance_to_mean - 1), 1 / variance_to_mean)
    return float(np.maximum(COUNTS - level, 0) @ chances)


def optimal_ao(scenario):
    """D by item and site, and A of equation 7, for a chain whose last site has the systems.

    λ is the demand on the shelf, and gamma the share of it that the site's shop does not make good.
    """
    flows = analytic.material_flow(scenario).table.set_index(["item", "site"])
    items, sites = scenario.items, scenario.sites

    def flow(i, u, name):
        return flows[name][items[i].item, sites[u].name] / 365

    def m(i, u):  # (2)
        return d(i, u) + items[i].install_time.expected

    @cache
    def d(i, u):  # (3)
        rate = flow(i, u, "demand")
        mean, level = rate * t(i, u), scenario.stock[i][u]
        return expected_backorders(mean, level, items[i].variance_to_mean) / rate

    def t(i, u):  # (4) and (5)
        loss = 1 - flow(i, u, "repaired") / flow(i, u, "demand")
        repair = next(each.time for each in items[i].repairs if each.echelon == sites[u].name)
        resupply = sites[u].ship_time.expected + (d(i, u - 1) if u else 0)
        return loss * resupply + (1 - loss) * (repair.expected + r_prime(i, u))

    def r_prime(i, u):  # (6)
        parts = [j for j, item in enumerate(items) if items[i].item in dict(item.assemblies)]
        rates = [flow(j, u, "removed_from_assemblies") for j in parts]
        return np.average([m(j, u) for j in parts], weights=rates) if parts else 0

    user = len(sites) - 1
    lrus = [i for i, item in enumerate(items) if item.is_lru]
    down = sum(flow(i, user, "demand") * m(i, user) for i in lrus) / sites[user].systems
    delays = [d(i, u) for i, u in product(range(len(items)), range(len(sites)))]
    return delays, 1 - down  # (7)
