"""A factor's declaration claims of the formulas just what they do."""

import pytest

import analytic
from scenarios.fleet.factors import FACTORS, Cover
from tests.analytic.mixtures import SWITCHES, mixture

CLAIMS = [
    (name, method)
    for name, factor in FACTORS.items()
    for method, cover in (("simon", factor.sesame), ("clark", factor.clark))
    if cover is not Cover.IGNORED
]


@pytest.mark.parametrize(("name", "method"), CLAIMS)
def test_a_factor_that_is_allowed_for_is_mixed_in_and_moves_the_figures(name, method):
    assert name in SWITCHES

    def moves(seed):
        scenario = mixture(seed, {name}).built()
        if name == "list-limits":  # A list that is over them.
            scenario = scenario.with_stock(scenario.levels + 1)
        on, off = (analytic.evaluate(each, method) for each in (scenario, scenario.without(name)))
        assert name in on.adjusted
        change = abs(on.operational_availability - off.operational_availability)
        return change > 1e-9 or on.measures != off.measures

    assert any(map(moves, range(8)))
