"""Figures 5.2 to 5.5 of TR 80-2 as printed, in plain SciPy, and random cases to try them on."""

from functools import cache

import numpy as np
from scipy import stats

import scenarios

COUNTS = np.arange(120)


def fleet(items, sites, stock=None, **settings):
    """A scenario from rows. Items are named in order, and cost 1 unless they say otherwise."""
    rows = [{"item": f"part-{n}", "price": 1} | row for n, row in enumerate(items)]
    scenario = scenarios.build(items=rows, sites=sites, **settings)
    return scenario if stock is None else scenario.with_stock(stock)


def one_site(items, stock=None, *, systems=1, days=365, **settings):
    sites = [{"name": "base", "ship_time": days, "systems": systems}]
    return fleet(items, sites, stock, **settings)


def random_sites(random, echelons, unlike=False):
    """A chain from the top down, with a second branch and more systems if the sites are unlike."""
    sites = [{"name": "e0", "ship_time": float(random.uniform(20, 90))}]
    parents = [*range(echelons - 1), *([int(random.integers(echelons - 1))] if unlike else [])]
    for parent in parents:
        sites.append(
            {
                "name": f"e{len(sites)}",
                "echelon": f"e{parent + 1}",
                "parent": f"e{parent}",
                "count": int(random.integers(1, 4)),
                "ship_time": float(random.uniform(1, 30)),
            }
        )
    for position, site in enumerate(sites):
        if position >= echelons - 1 or (unlike and random.random() < 0.3):
            site["systems"] = int(random.integers(1, 4))
    return sites


def random_item(random, sites, yearly_failures):
    """An item that is repaired only at echelons which all systems have above them."""
    systems = scenarios.build(items=[PLAIN], sites=sites).network.system_count
    item = {
        "price": float(10 ** random.uniform(0, 2)),
        "failures_per_year": float(random.uniform(0.05, 1) * yearly_failures / systems),
    }
    highest_home = min(int(site.get("echelon", "e0")[1:]) for site in sites if "systems" in site)
    for echelon, share in enumerate(random.dirichlet(np.ones(highest_home + 2))[1:]):
        if random.random() < 0.7:
            item[f"repair_share_e{echelon}"] = float(share)
            item[f"repair_time_e{echelon}"] = float(random.uniform(2, 60))
    return item


PLAIN = {"item": "plain", "price": 1, "failures_per_year": 1}


class Reference:
    """One item on a tree of sites, which are listed from the top down."""

    def __init__(self, item, sites, method):
        self.item, self.sites, self.method = item, sites, method
        names = [site["name"] for site in sites]
        self.parents = [names.index(site["parent"]) if "parent" in site else None for site in sites]
        self.rate = item["failures_per_year"] / 365
        self.shelf = cache(self._shelf)
        self.density = cache(self._density)

    def copies(self, site):
        above = 1 if site == 0 else self.copies(self.parents[site])
        return above * self.sites[site].get("count", 1)

    def children(self, site):
        return [child for child, parent in enumerate(self.parents) if parent == site]

    def _density(self, site):
        below = sum(self.sites[each]["count"] * self.density(each) for each in self.children(site))
        return self.sites[site].get("systems", 0) + below

    def repair(self, site, what):
        return self.item.get(f"repair_{what}_{self.sites[site].get('echelon', 'e0')}", 0)

    def repairs(self, site):
        return self.density(site) * self.rate * self.repair(site, "share")

    def demand(self, site):
        orders = sum(self.sites[each]["count"] * self.orders(each) for each in self.children(site))
        return self.sites[site].get("systems", 0) * self.rate + orders

    def orders(self, site):
        return self.demand(site) - self.repairs(site)

    def _shelf(self, site, levels):
        """Backorders, the chance of shortage and the distribution of backorders, given the
        `levels` on the way down to the site."""
        undelayed = self.repairs(site) * self.repair(site, "time")
        undelayed += self.orders(site) * self.sites[site]["ship_time"]
        pipeline, mean = stats.poisson.pmf(COUNTS, undelayed), undelayed
        if site:
            twb, short, owed = self.shelf(self.parents[site], levels[:-1])
            share = self.orders(site) / self.demand(self.parents[site])
            mean += share * twb
            pipeline = self._pipeline(pipeline, undelayed, share, twb, short, owed)
        level = levels[-1]
        short = pipeline[level:].sum()
        owed = np.bincount(np.maximum(COUNTS - level, 0), pipeline, len(COUNTS))
        return (short * mean if self.method == "acclogtrom" else owed @ COUNTS), short, owed

    def _pipeline(self, prompt, undelayed, share, twb, short, owed):
        mean = undelayed + share * twb
        if self.method == "twopt":
            late = stats.poisson.pmf(COUNTS, undelayed + share * twb / short)
            return (1 - short) * prompt + short * late
        if self.method == "simon":
            return np.convolve(prompt, _binomials(min(share, 1)) @ owed)[: len(COUNTS)]
        extra = share**2 * (owed @ COUNTS**2 - twb**2 - twb)
        if self.method == "vari-metric" and extra > 1e-7 * mean:
            return stats.nbinom.pmf(COUNTS, mean**2 / extra, mean / (mean + extra))
        return stats.poisson.pmf(COUNTS, mean)

    def way_down(self, site):
        return (*(self.way_down(self.parents[site]) if site else ()), site)

    def shelf_for(self, site, stock):
        return self.shelf(site, tuple(stock[each] for each in self.way_down(site)))

    def backorders(self, stock):
        """Owed to systems, over the fleet."""
        return sum(
            self.copies(site) * entry["systems"] * self.rate / self.demand(site)
            * self.shelf_for(site, stock)[0]
            for site, entry in enumerate(self.sites)
            if "systems" in entry
        )  # fmt: skip


@cache
def _binomials(share):
    return stats.binom.pmf(COUNTS[:, None], COUNTS, share)


FIVE_METHODS = ("metric", "acclogtrom", "twopt", "simon", "vari-metric")
