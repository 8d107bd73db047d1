"""What the detector found, as arrays: the one form that every later stage reads."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from counter.detection.kinds import KINDS

COLOUR_VALUES = 6


@dataclass(frozen=True)
class Detections:
    """One row for each box, in order of time."""

    times_s: np.ndarray
    boxes: np.ndarray  # left, top, right, bottom in pixels of the picture
    scores: np.ndarray  # a column for each kind
    cut: np.ndarray  # for each edge of the box, whether it is truncated by the edge of the view
    colours: np.ndarray  # mean BGR of the upper and of the lower half
    looks: np.ndarray  # by the second look, the chance of each kind; all zero for the many boxes that had none

    @classmethod
    def empty(cls) -> "Detections":
        by_kind = (len(KINDS), np.float32)
        shapes = ((4, np.float32), by_kind, (4, bool), (COLOUR_VALUES, np.uint8), by_kind)
        return cls(np.zeros(0), *(np.zeros((0, width), kind) for width, kind in shapes))

    @classmethod
    def join(cls, pieces: Sequence["Detections"]) -> "Detections":
        if len(pieces) < 2:
            return pieces[0] if pieces else cls.empty()
        return cls(*map(np.concatenate, zip(*(vars(piece).values() for piece in pieces), strict=True)))

    def __len__(self) -> int:
        return len(self.times_s)

    def __getitem__(self, rows: np.ndarray | slice) -> "Detections":
        return Detections(*[column[rows] for column in vars(self).values()])

    @property
    def is_anchor_cut(self) -> np.ndarray:
        """Whether a side or the bottom is cut off, so that the box does not show where its vehicle stands."""
        return self.cut[:, 0] | self.cut[:, 2] | self.cut[:, 3]

    def shifted(self, by_s: float) -> "Detections":
        return replace(self, times_s=self.times_s + by_s)


Searched = tuple[Detections, np.ndarray]  # and the times of all frames that were searched
