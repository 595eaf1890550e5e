from datetime import date, datetime

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from scenarios.values.dates import as_date, day_of, read_dates

DAY = day_of(date(2025, 1, 16))


@pytest.mark.parametrize(
    ("cell", "hours"),
    [
        ("2025-01-16", 0),
        ("2025/1/16 6:00", 6),
        ("2025-01-16T18:00:00.000+01:00", 18),
        ("20250116T0600Z", 6),
        ("20250116", 0),
        ("16.01.2025 06:30", 6.5),
        ("1/16/25 6:00 PM", 18),
        ("1/16/2025 12:00:00 AM", 0),
        ("16-Jan-25", 0),
        ("16JAN2025:06:00:00", 6),
        ("Thursday, January 16th, 2025", 0),
        ("2025年1月16日", 0),
        ("45673", 0),
        ("45673,25", 6),
        ("1737007200", 6),
    ],
)
def test_a_spelling_gives_its_day_and_time(cell, hours):
    dates = read_dates([cell])
    assert dates.days[0] - DAY == pytest.approx(hours / 24, abs=1e-9)
    assert not dates.either_way


@pytest.mark.parametrize(
    "cell", ["", "soon", "12", "2025-01", "2025-02-30", "2025-01-16 25:00", "1900-01-01", "99999x"]
)
def test_what_is_no_date_is_not_made_one(cell):
    assert np.isnan(read_dates([cell]).days[0])


def test_day_and_month_are_told_apart_by_the_column_or_by_the_user():
    cells = ["01/01/2025", "03/04/2025"]
    assert read_dates(cells).either_way == "03/04/2025"
    for dates in (read_dates([*cells, "13/04/2025"]), read_dates(cells, "day-first")):
        assert (as_date(dates.days[1]), dates.either_way) == (date(2025, 4, 3), "")
    assert as_date(read_dates([*cells, "04/13/2025"]).days[1]) == date(2025, 3, 4)


def test_a_column_is_never_read_in_two_orders():
    assert np.isnan(read_dates(["13/04/2025", "14/04/2025", "04/15/2025"]).days).tolist() == [
        False,
        False,
        True,
    ]


def test_a_short_year_in_front_is_not_taken_for_a_day():
    cells = ["25-01-06", "25-02-17", "25-03-21"]
    assert read_dates(cells).either_way
    assert as_date(read_dates(cells, "year-first").days[0]) == date(2025, 1, 6)


@settings(max_examples=40, derandomize=True, deadline=None)
@given(
    st.lists(st.datetimes(datetime(1990, 1, 1), datetime(2040, 1, 1)), min_size=1, max_size=5),
    st.sampled_from(["%Y-%m-%d %H:%M", "%d/%m/%Y %H:%M", "%m/%d/%Y %I:%M %p", "%d %b %Y %H:%M"]),
)
def test_a_column_is_read_as_it_was_written_or_a_question_is_asked(moments, form):
    dates = read_dates([each.strftime(form) for each in moments])
    written = [day_of(each.date()) + (each.hour + each.minute / 60) / 24 for each in moments]
    assert dates.either_way or dates.days == pytest.approx(written, abs=1e-9, rel=0)
