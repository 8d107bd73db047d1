"""A calibration from the traffic that was seen, or the reason why the view gives none."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from analysis.base.errors import InputError
from analysis.base.units import KMH_PER_MPS
from analysis.base.wording import note
from calibration import GroundPlane, Segment
from calibration.from_traffic import KnownLength, TrafficFit, fit_camera
from calibration.lens import Lens
from calibration.pinhole import Pinhole
from counter.detection.boxes import anchors
from counter.detection.perspective import Perspective
from counter.measure.classify import Vehicle
from counter.measure.crossings import net_crossing
from counter.measure.road_course import plain_edges, road_vanishing_point
from counter.site.layout import Site, Trap
from counter.site.schema import Reading
from counter.tracking.track import Track

BOXES_OF_A_CAR, MIN_DIFFERENT_BOXES = 6, 3
MIN_CAR_PX, MIN_TRAVEL_SIZES = 32, 1.5
MIN_CARS = 8
OFF_COURSE = 0.1  # in radians
WORST_ERROR, WORST_MISFIT, WORST_KNOWN_MISS = 0.3, 1.5, 3
HEIGHTS_M = (2.5, 80)
READING_REACH_S, READING_OVER_S, READING_SPREAD, SAME_PACE = 2.0, 0.6, 0.05, 0.15
GRID_SPARE_M = 2


@dataclass(frozen=True)
class SelfCalibration:
    ground: GroundPlane
    error: float  # the half-width of the 95% interval of a speed, as a share
    car_count: int
    height_m: float


def rows_to_measure(vehicle: Vehicle) -> np.ndarray:
    """Of a car, a few large boxes that are spread evenly along its path. Of others, none."""
    track = vehicle.track
    rows = np.flatnonzero(plain_edges(track).all(axis=1) & (track.sizes_px > MIN_CAR_PX) & (vehicle.kind == "car"))
    if len(rows) < MIN_DIFFERENT_BOXES:
        return rows[:0]
    travel_px = np.linalg.norm(track.points[rows] - track.points[rows[0]], axis=1)
    chosen = rows[abs(travel_px[:, None] - np.linspace(0, travel_px[-1], BOXES_OF_A_CAR)).argmin(axis=0)]
    is_enough = (
        travel_px[-1] > MIN_TRAVEL_SIZES * track.sizes_px[rows].mean() and len(set(chosen)) >= MIN_DIFFERENT_BOXES
    )
    return chosen if is_enough else rows[:0]


def length_read(
    reading: Reading, at_s: float, vehicles: Sequence[Vehicle], site: Site, perspective: Perspective
) -> KnownLength:
    """What the vehicle that crossed the first line at about `at_s` drove there, by a speed gun's reading of it."""
    line, candidates = site.lines[0], []
    for vehicle in vehicles:
        crossing = net_crossing(vehicle.track, line.segment, perspective)
        is_meant = crossing and abs(crossing.time_s - at_s) <= READING_REACH_S
        if crossing and is_meant and reading.is_of(vehicle.vehicle_class, line.direction(crossing.sign)):
            times_s = vehicle.track.detections.times_s
            ends_s = np.clip(crossing.time_s + np.array([-READING_OVER_S, READING_OVER_S]), times_s[0], times_s[-1])
            start, end = vehicle.track.points_at(ends_s).tolist()
            metres = reading.speed_kmh / KMH_PER_MPS * float(np.ptp(ends_s))
            candidates.append((abs(crossing.time_s - at_s), KnownLength(Segment(start, end), metres, READING_SPREAD)))
    if not candidates:
        raise InputError(note("reading-unmatched", time=reading.time, line=line.name, seconds=READING_REACH_S))
    lengths = [length for _, length in sorted(candidates, key=lambda candidate: candidate[0])]
    paces = [
        abs(np.diff(line.segment.offset_px(np.array([each.segment.start, each.segment.end])))) / each.metres
        for each in lengths
    ]
    if abs(np.log(np.divide(paces, paces[0]))).max() > SAME_PACE:
        raise InputError(note("reading-ambiguous", time=reading.time, line=line.name, count=len(lengths)))
    return lengths[0]


def calibrate(
    tracks: Sequence[Track], cars: Sequence[np.ndarray], site: Site, known: Sequence[KnownLength]
) -> SelfCalibration:
    """`cars` are the boxes of `rows_to_measure`, measured closely."""
    vanishing = road_vanishing_point(tracks, site.segments, Lens())
    on_course = [boxes for boxes in cars if vanishing is not None and _is_on_course(boxes, vanishing)]
    if vanishing is None or len(on_course) < MIN_CARS:
        cause = note("too-few-cars", count=len(on_course), least=MIN_CARS, pixels=MIN_CAR_PX)
        raise InputError(note("cannot-self-calibrate", cause=cause))
    taped = [_taped(trap, vanishing) for trap in site.traps]
    boxes, middle = np.array(on_course), site.lines[0].segment.middle
    ahead = _toward(vanishing, np.array(middle))
    fit = fit_camera(vanishing, site.picture_size, boxes, [*known, *taped], Segment(middle, tuple(middle + ahead)))
    _check(fit)
    return SelfCalibration(_ground(fit.camera, boxes, site), fit.error, len(boxes), fit.camera.height_m)


def _toward(vanishing: np.ndarray, point: np.ndarray) -> np.ndarray:
    """One pixel along the road."""
    step = (vanishing[:2] - point * vanishing[2]) * math.copysign(1, vanishing[2])
    return step / np.linalg.norm(step)


def _taped(trap: Trap, vanishing: np.ndarray) -> KnownLength:
    """Along one lane, since the middles of the two lines may lie in different ones."""
    start, line = np.array(trap.first.segment.middle), trap.second.segment
    step = _toward(vanishing, start)
    end = start - step * line.offset_px(start) / (step @ line.normal)
    return KnownLength(Segment(tuple(start), tuple(end)), trap.length_m)


def _is_on_course(boxes: np.ndarray, vanishing: np.ndarray) -> bool:
    start, end = anchors(boxes[[0, -1]])
    return abs((end - start) @ _toward(vanishing, (start + end) / 2)) > math.cos(OFF_COURSE) * math.dist(start, end)


def _check(fit: TrafficFit) -> None:
    if abs(fit.known_misses).max(initial=0) > WORST_KNOWN_MISS:
        cause = note("known-lengths-disagree")
    elif not (fit.misfit < WORST_MISFIT and HEIGHTS_M[0] < fit.camera.height_m < HEIGHTS_M[1]):
        cause = note("cars-do-not-fit/known" if len(fit.known_misses) else "cars-do-not-fit")
    elif not fit.error < WORST_ERROR:
        cause = note("scale-undetermined", error=fit.error)
    else:
        return
    raise InputError(note("cannot-self-calibrate", cause=cause))


def _ground(camera: Pinhole, boxes: np.ndarray, site: Site) -> GroundPlane:
    """By four points round the road that the cars drove on, so that the grid is drawn there."""
    places_m = camera.to_road(anchors(boxes).reshape(-1, 2))
    (left, near), (right, far) = np.percentile(places_m, (3, 97), axis=0) + np.outer(
        (-GRID_SPARE_M, GRID_SPARE_M), (1, 0)
    )
    corners_m = np.array([(left, near, 0), (right, near, 0), (right, far, 0), (left, far, 0)])
    image = camera.to_image(corners_m).clip(0, site.picture_size).round(2)
    return GroundPlane.from_points(image, camera.to_road(image).round(3))
