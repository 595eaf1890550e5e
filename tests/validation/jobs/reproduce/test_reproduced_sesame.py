"""TR 80-2's tables, with one other draw of the prices. `make reproduce` runs them whole."""

import math

import numpy as np
import pytest

import validation
from validation.jobs.compare.lists import Lists
from validation.jobs.reproduce.cells import Cell, Interval, Run
from validation.jobs.reproduce.prints import printed
from validation.jobs.reproduce.tr80_2 import cost_comparison, fitting, projection_error, stand_in
from validation.jobs.reproduce.tr80_2.simulating import agreement, simulated_supply


def reproduced(name, simulate=False):
    result = validation.reproduce(f"tr80-2/{name}", simulate=simulate)
    assert result.holds, str(result)
    return result.cells


def by_row(cells, values):
    return cells.pivot(index="row", columns="column", values=values)


def test_all_eight_cells_of_section_4_6_match_and_follow_the_closed_forms():
    cells, table = reproduced("4.6", simulate=True), printed("tr80-2/4.6")
    assert list(cells["status"]) == ["matches"] * 8
    assert cells["simulated"].notna().all()
    for row, computed in by_row(cells, "computed").iterrows():
        x = table.number(row, "emf") * table.number(row, "ldt") / 365
        assert computed["case a"] == pytest.approx(100 / (1 + x))
        assert computed["case b"] == pytest.approx(100 * math.exp(-x), abs=0.002)


def test_the_loose_figure_of_4_4_3_is_an_erratum():
    (cell,) = reproduced("4.4.3").itertuples()
    assert (cell.status, cell.computed) == ("erratum", pytest.approx(1.05**2 / 1.1))


def test_section_3_5_follows_the_printed_path():
    cells = reproduced("3.5")
    assert list(cells["computed"]) == list(cells["printed"])


def test_the_stand_in_has_the_bands_and_networks_of_table_5_1():
    factors = stand_in.maintenance_factors()
    assert [(factors > least).sum() for least in (500, 100, 10, 0)] == [3, 13, 138, 301]
    sizes = {"patriot": ((1, 16, 96), 96), "howitzer": ((1, 210, 210), 3780)}
    for name, size in sizes.items():
        network = stand_in.data_base(name).network
        assert (tuple(network.copies), network.system_count) == size
    rates = {
        name: [100 * item.failures_per_year for item in stand_in.data_base(name).items]
        for name in ("howitzer", "patriot-x4")
    }
    assert rates["howitzer"] == pytest.approx(np.minimum(factors / 2, 40))
    assert rates["patriot-x4"] == pytest.approx(4 * factors)


def test_the_fit_sees_only_the_patriot_rows(monkeypatch):
    seen, number = set(), type(printed("tr80-2/5.2")).number

    def watched(table, row, column):
        seen.add(row.split()[0])
        return number(table, row, column)

    monkeypatch.setattr("validation.jobs.reproduce.prints.Printed.number", watched)
    fitting.misses(stand_in.FITTED)
    assert (seen, len(stand_in.FITTED)) == ({"patriot"}, 4)


def test_table_5_2_has_the_printed_errors_in_all_twelve_rows(monkeypatch):
    monkeypatch.setattr(projection_error, "DRAWS", (1,))
    cells = reproduced("5.2")
    assert set(cells["status"]) == {"stand-in"}
    ours, in_print = by_row(cells, "computed"), by_row(cells, "printed")
    assert len(ours) == 12
    assert {"patriot 1000000", "howitzer 50000", "patriot-x4 1000000"} < set(ours.index)

    def error(table, method):
        return table[f"{method} projected"] - table[f"{method} exact"]

    assert (error(ours, "metric") > error(ours, "twopt")).all()
    assert (error(ours, "twopt") > error(ours, "vari-metric").abs()).all()
    inferred = ours["acclogtrom (inferred) projected"] - ours["acclogtrom exact"]
    distances = [
        (each - error(in_print, "acclogtrom")).abs().mean()
        for each in (error(ours, "acclogtrom"), inferred)
    ]
    assert distances == pytest.approx([1.12, 0.12], abs=0.01)
    assert (error(ours, "twopt") - error(in_print, "twopt")).abs().max() <= 0.3
    assert (error(ours, "metric") / error(in_print, "metric")).between(0.5, 2).all()


def test_simulation_agrees_with_the_exact_column_and_not_with_metric():
    stocking = Lists(stand_in.data_base("patriot"), "metric").at(1e6)
    infinite = stocking.scenario.with_model(demand="infinite-source")
    found = simulated_supply(infinite, Run(), failures=1e6, warmup_years=1.8)
    for share, agrees in ((stocking.exact, True), (stocking.projected, False)):
        (claim,) = agreement([Cell("r", "c", "90", 100 * share, simulated=found)])
        assert claim.holds == agrees


def test_a_simulation_without_an_interval_bears_nothing_out():
    unknown = Interval(90, -math.inf, math.inf)
    assert not agreement([Cell("r", "c", "90", 90, simulated=unknown)])[0].holds


def test_in_table_5_3_simple_simon_is_cheapest_and_twopt_is_close(monkeypatch):
    monkeypatch.setattr(cost_comparison, "DRAWS", (1,))
    costs = by_row(reproduced("5.3"), "computed")
    assert list(costs.idxmin(axis=1)) == ["simon"] * 9
    assert (costs["twopt"] <= 1.02 * costs["simon"]).all()


def test_uncertain_rates_lower_availability_as_the_simulation_finds():
    cells = reproduced("7.4", simulate=True)
    computed, high = by_row(cells, "computed"), by_row(cells, "simulated_high")
    assert (high["rates off by 25%"] < computed["rates known"]).all()
