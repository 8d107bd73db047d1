"""Which way the road runs in the picture, as its traffic shows."""

import itertools
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from calibration import Segment
from calibration.lens import Lens
from calibration.vanishing import vanishing_point
from counter.tracking.track import Track

PLAIN_SCORE = 0.4
MIN_BOXES, MIN_TRAVEL_SIZES = 5, 1.5
MIN_VEHICLES = 3
CORNERS = np.array([[0, 1], [2, 1], [0, 3], [2, 3]])


def plain_edges(track: Track) -> np.ndarray:
    """Whether each edge of each box is the vehicle's own, and clearly seen."""
    found = track.detections
    return ~found.cut & ~track.held & (found.scores.max(axis=1, keepdims=True) > PLAIN_SCORE)


def road_vanishing_point(tracks: Iterable[Track], lines: Sequence[Segment], lens: Lens) -> np.ndarray | None:
    """From the paths of the boxes' corners, which meet there even if all traffic keeps to one lane.

    Only vehicles that come to one of the lines tell of this road. None if there are too few.
    """
    by_vehicle = [list(_corner_paths(track, lens)) for track in tracks if any(_reaches(track, line) for line in lines)]
    if sum(map(bool, by_vehicle)) < MIN_VEHICLES:
        return None
    starts, ends, sizes_px = map(np.array, zip(*itertools.chain.from_iterable(by_vehicle), strict=True))
    return vanishing_point(starts, ends, sizes_px)


def _corner_paths(track: Track, lens: Lens) -> Iterator[tuple[np.ndarray, np.ndarray, float]]:
    """The two ends of a straight line through each corner's places, and the vehicle's size."""
    is_plain = plain_edges(track)
    for corner in CORNERS:
        rows = np.flatnonzero(is_plain[:, corner].all(axis=1) & ~track.detections.cut.any(axis=1))
        if len(rows) >= MIN_BOXES:
            points = lens.straightened(track.detections.boxes[rows][:, corner].astype(float))
            size_px = track.sizes_px[rows].mean()
            middle = points.mean(axis=0)
            heading = np.linalg.svd(points - middle, full_matrices=False).Vh[0]
            along_px = (points - middle) @ heading
            if np.ptp(along_px) > MIN_TRAVEL_SIZES * size_px:
                yield middle + heading * along_px.min(), middle + heading * along_px.max(), size_px


def _reaches(track: Track, line: Segment) -> bool:
    return bool((line.distance_px(track.points) < track.sizes_px).any())
