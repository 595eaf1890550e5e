"""How near the projection that fits each demand rule comes to the simulation, site by site.

Usage: python benchmarks/projections.py [PRECISION]
Prints the table of docs/background/methods.md. Exits with 1 if both VARI-METRIC and Simple Simon
are more than 1 point from the simulation at some site.
"""

import sys

import analytic
import scenarios
import simlog

RULES = ("programme", "stop-when-down", "continue-when-down", "infinite-source")
METHODS = ("simon", "vari-metric", "metric")


def main(precision: str = "0.1") -> int:
    print("| example | rule | site | simulated | " + " | ".join(METHODS) + " | metric, Case A |")
    print("| --- " * (5 + len(METHODS)) + "|")
    worst = 0.0
    for name in ("helicopters", "patriot"):
        for rule in RULES:
            scenario = scenarios.load(name).with_model(demand=rule)
            simulated = simlog.simulate(scenario, precision=float(precision), jobs=1).sites
            projected = [analytic.evaluate(scenario, method).sites for method in METHODS]
            for home in scenario.network.homes:
                row = simulated.set_index("site").loc[scenario.sites[home].name]
                mean = row["operational_availability"]
                spread = row["operational_availability_high"] - mean
                figures = [each["rule_operational_availability"][home] for each in projected]
                figures.append(projected[-1]["case_a_operational_availability"][home])
                errors = [100 * (figure - mean) for figure in figures]
                worst = max(worst, min(map(abs, errors[:2])))
                cells = [name, rule, scenario.sites[home].name, f"{mean:.2%} ± {100 * spread:.2f}"]
                print("| " + " | ".join([*cells, *(f"{each:+.2f}" for each in errors)]) + " |")
    return int(worst > 1)


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
