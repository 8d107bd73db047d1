"""Rough metres on the road, from the size of the traffic alone."""

import numpy as np

from counter.detection.perspective import Perspective
from counter.measure.fragments import CAR_SIZE_M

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
