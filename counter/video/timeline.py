"""One time axis for all the files of a camera: where there is footage, and from which file."""

import bisect
import datetime as dt
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from counter.video import spans
from counter.video.index import Index, Part
from counter.video.spans import Span

SEAM_S = 0.05  # rounding leaves slivers between parts; they are no gaps
LISTED_GAP_S = 1.0  # a shorter gap lowers the coverage, but is not listed by itself
ASSUMED_EMPTY = "assumed-empty"
LEAD_S = 10.0  # vehicles are followed this far beyond the time surveyed, so that none is lost at its ends


@dataclass(frozen=True)
class Recording:
    """A video and its start on the timeline. `name` is what the tables call it."""

    name: str
    index: Index
    start_s: float
    unsearched: frozenset[str] = frozenset()  # digests of the parts whose detection failed

    def span_of(self, part: Part) -> Span:
        return self.start_s + part.start_s, self.start_s + part.end_s

    def parts_in(self, periods: Sequence[Span]) -> list[Part]:
        """The parts that are needed to count these periods."""
        return [part for part in self.index.parts if spans.clipped(periods, with_lead(self.span_of(part)))]


@dataclass(frozen=True)
class Shot:
    """A stretch of the timeline that was counted from one file, whose first frame is at `file_start_s`."""

    start_s: float
    end_s: float
    file: str
    file_start_s: float


@dataclass(frozen=True)
class Timeline:
    """Seconds run from the midnight that begins `first_day`, or from the first frame if the day is unknown."""

    first_day: dt.date | None
    periods: list[Span]  # what the tables cover, with or without footage
    shots: list[Shot] = field(default_factory=list)  # in order, and never overlapping
    flags: dict[str, list[Span]] = field(default_factory=dict)

    @property
    def footage(self) -> list[Span]:
        return spans.union(((shot.start_s, shot.end_s) for shot in self.shots), SEAM_S)

    @property
    def covered(self) -> list[Span]:
        """The time whose traffic is known: the footage, and the gaps that the user says were empty."""
        return spans.union([*self.footage, *self.flags.get(ASSUMED_EMPTY, [])], SEAM_S)

    def shot_at(self, time_s: float) -> Shot | None:
        position = bisect.bisect_right(self.shots, time_s, key=lambda shot: shot.start_s) - 1
        if position < 0:
            return None
        shot, following = self.shots[position], self.shots[position + 1 : position + 2]
        in_a_seam = any(later.start_s - shot.end_s <= SEAM_S for later in following)
        return shot if time_s < shot.end_s or in_a_seam else None

    def to_json(self) -> dict[str, Any]:
        day = self.first_day.isoformat() if self.first_day else None
        return {"first_day": day, "periods": self.periods, "shots": [vars(s) for s in self.shots], "flags": self.flags}

    @classmethod
    def from_json(cls, saved: dict[str, Any]) -> "Timeline":
        day = dt.date.fromisoformat(saved["first_day"]) if saved["first_day"] else None
        flags = {word: [(start, end) for start, end in flagged] for word, flagged in saved["flags"].items()}
        return cls(day, [(start, end) for start, end in saved["periods"]], [Shot(**s) for s in saved["shots"]], flags)


def with_lead(span: Span) -> Span:
    return span[0] - LEAD_S, span[1] + LEAD_S
