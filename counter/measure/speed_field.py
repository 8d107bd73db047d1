"""How fast traffic moves at each place and moment of a trap, and with that where a hidden vehicle went."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from analysis.base.classes import ALL_CLASSES
from counter.measure.fragments import BEYOND_SHARE, Fragment
from counter.measure.pace import Pace
from counter.tracking.series import fitted_motion

STEP_S = 0.5
SPEED_OVER_S = 1.0  # either side of a moment
OWN_SPEED_OVER_S = 2.0
# A neighbour's say falls with its distance along and across the road, and with its difference in speed. It also falls
# with its speed: a vehicle that had driven off with a fast one would have come into sight again.
REACH_M, LANE_M, ALIKE_MPS, SLOW_MPS = 12.0, 1.6, 3.0, 2.5
OWN_SAY = 0.05
TOWN_MPS = 8.0  # on a faster road, gaps and differences in speed are larger in proportion
RECOVERY_S = 30.0  # one that slowed to turn off must not crawl on through an empty trap
LONGEST_HIDDEN_S = 300.0
CRAWL_MPS = 1.0


@dataclass(frozen=True)
class Trajectory:
    times_s: np.ndarray
    along_m: np.ndarray

    def at(self, times_s: np.ndarray) -> np.ndarray:
        return np.interp(times_s, self.times_s, self.along_m)


class SpeedField:
    """Of one direction. A vehicle is mostly hidden by its neighbours, and has to move as they do."""

    def __init__(self, fragments: Sequence[Fragment], length_m: float) -> None:
        self._pace = Pace(fragments, length_m)
        fragments = [self._pace.evened(fragment) for fragment in fragments]
        self._length_m, self._usual_mps = length_m, _usual_speeds_mps(fragments)
        self._scale = max(self._usual_mps[ALL_CLASSES] / TOWN_MPS, 1)
        samples = np.hstack([_on_the_clock(fragment) for fragment in fragments])
        samples = samples[:, np.argsort(samples[0], kind="stable")]
        self._steps, starts, moments = np.unique(samples[0], return_index=True, return_inverse=True)
        slots = np.arange(len(moments)) - starts[moments]
        # The last moment stays empty, for the times at which nothing was seen.
        self._seen = np.zeros((3, len(starts) + 1, slots.max(initial=0) + 1))
        self._seen[0] = np.inf
        self._seen[:, moments, slots] = samples[1:]

    def carried_on(self, fragments: Sequence[Fragment], way: int) -> list[Trajectory]:
        """From each one's end to beyond the trap's exit; with a `way` of -1, from its start back to the entry."""
        ends = np.array([_end_of(self._pace.evened(fragment), way) for fragment in fragments]).reshape(-1, 4)
        times_s, along_m, across_m, speeds_mps = ends.T.copy()
        usual_mps = np.array([self._usual_mps[fragment.vehicle_class] for fragment in fragments])
        goal_m = (1 + BEYOND_SHARE) * self._length_m if way > 0 else 0
        history, steps, hidden = [along_m.copy()], np.zeros(len(ends), int), np.arange(len(ends))
        for step in range(round(LONGEST_HIDDEN_S / STEP_S)):
            if not len(hidden := hidden[way * (goal_m - along_m[hidden]) > 0]):
                break
            moments_s = times_s[hidden] + way * (step + 0.5) * STEP_S
            own_mps = speeds_mps[hidden] + np.maximum(usual_mps - speeds_mps, 0)[hidden] * STEP_S / RECOVERY_S
            speeds_mps[hidden] = self._speeds_mps(moments_s, along_m[hidden], across_m[hidden], own_mps)
            along_m[hidden] += way * STEP_S * speeds_mps[hidden]
            steps[hidden] += 1
            history.append(along_m.copy())
        places_m = self._pace.on_the_road(np.array(history).T)
        return [
            Trajectory((time_s + way * STEP_S * np.arange(count + 1))[::way], own_m[: count + 1][::way])
            for time_s, own_m, count in zip(times_s, places_m, steps, strict=True)
        ]

    def _speeds_mps(
        self, times_s: np.ndarray, along_m: np.ndarray, across_m: np.ndarray, own_mps: np.ndarray
    ) -> np.ndarray:
        steps = np.round(times_s / STEP_S)
        moments = np.searchsorted(self._steps, steps)
        moments[np.append(self._steps, np.inf)[moments] != steps] = -1
        their_along_m, their_across_m, their_mps = self._seen[:, moments]
        reach_m, alike_mps, slow_mps = self._scale * np.array([REACH_M, ALIKE_MPS, SLOW_MPS])
        says = np.exp(
            -abs(their_along_m - along_m[:, None]) / reach_m - ((their_across_m - across_m[:, None]) / LANE_M) ** 2
        )
        says /= (1 + ((their_mps - own_mps[:, None]) / alike_mps) ** 2) * (1 + abs(their_mps) / slow_mps)
        return ((says * their_mps).sum(axis=1) + OWN_SAY * own_mps) / (says.sum(axis=1) + OWN_SAY)


def _usual_speeds_mps(fragments: Sequence[Fragment]) -> dict[str, float]:
    by_class: dict[str, list[float]] = {}
    for each in fragments:
        speed_mps = (each.along_m[-1] - each.along_m[0]) / max(each.times_s[-1] - each.times_s[0], STEP_S / 10)
        for name in (each.vehicle_class, ALL_CLASSES):
            by_class.setdefault(name, []).append(speed_mps)
    return {name: max(float(np.median(speeds_mps)), CRAWL_MPS) for name, speeds_mps in by_class.items()}


def _on_the_clock(fragment: Fragment) -> np.ndarray:
    """Rows of step, place along and across, and speed."""
    times_s = fragment.times_s
    steps = np.arange(np.ceil(times_s[0] / STEP_S), times_s[-1] / STEP_S)
    moments_s = (steps * STEP_S + np.array([[-SPEED_OVER_S], [0], [SPEED_OVER_S]])).clip(times_s[0], times_s[-1])
    before_m, along_m, after_m = np.interp(moments_s, times_s, fragment.along_m)
    speeds_mps = (after_m - before_m) / (moments_s[2] - moments_s[0])
    return np.array([steps, along_m, np.interp(moments_s[1], times_s, fragment.across_m), speeds_mps])


def _end_of(fragment: Fragment, way: int) -> tuple[float, float, float, float]:
    """Time, place along and across, and speed, from a line through its last boxes."""
    times_s, along_m, across_m = (values[::-way] for values in (fragment.times_s, fragment.along_m, fragment.across_m))
    count = max(np.count_nonzero(abs(times_s - times_s[0]) <= OWN_SPEED_OVER_S), 2)
    end_m, speed_mps = map(float, fitted_motion(times_s[:count] - times_s[0], along_m[:count], 1e-9))
    return times_s[0], end_m, across_m[:count].mean(), speed_mps
