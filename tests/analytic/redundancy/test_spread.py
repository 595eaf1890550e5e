import itertools
import math
from typing import get_args

import numpy as np
import pytest
from scipy import stats

from analytic.redundancy import Spread, holes_given_backorders, systems_down
from scenarios import InputError

SHAPES = [(1, 3, 2), (2, 2, 1), (3, 2, 2), (3, 3, 1), (3, 3, 2), (2, 5, 3), (4, 1, 1)]


def test_appendix_2_count_and_its_binomial():
    assert holes_given_backorders(5, 2, 1, "patterns")[4, 1] == pytest.approx(240 / 540)
    assert holes_given_backorders(5, 2, 1, "binomial")[4, 1] == pytest.approx(4 * 0.2 * 0.8**3)


def test_cannibalized_holes_of_section_2_2():
    table = holes_given_backorders(5, 2, 1, "best")
    assert (table[1, 1], table[7, 1]) == (1 / 5, 3 / 5)


@pytest.mark.parametrize(("systems", "units", "required"), SHAPES)
def test_best_is_the_fewest_down_of_all_arrangements(systems, units, required):
    fewest = np.full(systems * units + 1, systems)
    for holes in itertools.product(range(units + 1), repeat=systems):
        down = sum(units - each < required for each in holes)
        fewest[sum(holes)] = min(fewest[sum(holes)], down)
    assert systems_down(systems, units, required, "best") == pytest.approx(fewest)


def test_patterns_equal_a_listing_of_them():
    table = holes_given_backorders(3, 3, 1, "patterns")
    for backorders in range(10):
        assignments = itertools.product(range(3), repeat=backorders)
        first = [each.count(0) for each in assignments if max(map(each.count, range(3))) <= 3]
        assert table[backorders] == pytest.approx(np.bincount(first, minlength=4) / len(first))


def test_fifo_is_equation_3_1_2_for_thousands_of_systems():
    down = systems_down(5000, 3, 1, "fifo")
    for j in (2, 3, 100, 9000, 15000):
        product = math.prod((j - i) / (15000 - i) for i in range(3))
        assert down[j] == pytest.approx(5000 * product, rel=1e-8, abs=0)


def test_fifo_is_sampling_without_replacement():
    expected = stats.hypergeom.pmf(np.arange(5), 28, np.arange(29)[:, None], 4)
    assert holes_given_backorders(7, 4, 2, "fifo") == pytest.approx(expected)


@pytest.mark.parametrize("spread", ["best", "fifo", "fifo-cold", "patterns"])
@pytest.mark.parametrize(("systems", "units", "required"), [*SHAPES, (3000, 4, 2)])
def test_every_backorder_is_on_some_system(spread, systems, units, required):
    table = holes_given_backorders(systems, units, required, spread, most=400)
    assert table.sum(axis=1) == pytest.approx(1)
    assert systems * table @ np.arange(units + 1) == pytest.approx(np.arange(len(table)))


@pytest.mark.parametrize("spread", get_args(Spread))
@pytest.mark.parametrize("most", [0, 1, 7, 99])
def test_a_short_table_is_the_start_of_the_long_one(spread, most):
    whole = systems_down(6, 3, 2, spread)
    assert systems_down(6, 3, 2, spread, most) == pytest.approx(whole[: most + 1])


def test_bad_arguments_are_refused():
    with pytest.raises(InputError, match="spread: 'lifo'"):
        systems_down(2, 2, 1, "lifo")
    with pytest.raises(InputError, match="required: '3'"):
        systems_down(2, 2, 3, "fifo")
