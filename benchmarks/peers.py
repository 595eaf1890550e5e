"""stockpyl and RePyability on the work that they can do, beside simlog in the same run.

They are not among our dependencies:

    pip install stockpyl repyability
    python benchmarks/peers.py
"""

import time
from collections.abc import Callable
from importlib.metadata import version

import numpy as np

import analytic
import scenarios
import simlog

RETAILERS, DAYS = 4, 5000


def timed(work: Callable[[], object]) -> tuple[object, float]:
    work()
    started = time.perf_counter()
    return work(), time.perf_counter() - started


def one_warehouse() -> None:
    """Axsäter 1993, Table II: a demand a day at each retailer, 4 in stock, and lead times of 1."""
    from stockpyl.sim import simulation
    from stockpyl.supply_chain_network import network_from_edges

    def theirs() -> tuple[float, float]:
        network = network_from_edges(
            [(0, retailer) for retailer in range(1, RETAILERS + 1)],
            node_order_in_lists=list(range(RETAILERS + 1)),
            demand_type=[None] + ["P"] * RETAILERS,
            mean=[None] + [1] * RETAILERS,
            policy_type="BS",
            base_stock_level=4,
            shipment_lead_time=1,
        )
        simulation(network, DAYS, rand_seed=1, progress_bar=False, consistency_checks="N")
        days = [day for node in network.sink_nodes for day in node.state_vars[:DAYS]]
        demands = sum(day.get_inbound_order(None) for day in days)
        return demands, sum(max(0, -day.get_inventory_level()) for day in days) / DAYS

    scenario = scenarios.build(
        items=[{"item": "part", "price": 1, "failures_per_year": 365, "lead_time": 1}],
        sites=[
            {"name": "warehouse"},
            {
                "name": "shop",
                "parent": "warehouse",
                "count": RETAILERS,
                "systems": 1,
                "ship_time": 1,
            },
        ],
        stock=[{"item": "part", "warehouse": 4, "shop": 4}],
        model={"demand": "infinite-source"},
    )
    (demands, backorders), seconds = timed(theirs)
    base = demands / seconds
    print(
        f"stockpyl {version('stockpyl')}: {base:,.0f} demands a second, backorders {backorders:.4f}"
    )
    for engine, years in (("simpy", 30), ("fast", 3000)):
        run = simlog.simulate(scenario, engine=engine, years=years, replications=4, jobs=1)
        rate = run.failures / run.seconds
        print(f"  {engine}: {rate / base:,.1f} × as many, backorders {run.backorders.mean:.4f}")
    print(f"  exact backorders in continuous time: {analytic.evaluate(scenario).backorders:.4f}")


def one_shelf() -> None:
    """Ten systems with a mean life of 100 days, a lead time of 30, and 5 in stock."""
    import surpyval
    from repyability import RepairableRBD

    life = surpyval.Exponential.from_params([0.01])
    unit = {"unit": {"reliability": life, "repairability": "instant"}}
    diagram = RepairableRBD([("in", "unit"), ("unit", "out")], unit)

    def scenario() -> scenarios.Scenario:
        return scenarios.build(
            items=[{"item": "unit", "price": 1, "mtbf_days": 100, "lead_time": 30}],
            sites=[{"name": "shelf", "systems": 10}],
            stock=[{"item": "unit", "shelf": 5}],
            model={"demand": "infinite-source"},
        )

    theirs, slow = timed(lambda: diagram.spares_stock(30, fill_rate=0.9, fleet=10)["unit"])
    ours, quick = timed(lambda: analytic.evaluate(scenario()).items["fill_rate"][0])
    print(f"RePyability {version('repyability')}: fill rate {theirs.fill_rate_for(5):.6f}")
    print(f"  evaluate: fill rate {ours:.6f}, {slow / quick:.1f} × as fast")

    def counted() -> float:
        found = diagram.spares_demand(1e5, method="simulate", mc_samples=500, seed=1)["unit"]
        return 500 * found.mean

    failures, seconds = timed(counted)
    run = simlog.simulate(scenario(), years=30_000, replications=4, jobs=1)
    ratio = np.divide(run.failures / run.seconds, failures / seconds)
    print(f"  its simulation, with no shelf: {failures / seconds:,.0f} failures a second")
    print(f"  fast, with the shelf: {ratio:,.1f} × as many")


if __name__ == "__main__":
    one_warehouse()
    one_shelf()
