"""What was seen of a vehicle inside a trap, in metres along the road."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from calibration.ruler import Ruler
from counter.detection.boxes import extents
from counter.detection.perspective import Perspective
from counter.measure.classify import Vehicle
from counter.tracking.likeness import two_wheeled_share

MIN_BOXES = 3
MIN_TRAVEL_SIZES = 0.4  # with less, not even its direction is known
LONGEST_GAP_S = 3.5  # the tracker bridges longer ones for what seems to stand, as all traffic does from afar
LEAP_HEIGHTS = 0.17  # of its box, beyond its usual step
BEYOND_SHARE = 0.25  # of the trap: what is seen this far beyond a line still tells how traffic moves at it
BESIDE_SHARE = 0.05  # of the line
CAR_SIZE_M = 2.0


@dataclass(frozen=True, eq=False)
class Fragment:
    """`along_m` grows as the vehicle drives, from 0 where its direction enters the trap."""

    track: int
    vehicle_class: str
    is_leaving: bool  # it drives from the ruler's start to its end
    times_s: np.ndarray
    along_m: np.ndarray
    across_m: np.ndarray  # roughly
    box_m: np.ndarray  # the road that a box's height spans
    colour: np.ndarray
    two_wheeled: float
    entry_s: float | None = None  # the crossings of the trap's lines, if it holds them
    exit_s: float | None = None

    @property
    def counted_s(self) -> float | None:
        """When it crossed the ruler's start."""
        return self.entry_s if self.is_leaving else self.exit_s

    def split_at_breaks(self) -> list["Fragment"]:
        """At long gaps, and at leaps: the track of a hidden vehicle tends to pass on to one that is farther away."""
        elapsed_s, steps_m = np.diff(self.times_s), np.diff(self.along_m)
        around = np.clip(np.arange(len(steps_m))[:, None] + np.arange(-4, 5), 0, len(steps_m) - 1)
        usual_m = np.sort((steps_m / elapsed_s)[around], axis=1)[:, 4] * elapsed_s
        breaks = np.flatnonzero((elapsed_s > LONGEST_GAP_S) | (steps_m - usual_m > LEAP_HEIGHTS * self.box_m[1:])) + 1
        return self.pieces(np.split(np.arange(len(self.times_s)), breaks)) if len(breaks) else [self]

    def pieces(self, rows: Sequence[np.ndarray]) -> list["Fragment"]:
        """Those of these rows that are enough to go by. Each crossing goes with the piece that shows it."""
        rows = [own for own in rows if len(own) >= MIN_BOXES] or [max(rows, key=len)]

        def held(time_s: float | None, own: np.ndarray) -> float | None:
            if time_s is None:
                return None
            nearest = min(rows, key=lambda some: abs(self.times_s[some] - time_s).min())
            is_seen = abs(self.times_s[own] - time_s).min() < LONGEST_GAP_S / 2
            return time_s if own is nearest and (is_seen or time_s == self.counted_s) else None

        return [
            replace(
                self,
                times_s=self.times_s[own],
                along_m=self.along_m[own],
                across_m=self.across_m[own],
                box_m=self.box_m[own],
                entry_s=held(self.entry_s, own),
                exit_s=held(self.exit_s, own),
            )
            for own in rows
        ]


def fragment_of(
    vehicle: Vehicle, number: int, ruler: Ruler, perspective: Perspective, start_s: float | None, end_s: float | None
) -> Fragment | None:
    """The times are those at which it was counted at the ruler's start and at its end."""
    track, found, length_m = vehicle.track, vehicle.track.detections, ruler.length_m
    along_m, is_counted = ruler.along_m(track.points), start_s is not None
    rows = np.flatnonzero((abs(along_m / length_m - 0.5) < 0.5 + BEYOND_SHARE) & ~track.held[:, 3] & ~found.cut[:, 3])
    if len(rows) < MIN_BOXES:
        rows = np.flatnonzero(np.isfinite(along_m) & is_counted)
    if len(rows) < 2:
        return None
    steady_m, across = _steadied(along_m[rows]), ruler.across(track.points[rows])
    travel_px = np.ptp(ruler.start.offset_px(track.points[rows[[0, -1]]]))
    if not is_counted and (
        travel_px < MIN_TRAVEL_SIZES * track.sizes_px[rows].mean() or abs(across.mean() - 0.5) > 0.5 + BESIDE_SHARE
    ):
        return None
    is_leaving = bool(steady_m[-1] > steady_m[0])
    line_m = CAR_SIZE_M * ruler.start.length_px / float(perspective.car_px(ruler.start.middle[1]))
    return Fragment(
        number,
        vehicle.vehicle_class,
        is_leaving,
        found.times_s[rows],
        steady_m if is_leaving else length_m - steady_m,
        across * line_m,
        abs(ruler.along_m(track.points[rows] + ruler.start.normal) - along_m[rows]) * extents(found.boxes[rows])[:, 1],
        found.colours[rows].mean(axis=0),
        float(two_wheeled_share(track.votes)),
        *((start_s, end_s) if is_leaving else (end_s, start_s)),
    )


def _steadied(values: np.ndarray) -> np.ndarray:
    """The median of each three, which leaves steady motion as it is."""
    middles = np.sort([values[:-2], values[1:-1], values[2:]], axis=0)[1]
    return np.concatenate([values[:1], middles, values[-1:]])
