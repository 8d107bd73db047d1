"""One time axis for all the files of a camera: where there is footage, and from which file."""

import bisect
import datetime as dt
import heapq
import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from counter import spans
from counter.detection.detections import Searched
from counter.detection.store import Store, StoredPart
from counter.health.judge import FAULTS, Excerpt, judge
from counter.spans import Span
from counter.video.index import Index, Part

SEAM_S = 0.05  # rounding leaves slivers between parts; they are no gaps
LEAD_S = 10.0  # vehicles are followed this far beyond the time surveyed, so that none is lost at its ends


@dataclass(frozen=True)
class Recording:
    """A video in its place. `name` is what the tables call it."""

    name: str
    index: Index
    start_s: float
    unsearched: frozenset[str] = frozenset()  # digests of the parts whose detection failed

    def span_of(self, part: Part) -> Span:
        return self.start_s + part.start_s, self.start_s + part.end_s

    def parts_in(self, periods: Sequence[Span]) -> list[Part]:
        """The parts that are needed to count these periods."""
        return [part for part in self.index.parts if spans.clipped(periods, _with_lead(self.span_of(part)))]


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
        if position < 0:
            return None
        shot, following = self.shots[position], self.shots[position + 1 : position + 2]
        in_a_seam = any(later.start_s - shot.end_s <= SEAM_S for later in following)
        return shot if time_s < shot.end_s or in_a_seam else None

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


def play(
    recordings: Sequence[Recording], store: Store, timeline: Timeline, drawn_on: np.ndarray | None = None
) -> Iterator[Searched]:
    """The stored detections in the timeline's order, each moment once. Fills in the timeline as it goes.

    Footage with a fault is flagged and left out. `drawn_on` is a still of the view that the site was drawn on.
    """
    pieces = [(recording, part) for recording in recordings for part in recording.parts_in(timeline.periods)]
    pieces.sort(key=lambda piece: piece[0].span_of(piece[1])[0])
    damage = [recording.span_of(part) for recording, part in pieces if part.digest in recording.unsearched]
    pieces = [(recording, part) for recording, part in pieces if part.digest not in recording.unsearched]
    verdict = judge(_excerpts(pieces, store), drawn_on)
    faulty, recorded = spans.union(span for word in FAULTS for span in verdict[word]), []
    followed = spans.union(map(_with_lead, timeline.periods))
    for recording, stored, footage in _each_moment_once(pieces, store, damage):
        offset_s = recording.start_s
        recorded.append(footage)
        found, frame_times_s = stored.detections.shifted(offset_s), stored.frame_times_s + offset_s
        for start_s, end_s in spans.subtract(spans.clipped(followed, footage), spans.clipped(faulty, footage)):
            for counted in spans.clipped(timeline.periods, (start_s, end_s)):
                timeline.add_shot(Shot(*counted, recording.name, offset_s))
            edges_s = (start_s - 1e-4, end_s - 1e-4)
            rows, frames = (slice(*np.searchsorted(times_s, edges_s)) for times_s in (found.times_s, frame_times_s))
            yield found[rows], frame_times_s[frames]
    recorded = spans.intersection(spans.union(recorded, SEAM_S), timeline.periods)
    timeline.flag("damaged", spans.intersection(damage, spans.subtract(timeline.periods, recorded)))
    for word, flagged in verdict.items():
        timeline.flag(word, spans.intersection(flagged, recorded))


def _with_lead(span: Span) -> Span:
    return span[0] - LEAD_S, span[1] + LEAD_S


def _excerpts(pieces: Sequence[tuple[Recording, Part]], store: Store) -> Iterator[Excerpt]:
    reached_s = -np.inf
    for recording, part in pieces:
        start_s, end_s = recording.span_of(part)
        if end_s > reached_s:
            evidence = store.evidence(part)
            yield Excerpt(evidence, recording.start_s, max(start_s, reached_s), end_s)
            if len(evidence.moments):
                reached_s = max(reached_s, recording.start_s + evidence.moments["time_s"][-1] + 1e-3)


def _each_moment_once(
    pieces: Sequence[tuple[Recording, Part]], store: Store, damage: list[Span]
) -> Iterator[tuple[Recording, StoredPart, Span]]:
    """Stretches of footage in order. Where files overlap, one fills the other's holes. Adds to `damage` as it goes."""
    waiting: list[tuple[Span, int, Recording, StoredPart]] = []
    reached_s, numbers = -np.inf, itertools.count()
    next_starts_s = [*(recording.span_of(part)[0] for recording, part in pieces[1:]), np.inf]
    for (recording, part), next_start_s in zip(pieces, next_starts_s, strict=False):
        stored = store.load(part)
        damage += spans.shifted(stored.damage, recording.start_s)
        for start_s, end_s in spans.shifted(stored.footage, recording.start_s):
            heapq.heappush(waiting, ((start_s, -end_s), next(numbers), recording, stored))
        while waiting and waiting[0][0][0] <= next_start_s:
            (start_s, minus_end_s), _, source, held = heapq.heappop(waiting)
            if -minus_end_s > reached_s + 1e-4:
                yield source, held, (max(start_s, reached_s), -minus_end_s)
                reached_s = -minus_end_s
