"""Reading the stored detections back in order of time, each moment once."""

import datetime as dt
import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from calibration import Segment
from counter.detection.detections import Detections, Searched
from counter.detection.store import Store
from counter.health.camera_path import CameraPath
from counter.health.judge import FAULTS, Excerpt, judge
from counter.video import spans
from counter.video.index import Part
from counter.video.spans import Span
from counter.video.timeline import ASSUMED_EMPTY, SEAM_S, Recording, Shot, Timeline, with_lead

RecordedPart = tuple[Recording, Part]
Cut = tuple[Recording, Part, Span]  # the span of the timeline that is taken from this part


@dataclass(frozen=True)
class Playback:
    """Iterate for the detections, of which one part at a time is in memory.

    Their boxes are where they would have been in the site's view, had the camera stood still.
    """

    timeline: Timeline
    store: Store
    cuts: list[Cut]
    camera_path: CameraPath
    is_view_unknown: bool

    def as_filmed(self, found: Detections) -> Detections:
        """With the boxes back where they are in the frames."""
        return self._slid(found, 1)

    def _slid(self, found: Detections, sign: int) -> Detections:
        shifts_px = self.camera_path.at(found.times_s) * self.store.plan.picture_size
        return replace(found, boxes=found.boxes + sign * np.tile(shifts_px, 2).astype(np.float32))

    def __iter__(self) -> Iterator[Searched]:
        return self.searched()

    def searched(self, at_roadside: bool = False) -> Iterator[Searched]:
        for (offset_s, part), cuts in itertools.groupby(self.cuts, lambda cut: (cut[0].start_s, cut[1])):
            found, frame_times_s = self.store.searched(part, at_roadside)
            found, frame_times_s = found.shifted(offset_s), frame_times_s + offset_s
            for _, _, (start_s, end_s) in cuts:
                edges_s = (start_s - 1e-4, end_s - 1e-4)
                rows, frames = (slice(*np.searchsorted(times_s, edges_s)) for times_s in (found.times_s, frame_times_s))
                yield self._slid(found[rows], -1), frame_times_s[frames]


def play(
    recordings: Sequence[Recording],
    store: Store,
    first_day: dt.date | None,
    periods: list[Span],
    lines: Sequence[Segment],
    drawn_on: np.ndarray | None = None,
    assumed_empty: Sequence[Span] = (),
) -> Playback:
    """Footage with a fault is flagged and left out. `drawn_on` is a still of the view that the site was drawn on."""
    parts = [(recording, part) for recording in recordings for part in recording.parts_in(periods)]
    parts.sort(key=lambda piece: piece[0].span_of(piece[1])[0])
    failed = [recording.span_of(part) for recording, part in parts if part.digest in recording.unsearched]
    parts = [(recording, part) for recording, part in parts if part.digest not in recording.unsearched]
    ends = [np.divide([line.start, line.end], store.plan.picture_size) for line in lines]
    verdict = judge(_excerpts(parts, store), drawn_on, partial(store.plan.still_sees, lines), ends)
    footage, damage = _each_moment_once(parts, store)
    faulty = spans.union(span for word in FAULTS for span in verdict.flags[word])
    followed = spans.union(map(with_lead, periods))
    cuts = [
        (recording, part, usable)
        for recording, part, span in footage
        for usable in spans.subtract(spans.clipped(followed, span), spans.clipped(faulty, span))
    ]
    recorded = spans.intersection(spans.union((span for _, _, span in footage), SEAM_S), periods)
    flags = {"damaged": spans.intersection(failed + damage, spans.subtract(periods, recorded))}
    flags |= {word: spans.intersection(flagged, recorded) for word, flagged in verdict.flags.items()}
    flags[ASSUMED_EMPTY] = list(assumed_empty)
    flags = {word: spans.union(flagged, SEAM_S) for word, flagged in flags.items() if flagged}
    return Playback(
        Timeline(first_day, periods, _shots(cuts, periods), flags), store, cuts, verdict.path, verdict.is_view_unknown
    )


def _excerpts(parts: Sequence[RecordedPart], store: Store) -> Iterator[Excerpt]:
    reached_s = -np.inf
    for recording, part in parts:
        start_s, end_s = recording.span_of(part)
        if end_s > reached_s:
            evidence = store.evidence(part)
            yield Excerpt(evidence, recording.start_s, max(start_s, reached_s), end_s)
            if len(evidence.moments):
                reached_s = max(reached_s, recording.start_s + evidence.moments["time_s"][-1] + 1e-3)


def _each_moment_once(parts: Sequence[RecordedPart], store: Store) -> tuple[list[Cut], list[Span]]:
    """The footage in order, and the damage. Where files overlap, one fills the other's holes."""
    recorded, damage = [], []
    for recording, part in parts:
        own_footage, own_damage = store.footage_and_damage(part)
        recorded += [(recording, part, span) for span in spans.shifted(own_footage, recording.start_s)]
        damage += spans.shifted(own_damage, recording.start_s)
    footage, reached_s = [], -np.inf
    for recording, part, (start_s, end_s) in sorted(recorded, key=lambda cut: (cut[2][0], -cut[2][1])):
        if end_s > reached_s + 1e-4:
            footage.append((recording, part, (max(start_s, reached_s), end_s)))
            reached_s = end_s
    return footage, damage


def _shots(cuts: Sequence[Cut], periods: list[Span]) -> list[Shot]:
    shots: list[Shot] = []
    for recording, _, span in cuts:
        for start_s, end_s in spans.clipped(periods, span):
            goes_on = shots and shots[-1].file == recording.name and start_s - shots[-1].end_s < SEAM_S
            shots.append(Shot(shots.pop().start_s if goes_on else start_s, end_s, recording.name, recording.start_s))
    return shots
