"""A vehicle's speed: over a trap, or at a spot on a calibrated road."""

from dataclasses import dataclass

import numpy as np

from analysis.base.units import KMH_PER_MPS
from calibration import GroundPlane
from counter.detection.perspective import Perspective
from counter.measure.crossings import DEAD_BAND, STANDING_S, Crossing
from counter.site.layout import Trap
from counter.tracking.kalman import smoothed_velocity
from counter.tracking.likeness import two_wheeled_share
from counter.tracking.stitching import MAX_GAP_S
from counter.tracking.track import Track

NOT_FOLLOWED, JUMPED, CHANGED, TOO_FAST = "not-followed", "jumped", "changed-vehicle", "too-fast"
MIN_PART_OF_TRAP = 0.3
MAX_JUMP = 1.2  # box sizes
MAX_SIZE_CHANGE = 1.8
SPOT_REACH_S, SPOT_DETECTIONS = 1.5, 16
ROAD_ACCELERATION = 0.7  # metres a second, gained or lost over one second
BOX_NOISE = 0.03  # of the box's size


@dataclass(frozen=True)
class Timing:
    distance_m: float
    travel_s: float

    @property
    def speed_kmh(self) -> float:
        return KMH_PER_MPS * self.distance_m / self.travel_s


def time_over_trap(
    track: Track,
    trap: Trap,
    first: Crossing,
    second: Crossing | None,
    ground: GroundPlane | None,
    perspective: Perspective,
) -> Timing | str:
    """The timing, or the reason why there is none. Nothing here depends on how slow a vehicle is."""
    inward = trap.inward_sign == first.sign
    if second is not None and (second.time_s > first.time_s) == inward and second.time_s != first.time_s:
        other_s, distance_m = second.time_s, trap.length_m
    elif ground is not None and (part := _part_followed(track, trap, first, inward, ground)):
        other_s, distance_m = part
    else:
        return NOT_FOLLOWED
    start_s, end_s = sorted((first.time_s, other_s))
    return _identity_fault(track, start_s, end_s, perspective) or Timing(distance_m, end_s - start_s)


def _part_followed(
    track: Track, trap: Trap, first: Crossing, inward: bool, ground: GroundPlane
) -> tuple[float, float] | None:
    """The time at the other end of the stretch over which it was followed, and that stretch's length."""
    times_s, start_m = track.detections.times_s, ground.to_road(np.array([first.point]))[0]
    inside = ((times_s > first.time_s) == inward) & ~track.detections.cut[:, 3]
    distances_m = np.linalg.norm(ground.to_road(track.points[inside]) - start_m, axis=1)
    order = np.argsort(abs(times_s[inside] - first.time_s))
    usable = order[distances_m[order] < trap.length_m]
    # The last boxes before a vehicle is lost are those of a half-hidden one.
    ending = usable[-7:-2]
    if len(ending) < 3 or (distance_m := float(distances_m[ending].mean())) < MIN_PART_OF_TRAP * trap.length_m:
        return None
    return float(times_s[inside][ending].mean()), distance_m


def _identity_fault(track: Track, start_s: float, end_s: float, perspective: Perspective) -> str | None:
    """Signs that the track passed from one vehicle to another on the way."""
    found = track.detections
    low, high = np.searchsorted(found.times_s, (start_s, end_s))
    rows = slice(max(low - 3, 0), high + 3)
    times_s, points, sizes_px = found.times_s[rows], track.points[rows], track.sizes_px[rows]
    elapsed_s = np.diff(times_s)[:, None]
    steps = np.diff(points, axis=0) / np.sqrt(sizes_px[1:] * sizes_px[:-1])[:, None]
    if len(steps) < 3:
        return NOT_FOLLOWED
    if any(_moves_unseen(times_s, points, sizes_px, row) for row in np.flatnonzero(elapsed_s > MAX_GAP_S).tolist()):
        return JUMPED
    # Each step is held against the median of five round it, which at the ends are the first or the last five.
    reach = min(5, len(steps))
    neighbours = np.clip(np.arange(len(steps)) - 2, 0, len(steps) - reach)[:, None] + np.arange(reach)
    usual = np.sort((steps / elapsed_s)[neighbours], axis=1)[:, reach // 2] * elapsed_s
    if (np.linalg.norm(steps - usual, axis=1) > MAX_JUMP + 0.6 * np.linalg.norm(usual, axis=1)).any():
        return JUMPED
    third = max(len(times_s) // 3, 1)
    relative = sizes_px / perspective.car_px(points[:, 1])
    growth = np.sort(relative[-third:])[third // 2] / np.sort(relative[:third])[third // 2]
    wheels = two_wheeled_share(found.scores[rows])
    resized = perspective.measured and not found.cut[rows].any() and max(growth, 1 / growth) > MAX_SIZE_CHANGE
    return CHANGED if resized or abs(wheels[-third:].mean() - wheels[:third].mean()) > 0.7 else None


def _moves_unseen(times_s: np.ndarray, points: np.ndarray, sizes_px: np.ndarray, row: int) -> bool:
    """From afar all traffic seems to stand, so the tracker may wait for a lost vehicle and take the next for it."""
    first, last = np.searchsorted(times_s, (times_s[row] - STANDING_S, times_s[row + 1] + STANDING_S), "right")
    return bool(np.linalg.norm(points[last - 1] - points[first]) > DEAD_BAND * sizes_px[row])


def spot_speed_kmh(
    track: Track, crossing: Crossing, ground: GroundPlane, perspective: Perspective, vouched: bool
) -> float | str:
    """From the Kalman-smoothed path on the road, at the moment of crossing; or the reason why there is none.

    A track is `vouched` for if its trap has already found it to be one vehicle.
    """
    elapsed_s = track.detections.times_s - crossing.time_s
    near = np.flatnonzero((abs(elapsed_s) <= SPOT_REACH_S) & ~track.detections.is_anchor_cut)
    near = np.sort(near[np.argsort(abs(elapsed_s[near]))[:SPOT_DETECTIONS]])
    road_m = ground.to_road(track.points[near])
    if len(near) < 4 or not np.isfinite(road_m).all():
        return NOT_FOLLOWED
    start_s, end_s = track.detections.times_s[near[[0, -1]]]
    if not vouched and (fault := _identity_fault(track, start_s, end_s, perspective)):
        return fault
    heading = road_m[-1] - road_m[0]
    along_m = (road_m - road_m[0]) @ heading / max(float(np.linalg.norm(heading)), 1e-9)
    noise_m = ground.metres_per_pixel(track.points[near]) * np.maximum(BOX_NOISE * track.sizes_px[near], 0.5)
    return KMH_PER_MPS * abs(smoothed_velocity(elapsed_s[near], along_m, noise_m**2, ROAD_ACCELERATION**2))
