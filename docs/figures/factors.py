"""Draws the figures of the guides to redundancy, cannibalization and wear-out.

Usage: python docs/figures/factors.py
"""

from pathlib import Path

import numpy as np

import analytic
import scenarios
import simlog
from validation.reporting import Chart
from validation.reporting.images import NEUTRAL, PROJECTED, SIMULATED, png

RUN = {"replications": 20, "years": 100}


def promised(lists, adjust=True):
    projections = (analytic.evaluate(each, adjust=adjust) for each in lists)
    return 100 * np.array([each.operational_availability for each in projections])


def delivered(lists):
    runs = (simlog.simulate(each, **RUN) for each in lists)
    return 100 * np.array([each.operational_availability.mean for each in runs])


def compare(axes, xs, lists, factor):
    axes.plot(
        xs, promised(lists, False), "--", color=NEUTRAL, label=f"projected, ignoring {factor}"
    )
    axes.plot(xs, promised(lists), color=PROJECTED, label=f"projected, with {factor}")
    axes.plot(xs, delivered(lists), "o", color=SIMULATED, label="simulated")
    axes.set(ylabel="operational availability, %")


def by_investment(axes, name, targets, factor):
    scenario = scenarios.load(name)
    lists = [analytic.optimize(scenario, target=target).scenario for target in targets]
    costs = [each.cost / 1000 for each in lists]
    compare(axes, costs, lists, factor)
    axes.set(xlabel="stock, thousands (stand-in data)")
    return costs, lists


def redundancy(figure):
    axes = figure.subplots()
    targets = (0.8, 0.85, 0.9, 0.94, 0.96, 0.98, 0.99, 0.997)
    costs, lists = by_investment(axes, "redundancy", targets, "redundancy")
    smart = delivered(each.with_model(issue="smart") for each in lists)
    axes.plot(costs, smart, "^", color="C2", label="simulated, smart issue")
    axes.legend()


def cannibalization(figure):
    axes = figure.subplots()
    targets = (0.72, 0.76, 0.8, 0.85, 0.89, 0.93, 0.96, 0.98)
    costs, lists = by_investment(axes, "cannibalization", targets, "cannibalization")
    forbidden = delivered(each.with_model(cannibalization=False) for each in lists)
    axes.plot(costs, forbidden, "s", color=NEUTRAL, label="simulated, without it")
    axes.legend()


def wear_out(figure):
    steady, young = figure.subplots(1, 2, sharey=True)
    scenario, shapes = scenarios.load("wear-out"), (0.7, 1, 1.5, 2, 3, 4, 6)
    lists = [scenario.with_setting("items.life", f"weibull(shape={each})") for each in shapes]
    compare(steady, shapes, lists, "ageing")
    steady.set(xlabel="Weibull shape of every item (stand-in data)")
    steady.legend()
    new = simlog.simulate(scenario.with_model(start="new"), years=6, replications=2000).over_time
    young.plot(new["day"] / 365, 100 * new["operational_availability"], color=SIMULATED)
    young.axhline(delivered([scenario])[0], color=NEUTRAL, linestyle=":", label="steady state")
    young.set(xlabel="years since the fleet was new")
    young.legend()


if __name__ == "__main__":
    for chart in (
        Chart("redundancy", "A missing redundant unit seldom downs a system", redundancy),
        Chart("cannibalization", "Cannibalization helps most where stock is thin", cannibalization),
        Chart("wear-out", "Wear-out steadies demand, but a new fleet fails together", wear_out),
    ):
        Path(__file__).with_name(f"{chart.name}.png").write_bytes(png(chart))
