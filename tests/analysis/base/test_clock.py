import datetime as dt

import pytest

from analysis.base.clock import interval_texts, moment_text, parse_interval_s, parse_moment
from analysis.base.errors import InputError

MARCH_2 = dt.date(2026, 3, 2)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("2026-03-02 06:00", (MARCH_2, 21_600)),
        ("2026-03-02T06:00:30.5", (MARCH_2, 21_630.5)),
        (" 2026/3/2 6.00 ", (MARCH_2, 21_600)),
        ("25/03/2026 06.00", (dt.date(2026, 3, 25), 21_600)),
        ("2 Maret 2026 06.00 WIB", (MARCH_2, 21_600)),
        ("2026-03-02", (MARCH_2, None)),
        ("06:15", (None, 22_500)),
    ],
)
def test_a_start_is_read_as_people_type_it(text, expected):
    assert parse_moment(text, "--start") == expected


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("02/03/2026 06:00", "not clear which"),
        ("2026-02-30 06:00", "day"),
        ("2026-03-02 25:00", "hour"),
        ("tomorrow", "not a date and time"),
    ],
)
def test_an_unclear_start_is_refused(text, cause):
    with pytest.raises(InputError, match=cause):
        parse_moment(text, "--start")


@pytest.mark.parametrize(("text", "seconds"), [("15", 900), ("0,5", 30), ("30s", 30), ("5 min", 300), ("1H", 3600)])
def test_an_interval_is_in_minutes_unless_it_has_a_unit(text, seconds):
    assert parse_interval_s(text) == seconds


def test_a_moment_never_shows_in_the_next_interval():
    assert moment_text(MARCH_2, 899.999) == "2026-03-02 00:14:59.99"


def test_without_a_date_the_hours_run_on():
    assert interval_texts(None, 90_000, 900) == ("", "25:00", "25:15")
