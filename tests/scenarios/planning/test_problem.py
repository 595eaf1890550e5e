import numpy as np
import pytest
from scipy import stats

from scenarios import InputError
from scenarios.planning import draw_scenarios, listed_scenario, load_problem, problem_examples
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
        ("price = 6", "price = 6\npart_required = 0", "'part_required'.*from 1 to 1,000"),
        ("price = 6", "price = 6\npart_required = 1.5", "'part_required'.*whole number"),
        ('name = "c1"', 'name = "c1"\npart_required = 2', "a number of units for each name"),
        ('name = "c1"', 'name = "c1"\npart_required = {p1 = -1}', "from 0 to 1,000"),
        ('name = "c1"', 'name = "c1"\npart_required = {p9 = 2}', "'part_required': 'p9'"),
        ('name = "c1"', 'name = "c1"\nparts = ["p1"]\npart_required = {p2 = 2}', "not among"),
        ('name = "c1"', 'name = "c1"\nparts = ["p1"]\npart_required = {p1 = 0}', "no part at all"),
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


def test_a_customers_units_take_the_place_of_the_parts():
    problem = load_problem("kemper-5")
    (p1, *others), (c1, c2) = problem.parts, problem.customers
    problem = problem.but(
        parts=(p1.but(part_required=2), *others),
        customers=(c1, c2.but(part_required={"P1": 4, "p3": 0})),
    )
    assert problem.required.tolist() == [[2, 4], [1, 1], [1, 0]]
    assert not draw_scenarios(problem).fails[:, 1, 2].any()


def test_units_fail_independently_and_none_is_lost():
    single = one_customer(life="poisson(mean=2)")
    triple = single.but(parts=(single.parts[0].but(part_required=3), single.parts[1]))
    one, three = (draw_scenarios(each, 40_000).fails[:, 0] for each in (single, triple))
    in_first_period = np.bincount(three[:, 0, 0]) / 40_000
    binomial = stats.binom(3, stats.poisson(2).cdf(1)).pmf(range(4))
    assert in_first_period == pytest.approx(binomial, abs=4 * 0.5 / 200)
    assert (three[:, 0] >= one[:, 0]).all()
    assert np.array_equal(three[:, 1], one[:, 1])


def test_no_more_units_can_be_listed_to_fail_than_are_installed():
    with pytest.raises(InputError, match="raise its part_required"):
        listed_scenario(one_customer(), {("p1", "ship"): [2, 2]})


def test_more_scenarios_extend_fewer_and_purposes_differ():
    problem = load_problem("kemper-5")
    few, many = draw_scenarios(problem, 5), draw_scenarios(problem, 50)
    assert np.array_equal(few.fails, many.fails[:5])
    assert not np.array_equal(few.fails, draw_scenarios(problem, 5, purpose="confirm").fails)
    assert not np.array_equal(few.fails, draw_scenarios(problem, 5, seed=2).fails)


def test_too_many_scenarios_are_refused():
    with pytest.raises(InputError, match="use fewer"):
        draw_scenarios(one_customer(), 10**9)
