"""Promise 5: a figure in a simulation's output comes from the simulation."""

from collections import Counter

import pytest

from tests.simlog.cases import INFINITE, assert_same_figures, both_engines, one_site, part, run
from tests.simlog.compiled.test_engines_agree import replay_of
from tests.simlog.mixtures import dealt

# These say what a row is about, and are no findings.
LABELS = {"sample", "day", "systems", "stock", "capacity"}


# Even in a replay, a unit fails at its rate while it is installed.
@dealt(6, {"fast": 2, "simpy": 1}, without=["failures-during-installation"])
def test_on_one_history_no_figure_depends_on_the_rates(mixture):
    scenario = mixture.written().scenario()
    slower = scenario.with_items(
        item.with_rate_times(0.5).but(replace_at_age=item.replace_at_age and 99)
        for item in scenario.items
    )
    settings = {"replay": replay_of(scenario, mixture.seed), "replications": 1, "years": 0.3}
    assert_same_figures(*(mixture.run(each, 0, **settings) for each in (scenario, slower)))


@dealt(7, {"fast": 2, "simpy": 1})
def test_every_figure_moves_with_the_seed(mixture):
    scenario = mixture.written().scenario()
    results = [mixture.run(scenario, 400, replications=2, seed=seed) for seed in (1, 3)]
    for table in ("samples", "items", "sites", "item_sites", "shops"):
        first, second = (getattr(each, table).select_dtypes("number") for each in results)
        for column in first.columns.difference(LABELS):
            # None, all, and the halves of a blame that two items always share, are so by any seed.
            is_plain = first[column].fillna(0).round(9) % 0.5 == 0
            is_bound = column.endswith(("_low", "_high"))
            assert is_bound or is_plain.all() or not first[column].equals(second[column]), column


@dealt(
    8, {"fast": 1, "simpy": 1}, without=["float", "phased-deployment"], demands=["stop-when-down"]
)
def test_the_event_log_gives_the_same_figures(mixture):
    events, days = [], 100
    settings = {"years": days / 365, "warmup_years": 0, "replications": 1}
    result = mixture.run(mixture.written().scenario(), 0, event_log=events.append, **settings)
    signs = {"down": 1, "up": -1}
    down = sum(signs.get(event.kind, 0) * (days - event.time) for event in events)
    assert result.operational_availability.mean == pytest.approx(1 - down / (10 * days))

    short = Counter((event.item, event.site) for event in events if event.kind == "backorder")
    for shelf in result.item_sites.dropna(subset="fill_rate").itertuples():
        asked = shelf.demands_per_year * days / 365 * {"depot": 1, "dsu": 2, "org": 4}[shelf.site]
        assert asked * (1 - shelf.fill_rate) == pytest.approx(
            short[shelf.item, shelf.site], abs=1e-6
        )


@both_engines
def test_the_time_spent_fitting_is_measured_under_infinite_source_too(engine):
    result = run(
        one_site([part(lead_time=1, install_time=2)], 99, model=INFINITE), engine, days=500
    )
    fitting = result.item_sites["removals_per_year"][0] / 365 * 2
    assert result.operational_availability.mean == pytest.approx(1 / (1 + fitting))
