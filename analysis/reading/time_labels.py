"""From intervals in seconds back to the dates, times and period numbers that people read."""

import datetime
from dataclasses import dataclass

import pandas as pd

from analysis.base.clock import DAY_S, time_text
from analysis.base.wording import Note, note
from analysis.reading.vocabulary import SPAN

FIRST_DATED_S = datetime.date(1000, 1, 1).toordinal() * DAY_S
# Days that have only a name lie in a week of their own, long before any date.
UNDATED_MONDAY_S = datetime.date(900, 1, 4).toordinal() * DAY_S
WEEKDAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")


def weekday_at(moment_s: float) -> int:
    return int((moment_s - UNDATED_MONDAY_S) // DAY_S % 7)


def date_of(moment_s: float) -> str:
    if moment_s >= FIRST_DATED_S:
        return datetime.date.fromordinal(int(moment_s // DAY_S)).isoformat()
    return WEEKDAYS[weekday_at(moment_s)] if moment_s >= UNDATED_MONDAY_S else ""


def on_day(date: str, times: Note | str) -> Note | str:
    return note("on-day", date=date, times=times) if date else times


def year_of(moment_s: float) -> int:
    """0 if it is not known."""
    return int(date_of(moment_s)[:4]) if moment_s >= FIRST_DATED_S else 0


def midnight_s(moment_s: float) -> int:
    """Undated times count on past 24:00, so they all share one midnight."""
    return int(moment_s // DAY_S) * DAY_S if moment_s >= UNDATED_MONDAY_S else 0


@dataclass(frozen=True)
class TimeLabels:
    """`period_s` is set when the table has no times, only periods of that length in order."""

    period_s: int | None = None

    def label(self, frame: pd.DataFrame) -> pd.DataFrame:
        """The frame with date, start and end in place of its seconds."""
        spans = [(a - midnight_s(a), b - midnight_s(a)) for a, b in zip(frame["from_s"], frame["to_s"], strict=True)]
        labels = pd.DataFrame({"date": [date_of(moment) for moment in frame["from_s"]], "start": "", "end": ""})
        if self.period_s:
            labels["period"] = [int(start // self.period_s) + 1 for start, _ in spans]
        else:
            labels["start"] = [time_text(start) for start, _ in spans]
            labels["end"] = [time_text(end) for _, end in spans]
        return pd.concat([labels, frame.drop(columns=[*SPAN, "date"], errors="ignore").reset_index(drop=True)], axis=1)

    def phrase(self, from_s: float, to_s: float) -> Note | str:
        return on_day(date_of(from_s), self.times(from_s, to_s))

    def times(self, from_s: float, to_s: float) -> Note | str:
        """Without the date."""
        start_s, end_s = from_s - midnight_s(from_s), to_s - midnight_s(from_s)
        if not self.period_s:
            return f"{time_text(start_s)}–{time_text(end_s)}"
        first, last = int(start_s // self.period_s) + 1, int(end_s // self.period_s)
        return note("periods", span=f"{first}–{last}" if last > first else first)
