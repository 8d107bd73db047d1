"""Where the picture stood at each moment, against the view that the site was drawn on."""

from dataclasses import dataclass, field

import numpy as np

from counter.video import spans
from counter.video.spans import Span


@dataclass(frozen=True)
class CameraPath:
    """Each shift holds from its time until the next. It is x and y, in shares of the picture's width and height."""

    times_s: np.ndarray = field(default_factory=lambda: np.array([-np.inf]))
    shifts: np.ndarray = field(default_factory=lambda: np.zeros((1, 2)))

    @classmethod
    def of(cls, times_s: np.ndarray, shifts: np.ndarray) -> "CameraPath":
        times_s, shifts = np.append(-np.inf, times_s), np.vstack([np.zeros(2), shifts])
        changes = np.append(True, np.diff(shifts, axis=0).any(axis=1))
        return cls(times_s[changes], shifts[changes])

    def at(self, times_s: np.ndarray) -> np.ndarray:
        return self.shifts[np.searchsorted(self.times_s, times_s + 1e-4, "right") - 1]

    def when(self, is_chosen: np.ndarray) -> list[Span]:
        """The times at which the chosen ones of `shifts` held."""
        ends_s = np.append(self.times_s[1:], np.inf)
        return spans.union(zip(self.times_s[is_chosen].tolist(), ends_s[is_chosen].tolist(), strict=True))
