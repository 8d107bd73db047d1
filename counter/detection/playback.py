"""Reading the stored detections back in order of time."""

import heapq
import itertools
from collections.abc import Iterator, Sequence

import numpy as np

from counter.detection.detections import Searched
from counter.detection.store import Store, StoredPart
from counter.health.judge import FAULTS, Excerpt, judge
from counter.video import spans
from counter.video.index import Part
from counter.video.spans import Span
from counter.video.timeline import SEAM_S, Recording, Shot, Timeline, with_lead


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
    followed = spans.union(map(with_lead, timeline.periods))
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
