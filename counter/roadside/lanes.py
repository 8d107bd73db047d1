"""Where the through traffic runs, which tells the road from its side."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from counter.measure.rough_ground import driven_m, path_at
from counter.roadside.movers import Mover

MOST_PATHS, STEP_M, LEAST_TRAVEL_M = 200, 1.5, 6.0
CELL_M, REACH_M, SLICE_M = 3.0, 14.0, 4.0
ALONG_COSINE = 0.8
MIN_VEHICLES, STRAY_SHARE = 3, 0.06


@dataclass(frozen=True)
class Section:
    """A cut across the road, and where each vehicle passed it."""

    origin_m: np.ndarray
    axis: np.ndarray
    passed_m: np.ndarray  # to one side of the origin
    kerbs_m: tuple[float, float]  # the outer sides of the outermost lanes
    ways: np.ndarray  # 1 along the axis, -1 against it

    def along_m(self, road_m: np.ndarray) -> np.ndarray:
        return (road_m - self.origin_m) @ self.axis

    def across_m(self, road_m: np.ndarray) -> np.ndarray:
        return (road_m - self.origin_m) @ (self.axis[::-1] * (1, -1))

    def way_at(self, road_m: np.ndarray) -> int:
        """That of the nearest lane."""
        return int(np.sign(self.ways[np.argsort(abs(self.passed_m - self.across_m(road_m)))[:3]].sum()))


class Lanes:
    def __init__(self, vehicles: Sequence[Mover]) -> None:
        through = [each for each in vehicles if np.linalg.norm(each.road_m[-1] - each.road_m[0]) >= LEAST_TRAVEL_M]
        self.every = len(through) // MOST_PATHS + 1  # of this many vehicles, one is in a section
        steps = [_steps(number, each.road_m) for number, each in enumerate(through[:: self.every])]
        self._half_widths_m = np.array([each.half_width_m for each in through[:: self.every]])
        table = np.vstack([np.zeros((0, 5)), *steps])
        self._paths, self._places_m, self._headings = table[:, 0], table[:, 1:3], table[:, 3:]
        self._sections: dict[bytes, Section | None] = {}

    def section_at(self, road_m: np.ndarray) -> Section | None:
        """None where too few vehicles pass to tell."""
        origin_m = np.round(road_m / CELL_M) * CELL_M
        if (key := origin_m.tobytes()) not in self._sections:
            self._sections[key] = self._section(origin_m)
        return self._sections[key]

    def beside_m(self, road_m: np.ndarray, mover: Mover) -> float:
        """How far it would jut out beyond the traffic at this place: negative if not at all, and NaN if unknown."""
        if (section := self.section_at(road_m)) is None:
            return np.nan
        across_m, (low_m, high_m) = float(section.across_m(road_m)), section.kerbs_m
        return mover.half_width_m + max(low_m - across_m, across_m - high_m)

    def heading_at(self, road_m: np.ndarray) -> np.ndarray:
        """That of the nearest lane, or zeros."""
        section = self.section_at(road_m)
        return section.axis * section.way_at(road_m) if section else np.zeros(2)

    def _section(self, origin_m: np.ndarray) -> Section | None:
        near = np.linalg.norm(self._places_m - origin_m, axis=1) < REACH_M
        apart_m, headings, paths = self._places_m[near] - origin_m, self._headings[near], self._paths[near]
        weights = 1 / (1 + (apart_m**2).sum(axis=1) / SLICE_M**2)
        axis = np.linalg.eigh(headings.T * weights @ headings).eigenvectors[:, -1]
        along_m, cosines = apart_m @ axis, headings @ axis
        rows = np.flatnonzero((abs(along_m) < SLICE_M) & (abs(cosines) > ALONG_COSINE))
        rows = rows[np.argsort(abs(along_m[rows]))]
        rows = rows[np.unique(paths[rows], return_index=True)[1]]
        if len(rows) < MIN_VEHICLES:
            return None
        passed_m, half_widths_m = apart_m[rows] @ (axis[::-1] * (1, -1)), self._half_widths_m[paths[rows].astype(int)]
        low_m = np.quantile(passed_m - half_widths_m, STRAY_SHARE)
        high_m = np.quantile(passed_m + half_widths_m, 1 - STRAY_SHARE)
        return Section(origin_m, axis, passed_m, (float(low_m), float(high_m)), np.sign(cosines[rows]))


def _steps(number: int, road_m: np.ndarray) -> np.ndarray:
    """Rows of the path's number, a place and the heading there. The jitter of a halt is left out."""
    course = (road_m - road_m[0]) @ (road_m[-1] - road_m[0])
    road_m = road_m[course >= np.maximum.accumulate(course)]
    along_m = driven_m(road_m)
    return np.insert(path_at(road_m, along_m, np.arange(0, along_m[-1], STEP_M)), 0, number, axis=1)
