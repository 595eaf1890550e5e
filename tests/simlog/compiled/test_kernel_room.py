"""The kernel stays inside its arrays, however many entries one event adds."""

import numpy as np
import pytest
from hypothesis import given, settings
from numba import config

from simlog.compiled import room
from simlog.compiled.engine import CompiledEngine
from simlog.compiled.tables import Tables
from tests.simlog.cases import one_site, part, run, two_echelons
from tests.simlog.compiled.test_engines_agree import assert_same, demands, factor_sets, seeds
from tests.simlog.mixtures import mixture

BRIEFLY = {"warmup_years": 0, "replications": 1}


@pytest.fixture
def starts(monkeypatch):
    """The slack of each start of the kernel."""
    slacks, start = [], CompiledEngine._start

    def counted(engine):
        start(engine)
        slacks.append(engine._slack)

    monkeypatch.setattr(CompiledEngine, "_start", counted)
    return slacks


@pytest.mark.parametrize(
    ("false_removals", "time", "logged"),
    [(30, "exponential(60)", True), (150, "exponential(60)", False), (3000, 60, True)],
)
def test_a_repair_may_draw_any_number_of_parts(false_removals, time, logged, starts):
    card = part("card", 2 / 365, next_higher_assembly="box", false_removal_rate=false_removals)
    card |= {"repair_share_depot": 0.5, "repair_time_depot": time, "lead_time": 90}
    box = part("box", 2 / 365, repair_share_depot=1, repair_time_depot=10)
    scenario = two_echelons([box, card], (5, 100_000), (2, 0), site={"count": 4, "systems": 50})
    assert_same(scenario, logged, years=min(0.2, 30 / false_removals), **BRIEFLY)
    assert false_removals < 3000 or max(starts) > room.FIRST_SLACK


def test_a_rescue_may_move_any_number_of_parts():
    item = part(rate=1e-4, lead_time=400, variance_to_mean=300, quantity=200, removal_time=1)
    scenario = one_site([item], systems=3, model={"cannibalization": True})
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(room, "FIRST_SLACK", 1)
        patch.setattr(room, "LEAST_ENTRIES", 1)
        assert_same(scenario, logged=True, years=30, **BRIEFLY)


def test_no_result_depends_on_the_room(starts, monkeypatch):
    monkeypatch.setattr(room, "FIRST_SLACK", 1)
    monkeypatch.setattr(room, "LEAST_ENTRIES", 1)

    @settings(max_examples=15, deadline=None, derandomize=True, database=None)
    @given(seeds, factor_sets, demands)
    def check(seed, factors, demand):
        scenario = mixture(seed, factors, demand)
        assert_same(scenario, True, seed=seed, years=0.2, warmup_years=0.05, replications=1)

    check()
    assert sum(slack > 1 for slack in starts) > 10


@pytest.mark.skipif(not config.BOUNDSCHECK, reason="needs NUMBA_BOUNDSCHECK=1")
@pytest.mark.parametrize("place", [-1, 1])
def test_the_index_checks_catch_a_wrong_index(place, monkeypatch):
    systems = Tables._systems

    def misplaced(tables):
        records = systems(tables)
        records["place"] = np.int32(place)
        return records

    monkeypatch.setattr(Tables, "_systems", misplaced)
    with pytest.raises(IndexError, match="outside a table"):
        run(one_site([part(lead_time=1)]), "fast")
