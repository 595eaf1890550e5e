import numpy as np
import pytest
from scipy import stats

from scenarios import InputError
from scenarios.planning import draw_scenarios, load_problem, problem_examples
from scenarios.planning.loading import locate_problem
from tests.scenarios.planning.problems import one_customer


def test_examples_have_the_sizes_of_the_thesis():
    assert [len(load_problem(name).site_names) for name in problem_examples()] == [4, 5, 8]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("format = 1", "format = 2", "format '2' is not known"),
        ("format = 1", "", "format is missing"),
        ("format = 1", "format = ", "not valid TOML"),
        ("format = 1", "items = 'items.csv'", "a scenario, not a planning problem"),
        ("periods = 15", "periods = 0", "key 'periods'"),
        ("periods = 15", "peroids = 15", "Did you mean 'periods'"),
        ("periods = 15", "periods = 15\nperiod = 0", "key 'period'"),
        ("retail = 50", "total = 50", "either 'total', or both"),
        ("retail = 50", "", "either 'total', or both"),
        ("price = 6", "price = 0", "number 1, key 'price'"),
        ("poisson(mean=1)", "poisson(mean=0)", "a mean above 0"),
        ('"poisson(mean=1)"', "0", "longer than 0"),
        ('name = "p2"', 'name = "P1"', "two parts are named"),
        ('name = "c2"', 'name = "west"', "two sites are named"),
        ("p3 = 3", "p4 = 3", "depot 'south', key 'repair_times': 'p4'"),
        ("p3 = 3", "p3 = 3, P3 = 1", "twice"),
        ("p3 = 3", "p3 = 'exponential(mean=3)'", "fixed time"),
        ("{ p3 = 3 }", "3", "a time for each name"),
        ("south = 1, east", "east", "center 'west' gets 'p3' from no depot"),
        ("east = 1", "west = 1", "cannot ship to itself"),
        ("east = 1", "c1 = 1", "'c1' cannot be used here"),
        ('center = "west"', 'center = "north"', "customer 'c1', key 'center'"),
        ('center = "west"', 'center = "west"\nparts = []', "at least one part"),
        ('center = "west"', 'center = "west"\nparts = ["p9"]', "key 'parts': 'p9'"),
    ],
)
def test_a_bad_file_gets_a_message(tmp_path, old, new, message):
    path = tmp_path / "plan.toml"
    path.write_text(locate_problem("kemper-8").read_text().replace(old, new, 1))
    with pytest.raises(InputError, match=message) as refusal:
        load_problem(path)
    assert str(path) in str(refusal.value)


def test_a_file_saved_on_windows_reads_the_same(tmp_path):
    path = tmp_path / "plan.toml"
    path.write_bytes(locate_problem("kemper-5").read_text().replace("\n", "\r\n").encode("utf-16"))
    assert load_problem(path) == load_problem("kemper-5")


def test_times_are_counted_in_periods():
    problem = one_customer(period="1 week", life="3 weeks", to_customer=14, to_center=7, repair=28)
    scenarios = draw_scenarios(problem, 1)
    assert np.flatnonzero(scenarios.fails[0, 0, 0]).tolist() == [2, 5]
    assert scenarios.transit[0, :, 0].tolist() == [2, 1]
    assert problem.repair_periods.tolist() == [[4], [4]]
    assert not problem.notices


def test_rounding_that_matters_is_named():
    (notice,) = one_customer(to_customer=0, repair=1.5).notices
    assert "transit from center to ship (0 to 1)" in notice
    assert "repair of p1 at depot (1.5 to 2)" in notice


@pytest.mark.parametrize(
    ("life", "at_most"),
    [
        ("poisson(mean=2)", stats.poisson(2).cdf(np.arange(1, 9))),
        ("exponential(mean=3)", stats.expon(scale=3).cdf(np.arange(1, 9) + 0.5)),
    ],
)
def test_lives_follow_their_distribution(life, at_most):
    fails = draw_scenarios(one_customer(life=life), 40_000).fails[:, 0]
    failed_by = np.maximum.accumulate(fails, axis=2)
    assert failed_by[:, 0].mean(axis=0) == pytest.approx(at_most, abs=4 * 0.5 / 200)
    assert abs(np.corrcoef(fails[:, :, 0].T)[0, 1]) < 4 / 200


def test_more_scenarios_extend_fewer_and_purposes_differ():
    problem = load_problem("kemper-5")
    few, many = draw_scenarios(problem, 5), draw_scenarios(problem, 50)
    assert np.array_equal(few.fails, many.fails[:5])
    assert not np.array_equal(few.fails, draw_scenarios(problem, 5, purpose="confirm").fails)
    assert not np.array_equal(few.fails, draw_scenarios(problem, 5, seed=2).fails)


def test_too_many_scenarios_are_refused():
    with pytest.raises(InputError, match="use fewer"):
        draw_scenarios(one_customer(), 10**9)
