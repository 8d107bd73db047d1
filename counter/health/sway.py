"""How far the picture has slid since a part's first frame, by optical flow of corners that lie on no vehicle."""

from typing import Any

import cv2
import numpy as np

MOST_CORNERS, FEWEST_CORNERS = 80, 12
CHECK_EVERY_S, WARY_FOR_S = 1.0, 3.0  # a steady camera is checked now and then, and one that has moved on every frame
STANDING_PX, STANDING_SHARE = 0.4, 0.15  # sway moves every corner, so a few that stay put rule it out
AGREEING_PX, AGREEING_SHARE = 1.5, 0.4
KEPT_SHARE, KEPT_STANDING_SHARE = 0.75, 0.4  # with less support, a new reference picture is taken
LEAST_SPREAD = 0.5  # of the corners' width: what moves together over less may be a bus that was not detected
_FLOW: dict[str, Any] = {"winSize": (11, 11), "maxLevel": 2, "flags": cv2.OPTFLOW_USE_INITIAL_FLOW}


class SwayMeter:
    """Takes small grey pictures in order. `shift` is in their pixels, and stays exactly zero for a steady camera.

    Each is compared with a reference picture that is kept while it serves, so that small errors do not add up.
    """

    def __init__(self) -> None:
        self.shift = self._reference_shift = np.zeros(2)
        self._reference: np.ndarray = np.zeros((0, 0), np.uint8)
        self._corners: np.ndarray = np.zeros((0, 2), np.float32)
        self.is_lost = False  # whether the last picture could not be tied to those before it
        self._checked_s = self._moved_s = -np.inf

    def see(self, time_s: float, picture: np.ndarray, vehicles: np.ndarray, has_changed: bool) -> None:
        """`vehicles` are boxes in its pixels. `has_changed` says that much of it differs from the picture before."""
        if not (has_changed or time_s - self._moved_s < WARY_FOR_S or time_s - self._checked_s >= CHECK_EVERY_S):
            return
        self._checked_s, picture = time_s, _detail(picture)
        step, support = self._step(picture)
        self.is_lost = self._reference.size > 0 and not support
        if step.any():
            self.shift, self._moved_s = self.shift + step, time_s
        if support < (KEPT_SHARE if step.any() else KEPT_STANDING_SHARE):
            self._refer_to(picture, vehicles)

    def _step(self, picture: np.ndarray) -> tuple[np.ndarray, float]:
        """Since the last picture, and the share of the corners that bear it out. Zero if it cannot be told."""
        if len(corners := self._corners) < FEWEST_CORNERS:
            return np.zeros(2), 0
        expected = (corners + self.shift - self._reference_shift).astype(np.float32)
        found, is_found, _ = cv2.calcOpticalFlowPyrLK(self._reference, picture, corners, expected.copy(), **_FLOW)
        steps, places = (found - expected)[is_found[:, 0] == 1], corners[is_found[:, 0] == 1]
        standing = np.count_nonzero(np.linalg.norm(steps, axis=1) < STANDING_PX) / len(corners)
        if standing >= STANDING_SHARE or not len(steps):
            return np.zeros(2), standing
        agree = np.linalg.norm(steps[:, None] - steps, axis=2) < AGREEING_PX
        together = agree[agree.sum(axis=1).argmax()]
        share, spread = together.sum() / len(corners), np.ptp(places[together, 0]) / max(np.ptp(corners[:, 0]), 1)
        if share < AGREEING_SHARE or spread < LEAST_SPREAD:
            return np.zeros(2), 0
        return np.median(steps[together], axis=0), share

    def _refer_to(self, picture: np.ndarray, vehicles: np.ndarray) -> None:
        free = np.full(picture.shape, 255, np.uint8)
        for left, top, right, bottom in (vehicles + np.array([-2, -2, 2, 2])).clip(0).tolist():
            free[top:bottom, left:right] = 0
        corners = cv2.goodFeaturesToTrack(picture, MOST_CORNERS, 0.01, 12, mask=free)
        self._reference, self._reference_shift = picture, self.shift
        self._corners = np.zeros((0, 2), np.float32) if corners is None else corners[:, 0]


def _detail(picture: np.ndarray) -> np.ndarray:
    """Without the local brightness, since optical flow would take a change of exposure for motion."""
    return cv2.addWeighted(picture, 2, cv2.blur(picture, (15, 15)), -2, 128)


def slid(picture: np.ndarray, by_px: np.ndarray, border: int = cv2.BORDER_CONSTANT) -> np.ndarray:
    if not by_px.any():
        return picture
    return cv2.warpAffine(picture, np.column_stack([np.eye(2), by_px]), picture.shape[1::-1], borderMode=border)
