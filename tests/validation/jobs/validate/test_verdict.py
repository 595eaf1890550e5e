"""What the headline of a validation says, and what it leaves out."""

import validation
from tests.simlog.cases import INFINITE, one_site, part


def test_a_method_that_is_far_off_stays_out_of_the_headline():
    scenario = one_site([part(rate=0.01, lead_time=30, variance_to_mean=20)], 14, 20, target=0.995)
    result = validation.validate(scenario, years=200, replications=20, jobs=1)
    report, promise = result.report(), result.projected["acclogtrom"]
    assert result.verdict == "misses"
    assert promise.far_off
    assert promise.operational_availability > 0.995
    assert "ACCLOGTROM" not in " ".join([report.answer, *report.details])
    assert promise.far_off[0] in report.tables[0].note


def test_a_run_that_has_not_settled_is_undecided():
    scenario = one_site([part(rate=0.01, lead_time=365)], 60, 20, target=0.9, model=INFINITE)
    early = validation.validate(scenario, warmup_years=0.1, years=0.5, replications=20, jobs=1)
    assert early.simulated.operational_availability.low > 0.9
    assert early.verdict == "undecided"
    assert validation.validate(scenario, years=5, replications=20, jobs=1).verdict == "misses"
