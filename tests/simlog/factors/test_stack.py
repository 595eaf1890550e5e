"""Every declared factor has its policy in the SimPy model, and the policies' order is settled."""

import pytest

from scenarios.fleet.factors import factors_where
from simlog.model.engine import SEAMS
from simlog.model.factors.stack import MARKS


def test_the_factors_that_need_a_policy_are_those_that_have_one():
    marked = {name for mark in MARKS.values() for name in mark.factors}
    assert marked == factors_where(lambda factor: factor.has_policy)


def test_each_policy_has_one_seam_and_a_reason_to_be_used():
    for policy, mark in MARKS.items():
        assert sum(issubclass(policy, seam) for seam in SEAMS) == 1, policy
        assert mark.factors or mark.when, policy


@pytest.mark.parametrize("seam", SEAMS)
def test_no_two_policies_of_a_seam_share_a_layer(seam):
    layers = sorted(mark.layer for policy, mark in MARKS.items() if issubclass(policy, seam))
    assert layers == sorted(set(layers))
