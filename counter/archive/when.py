"""The recorder's clock against the site's, and the days and hours to be surveyed."""

import datetime as dt
import re
import zoneinfo
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from analysis.base.clock import (
    DAY_S,
    HOUR_S,
    moment_after,
    parse_moment,
    parse_time_s,
    seconds_after,
    unclear_moment,
)
from analysis.base.errors import InputError
from analysis.base.wording import note
from counter.archive.names import YEARS
from counter.video import spans
from counter.video.spans import Span

ZONES = {"WIB": "Asia/Jakarta", "WITA": "Asia/Makassar", "WIT": "Asia/Jayapura", "UTC": "UTC"}
LONGEST_LISTED_GAP_S = 7 * DAY_S  # a recorder whose clock was reset would otherwise give years of empty rows
MAX_OFFSET_S = 60 * 365 * DAY_S
_UNITS_S = {"d": DAY_S, "h": HOUR_S, "min": 60, "m": 60, "s": 1}


def parse_zone(text: str) -> dt.tzinfo:
    if found := re.fullmatch(r"(?:UTC|GMT)?([-+])(0?\d|1[0-4])(?::?([0-5]\d))?", text.strip().upper()):
        return dt.timezone(int(f"{found[1]}1") * dt.timedelta(hours=int(found[2]), minutes=int(found[3] or 0)))
    try:
        return zoneinfo.ZoneInfo(ZONES.get(text.strip().upper(), text.strip()))
    except (zoneinfo.ZoneInfoNotFoundError, ValueError, OSError) as error:
        raise InputError(note("unknown-zone", text=text)) from error


def parse_offset_s(text: str) -> float:
    """`-90` (seconds), `+2m30s`, `1h`, or `-00:02:30`."""
    amount = re.sub(r"^[-+]", "", text.strip().lower().replace(",", "."))
    term = rf"(\d+(?:\.\d+)?) ?({'|'.join(_UNITS_S)}|$)"
    if found := re.fullmatch(r"(\d+):([0-5]\d):([0-5]\d)", amount):
        amount = "{}h{}m{}s".format(*found.groups())
    if len(amount) > 30 or not re.fullmatch(f"(?:{term})+", amount):
        raise InputError(note("bad-offset", text=text))
    offset_s = sum(float(number) * _UNITS_S[unit or "s"] for number, unit in re.findall(term, amount))
    if offset_s > MAX_OFFSET_S:
        raise InputError(note("offset-too-large", text=text))
    return -offset_s if text.strip().startswith("-") else offset_s


def parse_dated(text: str, option: str, whole_day_s: float = 0) -> dt.datetime:
    """A date and time, or a date alone, which stands for `whole_day_s` after its midnight."""
    day, time_s = parse_moment(text, option)
    if day is None or day.year not in YEARS:
        raise unclear_moment(text, option, note("not-a-clear-date"))
    return moment_after(day, whole_day_s if time_s is None else time_s)


def _time_of_day_s(text: str, option: str) -> float:
    seconds = parse_time_s(f"{text}:00" if re.fullmatch(r"\d\d?", text) else text)
    if seconds is None or seconds > DAY_S:
        raise InputError(note("not-a-time-of-day", text=text), at=option)
    return seconds


@dataclass(frozen=True)
class Window:
    """`hours` are seconds after each midnight; a stretch that runs through the night ends after 86,400."""

    first: dt.datetime | None = None
    last: dt.datetime | None = None
    hours: tuple[Span, ...] = ()

    @classmethod
    def parse(cls, since: str | None, until: str | None, hours: Sequence[str] = ()) -> "Window":
        """`since` and `until` are each a date, a date and time, or a time of every day."""
        daily = [
            text if text and re.fullmatch(r"\d\d?([:.]\d\d){1,2}", text.strip()) else None for text in (since, until)
        ]
        first = parse_dated(since, "--from") if since and not daily[0] else None
        last = parse_dated(until, "--to", DAY_S) if until and not daily[1] else None
        if first and last and first >= last:
            raise InputError(note("from-after-to", since=since, until=until))
        if any(daily) and hours:
            raise InputError(note("hours-twice"))
        stretches = [stretch for text in hours for stretch in text.split(",")]
        if any(daily):
            return cls(first, last, (_stretch(f"{daily[0] or 0}-{daily[1] or 24}", "--from, --to"),))
        return cls(first, last, tuple(_stretch(stretch, "--hours") for stretch in stretches))

    def within(self, day: dt.date, span: Span) -> list[Span]:
        """What the window leaves of a span, in seconds after the midnight that begins `day`."""
        start_s = max(span[0], seconds_after(day, self.first)) if self.first else span[0]
        end_s = min(span[1], seconds_after(day, self.last)) if self.last else span[1]
        if not self.hours:
            return spans.union([(start_s, end_s)])
        days = range(int(start_s // DAY_S) - 1, int(end_s // DAY_S) + 1)
        daily = (hours for number in days for hours in spans.shifted(self.hours, number * DAY_S))
        return spans.union((max(start_s, opens_s), min(end_s, closes_s)) for opens_s, closes_s in daily)

    def periods(self, day: dt.date, recorded: Sequence[Span]) -> list[Span]:
        """What the tables cover: the footage, its gaps, and whatever was asked for by name."""
        stretches = spans.union([*recorded, *self._asked(day, recorded)], LONGEST_LISTED_GAP_S)
        return spans.union(period for stretch in stretches for period in self.within(day, stretch))

    def _asked(self, day: dt.date, recorded: Sequence[Span]) -> Iterator[Span]:
        ends_s = min(start_s for start_s, _ in recorded), max(end_s for _, end_s in recorded)
        for end_s, bound in zip(ends_s, (self.first, self.last), strict=True):
            if bound and abs((bound_s := seconds_after(day, bound)) - end_s) <= LONGEST_LISTED_GAP_S:
                yield min(bound_s, end_s), max(bound_s, end_s)
            for number in (end_s // DAY_S - 1, end_s // DAY_S):
                yield from (hours for hours in spans.shifted(self.hours, number * DAY_S) if hours[0] < end_s < hours[1])


def _stretch(text: str, option: str) -> Span:
    ends = re.split(r"\s*(?:-|–|to)\s*", text.strip())
    if len(ends) != 2:
        raise InputError(note("bad-hours", option=option, text=text))
    start_s, end_s = (_time_of_day_s(end, option) for end in ends)
    if start_s == end_s:
        raise InputError(note("empty-hours", first=ends[0], last=ends[1]), at=option)
    return start_s, end_s + DAY_S * (end_s < start_s)
