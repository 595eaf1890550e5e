"""How many systems an item's backorders keep down, where that is not one each (Kaplan 1980, §7.3).

f(j) and the slowing of failures by empty slots are those of Kaplan 1979.
"""

from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy import special

from analytic.numerics.arrays import Flags, Floats, Integers, records
from analytic.redundancy.spread import Spread, holes_given_backorders
from analytic.running.flows import Flows, longest_pipelines
from analytic.sesame.extensions.jobs import overwhelms
from analytic.sesame.shelves import Demands
from analytic.sesame.tables import ENTRY, LEAST_UP, TABLE, Tables
from scenarios import Item, Scenario


@dataclass(frozen=True, eq=False)
class Holes:
    """A table for each item and group of systems that needs one."""

    tables: Tables
    # By table.
    item: Integers
    group: Integers
    is_cannibalized: Flags
    is_in_series: Flags  # as far as its own units go
    # By entry.
    table: Integers
    short: Floats  # the chance that a system is down for lack of the item
    down: Floats  # or for lack of it and its installation together

    def mean(self, chances: Floats, values: Floats) -> Floats:
        """By table, of a value that each entry has."""
        return np.bincount(self.table, chances * values, len(self.item)).astype(float)

    def odds(self, chances: Floats, values: Floats) -> Floats:
        return self.mean(chances, values) / np.maximum(self.mean(chances, 1 - values), LEAST_UP)

    def priced(self, systems: Floats, log_weights: Floats | None) -> Tables:
        """The tables with a harm: the odds that the item keeps a system down, times `systems`.

        With `log_weights`, that of a cannibalized item is its part in the systems down instead.
        """
        tables, entries = self.tables.tables.copy(), self.tables.entries.copy()
        down = np.where(self.is_in_series[self.table], self.short, self.down)
        entries["up"] = 1 - down
        if log_weights is not None:
            tables["is_in_logs"] = self.is_cannibalized
            down = np.where(self.is_cannibalized[self.table], log_weights, down)
        entries["down"] = down * systems[self.item, self.group][self.table]
        return Tables(self.tables.at, tables, entries)


class _Layout(NamedTuple):
    """Of one item on the systems of one site."""

    systems: int
    units: int
    required: int
    is_cold: bool
    is_cannibalized: bool
    most: int  # backorders that are told apart


def holes_of(scenario: Scenario, flows: Flows, demands: Demands) -> Holes | None:
    tabled = {
        scenario.positions[item.item]
        for item in scenario.fitted_versions
        if scenario.model.cannibalization or item.redundancy_group or item.is_redundant
    }
    if not tabled:
        return None
    network, reach = scenario.network, _reach(scenario, flows, demands)
    rows, columns = list[tuple[float, ...]](), []
    by_site = sorted(enumerate(network.groups), key=lambda each: each[1].site)
    for position in sorted(tabled):
        for column, group in by_site:
            item, at = scenario.fitted_by_group[column][position], (position, column)
            if not item or not flows.removal_rate[at]:
                continue
            is_moved = scenario.model.cannibalization and item.cannibalize and group.systems > 1
            is_moved = is_moved and item.capability_loss == 1
            has_standby = item.is_redundant or bool(
                item.redundancy_group and not scenario.evacuates(position)
            )
            if not (is_moved or has_standby):
                continue
            if overwhelms(scenario, scenario.items[position], item.quantity):
                continue
            share = flows.removal_rate[at] * group.systems / flows.demand[position, group.site]
            most = min(group.systems * item.quantity, int(reach[position, group.site]))
            is_cold = item.standby == "cold"
            layout = _Layout(
                group.systems, item.quantity, item.units_needed, is_cold, is_moved, most
            )
            load = flows.failure_rate[at] * flows.fitting_days[at] / item.running_units
            columns.append(_entries(layout, item, load))
            is_finite = has_standby and scenario.model.demand != "infinite-source"
            rows.append((*at, group.site, share, is_finite, is_moved, not has_standby))
    return _assembled(scenario, rows, columns) if rows else None


def _assembled(scenario: Scenario, rows: list[tuple[float, ...]], columns: list[Floats]) -> Holes:
    fields = np.array(rows, dtype=float).T
    (item, group, site), share, flags = fields[:3].astype(np.int64), fields[3], fields[4:] > 0
    sizes = [column.shape[1] for column in columns]
    ends, table = np.cumsum(sizes), np.repeat(np.arange(len(rows)), sizes)
    log_weight, short, down = np.hstack(columns)
    pairs = np.arange(len(scenario.items) * len(scenario.sites) + 1)
    tables = Tables(
        np.searchsorted(item * len(scenario.sites) + site, pairs),
        records(
            TABLE,
            len(rows),
            start=ends - sizes,
            end=ends,
            share=np.where(share > 1 - 1e-12, 1, share),
            is_finite_source=flags[0],
        ),
        records(ENTRY, len(table), item=item[table], log_weight=log_weight, up=1),
    )
    return Holes(tables, item, group, flags[1], flags[2], table, short, down)


def _reach(scenario: Scenario, flows: Flows, demands: Demands) -> Floats:
    """By item and site, more backorders than any list leaves. Powers of 2, for tables to share."""
    starts, inflows = demands.rows[:-1], demands.inflows
    factors = np.maximum.reduceat(inflows["rate_factor"][:, 0], starts)[:, None]
    held = np.maximum.reduceat(inflows["listed_end"] - inflows["listed_start"], starts)
    ratios = np.array([[item.variance_to_mean] for item in scenario.items])
    means = longest_pipelines(scenario, flows) * factors
    reach = means + 10 * np.sqrt(means * ratios) + 25 * ratios + held.max(axis=1, keepdims=True)
    return np.asarray(2 ** np.ceil(np.log2(reach)))


def _entries(layout: _Layout, item: Item, load: float) -> Floats:
    """Rows of log weight, `short` and `down`. `load` is MTI/MTBF of a running unit."""
    tolerated = item.tolerated_holes
    holes, log_weights = _spread(layout)
    short, lacking = holes[:, tolerated + 1 :].sum(axis=1), np.arange(tolerated + 1)
    if layout.is_cold and tolerated:  # (2.2.1') of Kaplan 1979
        too_many = special.pdtrc(tolerated - lacking, layout.required * load)
    else:  # (3.3.1)
        too_many = special.bdtrc(tolerated - lacking, layout.units - lacking, load / (1 + load))
    return np.minimum([log_weights, short, short + holes[:, : tolerated + 1] @ too_many], 1)


@lru_cache(maxsize=256)
def _spread(layout: _Layout) -> tuple[Floats, Floats]:
    """The chances of a system's holes by backorders, and the log of the failures' slowing."""
    systems, units, required, is_cold, is_cannibalized, most = layout
    spread: Spread = "fifo-cold" if is_cold else "fifo"
    if is_cannibalized or systems == 1:
        spread = "best"
    holes = holes_given_backorders(systems, units, required, spread, most)
    running = np.minimum(np.arange(units, -1, -1), required if is_cold else units)
    return holes, np.append(0.0, np.cumsum(np.log(holes[:-1] @ running / running[0])))
