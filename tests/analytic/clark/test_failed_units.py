"""The Material Flow model, against Table 4-1 and the conservation of units."""

import numpy as np
import pytest

import analytic
import scenarios
from tests.analytic.clark.printed import chain, random_tree
from tests.analytic.reference import fleet, random_item, random_sites

FATES = ["retested", "repaired", "scrapped", "sent_to_parent", "sent_past_parent"]
SOURCES = ["removed_from_systems", "removed_from_assemblies", "received"]


def table_4_1(generations, k, d, b, rho, s, ships, tenders):
    """Rows of B^I, B^D, S and R. Each list is by level: organizational, intermediate, depot."""
    own = [(1 + k * (1 - d[level])) * generations[level] for level in range(3)]
    intermediate = own[1] + b[0] * rho * ships * own[0]
    depot = own[2] + b[0] * (1 - rho) * tenders * ships * own[0] + b[1] * tenders * intermediate
    kept = [(1 - b[0]) * own[0], (1 - b[1]) * intermediate, depot]
    sent = [(b[0] * rho * own[0], b[0] * (1 - rho) * own[0]), (0, b[1] * intermediate), (0, 0)]
    return np.array([(*sent[t], s[t] * kept[t], (1 - s[t]) * kept[t]) for t in range(3)])


def columns(k, d, b, rho, s):
    cells = {"false_removal_rate": k, "bcm_to_parent_ship": rho}
    for level, echelon in enumerate(("ship", "tender", "depot")):
        cells |= {f"false_removal_detection_{echelon}": d[level], f"repair_time_{echelon}": 5}
        cells |= {f"scrap_rate_{echelon}": s[level], f"bcm_rate_{echelon}": [*b, 0][level]}
    return cells


def test_an_assembly_and_its_part_follow_table_4_1():
    of_assembly = 0.3, [0.5, 0, 0], [0.6, 0.25], 0.7, [0.05, 0.1, 0.2]
    of_part = 0.2, [0.1, 0.4, 0.9], [0.9, 0.5], 0.4, [0.3, 0.15, 0.25]
    assembly = {"mtbf_hours": 1000, "quantity": 2, "operating_fraction": 0.5} | columns(
        *of_assembly
    )
    part = {"mtbf_hours": 4000, "quantity": 3, "operating_fraction": 0.8} | columns(*of_part)
    sites = chain(tenders=2, ships=3, systems=4)
    sites[2]["operating_factor"] = 0.6
    scenario = fleet([assembly, part | {"next_higher_assembly": "part-0"}], sites)

    unit_years = 4 * 0.6 * 2 * 0.5
    f_assembly, f_part = 8760 * unit_years / 1000, 8760 * unit_years * 3 * 0.8 / 4000
    upper = table_4_1([f_assembly, 0, 0], *of_assembly, ships=3, tenders=2)
    lower = table_4_1(upper[:, 3] * f_part / f_assembly, *of_part, ships=3, tenders=2)
    table = analytic.material_flow(scenario).table
    for name, expected in (("part-0", upper), ("part-1", lower)):
        rows = table[table.item == name][::-1]
        # The intermediate level's parent is the depot.
        expected[1, :2] = expected[1, 1], 0
        found = rows[["sent_to_parent", "sent_past_parent", "scrapped", "repaired"]].to_numpy()
        assert found == pytest.approx(expected)
        assert rows.handled.tolist() == pytest.approx(expected.sum(axis=1))
        losses = 1 - expected[:, 3] / expected.sum(axis=1)
        assert rows.loss_probability.tolist() == pytest.approx(losses)


def with_shares(seed):
    random = np.random.default_rng(seed)
    sites = random_sites(random, 2 + seed % 3, unlike=True)
    items = [random_item(random, sites, 40) for _ in range(3)]
    for part in (1, 2):
        items[part]["failures_per_year"] = 0.7 * items[part - 1]["failures_per_year"]
        items[part] |= {"next_higher_assembly": f"part-{part - 1}", "false_removal_rate": 0.2}
    return fleet(items, sites)


def five_echelons(seed):
    sites = [{"name": "e0", "ship_time": 50}]
    sites += [
        {"name": f"e{n}", "parent": f"e{n - 1}", "count": 2, "systems": n % 2} for n in range(1, 5)
    ]
    return random_tree(seed, sites, false_removal_rate=0.3, false_removal_detection=0.4)


CASES = [
    *map(with_shares, range(6)),
    *map(five_echelons, range(3)),
    scenarios.load("ship", read_stock=False),
]


@pytest.mark.parametrize("scenario", CASES)
def test_flow_is_conserved_at_every_site(scenario):
    table = analytic.material_flow(scenario).table
    assert table[SOURCES].sum(axis=1).tolist() == pytest.approx(table[FATES].sum(axis=1).tolist())

    # A shelf gets back, from its shop and its supplier, all that it gives out.
    restocked = table.retested + table.repaired + table.orders
    assert restocked.tolist() == pytest.approx(table.demand.tolist())

    whole = table[[*SOURCES, *FATES, "orders"]].mul(table.copies, axis=0)
    by_item = whole.groupby(table.item).sum()
    sent = by_item.sent_to_parent + by_item.sent_past_parent
    assert sent.tolist() == pytest.approx(by_item.received.tolist())
    bought = whole.orders[table.site == scenario.sites[0].name].groupby(table.item).sum()
    assert bought.tolist() == pytest.approx(by_item.scrapped.tolist())


def test_rates_and_the_shares_that_they_imply_project_alike():
    times = {"failures_per_year": 3, "repair_time_ship": 2, "repair_time_tender": 9}
    times["repair_time_depot"] = 40
    rates = {"bcm_rate_ship": 0.8, "bcm_to_parent_ship": 0.5, "bcm_rate_tender": 0.25}
    shares = {"repair_share_ship": 0.2, "repair_share_tender": 0.3, "repair_share_depot": 0.45}
    by_rates, by_shares = (
        analytic.evaluate(fleet([times | each], chain(), [[2, 1, 1]]), "clark")
        for each in (rates | {"scrap_rate_depot": 0.1}, shares)
    )
    assert by_rates.backorders == pytest.approx(by_shares.backorders)


@pytest.mark.parametrize(
    ("cells", "words"),
    [
        ({"bcm_rate_ship": 1.2}, "bcm_rate_ship"),
        ({"bcm_rate_ship": 0.5}, "a time is required"),
        ({"bcm_rate_shpi": 1}, "Did you mean 'bcm_rate_ship'"),
        ({"bcm_rate_ship": 1, "repair_share_depot": 0.5}, "clear one kind or the other"),
        ({"false_removal_rate_ship": 0.1}, "one false_removal_rate"),
    ],
)
def test_rates_that_make_no_sense_are_refused(cells, words):
    with pytest.raises(scenarios.InputError, match=words):
        fleet([{"failures_per_year": 1} | cells], chain())
