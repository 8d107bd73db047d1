"""The program's counts beside a person's.

Errors are always those of the uncorrected counts. People correct what they have just looked at, so the corrected
counts of the checked minutes would say nothing about the rest. They stand beside the errors as `corrected`.
"""

import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from analysis.base.classes import ALL_CLASSES, CLASSES, EVENTS
from analysis.base.clock import DAY_S, clock_text, interval_texts
from analysis.base.wording import Note, note
from counter.survey.measurements import Measurements
from counter.survey.statistics import GOOD_GEH, error_interval_pct, error_pct, geh
from counter.survey.tallies import LocatedTally, Tally, TallyLocator
from counter.video.timeline import Timeline

BOTH = "both"
GROUP = ["source", "line", "direction", "vehicle_class"]
INTERVAL_COLUMNS = [
    "source", "date", "start", "end", "line", "direction", "vehicle_class", "minutes", "hand", "counted", "corrected",
    "error_pct", "geh",
]  # fmt: skip
SUMMARY_COLUMNS = [
    *GROUP, "minutes", "hand", "counted", "error_pct", "ci_low_pct", "ci_high_pct", "geh_under_5_share", "intervals",
    "compared", "corrected",
]  # fmt: skip


@dataclass(frozen=True)
class Accuracy:
    """accuracy.csv and accuracy_intervals.csv."""

    summary: pd.DataFrame
    intervals: pd.DataFrame
    warnings: list[Note]


def measure_accuracy(
    measured: Measurements, corrected_crossings: pd.DataFrame, audit: tuple[Tally, ...], handcount: tuple[Tally, ...]
) -> Accuracy:
    locator = TallyLocator(measured)
    drawn, sheet = locator.placed(audit), locator.placed(handcount)
    sources = {"audit": [s for s in drawn if s.tally.counts and not s.tally.discarded], "handcount": sheet}
    rows: list[tuple[Any, ...]] = []
    if any(sources.values()):
        program, corrected = _Crossings(measured.crossings), _Crossings(corrected_crossings)
        for source, stretches in sources.items():
            for stretch in sorted(stretches, key=lambda s: (s.start_s, s.line.name, s.direction or "")):
                where = (source, *_when(stretch, measured.timeline), stretch.line.name, stretch.direction or BOTH)
                rows += [(*where, *row) for row in _compared(stretch, program.tally(stretch), corrected.tally(stretch))]
    intervals = pd.DataFrame(rows, columns=INTERVAL_COLUMNS)
    summary = pd.DataFrame(_summary(intervals), columns=SUMMARY_COLUMNS)
    decimals = {"minutes": 2, "error_pct": 1, "ci_low_pct": 1, "ci_high_pct": 1, "geh": 2, "geh_under_5_share": 3}
    warnings = list(_warnings(audit, drawn, len(handcount) - len(sheet)))
    return Accuracy(summary.round(decimals), intervals.round(decimals), warnings)


class _Crossings:
    def __init__(self, passages: pd.DataFrame) -> None:
        self._times_s = {
            stream: np.sort(times_s.to_numpy())
            for stream, times_s in passages.groupby(["line", "direction", "vehicle_class"])["time_s"]
        }

    def tally(self, stretch: LocatedTally) -> Counter[str]:
        tally: Counter[str] = Counter()
        for (line, direction, name), times_s in self._times_s.items():
            if line == stretch.line.name and stretch.direction in (direction, None):
                tally[name] += int(np.diff(np.searchsorted(times_s, (stretch.start_s, stretch.end_s)))[0])
        return tally


def _when(stretch: LocatedTally, timeline: Timeline) -> tuple[str, str, str]:
    start_s, end_s = round(stretch.start_s), round(stretch.end_s)
    midnight_s = start_s - start_s % DAY_S if timeline.first_day else 0
    date = interval_texts(timeline.first_day, start_s, 0)[0]
    return date, clock_text(start_s - midnight_s), clock_text(end_s - midnight_s)


def _compared(stretch: LocatedTally, program: Counter[str], corrected: Counter[str]) -> Iterator[tuple[Any, ...]]:
    """A row for each class that was tallied, and one for their sum."""
    hand: dict[Any, int] = stretch.tally.counts or {}
    counts = {name: (hand[name], program[name], corrected[name]) for name in stretch.line.classes if name in hand}
    totals = [sum(column) for column in zip(*counts.values(), strict=True)]
    footage_s = stretch.tally.footage_s
    for name, (by_hand, counted, after) in (*counts.items(), *([(ALL_CLASSES, totals)] if counts else [])):
        yield (
            name,
            footage_s / 60,
            by_hand,
            counted,
            after,
            error_pct(by_hand, counted),
            geh(by_hand, counted, footage_s),
        )


def _summary(intervals: pd.DataFrame) -> Iterator[tuple[Any, ...]]:
    order = (*CLASSES, *EVENTS, ALL_CLASSES)
    for key, rows in sorted(intervals.groupby(GROUP), key=lambda group: (*group[0][:3], order.index(group[0][3]))):
        hand, counted = rows["hand"].tolist(), rows["counted"].tolist()
        interval_pct = error_interval_pct(hand, counted) if key[0] == "audit" else (math.nan, math.nan)
        good_share = (rows["geh"].dropna() < GOOD_GEH).mean()
        totals = (rows["minutes"].sum(), sum(hand), sum(counted), error_pct(sum(hand), sum(counted)))
        yield *key, *totals, *interval_pct, good_share, len(rows), "uncorrected", rows["corrected"].sum()


def _warnings(audit: tuple[Tally, ...], drawn: list[LocatedTally], stale_rows: int) -> Iterator[Note]:
    done = sum(bool(tally.counts) and not tally.discarded for tally in audit)
    if stale := done - sum(bool(s.tally.counts) and not s.tally.discarded for s in drawn):
        yield note("stale-tallies", stale=stale, done=done)
    if discarded := sum(stretch.tally.discarded for stretch in drawn):
        yield note("discarded-minutes", discarded=discarded, drawn=len(drawn))
    if stale_rows:
        yield note("stale-tallies/sheet", stale=stale_rows)
