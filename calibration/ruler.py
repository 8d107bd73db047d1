"""Distance along the road between two lines, with no calibration."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from calibration.geometry import Segment
from calibration.lens import Lens


@dataclass(frozen=True, eq=False)
class Ruler:
    """Every lane runs to the vanishing point, so a cross-ratio on that lane gives each pixel its distance.

    `vanishing` is (x, y, w), in the picture as `lens` straightens it.
    """

    start: Segment
    end: Segment
    length_m: float
    vanishing: np.ndarray
    lens: Lens = field(default_factory=Lens)

    @property
    def is_possible(self) -> bool:
        """No road vanishes between two of its lines."""
        return bool(np.prod(self._nearness(np.array([self.start.middle, self.end.middle]))) > 0)

    def along_m(self, points: np.ndarray) -> np.ndarray:
        """0 at the start and `length_m` at the end; NaN beyond the horizon."""
        nearness = self._nearness(points)
        is_on_road = nearness * self._nearness_of_start > 0
        return self.length_m * self._offsets(points)[..., 0] / np.where(is_on_road, nearness, np.nan)

    def across(self, points: np.ndarray) -> np.ndarray:
        """Where each point's lane meets the start: 0 at that line's one end, 1 at its other."""
        past = self._offsets(points)[..., :1]
        met = (self.lens.straightened(points) - past * self.vanishing[:2]) / (1 - past * self.vanishing[2])
        return self.start.share_along(self.lens.bent(met))

    def _offsets(self, points: np.ndarray) -> np.ndarray:
        """From each line, as shares of the vanishing point's."""
        return self.lens.straightened(points) @ self._lines[:2] + self._lines[2]

    def _nearness(self, points: np.ndarray) -> np.ndarray:
        """In proportion to one over the distance from the camera."""
        return self._offsets(points) @ (1, -1)

    @cached_property
    def _nearness_of_start(self) -> float:
        return float(self._nearness(np.array(self.start.middle)))

    @cached_property
    def _lines(self) -> np.ndarray:
        ends = self.lens.straightened(np.array([[line.start, line.end] for line in (self.start, self.end)], float))
        lines = np.cross(*np.insert(ends, 2, 1, axis=-1).transpose(1, 0, 2))
        return lines.T / (lines @ self.vanishing)
