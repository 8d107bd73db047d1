"""PSV: vehicles that stop or park at the road's edge, as against those that wait in a queue."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from counter.detection.boxes import anchors, overlaps, sizes
from counter.roadside.lanes import Lanes, Section
from counter.roadside.movers import Finding, Mover
from counter.site.layout import Zone
from counter.video.timeline import Timeline

SHORTEST_STOP_S = 3.0
CREEPING_S, CREEPING_SIZES = 10.0, 2.0
DRIVEN_SIZES = 0.8  # to or from a halt, for that to count as seen
SAME_PLACE_OVERLAP = 0.4
BRIDGED_S = (
    300.0,
    20.0,
    3.0,
)  # between two halts in one place: if neither, one or both of leaving and coming were seen
PLAIN_SCORE, PLAIN_S, SETTLED_S = 0.5, 10.0, 20.0
OFF_LANE_M, EDGE_M = 0.7, -0.8  # beyond the outermost lane
NEARBY_M, MIN_PASSING, PASSING_PER_WAITING = 20.0, 2, 2
RELEASE_S, FILE_M, MIN_IN_FILE = 6.0, 1.2, 3
SELDOM_SHARE, MIN_TO_JUDGE = 0.15, 10


@dataclass(frozen=True, eq=False)
class Halt:
    """One vehicle standing in one place, perhaps in several tracks."""

    parts: list[tuple[Mover, np.ndarray]]
    start_s: float
    end_s: float
    box: np.ndarray
    road_m: np.ndarray
    came: bool  # it was seen to drive up
    left: bool


def halts_of(vehicles: Sequence[Mover]) -> list[Halt]:
    pieces = sorted(
        (halt for mover in vehicles for halt in _own_halts(mover)),
        key=lambda halt: halt.start_s,
    )
    halts: list[Halt] = []
    boxes, until_s = np.zeros((len(pieces), 4)), np.full(len(pieces), -np.inf)
    for piece in pieces:
        recent = np.flatnonzero(until_s > piece.start_s - BRIDGED_S[0])
        alike = recent[overlaps(piece.box[None], boxes[recent])[0] > SAME_PLACE_OVERLAP]
        number = int(alike[np.argmax(until_s[alike])]) if len(alike) else -1
        if number >= 0 and piece.start_s - halts[number].end_s < BRIDGED_S[halts[number].left + piece.came]:
            halts[number] = _joined(halts[number], piece)
        else:
            number = len(halts)
            halts.append(piece)
        boxes[number], until_s[number] = halts[number].box, halts[number].end_s
    return halts


def _own_halts(mover: Mover) -> list[Halt]:
    """Halts a little apart are one, by a driver who creeps up or shuffles into place."""
    halts: list[Halt] = []
    for halt in (_halt(mover, rows) for rows in mover.halts):
        is_soon = bool(halts) and halt.start_s - halts[-1].end_s < CREEPING_S
        is_near = is_soon and math.dist(anchors(halt.box), anchors(halts[-1].box)) < CREEPING_SIZES * sizes(halt.box)
        if is_near:
            before = halts.pop()
            was_creeping = before.end_s - before.start_s < min(CREEPING_S, halt.end_s - halt.start_s)
            halt = replace(_joined(before, halt), start_s=halt.start_s if was_creeping else before.start_s)
        halts.append(halt)
    return halts


def _halt(mover: Mover, rows: np.ndarray) -> Halt:
    box = np.median(mover.track.detections.boxes[rows], axis=0)
    is_away = (
        np.linalg.norm(mover.track.points - anchors(box), axis=1) > DRIVEN_SIZES * mover.track.sizes_px[rows].mean()
    )
    came, left = bool(is_away[: rows[0]].sum() > 1), bool(is_away[rows[-1] :].sum() > 1)
    start_s, end_s = mover.times_s[rows[[0, -1]]]
    return Halt([(mover, rows)], start_s, end_s, box, np.median(mover.road_m[rows], axis=0), came, left)


def _joined(first: Halt, second: Halt) -> Halt:
    longer = max(first, second, key=lambda halt: halt.end_s - halt.start_s)
    last = max(first, second, key=lambda halt: halt.end_s)
    return Halt(first.parts + second.parts, first.start_s, last.end_s, longer.box, longer.road_m, first.came, last.left)


def _queued(halts: Sequence[Halt]) -> set[Halt]:
    """Those that drove off one behind another, as at a green light."""
    released = [halt for halt in halts if halt.left]
    ends_s, places_m = np.array([halt.end_s for halt in released]), np.array([halt.road_m for halt in released])
    in_file = set()
    for halt in released:
        onward_m = halt.parts[-1][0].road_m[-1] - halt.road_m
        heading, apart_m = (
            onward_m / (np.linalg.norm(onward_m) + 1e-9),
            places_m[abs(ends_s - halt.end_s) < RELEASE_S] - halt.road_m,
        )
        is_mate = (abs(apart_m @ heading) < NEARBY_M) & (abs(apart_m @ (heading[::-1] * (1, -1))) < FILE_M)
        if np.count_nonzero(is_mate) >= MIN_IN_FILE:
            in_file.add(halt)
    return in_file


def lanes_of(vehicles: Sequence[Mover], halts: Sequence[Halt]) -> Lanes:
    """Vehicles that halt alone make no lane, or a busy bus stop would be one. A lane in which all wait is one."""
    alone = {mover for halt in set(halts) - _queued(halts) for mover, _ in halt.parts}
    return Lanes([mover for mover in vehicles if mover not in alone])


class StopJudge:
    def __init__(self, halts: Sequence[Halt], vehicles: Sequence[Mover], lanes: Lanes, timeline: Timeline) -> None:
        self._halts, self._vehicles, self._lanes, self._timeline = halts, vehicles, lanes, timeline
        self._driven_s = np.reshape([(each.track.start_s, each.track.end_s) for each in vehicles], (-1, 2))
        self._sections = [lanes.section_at(halt.road_m) for halt in halts]
        self._stood_s = np.reshape([(halt.start_s, halt.end_s) for halt in halts], (-1, 2))
        self._places_m = np.reshape([halt.road_m for halt in halts], (-1, 2))
        self._beside_m = np.array(
            [
                section.beside_m(halt.road_m, halt.parts[0][0].half_width_m) if section else np.nan
                for halt, section in zip(halts, self._sections, strict=True)
            ]
        )
        self._headings = np.reshape(
            [
                section.axis * section.way_at(halt.road_m) if section else (0, 0)
                for halt, section in zip(halts, self._sections, strict=True)
            ],
            (-1, 2),
        )

    def stops(self, zone: Zone) -> Iterator[Finding]:
        for number, halt in enumerate(self._halts):
            point, duration_s = anchors(halt.box), halt.end_s - halt.start_s
            is_new = duration_s >= SHORTEST_STOP_S and zone.holds(point[None])[0] and self._has_arrived(halt)
            if is_new and (certainty := self._certainty(number)):
                yield Finding(
                    "PSV", halt.parts, halt.start_s, tuple(point), duration_s, certainty * (1 if halt.came else 0.7)
                )
            else:
                yield Finding("", halt.parts)

    def _has_arrived(self, halt: Halt) -> bool:
        """One that came unseen must be plain to see, in a place that was filmed without it."""
        scores = np.concatenate([mover.track.detections.scores[rows].max(axis=1) for mover, rows in halt.parts])
        is_plain = np.median(scores) > PLAIN_SCORE and halt.end_s - halt.start_s >= PLAIN_S
        return halt.came or bool(
            is_plain and all(self._timeline.shot_at(halt.start_s - by_s) for by_s in (1, SETTLED_S))
        )

    def _certainty(self, number: int) -> float:
        """That it is no part of a queue; 0 if it is."""
        halt, section, beside_m = self._halts[number], self._sections[number], self._beside_m[number]
        if section is None or beside_m < EDGE_M:
            return 0
        if beside_m > OFF_LANE_M:
            return 0.95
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
