"""Whether two stills show the same view, whatever the light and the traffic."""

from dataclasses import dataclass
from enum import Enum
from functools import cached_property

import cv2
import numpy as np

from counter.health.evidence import STILL_SIZE
from counter.health.sway import slid

ROWS = slice(11, 61)  # a recorder's captions stay put when the camera turns
PADDED = (80, 192)
SWAY_PX = 3  # of the still's 128 by 72
REACH_PX = (24, 56)
ZOOMS = tuple(1.06**step for step in (-12, -10, -8, -6, -5, -4, -3, -2, -1, 1, 2, 3, 4, 5, 6, 8, 10, 12))
SURELY_SAME, SAME, DISPLACED = 0.45, 0.14, 0.2
DISPLACED_BY_FACTOR = 1.8
PLAIN_MATCH = 0.3
NEAR_PX = (16, 12)  # across and down: a view that has slid no further is the same view


class Relation(Enum):
    SAME = "same"
    DISPLACED = "displaced"  # the same things, elsewhere in the picture
    UNRELATED = "unrelated"


@dataclass(frozen=True)
class Edges:
    """The directions of edges, as complex numbers of twice their angle: dark on light is the same as light on dark."""

    field: np.ndarray

    @classmethod
    def of(cls, still: np.ndarray) -> "Edges":
        smooth = cv2.GaussianBlur(still.astype(np.float32), (0, 0), 0.7)
        slope = (cv2.Sobel(smooth, -1, 1, 0) + 1j * cv2.Sobel(smooth, -1, 0, 1))[ROWS].astype(np.complex64)
        strength = slope.real**2 + slope.imag**2
        field = _as_planes(slope * slope / (strength + np.float32(0.5 * strength.mean() + 100)))
        # Long straight edges look alike after a pan along them, so only their irregularities are kept.
        return cls(field - cv2.blur(field, (9, 9)))

    def blended(self, other: "Edges", share: float) -> "Edges":
        return Edges(cv2.addWeighted(self.field, 1 - share, other.field, share, 0))

    def slid_by(self, shift_px: np.ndarray) -> "Edges":
        return Edges(slid(self.field, shift_px)) if shift_px.any() else self

    @cached_property
    def spectrum(self) -> np.ndarray:
        return _spectrum(self.field)

    @cached_property
    def zoomed_spectra(self) -> list[np.ndarray]:
        height, width = self.field.shape[:2]
        zooms = (cv2.getRotationMatrix2D(((width - 1) / 2, (height - 1) / 2), 0, zoom) for zoom in ZOOMS)
        return [_spectrum(cv2.warpAffine(self.field, zoom, (width, height))) for zoom in zooms]


def sharpness(still: np.ndarray) -> float:
    """Fine detail against coarse, which does not depend on the light."""
    picture = still[ROWS].astype(np.float32)
    fine, coarse = (cv2.GaussianBlur(picture, (0, 0), sigma) for sigma in (1, 4))
    return float(cv2.norm(picture, fine, cv2.NORM_L1) / (cv2.norm(fine, coarse, cv2.NORM_L1) + picture.size))


def relation(known: Edges, seen: Edges) -> Relation:
    scores = _scores(known.spectrum, seen.spectrum)
    in_place = _in_place(scores)
    if in_place < SURELY_SAME or scores.max() >= DISPLACED_BY_FACTOR * in_place:
        elsewhere = max(scores.max(), *(_scores(zoomed, seen.spectrum).max() for zoomed in known.zoomed_spectra))
        if elsewhere >= max(DISPLACED, DISPLACED_BY_FACTOR * in_place):
            return Relation.DISPLACED
    return Relation.SAME if in_place >= SAME else Relation.UNRELATED


def likeness(known: Edges, seen: Edges) -> float:
    """From 1 for the same picture, give or take sway, to about 0.05 for another."""
    return _in_place(_scores(known.spectrum, seen.spectrum))


def best_shift(known: Edges, seen: Edges) -> tuple[float, int]:
    """The likeness at the shift that fits best, and how many pixels that is."""
    scores = _scores(known.spectrum, seen.spectrum)
    peak = np.unravel_index(scores.argmax(), scores.shape)
    return float(scores[peak]), int(abs(np.subtract(peak, REACH_PX)).max())


def registered(known: Edges, seen: Edges) -> np.ndarray | None:
    """How far `seen` has slid from `known`, as x and y to a fraction of a pixel. None unless that is plain and near."""
    scores = _scores(seen.spectrum, known.spectrum)
    row, column = np.unravel_index(scores.argmax(), scores.shape)
    shift_px = np.array([column - REACH_PX[1], row - REACH_PX[0]], float)
    if scores[row, column] < PLAIN_MATCH or (abs(shift_px) > NEAR_PX).any():
        return None
    around = scores[row, column - 1 : column + 2], scores[row - 1 : row + 2, column]
    return shift_px + [(before - after) / (2 * (before - 2 * peak + after) - 1e-9) for before, peak, after in around]


def as_still(picture: np.ndarray) -> np.ndarray:
    return cv2.resize(cv2.cvtColor(picture, cv2.COLOR_BGR2GRAY), STILL_SIZE, interpolation=cv2.INTER_AREA)


def _as_planes(field: np.ndarray) -> np.ndarray:
    return field.view(np.float32).reshape(*field.shape, 2)


def _spectrum(field: np.ndarray) -> np.ndarray:
    padded = np.zeros((*PADDED, 2), np.float32)
    padded[: field.shape[0], : field.shape[1]] = field / (cv2.norm(field) + 1e-6)
    return cv2.dft(padded)


def _scores(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """The correlation at each shift within reach, with no shift in the middle."""
    scores = cv2.idft(cv2.mulSpectrums(first, second, 0, conjB=True), flags=cv2.DFT_SCALE)[:, :, 0]
    return np.roll(scores, REACH_PX, (0, 1))[: 2 * REACH_PX[0] + 1, : 2 * REACH_PX[1] + 1]


def _in_place(scores: np.ndarray) -> float:
    row, column = REACH_PX
    return float(scores[row - SWAY_PX : row + SWAY_PX + 1, column - SWAY_PX : column + SWAY_PX + 1].max())
