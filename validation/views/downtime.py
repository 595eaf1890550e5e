"""What holds a simulated fleet's availability down: the causes, the parts and the queues."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

import pandas as pd

from scenarios.fleet.workload import CHANNELS, ShopLoad
from scenarios.values.durations import DAYS_PER_YEAR
from validation.reporting import Column, Section, Table
from validation.reporting.contents import Part
from validation.views.items import with_labels
from validation.views.sites import downtime_in_words, service_in_words
from validation.views.wording import counted

if TYPE_CHECKING:
    from simlog import Simulation

_WORST_ITEMS = 5
_MOST_QUEUES = 3
# A queue is worth naming if it adds this share to the time at the channel or the bench.
_NOTICEABLE_QUEUE = 0.1


class Queue(NamedTuple):
    """A site's busiest resource, the share of the time that it worked, and a repair's mean wait."""

    site: str
    shop: ShopLoad
    busy: float
    days: float


def downtime_section(simulation: Simulation, items: pd.DataFrame) -> Section:
    """`items` is the simulation's table, the most downtime first."""
    parts: list[Part] = [
        *downtime_in_words(simulation),
        *map(_queue_in_words, queues(simulation)[:_MOST_QUEUES]),
        *service_in_words(simulation),
        _worst_items(simulation, items),
    ]
    return Section("What holds availability down", parts)


def queues(simulation: Simulation) -> list[Queue]:
    """The sites at which repairs wait noticeably for their turn, the longest wait first."""
    scenario, found = simulation.scenario, []
    loads = {(scenario.network.names[s.site], s.resource): s for s in scenario.shop_loads}
    if not loads:
        return []
    busiest = simulation.shops.dropna(subset="utilization").sort_values("utilization")
    for row in busiest.drop_duplicates("site", keep="last").to_dict("records"):
        shop = loads[row["site"], row["resource"]]
        # Little's law gives the mean numbers of units in the queue and at work.
        waiting = row["queueing_days"] * row["repairs_per_year"] / DAYS_PER_YEAR
        if waiting > _NOTICEABLE_QUEUE * row["utilization"] * shop.capacity:
            found.append(Queue(row["site"], shop, row["utilization"], row["queueing_days"]))
    return sorted(found, key=lambda each: -each.days)


def _queue_in_words(queue: Queue) -> str:
    capacity, resource = queue.shop.capacity, queue.shop.resource
    places = counted(capacity, "repair channel")
    if resource != CHANNELS:
        places = f"{capacity:,} {resource} bench{'es' * (capacity != 1)}"
    start = f"Repairs queue at {queue.site}"
    if queue.shop.utilization >= 1:
        start = f"The shop at {queue.site} gets more work than it can do"
    return (
        f"{start}: its {places} {'is' if capacity == 1 else 'are'} busy {queue.busy:.0%} of the "
        f"time, and a unit waits {queue.days:,.{0 if queue.days >= 10 else 2}f} days for its turn."
    )


def _worst_items(simulation: Simulation, items: pd.DataFrame) -> Table:
    shares = items["downtime_share"]
    worst = with_labels(items[shares > 0].head(_WORST_ITEMS), simulation.scenario, "description")
    is_spread_thin = shares.max() < 0.02
    columns = (
        Column("item"),
        *[Column("description", heading="name")] * ("description" in worst),
        Column("points_lost", ".3f" if is_spread_thin else ".2f"),
        Column("downtime_share", ".2%" if is_spread_thin else ".1%", "of downtime"),
        Column("fill_rate", ".1%", "spare at once"),
        Column("wait_days", ",.2f", "mean wait, days"),
    )
    half = int((shares.cumsum() < 0.5).sum()) + 1
    notes = {
        "A point is 1% of the fleet's time.": True,
        f"It takes {half:,} of the {len(items):,} items to make up half of the downtime.": (
            half > _WORST_ITEMS
        ),
        "The shares of downtime leave out inspections.": bool(simulation.scenario.inspections),
        "These items are so close that their order is partly chance.": are_close(items),
    }
    note = " ".join(note for note, holds in notes.items() if holds)
    return Table("worst-items", "The items that cost most availability", worst, columns, note=note)


def are_close(items: pd.DataFrame) -> bool:
    """Whether the worst item's own noise could drop it out of the few that are shown first."""
    worst, rival = items.iloc[0], items["downtime_share"].iloc[_WORST_ITEMS:].max()
    if not (worst["backorders"] > 0 and rival > 0):
        return False
    return bool(worst["downtime_share"] * worst["backorders_low"] / worst["backorders"] <= rival)
