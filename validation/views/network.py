"""The support network as a figure."""

from __future__ import annotations

from collections import defaultdict
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

from scenarios import Network, Scenario
from validation.reporting import Chart
from validation.reporting.images import NEUTRAL, short
from validation.views.wording import counted, money

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_BRANCHES = 12
_MOST_LEVELS_ACROSS = 5


class _Box(NamedTuple):
    text: str
    level: int
    height: float
    parent: int | None
    arrow: str
    has_systems: bool


def network_chart(scenario: Scenario) -> Chart:
    network = scenario.network
    branches = len(network.sites) - len(set(network.parents)) + 1
    caption = "Parts flow from left to right. Arrows give mean ship times. A bold box has systems."
    if branches > _MOST_BRANCHES:
        boxes, branches = _box_for_each_level(scenario), 1
        caption = "The sites are too many to draw, so each box stands for one level of the tree."
    else:
        boxes = _box_for_each_site(scenario)
    levels = max(box.level for box in boxes) + 1
    size = (min(max(8.0, 8.0 * levels / _MOST_LEVELS_ACROSS), 40.0), 0.9 + 0.85 * branches)
    return Chart(
        "network", "The support network", partial(_draw, boxes), caption, size, narrows=levels <= 2
    )


def _contents(scenario: Scenario, sites: list[int]) -> str:
    network = scenario.network
    systems = sum(network.systems[site] for site in sites)
    cost = sum(scenario.prices @ scenario.levels[:, site] * network.copies[site] for site in sites)
    stock = f"stock {money(float(cost), scenario.currency)}"
    return f"{counted(systems, 'system')}\n{stock}" if systems else stock


def _heights(network: Network) -> list[float]:
    """Each branch's end has a row, and a parent is midway between its children."""
    below: dict[int, list[float]] = defaultdict(list)
    parents = set(network.parents)
    ends = [site for site in range(len(network.sites)) if site not in parents]
    for row, end in enumerate(sorted(ends, key=lambda site: network.ways[site][::-1])):
        for site in network.ways[end]:
            below[site].append(row)
    return [(below[site][0] + below[site][-1]) / 2 for site in range(len(network.sites))]


def _box_for_each_site(scenario: Scenario) -> list[_Box]:
    network, heights = scenario.network, _heights(scenario.network)
    boxes = []
    for at, site in enumerate(network.sites):
        copies = f"{network.copies[at]:,} × " if network.copies[at] > 1 else ""
        boxes.append(
            _Box(
                f"{copies}{short(site.name, 18)}\n{_contents(scenario, [at])}",
                len(network.ways[at]) - 1,
                heights[at],
                None if at == network.top else network.parents[at],
                f"{site.ship_time.expected:.4g} d",
                site.systems > 0,
            )
        )
    return boxes


def _box_for_each_level(scenario: Scenario) -> list[_Box]:
    network = scenario.network
    levels: dict[int, list[int]] = defaultdict(list)
    for site in network.top_down:
        levels[len(network.ways[site]) - 1].append(site)
    boxes = []
    for level, sites in levels.items():
        days = sorted(network.sites[site].ship_time.expected for site in sites)
        count = sum(network.copies[site] for site in sites)
        boxes.append(
            _Box(
                f"{counted(count, 'site')}\n{_contents(scenario, sites)}",
                level,
                0,
                level - 1 if level else None,
                " to ".join(dict.fromkeys(f"{day:.4g}" for day in (days[0], days[-1]))) + " d",
                any(network.sites[site].systems for site in sites),
            )
        )
    return boxes


def _draw(boxes: list[_Box], figure: Figure) -> None:
    axes = figure.subplots()
    axes.set_axis_off()
    axes.set_xlim(-0.4, max(box.level for box in boxes) + 0.4)
    axes.set_ylim(max(box.height for box in boxes) + 0.5, -0.5)
    labels = [
        axes.text(
            box.level,
            box.height,
            box.text,
            ha="center",
            va="center",
            fontsize="small",
            bbox={
                "boxstyle": "round,pad=0.5",
                "facecolor": "#dcecf7" if box.has_systems else "#f1f3f5",
                "edgecolor": NEUTRAL,
                "linewidth": 2.0 if box.has_systems else 0.8,
            },
        )
        for box in boxes
    ]
    for box, label in zip(boxes, labels, strict=True):
        if box.parent is None:
            continue
        # Elbows keep the arrows of a wide fan from crossing the boxes.
        bend, start = box.level - 0.62, boxes[box.parent].height
        axes.plot(
            [box.level - 1, bend, bend], [start, start, box.height], color=NEUTRAL, linewidth=1
        )
        axes.annotate(
            "",
            xy=(0, 0.5),
            xycoords=label,
            xytext=(bend, box.height),
            textcoords="data",
            arrowprops={"arrowstyle": "-|>", "color": NEUTRAL, "shrinkA": 0, "shrinkB": 5},
        )
        axes.text(bend + 0.02, box.height - 0.04, box.arrow, va="bottom", fontsize="small")
