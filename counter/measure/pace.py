"""Where in a trap all traffic speeds up or slows down, as before a junction or on a slope."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from counter.measure.fragments import Fragment

STRETCHES = 10
MIN_VEHICLES = 5
USUAL_CHANGE = 0.05  # of the speed, from one stretch to the next


class Pace:
    """Restates places in even metres, over which the usual vehicle keeps one speed.

    A stretch in which nobody is seen takes the pace of the one beside it: no trend is carried on.
    """

    def __init__(self, fragments: Sequence[Fragment], length_m: float) -> None:
        marks_m = np.linspace(0, length_m, STRETCHES + 1)
        passed_s = [
            np.interp(marks_m, np.maximum.accumulate(each.along_m), each.times_s, np.nan, np.nan) for each in fragments
        ]
        changes = np.diff(np.log(np.diff(passed_s) + 1e-6))
        paces = np.exp(np.cumsum([0, *map(_common_change, changes.T)]))
        even_m = np.cumsum([0, *paces]) * length_m / paces.sum()
        self._marks_m = np.r_[-length_m, marks_m, 2 * length_m]
        self._even_m = np.r_[-STRETCHES * even_m[1], even_m, length_m + STRETCHES * (length_m - even_m[-2])]

    def evened(self, fragment: Fragment) -> Fragment:
        return replace(fragment, along_m=np.interp(fragment.along_m, self._marks_m, self._even_m))

    def on_the_road(self, even_m: np.ndarray) -> np.ndarray:
        return np.interp(even_m, self._even_m, self._marks_m)


def _common_change(changes: np.ndarray) -> float:
    """The median, drawn toward none as far as the vehicles disagree."""
    if len(changes := changes[np.isfinite(changes)]) < MIN_VEHICLES:
        return 0
    low, median, high = np.percentile(changes, (25, 50, 75))
    return float(median / (1 + (high - low) ** 2 / len(changes) / USUAL_CHANGE**2))
