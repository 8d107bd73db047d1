"""Which way the road runs in the picture, as its traffic shows."""

from collections.abc import Iterable, Sequence

import numpy as np

from calibration import Segment
from calibration.lens import Lens
from calibration.vanishing import vanishing_point
from counter.detection.boxes import sizes
from counter.tracking.track import Track

PLAIN_SCORE = 0.4
MIN_BOXES, MIN_TRAVEL_SIZES = 5, 1.5
MIN_VEHICLES = 3
CORNERS = np.array([[0, 1], [2, 1], [0, 3], [2, 3]])


def is_plain(track: Track) -> np.ndarray:
    """Whether each box is neither cut off nor faint, as the half-hidden are."""
    return ~track.detections.cut.any(axis=1) & (track.detections.scores.max(axis=1) > PLAIN_SCORE)


def road_vanishing_point(tracks: Iterable[Track], lines: Sequence[Segment], lens: Lens) -> np.ndarray | None:
    """From the paths of the boxes' corners, which meet there even if all traffic keeps to one lane.

    Only vehicles that come to one of the lines tell of this road. None if there are too few.
    """
    starts, ends, sizes_px = [], [], []
    for track in tracks:
        boxes = track.detections.boxes[is_plain(track)].astype(float)
        if len(boxes) < MIN_BOXES or not any(_reaches(track, line) for line in lines):
            continue
        corners = lens.straightened(boxes[:, CORNERS].transpose(1, 0, 2))
        middles = corners.mean(axis=1, keepdims=True)
        headings = np.linalg.svd(corners - middles, full_matrices=False).Vh[:, :1]
        along_px, size_px = ((corners - middles) * headings).sum(axis=2), sizes(boxes).mean()
        if np.ptp(along_px, axis=1).min() > MIN_TRAVEL_SIZES * size_px:
            starts.append(middles[:, 0] + headings[:, 0] * along_px.min(axis=1, keepdims=True))
            ends.append(middles[:, 0] + headings[:, 0] * along_px.max(axis=1, keepdims=True))
            sizes_px += [size_px] * len(CORNERS)
    if len(starts) < MIN_VEHICLES:
        return None
    return vanishing_point(np.vstack(starts), np.vstack(ends), np.array(sizes_px))


def _reaches(track: Track, line: Segment) -> bool:
    return bool((line.distance_px(track.points) < track.sizes_px).any())
