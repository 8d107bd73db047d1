"""Where and when each vehicle stood, and which of them stood in a queue."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from counter.detection.boxes import anchors, overlaps, sizes
from counter.roadside.lanes import Lanes
from counter.roadside.movers import Mover
from counter.site.layout import Zone

SHORTEST_STOP_S = 3.0
CREEPING_S, CREEPING_SIZES = 10.0, 2.0
DRIVEN_SIZES = 0.8  # to or from a halt, for that to count as seen
SAME_PLACE_OVERLAP = 0.4
BRIDGED_S = (
    300.0,
    20.0,
    3.0,
)  # between two halts in one place: if neither, one or both of leaving and coming were seen
RELEASE_S, MIN_IN_FILE = 6.0, 3
NEARBY_M, FILE_M = 20.0, 1.2  # along the road and across it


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

    @property
    def duration_s(self) -> float:
        return self.end_s - self.start_s

    def is_a_stay_in(self, zone: Zone) -> bool:
        return self.duration_s >= SHORTEST_STOP_S and bool(zone.holds(anchors(self.box)[None])[0])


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
            was_creeping = before.duration_s < min(CREEPING_S, halt.duration_s)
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
    longer = max(first, second, key=lambda halt: halt.duration_s)
    last = max(first, second, key=lambda halt: halt.end_s)
    return Halt(first.parts + second.parts, first.start_s, last.end_s, longer.box, longer.road_m, first.came, last.left)


def queued(halts: Sequence[Halt]) -> list[Halt]:
    """Those that drove off one behind another, as at a green light."""
    released = [halt for halt in halts if halt.left]
    ends_s, places_m = np.array([halt.end_s for halt in released]), np.array([halt.road_m for halt in released])

    def file_of(halt: Halt) -> np.ndarray:
        onward_m = halt.parts[-1][0].road_m[-1] - halt.road_m
        return is_in_file(places_m[abs(ends_s - halt.end_s) < RELEASE_S] - halt.road_m, onward_m)

    return [halt for halt in released if np.count_nonzero(file_of(halt)) >= MIN_IN_FILE]


def is_in_file(apart_m: np.ndarray, heading: np.ndarray) -> np.ndarray:
    """Whether each of these places is nearby in the same lane."""
    heading = heading / (np.linalg.norm(heading) + 1e-9)
    return (abs(apart_m @ heading) < NEARBY_M) & (abs(apart_m @ (heading[::-1] * (1, -1))) < FILE_M)


def lanes_of(vehicles: Sequence[Mover], halts: Sequence[Halt]) -> Lanes:
    """Vehicles that halt alone make no lane, or a busy bus stop would be one. A lane in which all wait is one."""
    alone = {mover for halt in set(halts) - set(queued(halts)) for mover, _ in halt.parts}
    return Lanes([mover for mover in vehicles if mover not in alone])
