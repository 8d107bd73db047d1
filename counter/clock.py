"""Times as people type them, and as the tables show them."""

import datetime as dt
import re

from counter.errors import InputError

DAY_S = 86_400
MIN_INTERVAL_S = 5
_TIME = r"(?P<hour>\d{1,2})[:.](?P<minute>\d\d)(?:[:.](?P<second>\d\d(?:[.,]\d+)?))?"
_DATE = r"(?P<first>\d{1,4})[-/.](?P<middle>\d{1,2})[-/.](?P<last>\d{1,4})"
_SECONDS_PER_UNIT = {"s": 1, "sec": 1, "": 60, "m": 60, "min": 60, "h": 3600}


def parse_start(text: str) -> tuple[dt.date | None, float]:
    """The day, if one is given, and the seconds since its midnight."""
    found = re.fullmatch(rf"(?:{_DATE}[ T_,]+)?{_TIME}", text.strip())
    advice = 'Write it as "2026-03-02 06:00".'
    if not found:
        raise InputError(f"--start {text!r} is not a date and time. {advice}")
    try:
        second = float((found["second"] or "0").replace(",", "."))
        dt.time(int(found["hour"]), int(found["minute"]), int(second))
        day = _day(found["first"], found["middle"], found["last"]) if found["first"] else None
    except ValueError as error:
        raise InputError(f"--start {text!r}: {error}. {advice}") from error
    return day, int(found["hour"]) * 3600 + int(found["minute"]) * 60 + second


def _day(first: str, middle: str, last: str) -> dt.date:
    if len(first) == 4:
        return dt.date(int(first), int(middle), int(last))
    if len(last) != 4:
        raise ValueError("the year needs four digits")
    if int(first) <= 12 and int(first) != int(middle):
        raise ValueError("it is not clear which number is the day and which the month")
    return dt.date(int(last), int(middle), int(first))


def parse_interval_s(text: str) -> int:
    """Minutes, unless a unit follows: `15`, `30s`, `1h`."""
    found = re.fullmatch(r"(\d{1,6}(?:[.,]\d+)?) *([a-z]*)", text.strip().lower())
    if not found or found[2] not in _SECONDS_PER_UNIT:
        raise InputError(f"--interval {text!r} is not a length of time. Give minutes, or a unit: 15, 30s, 1h.")
    return checked_interval_s(float(found[1].replace(",", ".")) * _SECONDS_PER_UNIT[found[2]])


def checked_interval_s(interval_s: float) -> int:
    if not interval_s >= MIN_INTERVAL_S or abs(interval_s - round(interval_s)) > 1e-6 or DAY_S % round(interval_s):
        raise InputError(
            f"An interval of {interval_s:g} s cannot follow the clock. It must be at least {MIN_INTERVAL_S} s "
            "and divide the day evenly, as 5, 15 and 60 minutes do."
        )
    return round(interval_s)


def clock_text(seconds: float, with_seconds: bool = True) -> str:
    minutes, second = divmod(int(seconds), 60)
    return f"{minutes // 60:02}:{minutes % 60:02}" + (f":{second:02}" if with_seconds else "")


def moment_text(first_day: dt.date | None, time_s: float) -> str:
    """To a hundredth of a second, rounded down so that it never shows in the next interval."""
    whole_s, hundredths = divmod(int(time_s * 100 + 1e-6), 100)
    if first_day is None:
        return f"{clock_text(whole_s)}.{hundredths:02}"
    return f"{first_day + dt.timedelta(days=whole_s // DAY_S)} {clock_text(whole_s % DAY_S)}.{hundredths:02}"


def interval_texts(first_day: dt.date | None, start_s: int, interval_s: int) -> tuple[str, str, str]:
    """Date, start and end. A day's last interval ends at 24:00; without a day, the hours run on."""
    date = ""
    if first_day is not None:
        date, start_s = str(first_day + dt.timedelta(days=start_s // DAY_S)), start_s % DAY_S
    with_seconds = interval_s % 60 != 0
    return date, clock_text(start_s, with_seconds), clock_text(start_s + interval_s, with_seconds)
