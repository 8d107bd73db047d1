"""When and where a track crosses a line."""

from dataclasses import dataclass

import numpy as np

from calibration.geometry import Point, Segment
from counter.detection.perspective import Perspective
from counter.tracking.track import Track

DEAD_BAND = 0.15  # of the box's size: this near the line, a vehicle is on neither side
MIN_TRAVEL = 0.35  # of the box's size, across the line
STANDING_S = 1.5
UNSEEN_S, UNSEEN_REACH = 0.35, 0.6  # how far a track is carried on beyond its ends, in seconds and box sizes
MIN_UNSEEN_SPEED = 0.4  # box sizes a second
FIT_REACH, FIT_REACH_S = 0.9, 1.2  # in box sizes and in seconds


@dataclass(frozen=True)
class Crossing:
    time_s: float
    point: Point
    sign: int  # 1 along the line's normal, -1 against it


def net_crossing(track: Track, line: Segment, perspective: Perspective) -> Crossing | None:
    """A vehicle counts once, and only if it ends on the other side, however often it went to and fro."""
    found = passes(track, line, perspective)
    if not found:
        return _just_out_of_sight(track, line)
    net = sum(crossing.sign for crossing in found)
    return next((crossing for crossing in reversed(found) if crossing.sign * net > 0), None)


def _just_out_of_sight(track: Track, line: Segment) -> Crossing | None:
    """A vehicle that comes out from behind another a moment after the line, or vanishes a moment before it."""
    times_s = track.detections.times_s
    for end, inner, way in ((0, min(3, len(times_s) - 1), -1), (-1, -min(4, len(times_s)), 1)):
        offset_px = float(line.offset_px(track.points[end]))
        if abs(offset_px) > UNSEEN_REACH * track.sizes_px[end] or track.detections.cut[end].any():
            continue
        velocity = (track.points[inner] - track.points[end]) / (times_s[inner] - times_s[end])
        across_px_s = float(velocity @ line.normal)
        if abs(across_px_s) < MIN_UNSEEN_SPEED * track.sizes_px[end]:
            continue
        unseen_s = -offset_px / across_px_s
        share = float(line.share_along(track.points[end] + velocity * unseen_s))
        if 0 <= way * unseen_s <= UNSEEN_S and 0 <= share <= 1:
            return Crossing(float(times_s[end] + unseen_s), line.at(share), int(np.sign(across_px_s)))
    return None


def passes(track: Track, line: Segment, perspective: Perspective) -> list[Crossing]:
    """Every time that the vehicle went from clearly on one side to clearly on the other, between the line's ends."""
    offsets_px = line.offset_px(track.points)
    offsets = offsets_px / track.sizes_px
    low, high = offsets.min(), offsets.max()
    if low > DEAD_BAND or high < -DEAD_BAND or high - low < MIN_TRAVEL:
        return []
    sides = _sides(track.detections.times_s, offsets)
    decided = np.flatnonzero(sides)
    found = []
    for turn in np.flatnonzero(sides[decided[1:]] != sides[decided[:-1]]):
        before, after = decided[turn], decided[turn + 1]
        sign = int(sides[after])
        # Of a vehicle that wavers on the line, take the moment that leaves the fewest boxes on the wrong side.
        last_before = before + int(np.argmin(np.cumsum(np.sign(offsets[before:after]) * sign)))
        time_s = _moment(track, offsets_px, last_before, sign, perspective)
        if 0 <= (share := float(line.share_along(track.points_at(time_s)))) <= 1:
            found.append(Crossing(time_s, line.at(share), sign))
    return found


def _sides(times_s: np.ndarray, offsets: np.ndarray) -> np.ndarray:
    """1, -1, or 0 in the dead band. The two ends of a track are given a side even there."""
    sides = np.sign(offsets) * (abs(offsets) > DEAD_BAND)
    clear = sides[sides != 0]
    for end in (0, -1):
        if sides[end] or not len(clear):
            continue
        nearby = offsets[abs(times_s - times_s[end]) <= STANDING_S]
        is_standing = np.ptp(nearby) < DEAD_BAND and np.ptp(times_s) > STANDING_S
        if not is_standing:
            sides[end] = np.sign(offsets[end])
        elif end == 0:  # a vehicle that stands on the line counts when it drives off, never when it arrives
            sides[end] = -clear[0]
    return sides


def _moment(track: Track, offsets_px: np.ndarray, last_before: int, sign: int, perspective: Perspective) -> float:
    """Fit a line through the boxes round the crossing: at a far line, one pixel of noise is metres of road."""
    times_s = track.detections.times_s
    before_s, after_s = times_s[last_before : last_before + 2]
    progress = sign * offsets_px / perspective.car_px(track.points[:, 1])  # steady in time at a steady speed
    behind, ahead = progress[last_before : last_before + 2]
    rough_s = float(before_s + (after_s - before_s) * np.clip(-behind / max(ahead - behind, 1e-9), 0, 1))
    remoteness = np.maximum(abs(offsets_px) / track.sizes_px / FIT_REACH, abs(times_s - rough_s) / FIT_REACH_S)
    near = np.flatnonzero(remoteness < 1)
    if len(near) < 4:
        return rough_s
    elapsed_s, progress = times_s[near] - rough_s, progress[near]
    prior = (1 - remoteness[near] ** 2) * np.where(track.detections.cut[near, 3], 0.2, 1)
    weights = prior
    for _ in range(2):
        mean_s, mean = weights @ elapsed_s / weights.sum(), weights @ progress / weights.sum()
        rate = weights @ ((elapsed_s - mean_s) * progress) / (weights @ (elapsed_s - mean_s) ** 2)
        misses = (progress - mean - rate * (elapsed_s - mean_s)) ** 2
        weights = prior / (1 + misses / (2 * misses.mean() + 1e-9)) ** 2
    shift_s = mean_s - mean / rate if rate > 0 else np.inf
    return float(rough_s + shift_s) if elapsed_s[0] <= shift_s <= elapsed_s[-1] else rough_s
