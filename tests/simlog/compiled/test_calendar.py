"""The kernel takes events in SimPy's order, whatever the shape of its calendar."""

import random

import pytest

import scenarios
from simlog.compiled import engine, room
from tests.simlog.cases import one_site, part
from tests.simlog.compiled.test_engines_agree import assert_same, replay_of
from tests.simlog.mixtures import mixture


def shape(monkeypatch, ticks_a_day, ticks_a_page, pages):
    """It also looks ahead as for a large fleet, so that the index checks see that."""
    monkeypatch.setattr(engine, "_CACHED_BYTES", 0)
    calendar_for = room.calendar_for
    monkeypatch.setattr(room, "_TICKS_AN_EVENT", 1)
    monkeypatch.setattr(room, "_LEAST_TICKS_A_PAGE", ticks_a_page)
    monkeypatch.setattr(room, "_LEAST_PAGES", pages)
    monkeypatch.setattr(room, "calendar_for", lambda *_: calendar_for(ticks_a_day, 0))


@pytest.mark.parametrize(
    "sizes",
    [(1, 1, 4), (1, 4, 2), (1 / 4, 2, 64), (16, 8, 1), (1e-9, 1, 1)],
    ids=["a day a page", "few pages", "long ticks", "one page", "only the heap"],
)
@pytest.mark.parametrize("factors", [{"lateral-resupply"}, {"repair-channels", "indentures"}])
def test_ties_keep_their_order_between_the_pages_and_the_heap(sizes, factors, monkeypatch):
    shape(monkeypatch, *sizes)
    scenario = mixture(2, factors, "continue-when-down", constant_times=True)
    assert_same(scenario, logged=True, replay=replay_of(scenario, 2))


def test_a_crowded_tick_keeps_its_order(monkeypatch):
    """Hundreds of arrivals on a few days, scheduled out of order, all fall in one tick."""
    shape(monkeypatch, 1 / 64, 1, 4)
    items = [part(f"p{n}", lead_time=70 + n % 7) for n in range(20)]
    scenario, draw = one_site(items, systems=30), random.Random(1).randint
    rows = [
        {"time": draw(0, 5), "item": f"p{draw(0, 19)}", "site": "base", "system": draw(1, 30)}
        for _ in range(500)
    ]
    assert_same(scenario, logged=True, replay=scenarios.read_failures(rows, scenario))


@pytest.mark.parametrize("slots", [1, 2, 37])
@pytest.mark.parametrize("life", ["weibull(shape=2)", "constant"])
def test_units_wear_out_in_the_models_order(slots, life):
    """Constant lives of a new fleet tie, within a system and between systems."""
    items = [part(f"p{n}", 1 / (20 + n % 3 * 10), lead_time=9, life=life) for n in range(slots)]
    scenario = one_site(items, systems=3, model={"start": "new"})
    assert_same(scenario, logged=True, years=0.5, replications=1)
