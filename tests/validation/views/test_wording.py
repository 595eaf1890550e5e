"""Sentences and figures at the edges: prices in millions, long runs, and lists with no change."""

import pytest

import validation
from tests.simlog.cases import one_site, part
from validation.views.wording import money, money_format

SHORT = {"years": 20, "replications": 4, "jobs": 1}


def priced(price, stock=0, rate=0.02):
    return one_site([part("a", rate, lead_time=12, price=price)], stock, 4)


@pytest.mark.parametrize(
    ("cost", "text"),
    [
        (0, "0"),
        (150, "150"),
        (0.25, "0.25"),
        (0.1 + 0.2, "0.3"),
        (26.490884, "26.49"),
        (999.99, "1,000"),
        (26490884.4, "26,490,884"),
    ],
)
def test_a_cost_keeps_four_digits(cost, text):
    assert money(cost) == text


def test_a_column_of_costs_shares_its_decimals():
    assert money_format([0.25, 1.5, 0, float("nan")]) == ",.2f"
    assert money_format([0.25, 1500]) == money_format([]) == ",.0f"


def test_prices_in_millions_are_not_rounded_away():
    text = str(validation.optimize(priced(0.12), budget=0.4))
    assert "a list that costs 0.36," in text
    assert "The stock costs 0.36." in text
    assert sum(line.endswith("  0.36") for line in text.splitlines()) == 2


@pytest.mark.parametrize(("years", "text"), [(1, "of 1 year ("), (20000, "of 20,000 years (")])
def test_the_length_of_a_run_reads_plainly(years, text):
    assert text in str(validation.validate(priced(1, rate=1e-4), **SHORT | {"years": years}))


def test_no_step_is_called_the_largest_when_all_are_zero():
    assert "largest step" not in str(validation.validate(priced(1, rate=0), explain=True, **SHORT))
    assert "largest step" in str(validation.validate(priced(1), explain=True, **SHORT))


@pytest.mark.parametrize(
    ("stock", "text"),
    [
        (1, "To the current list, add 1 unit for 0.12."),
        (2, "It is the current list, unchanged."),
        (5, "From the current list, remove 3 units worth 0.36."),
    ],
)
def test_tune_names_only_the_changes_that_it_makes(stock, text):
    details = validation.tune(priced(0.12, stock), budget=0.25, **SHORT).report().details
    assert details[:2] == [text, "No better list was found than Simple Simon's for this budget."]
