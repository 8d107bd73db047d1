"""How large a car looks at each height of the picture, learnt from the traffic itself."""

from dataclasses import dataclass

import numpy as np

from counter.detection.boxes import anchors, sizes
from counter.detection.kinds import KINDS

_SIZES = {
    "car": 1.0, "truck": 1.7, "bus": 1.7, "motorcycle": 0.55, "three-wheeler": 0.8, "bicycle": 0.5, "rickshaw": 0.75,
    "pedestrian": 0.42,
}  # fmt: skip
SIZE_AGAINST_A_CAR = np.array([_SIZES[kind] for kind in KINDS])
MIN_CAR_PX = 4.0
MIN_BOXES = 3
GUESSED_CARS_ACROSS = 13


@dataclass(frozen=True)
class Perspective:
    """On a flat road, size grows in a straight line from nothing at the horizon."""

    top_size_px: float
    growth: float  # pixels of size for each pixel down the picture
    measured: bool = True

    def car_px(self, y: np.ndarray | float) -> np.ndarray:
        return np.maximum(self.top_size_px + self.growth * y, MIN_CAR_PX)


def fit_perspective(boxes: np.ndarray, kinds: np.ndarray, weights: np.ndarray, picture_width: int) -> Perspective:
    if len(boxes) < MIN_BOXES:
        return Perspective(picture_width / GUESSED_CARS_ACROSS, 0, measured=False)
    ys, cars_px = anchors(boxes)[:, 1], sizes(boxes) / SIZE_AGAINST_A_CAR[kinds]
    fitted, trust = np.full(len(ys), np.median(cars_px)), weights
    for _ in range(8):  # least squares on relative errors, trusting the outliers less each time
        share = trust / fitted**2 / (trust / fitted**2).sum()
        mean_y, mean_px = share @ ys, share @ cars_px
        # The added term keeps the slope near zero when all boxes lie in one row.
        slope = share @ ((ys - mean_y) * (cars_px - mean_px)) / (share @ (ys - mean_y) ** 2 + (0.2 * mean_px) ** 2)
        growth = float(np.clip(slope, 0, 0.8))
        perspective = Perspective(round(float(mean_px - growth * mean_y), 2), round(growth, 4))
        fitted = np.maximum(perspective.car_px(ys), cars_px / 2)
        trust = weights / (1 + (np.log(cars_px / fitted) / 0.25) ** 2)
    return perspective
