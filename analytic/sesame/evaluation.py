"""Kernels that evaluate given stock levels."""

import numpy as np

from analytic.arrays import Floats, Integers
from analytic.compiling import kernel
from analytic.sesame.shelves import Demands, Tree, never_short, pipeline_at, shelf_at


@kernel
def fill_service(
    method: int,
    tree: Tree,
    demands: Demands,
    items: Integers,
    stock: Integers,
    pipeline: Floats,
    backorders: Floats,
    shortage: Floats,
) -> None:
    """Add to the last three arrays, which like `stock` have a row for each of `items`."""
    no_pipeline, ample = never_short()
    # What the sites on the way down to the present one have, one entry after their depth.
    pipelines, shelves = [no_pipeline], [ample]
    for line, item in enumerate(items):
        for row in range(demands.rows[item], demands.rows[item + 1]):
            weight = demands.weights[row]
            for position, site in enumerate(tree.sites):
                depth = tree.depths[position]
                if len(shelves) == depth + 1:
                    pipelines.append(no_pipeline)
                    shelves.append(ample)
                own = pipeline_at(method, demands, row, site, pipelines[depth], shelves[depth])
                given = demands.given_shortage[row] if depth == 0 else np.nan
                shelf = shelf_at(method, own, stock[line, site], given)
                pipelines[depth + 1], shelves[depth + 1] = own, shelf
                pipeline[line, site] += weight * own.mean
                backorders[line, site] += weight * shelf.backorders
                shortage[line, site] += weight * shelf.shortage
