"""The second look: a classifier of close crops, at the video's own resolution, of what the detector found."""

import math

import numpy as np

from counter.detection.boxes import centres, extents, overlaps
from counter.detection.detections import Detections
from counter.detection.kinds import KINDS, PEDESTRIAN

BICYCLE, MOTORCYCLE = map(KINDS.index, ("bicycle", "motorcycle"))
CROP_PX = 80
SURROUNDINGS = 1.3  # a crop's size, in boxes
LOOK_EVERY_S = 0.5
STANDING_LOOK_EVERY_S = 4.0
STANDING_OVERLAP = 0.6
MIN_SCORE = 0.2
PLAIN_LEAD = 0.55
MOST_CROPS = 4  # of one frame
LEAST_VOTE = 0.02  # so that neither network has a veto


def crop_regions(boxes: np.ndarray) -> np.ndarray:
    """Halfway between the box's shape and a square, so that a narrow box shows its shape but few neighbours."""
    middles, lengths = centres(boxes), extents(boxes)
    reach = SURROUNDINGS / 2 * np.sqrt(lengths * lengths.max(axis=-1, keepdims=True))
    return np.concatenate([middles - reach, middles + reach], axis=-1)


def as_input(crops: np.ndarray) -> np.ndarray:
    """BGR crops as the network takes them."""
    return np.ascontiguousarray(crops[..., ::-1].transpose(0, 3, 1, 2), np.float32) * np.float32(1 / 255)


def weighed(votes: np.ndarray, looks: np.ndarray) -> np.ndarray:
    """The odds of each kind, from its shares of the detector's vote and of the second looks, which may be zeros."""
    if looks.any():
        # The detector's picture is too coarse for thin wheels, so a cyclist is half rider and half walker to it.
        votes = votes + (np.arange(len(KINDS)) == BICYCLE) * 2 * min(votes[MOTORCYCLE], votes[PEDESTRIAN])
    return (votes + LEAST_VOTE) * (looks + LEAST_VOTE)


class LookSchedule:
    """Chooses the boxes that get a second look: a few of each vehicle, without knowing which vehicle is which."""

    def __init__(self) -> None:
        self._last_s = -math.inf
        self._boxes, self._times_s = np.zeros((0, 4), np.float32), np.zeros(0)

    def due(self, found: Detections, time_s: float) -> np.ndarray:
        """Rows of `found`: those of which the detector is least sure, unless they stand where they were looked at."""
        if time_s < self._last_s + LOOK_EVERY_S:
            return np.zeros(0, int)
        recent = self._times_s > time_s - STANDING_LOOK_EVERY_S
        self._boxes, self._times_s = self._boxes[recent], self._times_s[recent]
        best = found.scores.max(axis=1)
        lead = 2 * best - found.scores.sum(axis=1)  # over all other kinds together
        wanted = (best >= MIN_SCORE) & (lead < PLAIN_LEAD) & ~found.cut.any(axis=1)
        wanted &= overlaps(found.boxes, self._boxes).max(axis=1, initial=0) < STANDING_OVERLAP
        rows = np.flatnonzero(wanted)
        rows = rows[np.argsort(lead[rows] / best[rows] - best[rows], kind="stable")[:MOST_CROPS]]
        if len(rows):
            self._last_s, self._boxes = time_s, np.vstack([self._boxes, found.boxes[rows]])
            self._times_s = np.append(self._times_s, np.full(len(rows), time_s))
        return rows
