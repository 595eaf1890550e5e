"""How often the fit's intervals and ranges cover the truth, on records drawn from known models.

Each list is fitted on 36 months, and tested on the next 24. Rates are lognormal across items.
"""

import numpy as np

from scenarios.estimation.changes import changes
from scenarios.estimation.predictive import judge, later_demand
from scenarios.estimation.rates import estimate

FITTED, TESTED, ITEMS_IN_ALL = 36, 24, 5000
# The items of a list, their median removals a year, their ratio, and how far rates move in a year.
CASES = (
    (1, 10, 1, 0.0),
    (3, 10, 1, 0.0),
    (200, 10, 1, 0.0),
    (5000, 10, 1, 0.0),
    (5000, 0.5, 1, 0.0),
    (200, 20, 4, 0.0),
    (200, 2, 4, 0.0),
    (200, 20, 1, 0.2),
)


def trial(
    generator: np.random.Generator, items: int, median: float, ratio: float, drift: float
) -> list[float]:
    steps = generator.normal(0, drift / 12**0.5, (items, FITTED + TESTED))
    means = generator.lognormal(np.log(median / 12), 1, (items, 1)) * np.exp(steps.cumsum(axis=1))
    if ratio == 1:
        counts = generator.poisson(means)
    else:
        counts = generator.negative_binomial(means / (ratio - 1), 1 / ratio)
    earlier, later = counts[:, :FITTED].astype(float), counts[:, FITTED:].sum(axis=1)
    exposure, rates = np.full(earlier.shape, 1 / 12), 12 * means[:, FITTED:].mean(axis=1)
    found = estimate(earlier, exposure)
    demand = later_demand(found.rate * TESTED / 12, found.variance_to_mean, found.cv)
    return [
        np.mean((found.low <= rates) & (rates <= found.high)),
        judge(demand, later).coverage,
        judge(later_demand(earlier.mean(axis=1) * TESTED, 1, 0), later).coverage,
        np.mean(found.variance_to_mean > 1),
        len(changes(earlier, exposure)) / items,
    ]


def main() -> None:
    print("items  median  ratio  drift  95% rate  90% range  Poisson's  bursts  flagged")
    for case in CASES:
        generator = np.random.default_rng(1)
        lists = min(ITEMS_IN_ALL // case[0], 1000)
        shares = np.mean([trial(generator, *case) for _ in range(lists)], axis=0)
        print(*(f"{each:6g}" for each in case), *(f"{share:9.1%}" for share in shares))


if __name__ == "__main__":
    main()
