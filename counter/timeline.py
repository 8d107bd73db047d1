"""One time axis for all the files of a camera: where there is footage, and from which file."""

import bisect
import datetime as dt
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from counter import spans
from counter.detection.store import Store
from counter.spans import Span
from counter.tracking.follow import Searched
from counter.video.index import Index

SEAM_S = 0.05  # rounding leaves slivers between parts; they are no gaps


@dataclass(frozen=True)
class Recording:
    """A video in its place. `name` is what the tables call it."""

    name: str
    index: Index
    start_s: float


@dataclass(frozen=True)
class Shot:
    """A stretch of the timeline that was counted from one file, whose first frame is at `file_start_s`."""

    start_s: float
    end_s: float
    file: str
    file_start_s: float


@dataclass
class Timeline:
    """Seconds run from the midnight that begins `first_day`, or from the first frame if the day is unknown."""

    first_day: dt.date | None
    periods: list[Span]  # what the tables cover, with or without footage
    shots: list[Shot] = field(default_factory=list)  # in order, and never overlapping
    flags: dict[str, list[Span]] = field(default_factory=dict)

    @property
    def footage(self) -> list[Span]:
        return spans.union(((shot.start_s, shot.end_s) for shot in self.shots), SEAM_S)

    def shot_at(self, time_s: float) -> Shot | None:
        position = bisect.bisect_right(self.shots, time_s, key=lambda shot: shot.start_s) - 1
        return self.shots[position] if position >= 0 and time_s < self.shots[position].end_s + SEAM_S else None

    def flag(self, word: str, more: list[Span]) -> None:
        if more:
            self.flags[word] = spans.union(self.flags.get(word, []) + more, SEAM_S)

    def add_shot(self, shot: Shot) -> None:
        if self.shots and self.shots[-1].file == shot.file and shot.start_s - self.shots[-1].end_s < SEAM_S:
            shot = Shot(self.shots.pop().start_s, shot.end_s, shot.file, shot.file_start_s)
        self.shots.append(shot)

    def to_json(self) -> dict[str, Any]:
        day = self.first_day.isoformat() if self.first_day else None
        return {"first_day": day, "periods": self.periods, "shots": [vars(s) for s in self.shots], "flags": self.flags}

    @classmethod
    def from_json(cls, saved: dict[str, Any]) -> "Timeline":
        day = dt.date.fromisoformat(saved["first_day"]) if saved["first_day"] else None
        flags = {word: [(start, end) for start, end in flagged] for word, flagged in saved["flags"].items()}
        return cls(day, [(start, end) for start, end in saved["periods"]], [Shot(**s) for s in saved["shots"]], flags)


def play(recordings: Sequence[Recording], store: Store, timeline: Timeline) -> Iterator[Searched]:
    """The stored detections in the timeline's order, each moment once. Fills in the timeline as it goes."""
    parts = [(recording, part) for recording in recordings for part in recording.index.parts]
    for recording, part in sorted(parts, key=lambda pair: pair[0].start_s + pair[1].start_s):
        stored, offset_s = store.load(part), recording.start_s
        timeline.flag("damaged", spans.shifted(stored.damage, offset_s))
        counted = [(-np.inf, timeline.shots[-1].end_s)] if timeline.shots else []
        for start_s, end_s in spans.subtract(spans.shifted(stored.footage, offset_s), counted):
            timeline.add_shot(Shot(start_s, end_s, recording.name, offset_s))
            found, frame_times_s = stored.detections.shifted(offset_s), stored.frame_times_s + offset_s
            edges_s = (start_s - 1e-4, end_s - 1e-4)
            rows, frames = (slice(*np.searchsorted(times_s, edges_s)) for times_s in (found.times_s, frame_times_s))
            yield found[rows], frame_times_s[frames]
