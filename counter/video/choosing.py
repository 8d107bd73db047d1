"""Choosing which frames to take, from their times alone."""

import itertools
import math
from collections.abc import Sequence


def least_step_s(rate_hz: float, fps: float) -> float:
    """Frames at least this far apart come nearest to the rate."""
    return max(0, 1 / rate_hz - 0.5 / fps) - 1e-4


def non_reference_frames(stored_s: Sequence[float]) -> set[float]:
    """From presentation times in decoding order, those of the likely non-reference frames.

    Such a frame (a B-frame) is stored after one that is shown later, and before none that is shown earlier.
    """
    latest_s = itertools.accumulate(stored_s, max)
    earliest_s = list(itertools.accumulate(reversed(stored_s), min))[::-1]
    return {
        time_s for time_s, before, after in zip(stored_s, latest_s, earliest_s, strict=True) if after == time_s < before
    }


class FrameChooser:
    """Takes frames `step_s` or more apart. Within `leeway_s` it prefers reference frames, which are decoded anyway."""

    def __init__(self, step_s: float, leeway_s: float = 0) -> None:
        self._step_s, self._leeway_s = step_s, leeway_s
        self._last_due_s = self._last_taken_s = -math.inf

    def choose(self, stored_s: Sequence[float]) -> list[float]:
        """Each call is given later frames than the last."""
        avoided, shown_s, taken_s = non_reference_frames(stored_s), sorted(stored_s), []
        for number, time_s in enumerate(shown_s):
            if time_s - self._last_due_s < self._step_s:
                continue
            self._last_due_s = time_s
            stand_ins_s = (
                other_s
                for other_s in (time_s, *shown_s[max(0, number - 1) : number + 2])
                if other_s not in avoided and other_s > self._last_taken_s and abs(other_s - time_s) <= self._leeway_s
            )
            self._last_taken_s = next(stand_ins_s, time_s)
            taken_s.append(self._last_taken_s)
        return taken_s
