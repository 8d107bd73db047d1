"""Dates and times as people type them, and as the tables show them."""

import datetime as dt
import re

from analysis.base.errors import InputError
from analysis.base.wording import Note, note

HOUR_S, DAY_S = 3600, 86_400
MIN_INTERVAL_S = 5
YEARS = range(1950, 2201)
_TIME = re.compile(
    r"(?P<hour>\d{1,3})(?:[:.,h](?P<minute>[0-5]\d)(?:[:.](?P<second>[0-5]\d(?:[.,]\d+)?))?|(?P<joined>[0-5]\d))"
    r"\s*(?P<half>am|pm)?(?:\s*wi(?:b|ta|t))?"
)
_ENDS_IN_A_TIME = re.compile(r"(?:^|[ T_,]+)(\d\d?[:.]\d\d(?:[:.]\d\d(?:[.,]\d+)?)?[ a-zA-Z]*)$")
_MONTH_NAMES = "jan feb|peb mar apr may|mei jun jul aug|agu|ags|agt sep oct|okt nov|nop dec|des"
_SECONDS_PER_UNIT = {"s": 1, "sec": 1, "detik": 1, "": 60, "m": 60, "min": 60, "menit": 60, "h": 3600, "jam": 3600}


def parse_time_s(text: str) -> float | None:
    """Seconds after midnight of `06:00`, `6.00.30`, `0600`, `6:00 pm` and the like. The hours may run past 24."""
    if not (found := _TIME.fullmatch(text.strip().lower())):
        return None
    hours = int(found["hour"]) % 12 + 12 * (found["half"] == "pm") if found["half"] else int(found["hour"])
    second = float((found["second"] or "0").replace(",", "."))
    return hours * HOUR_S + int(found["minute"] or found["joined"]) * 60 + second


def parse_date(text: str, month_first: bool | None = None) -> dt.date:
    """`2026-03-02`, `20260302`, `2 Maret 2026` or `02/03/26`.

    A column of dates shows whether the month comes first. Without `month_first`, a date in doubt is refused.
    The error's cause continues a sentence that names the text.
    """
    fields = re.findall(r"\d+", re.sub(r"^(\d{4})(\d\d)(\d\d)$", r"\1-\2-\3", text.strip()))
    names = enumerate(_MONTH_NAMES.split(), 1)
    months = [str(number) for number, name in names if re.search(rf"(?<![a-z])({name})", text.lower())]
    if len(fields) == 2 and months:
        fields, month_first = [fields[0], months[0], fields[1]], False
    if len(fields) != 3 or max(map(len, fields)) > 4:
        raise InputError(note("not-a-date"))
    first, second, third = map(int, fields)
    if len(fields[0]) == 4:
        year, month, day = first, second, third
    elif month_first is None and len(fields[2]) != 4:
        raise InputError(note("short-year"))
    elif month_first is None and first <= 12 and first != second:
        raise InputError(note("day-or-month"))
    else:
        year, month, day = (third, first, second) if month_first else (third, second, first)
    try:
        date = dt.date(year + 2000 if year < 100 else year, month, day)
    except ValueError:
        raise InputError(note("no-such-day")) from None
    if date.year not in YEARS:
        raise InputError(note("year-out-of-range", first=YEARS[0], last=YEARS[-1]))
    return date


def parse_moment(text: str, option: str) -> tuple[dt.date | None, float | None]:
    """The date and the seconds after midnight that were typed for an option. Either may be left out."""
    clock = _ENDS_IN_A_TIME.search(text.strip())
    date_text, time_s = text.strip()[: clock.start() if clock else None], clock and parse_time_s(clock[1])
    try:
        if clock and (time_s is None or time_s > DAY_S):
            raise InputError(note("no-such-hour"))
        return None if clock and not date_text else parse_date(date_text), time_s
    except InputError as error:
        fault = note("not-a-moment") if error.cause.code == "not-a-date" else error.cause
        raise unclear_moment(text, option, fault) from None


def unclear_moment(text: str, option: str, fault: Note | None = None) -> InputError:
    return InputError(note("bad-moment", option=option, text=text, fault=fault or note("not-a-moment")))


def parse_interval_s(text: str) -> int:
    """Minutes, unless a unit follows: `15`, `30s`, `1h`."""
    found = re.fullmatch(r"(\d{1,6}(?:[.,]\d+)?) *([a-z]*)", text.strip().lower())
    if not found or found[2] not in _SECONDS_PER_UNIT:
        raise InputError(note("bad-interval", text=text))
    return checked_interval_s(float(found[1].replace(",", ".")) * _SECONDS_PER_UNIT[found[2]])


def checked_interval_s(interval_s: float) -> int:
    if not interval_s >= MIN_INTERVAL_S or abs(interval_s - round(interval_s)) > 1e-6 or DAY_S % round(interval_s):
        raise InputError(note("uneven-interval", seconds=interval_s, least=MIN_INTERVAL_S))
    return round(interval_s)


def clock_text(seconds: float, with_seconds: bool = True) -> str:
    minutes, second = divmod(int(seconds), 60)
    return f"{minutes // 60:02}:{minutes % 60:02}" + (f":{second:02}" if with_seconds else "")


def time_text(seconds: float) -> str:
    """With seconds only where they are not zero."""
    return clock_text(seconds, int(seconds) % 60 != 0)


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


def midnight(day: dt.date) -> dt.datetime:
    return dt.datetime.combine(day, dt.time())


def moment_after(day: dt.date, time_s: float) -> dt.datetime:
    """Of the midnight that begins the day, as is `seconds_after`."""
    return midnight(day) + dt.timedelta(seconds=time_s)


def seconds_after(day: dt.date, moment: dt.datetime) -> float:
    return (moment - midnight(day)).total_seconds()
