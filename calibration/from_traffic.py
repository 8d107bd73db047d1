"""Fitting a camera to the traffic itself: to the road's vanishing point, and to the boxes of cars of usual size.

A box's width gives the camera's height. How its shape changes as the car comes nearer, and shows more of its roof and
side, gives the distance along the road.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.optimize import least_squares

from calibration.geometry import Segment
from calibration.pinhole import Pinhole

# What is assumed, and its standard deviation. These are of a whole fleet, in metres, from the back of the car.
PRIORS = {
    "log_focal": (0.0, 1.0),  # in picture widths
    "log_height": (math.log(8), 1.0),
    "roll": (0.0, 0.015),
    "width": (1.76, 0.05),
    "length": (4.3, 0.12),
    "height": (1.58, 0.07),
    "roof_back": (0.7, 0.15),
    "roof_front": (2.6, 0.15),
    "wheel_inset": (0.25, 0.12),  # from a bumper to what the box takes for the car's lowest point
    "corner_inset": (0.15, 0.08),
    "log_stretch": (0.0, 0.04),  # of all those lengths together: for the ways in which boxes differ from outlines
    "padding_px": (0.0, 0.25),
}
USUAL, SPREADS = np.array(list(PRIORS.values())).T
ROOF_WIDTH_SHARE, WAIST_M, SILL_M = 0.72, 0.9, 0.35
# Each car is taken for a saloon, an MPV or a pickup: what each adds to the height, and to the roof's back and front.
BODIES_M, BODY_COSTS = [(-0.12, 0.5, -0.15), (0.12, -0.3, 0.05), (0.2, 1.8, 1.0)], (0, 0, 2)
CAR_SPREAD, BOX_SPREAD = 0.05, 0.02  # of the size between cars, and between one car's boxes
KNOWN_SPREAD = 0.015
ENOUGH_CARS = 20  # more get no more say together, or a small fault of the outline would outweigh what is known of cars
FIRST_GUESSES, RIVAL_COST = (-0.7, 0.1, 0.9), 2.0
DRIFT_SPREAD = 0.015  # of all boxes' heights along their paths, which no number of cars evens out
MEDIAN_OF_NORMAL = 0.6745  # of its size
MODEL_SPREAD = 0.015  # for a road that is not quite flat and a lens that is not quite true


@dataclass(frozen=True)
class KnownLength:
    """Between two points of the road."""

    segment: Segment
    metres: float
    spread: float = KNOWN_SPREAD


@dataclass(frozen=True)
class TrafficFit:
    camera: Pinhole
    error: float  # the half-width of the 95% interval of a distance along the road, as a share
    misfit: float  # near 1 if the boxes are those of cars on one flat, straight road
    known_misses: np.ndarray  # in standard deviations


def fit_camera(
    vanishing: np.ndarray, size: tuple[int, int], cars: np.ndarray, known: Sequence[KnownLength], stretch: Segment
) -> TrafficFit:
    """`cars` has a few boxes along each car's path. `stretch` lies along the road where speeds are to be measured."""
    nearness = (cars[..., 3] - cars[..., 3].mean(axis=1, keepdims=True)) / (
        np.ptp(cars[..., 3], axis=1, keepdims=True) + 1
    )
    say = math.sqrt(min(1, ENOUGH_CARS / len(cars)))

    def camera_of(scores: np.ndarray) -> Pinhole:
        log_focal, log_height, roll = (USUAL + SPREADS * scores)[:3]
        return Pinhole.facing(vanishing, size, size[0] * math.exp(log_focal), math.exp(log_height), roll)

    def log_metres(scores: np.ndarray, segment: Segment = stretch) -> float:
        return math.log(math.dist(*camera_of(scores).to_road(np.array([segment.start, segment.end]))) + 1e-9)

    def box_misses(scores: np.ndarray, drift: float = 0) -> np.ndarray:
        *shape, padding_px = (USUAL + SPREADS * scores)[3:]
        camera, outlines = camera_of(scores), (_outline(*np.add(shape, (0, 0, *body, 0, 0, 0))) for body in BODIES_M)
        misses = np.array([_box_misses(camera, outline, cars, padding_px) for outline in outlines])
        misses[..., 1] += drift * nearness
        means = misses.mean(axis=2, keepdims=True)
        misses = np.concatenate([means / CAR_SPREAD, (misses - means) / BOX_SPREAD], axis=2)
        likeliest = ((_softened(misses) ** 2).sum(axis=(2, 3)).T + BODY_COSTS).argmin(axis=1)
        return misses[likeliest, np.arange(len(cars))].ravel()

    def known_misses(scores: np.ndarray) -> np.ndarray:
        return np.array([(log_metres(scores, each.segment) - math.log(each.metres)) / each.spread for each in known])

    def misses(scores: np.ndarray, drift: float = 0) -> np.ndarray:
        """`scores` say how many standard deviations each value lies from the usual."""
        return np.concatenate([scores, say * _softened(box_misses(scores, drift)), known_misses(scores)])

    starts = np.outer(FIRST_GUESSES, np.eye(len(USUAL))[0])
    fits = sorted((least_squares(misses, start, ftol=1e-4, max_nfev=40) for start in starts), key=lambda fit: fit.cost)
    best = fits[0].x
    misfit = float(np.median(abs(box_misses(best)))) / MEDIAN_OF_NORMAL
    slopes = np.array([log_metres(best + step) - log_metres(best - step) for step in 0.01 * np.eye(len(best))]) / 0.02
    pulls = fits[0].jac @ np.linalg.solve(fits[0].jac.T @ fits[0].jac, slopes)  # of each miss on the scale
    drifted = pulls @ (misses(best, DRIFT_SPREAD) - misses(best))
    variance = pulls @ pulls * max(misfit, 1) ** 2 + drifted**2 + MODEL_SPREAD**2
    rivals = [abs(log_metres(fit.x) - log_metres(best)) for fit in fits if fit.cost < fits[0].cost + RIVAL_COST]
    error = 1.96 * math.sqrt(variance) + max(rivals)
    oddness = float(np.sqrt(np.mean(best[2:] ** 2)))
    return TrafficFit(camera_of(best), error, max(misfit, oddness), known_misses(best))


