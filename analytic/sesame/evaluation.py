"""The kernel that evaluates given stock levels."""

from typing import NamedTuple

import numpy as np

from analytic.numerics.arrays import Floats, Integers, Record, Records
from analytic.numerics.bursts import at_zero, stepped
from analytic.numerics.compiling import internal, kernel
from analytic.numerics.counts import Counts
from analytic.numerics.threads import in_blocks
from analytic.sesame.shelves import (
    METRIC,
    Demands,
    Pipeline,
    by_terms,
    expedited,
    method_for,
    never_short,
    pipeline_below,
    reach_of,
    shelf_at,
)
from analytic.sesame.tables import Tables, harm, owed_to_group
from analytic.sesame.top_shelf import Customers, felt_by_users, has_own_mix, pipeline_of_customer


class Evaluation(NamedTuple):
    """Means over the failure rates that an item may have."""

    # By line of the stock list, and site.
    pipeline: Floats
    backorders: Floats
    shortage: Floats
    expedited: Floats  # of the backorders, and so to be taken from them
    felt: Floats  # the backorders, if every demand waited as long as the site's own removals
    spared: Floats  # those of them, not expedited, that keep no further system down: of one job
    harm: Floats  # by the tables
    # By entry of the tables, summed over the lines: of use when no item has two.
    chances: Floats


def evaluate_lines(
    method: int,
    tree: Records,
    demands: Demands,
    customers: Customers,
    tables: Tables,
    items: Integers,
    stock: Integers,
) -> Evaluation:
    """Evaluate each line of `stock` for its item in `items`, which may repeat."""
    by_line = (np.zeros(stock.shape) for _ in Evaluation._fields[:-1])
    found = Evaluation._make([*by_line, np.zeros(len(tables.entries))])
    # Copies, since an array that is read-only or strided would be compiled for anew.
    items, stock = np.array(items, dtype=np.int64), np.array(stock, dtype=np.int64, order="C")

    def work(block: slice, has_company: bool) -> None:
        own = Evaluation._make([*(each[block] for each in found[:-1]), found.chances])
        known = _with_own_answers(customers) if has_company else customers
        _evaluate(method, tree, demands, known, tables, items[block], stock[block], own)

    in_blocks(len(items), len(tree), work)
    return found


def _with_own_answers(customers: Customers) -> Customers:
    """Threads cannot share the answers that are kept."""
    kept, chances = np.zeros_like(customers.kept), np.empty_like(customers.kept_chances)
    return customers._replace(kept=kept, kept_chances=chances, used=np.zeros(1, np.int64))


@kernel
def _evaluate(
    asked_method: int,
    tree: Records,
    demands: Demands,
    customers: Customers,
    tables: Tables,
    items: Integers,
    stock: Integers,
    found: Evaluation,
) -> None:
    no_pipeline, ample = never_short()
    # What the sites on the way down to the present one have, one entry after their depth.
    pipelines, shelves, listed = [no_pipeline], [ample], demands.listed
    for line, item in enumerate(items):
        method = method_for(asked_method, demands.inflows[demands.rows[item]])
        for row in range(demands.rows[item], demands.rows[item + 1]):
            weight = demands.weights[row]
            for node in tree:
                site, depth, inflow = (
                    node["site"],
                    node["depth"],
                    demands.inflows[row, node["site"]],
                )
                if len(shelves) == depth + 1:
                    pipelines.append(no_pipeline)
                    shelves.append(ample)
                if has_own_mix(inflow, shelves[depth]):
                    above, top = pipelines[depth].counts, shelves[depth]
                    own = pipeline_of_customer(method, inflow, listed, customers, above, top)
                else:
                    own = pipeline_below(method, inflow, listed, pipelines, shelves, depth, 1)
                shelf = shelf_at(method, own, stock[line, site], inflow["given_shortage"])
                pipelines[depth + 1], shelves[depth + 1] = own, shelf
                found.pipeline[line, site] += weight * own.mean
                found.backorders[line, site] += weight * shelf.backorders
                found.expedited[line, site] += weight * expedited(own, shelf)
                felt = shelf.backorders
                if depth == 0 and has_own_mix(inflow, shelf):
                    felt = felt_by_users(inflow, customers, shelf)
                found.felt[line, site] += weight * felt
                spared = (felt - expedited(own, shelf)) * (1 - shelf.waiting.share)
                found.spared[line, site] += weight * spared
                shortage = shelf.shortage
                if inflow["demand_dispersion"] > 0 and shelf.level > 0:
                    shortage = _shortage_in_bursts(own, shelf.level, inflow["demand_dispersion"])
                found.shortage[line, site] += weight * inflow["rate_factor"] * shortage
                pair = item * len(tree) + site
                for table in tables.tables[tables.at[pair] : tables.at[pair + 1]]:
                    owed = owed_to_group(method, table, tables.entries, own, shelf)
                    found.harm[line, site] += weight * harm(table, tables.entries, owed)
                    _tally(table, owed, weight, found.chances)


@internal
def _shortage_in_bursts(pipeline: Pipeline, level: int, dispersion: float) -> float:
    """The share of units that wait, when each stands behind those before it in its burst."""
    falling = dispersion / (1 + dispersion)
    power, longer, filled = 1.0, np.log1p(dispersion), 0.0
    if level > 2 * reach_of(pipeline) + 40 * dispersion:
        return 0.0
    by_moments = not np.isnan(pipeline.dispersion)
    at_least = np.empty(level + 1 if by_moments else 0)
    step = at_zero(pipeline.mean, pipeline.dispersion)
    for count in range(len(at_least)):
        step = stepped(step, pipeline.mean, pipeline.dispersion, count)
        at_least[count] = step.chance + step.more
    for ahead in range(level):
        left = level - ahead
        shortage = at_least[left] if by_moments else by_terms(METRIC, pipeline, left)[0]
        filled += longer / dispersion * (1 - shortage)
        power *= falling
        longer -= power / (ahead + 1)
        if power < 1e-17:
            break
    return max(0.0, 1 - filled)


@internal
def _tally(table: Record, owed: Counts, weight: float, chances: Floats) -> None:
    for offset in range(len(owed.chances)):
        entry = min(table["start"] + owed.first + offset, table["end"] - 1)
        chances[entry] += weight * owed.chances[offset]
