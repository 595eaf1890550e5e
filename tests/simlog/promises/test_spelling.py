"""Promise 1: spelling is not meaning, and like sites get like figures."""

import math
import random
import re
from itertools import combinations

import pytest

from tests.simlog.cases import assert_same_figures, estimate_in
from tests.simlog.compiled.test_engines_agree import assert_same
from tests.simlog.mixtures import HOURS, Written, dealt

NAMES = {"depot": ["depot"], "dsu": ["dsu1", "dsu2"], "org": ["org11", "org12", "org21", "org22"]}


def by_name(written):
    """Each copy of a site as an entry of its own."""
    sites = []
    for site in written.sites:
        for name in NAMES[site["name"]]:
            parent = {"parent": f"dsu{name[3]}"} if site["name"] == "org" else {}
            sites.append(site | {"name": name, "echelon": site["name"], "count": 1} | parent)
    items = [dict(item) for item in written.items]
    for item in items:
        for column in [each for each in item if each.startswith("order_quantity_")]:
            names, size = NAMES[column.removeprefix("order_quantity_")], item.pop(column)
            item |= {f"order_quantity_{name}": size for name in names}
    tables = dict(written.tables)
    if "usage" in tables:
        tables["usage"] = [each | {"sites": NAMES["org"]} for each in tables["usage"]]
    for name in tables.keys() & {"inspections", "overrides"}:
        tables[name] = [
            each | {"sites": [own for site in each.get("sites", ()) for own in NAMES[site]]}
            for each in tables[name]
        ]
    if "deployment" in tables:
        first = {"org11": 1, "org12": 1, "org21": 0, "org22": 0, "dsu2": 0}
        tables["deployment"] = [
            each | {"count": {}, "systems": first} for each in tables["deployment"]
        ]
    stock = {name: levels for site, levels in written.stock.items() for name in NAMES[site]}
    return Written(items, sites, stock, tables)


def shuffled(things, generator):
    """The entries of a list, or the keys of a table and of the tables inside it."""
    if isinstance(things, list):
        return generator.sample(things, len(things))
    if isinstance(things, dict):
        return {key: shuffled(things[key], generator) for key in shuffled(list(things), generator)}
    return things


def in_another_order(written, generator):
    rows = shuffled(list(range(len(written.items))), generator)
    return Written(
        [written.items[row] for row in rows],
        [shuffled(site, generator) for site in shuffled(written.sites, generator)],
        {site: tuple(levels[row] for row in rows) for site, levels in written.stock.items()},
        written.tables,
    )


def in_other_units(record, hours=8760):
    """Times in hours, and a rate as a mean time between failures."""
    record = dict(record)
    for key, value in record.items():
        if re.search("time|delay|age$", key):
            days = r"^\d+$|\d+(?=\)$)(?<!cv=1)(?<!cv=0\.5)|(?<=mean=)\d+"
            record[key] = re.sub(days, lambda found: f"{24 * int(found[0])} h", str(value))
    if "failures_per_year" in record:
        record["mtbf_hours"] = hours / record.pop("failures_per_year")
    return record


def assert_alike(first, second, what):
    """Within 4.5 standard errors, as there are some hundreds of such comparisons."""
    assert abs(first.mean - second.mean) <= 2 * math.hypot(first.half_width, second.half_width), (
        what
    )


@dealt(1, {"fast": 3, "simpy": 1})
def test_counts_names_and_order_change_nothing_beyond_the_interval(mixture):
    counted = mixture.written()
    named = in_another_order(by_name(counted), random.Random(mixture.seed))
    first, second = (mixture.run(each.scenario(), 6000) for each in (counted, named))
    for name in ("operational_availability", "backorders"):
        assert_alike(getattr(first, name), getattr(second, name), name)
    assert first.measures.keys() == second.measures.keys()
    for name in first.measures:
        assert_alike(first.measures[name], second.measures[name], name)
    items = [each.items.set_index("item") for each in (first, second)]
    for item in "abc":
        assert_alike(*(estimate_in(each.loc[item], "backorders") for each in items), item)

    sites = second.sites.set_index("site")
    for one, other in combinations(NAMES["org"], 2):
        if one[3] == other[3] or "phased-deployment" not in mixture.factors:
            found = (estimate_in(sites.loc[name], "backorders") for name in (one, other))
            assert_alike(*found, (one, other))


@dealt(2, {"fast": 1, "simpy": 1})
def test_units_and_the_order_of_columns_change_nothing_at_all(mixture):
    plain, generator = mixture.written(), random.Random(mixture.seed)
    hours = HOURS if "programme" in mixture.factors else 8760
    other = plain._replace(
        items=[shuffled(in_other_units(item, hours), generator) for item in plain.items],
        sites=[in_other_units(site) for site in plain.sites],
        stock=shuffled(plain.stock, generator),
    )
    assert re.search(r"\d h", str(other.sites))
    first, second = (mixture.run(each.scenario(), 300, replications=2) for each in (plain, other))
    assert first.warmup_years == pytest.approx(second.warmup_years)
    assert_same_figures(first, second)


@dealt(9, {"fast": 2})
def test_both_engines_read_named_sites_alike(mixture):
    """So the SimPy model keeps the promise as closely as the compiled engine's long runs show."""
    named = in_another_order(by_name(mixture.written()), random.Random(mixture.seed))
    assert_same(named.scenario(), logged=True, years=0.3, warmup_years=0.05, replications=1)