def _softened(misses: np.ndarray) -> np.ndarray:
    """So that least squares fits a t distribution: a van, or a half-hidden car, has little say."""
    return np.sign(misses) * np.sqrt(5 * np.log1p(misses**2 / 4))


def _outline(
    width: float,
    length: float,
    height: float,
    roof_back: float,
    roof_front: float,
    wheel_inset: float,
    corner_inset: float,
    log_stretch: float,
) -> np.ndarray:
    """The corners of a car that drives along y, round its middle."""
    half, roof = width / 2, ROOF_WIDTH_SHARE * width / 2
    corners = [(roof, roof_back, height), (roof, roof_front, height)]
    corners += [(half, y, 0) for y in (wheel_inset, length - wheel_inset)]
    corners += [(half, y, WAIST_M) for y in (corner_inset, length - corner_inset)]
    corners += [(half / 2, y, z) for y in (0, length) for z in (SILL_M, WAIST_M)]
    return (np.vstack([corners, np.multiply(corners, (-1, 1, 1))]) - (0, length / 2, 0)) * (1, math.exp(log_stretch), 1)


def _box_misses(camera: Pinhole, outline: np.ndarray, boxes: np.ndarray, padding_px: float) -> np.ndarray:
    """The log of each box's width and height over those of a usual car that stands where it does."""
    boxes = boxes + np.multiply(padding_px, (1, 1, -1, -1))
    feet_m = camera.to_road(np.stack([(boxes[..., 0] + boxes[..., 2]) / 2, boxes[..., 3]], axis=-1))
    headings = np.sign(feet_m[:, -1, 1] - feet_m[:, 0, 1])
    corners = outline * np.column_stack([headings, headings, abs(headings)])[:, None, None]
    places_m = feet_m
    for _ in range(4):
        seen = camera.to_image(corners + np.insert(places_m, 2, 0, axis=-1)[:, :, None])
        low, high = seen.min(axis=2), seen.max(axis=2)
        places_m = places_m + feet_m - camera.to_road(np.stack([(low + high)[..., 0] / 2, high[..., 1]], axis=-1))
    return np.log(np.maximum(boxes[..., 2:] - boxes[..., :2], 1) / np.maximum(high - low, 0.1))
