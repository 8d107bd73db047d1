"""One road user's boxes through time."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from counter.detection.boxes import anchors, sizes
from counter.detection.detections import Detections
from counter.tracking.series import interpolated

MAX_DETECTIONS = 2000
HELD_SHARE, MOVING = 0.4, 0.03  # of the opposite edge's step, and of the box's size


@dataclass(frozen=True, eq=False)
class Track:
    detections: Detections
    with_traffic: float = 0  # as MotionMap.agreement has it, once the track is finished

    @cached_property
    def start_s(self) -> float:
        return float(self.detections.times_s[0])

    @cached_property
    def end_s(self) -> float:
        return float(self.detections.times_s[-1])

    @cached_property
    def points(self) -> np.ndarray:
        """Where it stands. A box cut off by the edge of the view is given the size of the nearest whole one."""
        boxes, cut = self.detections.boxes.astype(float), self.detections.cut
        for low, high in ((0, 2), (1, 3)):
            whole = ~(cut[:, low] | cut[:, high])
            if whole.any() and not whole.all():
                times_s = self.detections.times_s
                lengths = boxes[:, high] - boxes[:, low]
                lacking = np.maximum(np.interp(times_s, times_s[whole], lengths[whole]) - lengths, 0)
                boxes[:, high] += lacking * (cut[:, high] & ~cut[:, low])
                boxes[:, low] -= lacking * (cut[:, low] & ~cut[:, high])
        return anchors(boxes)

    @cached_property
    def sizes_px(self) -> np.ndarray:
        return sizes(self.detections.boxes)

    @cached_property
    def held(self) -> np.ndarray:
        """For each edge of each box, whether it is that of a bridge, a tree or a signboard before the vehicle.

        Such a top stands while the bottom moves, or the other way round. The sides cannot be judged so.
        """
        boxes, held = self.detections.boxes, np.zeros_like(self.detections.cut)
        steps_px = abs(np.diff(boxes[:, 1::2], axis=0))
        stands = (steps_px < HELD_SHARE * steps_px[:, ::-1]) & (steps_px[:, ::-1] > MOVING * self.sizes_px[1:, None])
        heights_px = boxes[:, 3] - boxes[:, 1]
        is_shrinking = (np.diff(heights_px) < 0)[:, None]  # of two boxes, it is the smaller that is cut short
        held[1:, 1::2] |= stands & is_shrinking
        held[:-1, 1::2] |= stands & ~is_shrinking
        return held

    @cached_property
    def evidence(self) -> float:
        """The sum of its scores: a false track has little."""
        return float(self.detections.scores.max(axis=1).sum())

    @cached_property
    def votes(self) -> np.ndarray:
        """Each kind's share of the detector's vote."""
        votes = self._clarity @ self.detections.scores
        return votes / votes.sum()

    @cached_property
    def looks(self) -> np.ndarray:
        """Each kind's share of the second looks; zeros if there were none."""
        looks = self._clarity @ self.detections.looks
        return looks / (looks.sum() or 1)

    @cached_property
    def _clarity(self) -> np.ndarray:
        """Large, whole boxes tell most."""
        return self.sizes_px * np.where(self.detections.cut.any(axis=1), 0.25, 1)

    def points_at(self, times_s: np.ndarray | float) -> np.ndarray:
        return interpolated(times_s, self.detections.times_s, self.points)

    def extended_by(self, other: "Track") -> "Track":
        """This track, with the other's detections from before and after it."""
        theirs, times_s = other.detections, other.detections.times_s
        pieces = [theirs[times_s < self.start_s], self.detections, theirs[times_s > self.end_s]]
        return Track(thinned(Detections.join(pieces)))


def starting_within(starts_s: np.ndarray, from_s: np.ndarray, until_s: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The numbers of each track and of every track that starts within its window. `starts_s` is sorted."""
    low, high = np.searchsorted(starts_s, from_s), np.searchsorted(starts_s, until_s, "right")
    counts = np.maximum(high - low, 0)
    owners = np.repeat(np.arange(len(counts)), counts)
    return owners, np.arange(counts.sum()) - np.repeat(np.cumsum(counts) - counts - low, counts)


def thinned(detections: Detections) -> Detections:
    """Keep memory flat for a vehicle that stays for hours, by dropping the rows in which it moved least."""
    if len(detections) <= MAX_DETECTIONS:
        return detections
    points, reach = anchors(detections.boxes), 8
    moved_px = np.linalg.norm(points[2 * reach :] - points[: -2 * reach], axis=1)
    moved_px[::2] = np.inf  # never two in a row, so that no hole opens at once
    dropped = reach + np.argsort(moved_px, kind="stable")[: len(moved_px) // 3]
    return thinned(detections[np.delete(np.arange(len(detections)), dropped)])
