"""Rough metres on the road, from the size of the traffic alone."""

import numpy as np

from counter.detection.perspective import Perspective
from counter.measure.fragments import CAR_SIZE_M
from counter.tracking.series import interpolated

FOCAL_WIDTHS = 1.1  # a usual lens
LEAST_STEEPNESS = 0.08


class RoughGround:
    """Across the view it is good to a fifth or so. Along it, the unknown lens may make it out by half or more."""

    def __init__(self, perspective: Perspective, picture_size: tuple[int, int]) -> None:
        self._perspective, self._middle_px = perspective, picture_size[0] / 2
        self._rows = np.arange(2.0 * picture_size[1])
        cars_px = perspective.car_px(self._rows)
        steepness = np.maximum(
            cars_px / np.hypot(cars_px, perspective.growth * FOCAL_WIDTHS * picture_size[0]), LEAST_STEEPNESS
        )
        self._depths_m = np.cumsum(CAR_SIZE_M / cars_px / steepness)

    def to_road(self, points: np.ndarray) -> np.ndarray:
        x, y = points[..., 0], points[..., 1]
        across_m = (x - self._middle_px) * CAR_SIZE_M / self._perspective.car_px(y)
        return np.stack([across_m, np.interp(y, self._rows, self._depths_m)], axis=-1)


def driven_m(road_m: np.ndarray) -> np.ndarray:
    """How far along the way each of its places is."""
    return np.cumsum([0, *np.linalg.norm(np.diff(road_m, axis=0), axis=1)])


def path_at(road_m: np.ndarray, along_m: np.ndarray, marks_m: np.ndarray) -> np.ndarray:
    """Rows of place and heading at these distances along a way. `along_m` is its `driven_m`."""
    places_m = interpolated(marks_m, along_m, road_m)
    headings = np.gradient(places_m, axis=0)
    return np.hstack([places_m, headings / (np.linalg.norm(headings, axis=1, keepdims=True) + 1e-9)])
