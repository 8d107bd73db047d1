import datetime as dt

import pytest

from counter import InputError
from counter.archive.when import Window, parse_offset_s, parse_zone

DAY, HOUR = dt.date(2026, 3, 2), 3600


@pytest.mark.parametrize(
    ("text", "hours"), [("WIB", 7), ("wita", 8), ("Asia/Jayapura", 9), ("+07:00", 7), ("UTC-3:30", -3.5)]
)
def test_zones(text, hours):
    assert parse_zone(text).utcoffset(dt.datetime(2026, 3, 2)) == dt.timedelta(hours=hours)


@pytest.mark.parametrize(
    ("text", "seconds"), [("90", 90), ("-2m30s", -150), ("+1h", 3600), ("-00:02:30", -150), ("1,5", 1.5)]
)
def test_clock_offsets(text, seconds):
    assert parse_offset_s(text) == seconds


@pytest.mark.parametrize(("since", "until", "hours", "recorded", "expected"), [
    pytest.param(None, None, [], [(6, 7), (9, 10)], [(6, 10)], id="a gap is part of the survey"),
    pytest.param("06:00", "21:00", [], [(0, 48)], [(6, 21), (30, 45)], id="hours of every day"),
    pytest.param(None, None, ["6-9,16:00-19:00"], [(0, 24)], [(6, 9), (16, 19)], id="two peaks"),
    pytest.param(None, None, ["22:00-05:00"], [(12, 36)], [(22, 29)], id="through the night"),
    pytest.param(None, None, ["06:00-21:00"], [(8, 9)], [(6, 21)], id="hours asked for but not recorded"),
    pytest.param("2026-03-03", "2026-03-03", [], [(0, 72)], [(24, 48)], id="the last day is included"),
    pytest.param("2026-03-02 05:00", "2026-03-02 08:30", [], [(6, 12)], [(5, 8.5)], id="moments"),
    pytest.param("2020-01-01", None, [], [(6, 7)], [(6, 7)], id="a bound far off adds no empty years"),
    pytest.param(None, None, [], [(0, 1), (900, 901)], [(0, 1), (900, 901)], id="nor does a clock that was reset"),
])  # fmt: skip
def test_the_time_that_the_tables_cover(since, until, hours, recorded, expected):
    periods = Window.parse(since, until, hours).periods(DAY, [(start * HOUR, end * HOUR) for start, end in recorded])
    assert [(start_s / HOUR, end_s / HOUR) for start_s, end_s in periods] == expected


@pytest.mark.parametrize(("parse", "arguments", "named"), [
    (parse_zone, ["Bandung"], "--timezone"),
    (parse_zone, ["Asia"], "--timezone"),
    (parse_offset_s, ["2:30"], "--clock-offset"),
    (parse_offset_s, ["99999d"], "limit"),
    (Window.parse, ["02-03-2026", None], "--from"),
    (Window.parse, ["2026-03-05", "2026-03-02"], "not before"),
    (Window.parse, ["25:00", None], "time of day"),
    (Window.parse, [None, None, ["06:00"]], "--hours"),
    (Window.parse, [None, None, ["6-6"]], "no time at all"),
    (Window.parse, ["06:00", None, ["7-8"]], "not both"),
])  # fmt: skip
def test_what_is_unclear_is_refused(parse, arguments, named):
    with pytest.raises(InputError, match=named):
        parse(*arguments)
