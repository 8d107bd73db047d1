"""Measuring one vehicle's box again, from a crop in which it has a fixed size."""

import numpy as np

from counter.detection.boxes import centres, extents, overlaps, sizes
from counter.detection.detector import Detector
from counter.detection.network import STRIDE_PX
from counter.detection.plan import View
from counter.detection.search import search_view
from counter.video.frame import Frame

VEHICLE_PX, SURROUNDINGS = 96, 1.5
SAME_OVERLAP = 0.6


def close_box(detector: Detector, frame: Frame, box: np.ndarray, picture_size: tuple[int, int]) -> np.ndarray:
    """The detector draws what it sees small too large, by up to a fifth. NaN if it does not find the vehicle again."""
    zoom = VEHICLE_PX / sizes(box)
    reach_px = np.ceil(extents(box) * zoom * SURROUNDINGS / STRIDE_PX) * STRIDE_PX / zoom
    low = np.clip(centres(box) - reach_px / 2, 0, np.maximum(picture_size - reach_px, 0)).round()
    high = np.minimum(low + reach_px.round(), picture_size)
    (left, top), (right, bottom), (width, height) = np.round([low, high, (high - low) * zoom]).astype(int).tolist()
    boxes = search_view(detector, frame, View((left, top, right, bottom), (width, height)), picture_size).boxes
    overlap = overlaps(box[None], boxes)[0]
    return boxes[overlap.argmax()] if overlap.max(initial=0) > SAME_OVERLAP else np.full(4, np.nan)
