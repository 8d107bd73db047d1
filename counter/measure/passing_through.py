"""What one track shows of a vehicle's way through a junction whose arms are lines."""

import itertools
from dataclasses import dataclass, replace

import numpy as np

from counter.detection.perspective import Perspective
from counter.measure.classify import Vehicle
from counter.measure.crossings import net_crossing, passes
from counter.measure.rough_ground import RoughGround, driven_m, path_at
from counter.site.layout import Line, Site
from counter.tracking.likeness import two_wheeled_share
from counter.tracking.track import Track

STEP_M, LEAST_STEP_M = 1.5, 0.5
U_TURN_SIZES = 1.0  # how far past it must go, or it only wavered on the line


@dataclass(frozen=True, eq=False)
class Way:
    """An arm is known by its number, and is None where the track does not reach it."""

    track: int
    vehicle_class: str
    entry: int | None
    exit: int | None
    start_s: float  # of its entry, or else when it was first seen
    end_s: float
    path: np.ndarray  # rows of place in metres, and heading
    speed_mps: float
    colour: np.ndarray
    two_wheeled: float

    def movement(self, missing_arm: int) -> tuple[int, int]:
        return missing_arm if self.entry is None else self.entry, missing_arm if self.exit is None else self.exit


def visits(track: Track, site: Site, perspective: Perspective) -> list[Track]:
    """A track that leaves and comes in again is cut where it was furthest out. Mostly it has passed to an oncoming
    vehicle there, and the two crossings would cancel out."""
    times_s, cuts = track.detections.times_s, []
    crossed = sorted(
        (each.time_s, each.sign == site.inward_sign(arm), number)
        for number, arm in enumerate(site.arms)
        for each in passes(track, arm.segment, perspective)
    )
    for (left_s, was_inward, number), (back_s, is_inward, _) in itertools.pairwise(crossed):
        if is_inward and not was_inward:
            depths, (left, back) = _depths(track, site, site.arms[number]), np.searchsorted(times_s, (left_s, back_s))
            if min(depths[:left].max(initial=0), -depths[left:back].min(initial=0)) > U_TURN_SIZES:
                cuts.append(int(left + depths[left:back].argmin() + 1))
    if not cuts:
        return [track]
    pieces = (track.detections[start:end] for start, end in itertools.pairwise([0, *cuts, len(times_s)]))
    return [replace(track, detections=piece) for piece in pieces if len(piece) > 1]


def _depths(track: Track, site: Site, arm: Line) -> np.ndarray:
    """How far inside the arm's line it is, in its own sizes."""
    return site.inward_sign(arm) * arm.segment.offset_px(track.points) / track.sizes_px


def way_through(vehicle: Vehicle, number: int, site: Site, ground: RoughGround, perspective: Perspective) -> Way | None:
    """From its first entry to the next exit."""
    track, times_s = vehicle.track, vehicle.track.detections.times_s
    crossed = sorted(each for arm in range(len(site.arms)) for each in _crossings(track, site, arm, perspective))
    if not crossed:
        return None
    start_s, entry = next(((time_s, arm) for time_s, is_inward, arm in crossed if is_inward), (track.start_s, None))
    exits = ((time_s, arm) for time_s, is_inward, arm in crossed if not is_inward and time_s >= start_s)
    end_s, exit_arm = next(exits, (track.end_s, None))
    inside = slice(max(np.searchsorted(times_s, start_s) - 2, 0), np.searchsorted(times_s, end_s) + 2)
    path = path_of(ground.to_road(track.points[inside]))
    looks = track.detections.colours[inside].mean(axis=0), float(two_wheeled_share(track.votes))
    return Way(
        number,
        vehicle.vehicle_class,
        entry,
        exit_arm,
        start_s,
        end_s,
        path,
        float(np.linalg.norm(np.diff(path[:, :2], axis=0), axis=1).sum() / max(np.ptp(times_s[inside]), 0.1)),
        *looks,
    )


def _crossings(track: Track, site: Site, arm: int, perspective: Perspective) -> list[tuple[float, bool, int]]:
    """Time, whether inward, and arm. They are those that the line counts, and the two of a U-turn."""
    line, inward = site.arms[arm].segment, site.inward_sign(site.arms[arm])
    if counted := net_crossing(track, line, perspective):
        return [(counted.time_s, counted.sign == inward, arm)]
    found = passes(track, line, perspective)
    if found and found[0].sign == inward and _depths(track, site, site.arms[arm]).max() > U_TURN_SIZES:
        return [(found[0].time_s, True, arm), (found[-1].time_s, False, arm)]
    return []


def path_of(road_m: np.ndarray) -> np.ndarray:
    """Evenly spaced, without the jitter of a halt."""
    kept = [road_m[0]]
    for place_m in road_m[1:]:
        if np.hypot(*(place_m - kept[-1])) > LEAST_STEP_M:
            kept.append(place_m)
    along_m = driven_m(places_m := np.array(kept))
    return path_at(places_m, along_m, np.linspace(0, along_m[-1], int(along_m[-1] / STEP_M) + 2)).astype(np.float32)
