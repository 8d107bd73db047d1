"""The survey's tables, from its passages and its timeline."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd

from analysis.base.classes import CLASSES, VEHICLE_KINDS
from analysis.base.clock import interval_texts, moment_text
from counter.measure.turning import ESTIMATED
from counter.site.layout import Site
from counter.video.spans import Span
from counter.video.timeline import SEAM_S, Timeline

WHEN = ["date", "start", "end"]
VEHICLE_COLUMNS = [
    "vehicle_id", "time", "file", "video_s", "line", "direction", "vehicle_class", "x", "y",
    "speed_kmh", "travel_s", "distance_m", "spot_speed_kmh", "speed_note", "certainty",
]  # fmt: skip
UNKNOWN_KIND = "unknown"
BASES = ("seen", "estimated")
DECIMALS = {"video_s": 3, "x": 1, "y": 1, "travel_s": 3, "distance_m": 1, "certainty": 2}


def vehicles_table(passages: pd.DataFrame, timeline: Timeline) -> pd.DataFrame:
    """A row for each passage in order of time, with its index, and vehicles numbered in that order."""
    table = with_moments(passages, timeline)
    table = table.assign(vehicle_id=pd.factorize(table["track"])[0] + 1)
    return table[VEHICLE_COLUMNS].round({"speed_kmh": 2, "spot_speed_kmh": 2, **DECIMALS})


def with_moments(rows: pd.DataFrame, timeline: Timeline) -> pd.DataFrame:
    """In order of time, each with its time by the clock and its place in its file."""
    table = rows.sort_values(["time_s", "track"], kind="stable")
    shots = [timeline.shot_at(time_s) for time_s in table["time_s"]]
    return table.assign(
        time=[moment_text(timeline.first_day, time_s) for time_s in table["time_s"]],
        file=[shot.file if shot else "" for shot in shots],
        video_s=table["time_s"] - [shot.file_start_s if shot else np.nan for shot in shots],
    )


def headways_s(passages: pd.DataFrame, timeline: Timeline) -> pd.Series:
    """The time since the vehicle before, at the same line and in the same direction. None reaches across a gap."""
    times_s = passages["time_s"].sort_values(kind="stable")
    stretches = np.searchsorted([start_s for start_s, _ in timeline.footage], times_s, "right")
    stream = [passages.loc[times_s.index, column] for column in ("line", "direction")]
    return times_s.groupby([*stream, stretches]).diff().round(2)


class Intervals:
    """The intervals that a timeline touches. Each is known by its number since the timeline's zero."""

    def __init__(self, timeline: Timeline, interval_s: int) -> None:
        self._timeline, self._interval_s = timeline, interval_s
        self._footage_s = self._seconds_in(timeline.covered)
        self._flagged_s = {word: self._seconds_in(flagged) for word, flagged in sorted(timeline.flags.items())}

    def __iter__(self) -> Iterator[tuple[int, tuple[str, str, str]]]:
        for number in sorted(self._seconds_in(self._timeline.periods)):
            yield number, interval_texts(self._timeline.first_day, number * self._interval_s, self._interval_s)

    def numbers(self, times_s: pd.Series) -> list[int]:
        return [int(time_s // self._interval_s) for time_s in times_s]

    def coverage(self, number: int) -> float:
        """Any footage at all shows as more than 0, since 0 promises empty counts."""
        seconds = self._footage_s.get(number, 0)
        return max(round(seconds / self._interval_s, 4), 0.0001) if seconds else 0.0

    def covered_s(self, number: int) -> float:
        return self._footage_s.get(number, 0)

    def flags(self, number: int) -> str:
        return " ".join(word for word, seconds in self._flagged_s.items() if number in seconds)

    def tallies(self, number: int, tally: Counter[Any], *key: str, names: Iterable[str] = CLASSES) -> list[int | None]:
        return [tally[number, *key, name] if self.coverage(number) else None for name in names]

    def _seconds_in(self, spans: list[Span]) -> dict[int, float]:
        seconds: dict[int, float] = {}
        for start_s, end_s in spans:
            for number in range(int(start_s // self._interval_s), int(end_s // self._interval_s) + 1):
                inside_s = min(end_s, (number + 1) * self._interval_s) - max(start_s, number * self._interval_s)
                if inside_s > SEAM_S / 50:
                    seconds[number] = seconds.get(number, 0) + inside_s
        return seconds


def counts_table(passages: pd.DataFrame, site: Site, intervals: Intervals) -> pd.DataFrame:
    return _counts_by(passages["vehicle_class"], CLASSES, passages, site, intervals)


def stream_totals(counts: pd.DataFrame) -> pd.DataFrame:
    """By class, and of `all`. A stream without any footage has no totals, rather than zeros."""
    totals = counts.groupby(["line", "direction"], sort=False)[CLASSES].sum(min_count=1)
    return totals.assign(all=totals.sum(axis=1, min_count=1))


def with_pedestrians(counts: pd.DataFrame, pedestrians: pd.DataFrame, site: Site, intervals: Intervals) -> pd.DataFrame:
    """In a last column, which is empty at the lines that do not count them."""
    if not (counting := [line.name for line in site.lines if line.counts_pedestrians]):
        return counts
    on_foot = _counts_by(pd.Series("PED", pedestrians.index), ["PED"], pedestrians, site, intervals)
    return counts.assign(pedestrians=on_foot["PED"].where(on_foot["line"].isin(counting)))


def counts_by_kind_table(passages: pd.DataFrame, site: Site, intervals: Intervals) -> pd.DataFrame:
    """A row adds up to the same total as in the counts by class."""
    kinds = passages["kind"].mask(passages["kind"] == "", UNKNOWN_KIND)
    return _counts_by(kinds, (*VEHICLE_KINDS, UNKNOWN_KIND), passages, site, intervals)


def _counts_by(
    named: pd.Series, names: Sequence[str], passages: pd.DataFrame, site: Site, intervals: Intervals
) -> pd.DataFrame:
    tally = Counter(
        zip(intervals.numbers(passages["time_s"]), passages["line"], passages["direction"], named, strict=True)
    )
    rows = [
        (*when, *stream, *intervals.tallies(n, tally, *stream, names=names), intervals.coverage(n), intervals.flags(n))
        for n, when in intervals
        for stream in [(line.name, way) for line in site.lines for way in line.directions]
    ]
    return with_counts(rows, [*WHEN, "line", "direction", *names, "coverage", "flags"], names)


def turning_table(turns: pd.DataFrame, site: Site, intervals: Intervals) -> pd.DataFrame:
    """The classes hold every vehicle. `seen` and `estimated` split the same total by what the movement rests on."""
    movement = [intervals.numbers(turns["time_s"]), turns["from_arm"], turns["to_arm"]]
    by_class = Counter(zip(*movement, turns["vehicle_class"], strict=True))
    by_basis = Counter(zip(*movement, np.where(turns["basis"] == ESTIMATED, *BASES[::-1]), strict=True))
    arms, unseen, rows = [arm.name for arm in site.arms], [arm.name for arm in site.unseen_arms], []
    for n, when in intervals:
        for entry in arms:
            seen, estimated = (sum(by_basis[n, entry, to, basis] for to in arms) for basis in BASES)
            shares = intervals.coverage(n), round(seen / (seen + estimated), 3) if seen + estimated else np.nan
            for to in arms:
                if to != entry or to not in unseen:  # no U-turn can be seen there
                    counts = intervals.tallies(n, by_class, entry, to)
                    split = intervals.tallies(n, by_basis, entry, to, names=BASES)
                    rows.append((*when, entry, to, *counts, *shares, *split))
    columns = [*WHEN, "from_arm", "to_arm", *CLASSES, "coverage", "followed_share", *BASES]
    return with_counts(rows, columns, [*CLASSES, *BASES])


def with_counts(rows: list[Any], columns: list[str], counted: Sequence[str] = CLASSES) -> pd.DataFrame:
    return pd.DataFrame(rows, columns=columns).astype(dict.fromkeys(counted, "Int64"))
