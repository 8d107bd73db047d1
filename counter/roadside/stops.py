"""PSV: vehicles that stop or park at the road's edge, as against those that wait in a queue."""

from collections.abc import Iterator, Sequence

import numpy as np

from counter.detection.boxes import anchors
from counter.roadside.halts import NEARBY_M, Halt, is_in_file, queued
from counter.roadside.lanes import Lanes, Section
from counter.roadside.movers import Finding, Mover
from counter.site.layout import Zone
from counter.video.timeline import Timeline

PLAIN_SCORE, PLAIN_S, SETTLED_S = 0.5, 10.0, 20.0
OFF_LANE_M, EDGE_M = 0.7, -0.8  # beyond the outermost lane
MIN_PASSING, PASSING_PER_WAITING = 2, 2
SELDOM_SHARE, MIN_TO_JUDGE = 0.15, 10


class StopJudge:
    def __init__(self, halts: Sequence[Halt], vehicles: Sequence[Mover], lanes: Lanes, timeline: Timeline) -> None:
        self._halts, self._vehicles, self._lanes, self._timeline = halts, vehicles, lanes, timeline
        self._driven_s = np.reshape([(each.track.start_s, each.track.end_s) for each in vehicles], (-1, 2))
        self._stood_s = np.reshape([(halt.start_s, halt.end_s) for halt in halts], (-1, 2))
        self._places_m = np.reshape([halt.road_m for halt in halts], (-1, 2))
        self._queues_m = np.reshape([halt.road_m for halt in queued(halts)], (-1, 2))
        self._headings = np.reshape([lanes.heading_at(halt.road_m) for halt in halts], (-1, 2))
        self._beside_m = np.array([lanes.beside_m(halt.road_m, halt.parts[0][0]) for halt in halts])

    def stops(self, zone: Zone) -> Iterator[Finding]:
        for number, halt in enumerate(self._halts):
            if halt.is_a_stay_in(zone) and self._has_arrived(halt) and (certainty := self._certainty(number)):
                certainty *= 1 if halt.came else 0.7
                yield Finding("PSV", halt.parts, halt.start_s, tuple(anchors(halt.box)), halt.duration_s, certainty)
            else:
                yield Finding("", halt.parts)

    def _has_arrived(self, halt: Halt) -> bool:
        """One that came unseen must be plain to see, in a place that was filmed without it."""
        scores = np.concatenate([mover.track.detections.scores[rows].max(axis=1) for mover, rows in halt.parts])
        is_plain = np.median(scores) > PLAIN_SCORE and halt.duration_s >= PLAIN_S
        return halt.came or bool(
            is_plain and all(self._timeline.shot_at(halt.start_s - by_s) for by_s in (1, SETTLED_S))
        )

    def _certainty(self, number: int) -> float:
        """That it is no part of a queue; 0 if it is."""
        halt, beside_m = self._halts[number], self._beside_m[number]
        if (section := self._lanes.section_at(halt.road_m)) is None or beside_m < EDGE_M:
            return 0
        if beside_m > OFF_LANE_M:
            return 0.95
        if is_in_file(self._queues_m - halt.road_m, section.axis).any():  # here one also waits alone
            return 0
        in_lane = (self._beside_m <= OFF_LANE_M) & (self._headings @ self._headings[number] > 0)
        in_lane &= np.linalg.norm(self._places_m - halt.road_m, axis=1) < NEARBY_M
        waiting = (
            np.count_nonzero(in_lane & (self._stood_s[:, 0] < halt.end_s) & (self._stood_s[:, 1] > halt.start_s)) - 1
        )
        if self._passing(halt, section) >= max(MIN_PASSING, PASSING_PER_WAITING * int(waiting) + 1):
            return 0.8
        traffic = self._lanes.every * np.count_nonzero(section.ways == section.way_at(halt.road_m))
        return 0.6 * (not waiting and traffic >= MIN_TO_JUDGE and in_lane.sum() < SELDOM_SHARE * traffic)

    def _passing(self, halt: Halt, section: Section) -> int:
        """How many drove past it its own way, and on without stopping."""
        count, way = 0, section.way_at(halt.road_m)
        for number in np.flatnonzero((self._driven_s[:, 0] < halt.end_s) & (self._driven_s[:, 1] > halt.start_s)):
            other = self._vehicles[int(number)]
            ahead_m = way * (section.along_m(other.road_m) - section.along_m(halt.road_m))
            has_passed = (
                ahead_m[0] < 0 < ahead_m[-1] and halt.start_s < other.times_s[np.argmax(ahead_m > 0)] < halt.end_s
            )
            count += has_passed and not other.halts
        return count
