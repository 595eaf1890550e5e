"""Promise 2: an item that never fails changes nothing, and neither does a site with no demand.

Both come last in their lists, so that the runs share their random numbers and must agree exactly.
"""

from tests.simlog.cases import assert_same_figures, part
from tests.simlog.mixtures import dealt

LONG = 4000


def with_idle_item(written):
    item = part("idle", 0, lead_time=LONG, install_time=50, variance_to_mean=40)
    item |= {"repair_share_depot": 0.5, "repair_time_depot": LONG, "order_quantity_depot": 1}
    stock = {site: (*levels, 1) for site, levels in written.stock.items()}
    return written._replace(items=[*written.items, item], stock=stock)


def with_idle_site(written):
    site = {"name": "idle", "parent": "depot", "count": 3, "ship_time": LONG, "repair_channels": 1}
    stock = written.stock | {"idle": (2,) * len(written.items)}
    return written._replace(sites=[*written.sites, site], stock=stock)


@dealt(3, {"fast": 2, "simpy": 1})
def test_neither_changes_a_figure_or_the_length_of_the_run(mixture):
    written = mixture.written()
    # A default replication of a steady state is too long for the SimPy model here.
    changes = {"changing-usage", "phased-deployment"} & mixture.factors
    settings = {"replications": 2, "years": None if changes or mixture.engine == "fast" else 0.5}
    plain = mixture.run(written.scenario(), 0, **settings)
    for larger in (with_idle_item(written), with_idle_site(written)):
        found = mixture.run(larger.scenario(), 0, **settings)
        assert (found.years, found.warmup_years) == (plain.years, plain.warmup_years)
        assert_same_figures(plain, found)
