"""The motion prior: how traffic usually moves at each place in the picture."""

import cv2
import numpy as np

from counter.detection.boxes import anchors, sizes
from counter.detection.detections import Detections
from counter.detection.perspective import Perspective

CELLS_ACROSS = 48
UNKNOWN_SPEED_CARS_S = 3.5
UNKNOWN_WEIGHT = 0.05
KEPT_PER_LESSON = 0.9
RUN_S = 1.7  # the longest that four steps may take


class MotionMap:
    """Mean and spread of velocity for each cell, in car sizes a second, so that neighbouring cells agree.

    A new vehicle's next box may not overlap its first. This says where to look for it.
    """

    def __init__(self, picture_size: tuple[int, int], perspective: Perspective, step_s: float = 0) -> None:
        """`step_s` is the usual time between two searches, if that is long."""
        self.perspective, self._run_s = perspective, max(RUN_S, 4.5 * step_s)
        self._cell_px = max(picture_size) / CELLS_ACROSS
        self._last_cell = (np.divide(picture_size, self._cell_px)).astype(int)
        self._sums = np.zeros((self._last_cell[1] + 1, self._last_cell[0] + 1, 5))  # weight, velocity, its square
        self._refresh()

    def at(self, points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Expected velocity in pixels a second, and its variance, as x and y."""
        columns, rows = self._cells(points)
        car_px = self.perspective.car_px(points[:, 1:])
        return self._mean[rows, columns] * car_px, self._variance[rows, columns] * car_px**2

    def agreement(self, points: np.ndarray) -> float:
        """Of a path with the traffic: 1 with it, -1 against it, and 0 where traffic has no one way or is unknown."""
        steps = np.diff(points, axis=0) / self.perspective.car_px(points[1:, 1:])
        columns, rows = self._cells((points[1:] + points[:-1]) / 2)
        usual = self._mean[rows, columns]
        ways = usual / np.sqrt((usual**2 + self._variance[rows, columns]).sum(axis=1, keepdims=True))
        return float((steps * ways).sum() / (np.linalg.norm(steps, axis=1).sum() + 1e-9))

    def learn(self, followed: Detections, track_ids: np.ndarray) -> None:
        """From detections sorted by track and then time. Only steady runs of whole boxes teach anything."""
        points, times_s = anchors(followed.boxes), followed.times_s
        whole = ~followed.is_anchor_cut
        is_unbroken = times_s[4:] - times_s[:-4] < self._run_s
        steady = (track_ids[4:] == track_ids[:-4]) & whole[1:-3] & whole[3:-1] & is_unbroken
        middle = np.flatnonzero(steady) + 2
        elapsed_s = (times_s[middle + 1] - times_s[middle - 1])[:, None]
        velocity = (points[middle + 1] - points[middle - 1]) / elapsed_s / self.perspective.car_px(points[middle, 1:])
        # By distance and not by time, or a parked car would outvote all that pass it.
        travel_px = np.linalg.norm(points[middle + 2] - points[middle - 2], axis=1, keepdims=True)
        weight = np.minimum(travel_px / sizes(followed.boxes[middle])[:, None], 1) ** 2
        columns, rows = self._cells(points[middle])
        self._sums *= KEPT_PER_LESSON
        np.add.at(self._sums, (rows, columns), weight * np.hstack([np.ones_like(weight), velocity, velocity**2]))
        self._refresh()

    def _cells(self, points: np.ndarray) -> np.ndarray:
        return np.minimum(np.maximum(points / self._cell_px, 0), self._last_cell).astype(int).T

    def _refresh(self) -> None:
        sums = cv2.GaussianBlur(self._sums, (0, 0), 1) + 0.2 * cv2.GaussianBlur(self._sums, (0, 0), 3)
        weight = sums[..., :1] + UNKNOWN_WEIGHT
        self._mean = sums[..., 1:3] / weight
        spread = (sums[..., 3:] + UNKNOWN_WEIGHT * UNKNOWN_SPEED_CARS_S**2) / weight - self._mean**2
        self._variance = spread + (0.35 * self._mean) ** 2 + 0.3**2
