"""Whether a track is a vehicle, and of which class."""

import math

import numpy as np

from counter.detection.perspective import Perspective
from counter.tracking.track import Track
from counter.vehicles import HV, LV, MC, UM

MIN_DETECTIONS = 3
MIN_EVIDENCE = 0.9
MIN_BEST_SCORE = 0.4  # a ghost may last, but is never this sure
SURE_EVIDENCE = 4.0
# On the labelled stills, nine in ten light vehicles are smaller than this, in cars, and most heavy ones are larger.
HEAVY_SIZE = 1.2
SIZE_SAY, MOST_SIZE_SAY = 7.0, 1.5  # in log odds


def is_vehicle(track: Track) -> bool:
    if len(track.detections) < MIN_DETECTIONS or track.evidence < MIN_EVIDENCE:
        return False
    return bool(track.detections.scores.max() >= MIN_BEST_SCORE)


def classify(track: Track, perspective: Perspective) -> tuple[int, float]:
    """The class by a vote over the whole track, and a certainty from 0 to 1 that serves only to rank crossings."""
    votes = track.votes.copy()
    kin = [MC, UM] if votes[MC] + votes[UM] > votes[LV] + votes[HV] else [LV, HV]
    if HV in kin:
        votes[HV] *= _heavy_odds(track, perspective)
    vehicle_class = kin[int(np.argmax(votes[kin]))]
    return vehicle_class, float(votes[vehicle_class] / votes.sum()) * min(1, track.evidence / SURE_EVIDENCE)


def _heavy_odds(track: Track, perspective: Perspective) -> float:
    """A van and a lorry look alike from behind, but not beside the cars at the same place."""
    whole = ~track.detections.cut.any(axis=1)
    if not perspective.measured or not whole.any():
        return 1
    in_cars = np.median(track.sizes_px[whole] / perspective.car_px(track.points[whole, 1]))
    return math.exp(min(max(SIZE_SAY * math.log(in_cars / HEAVY_SIZE), -MOST_SIZE_SAY), MOST_SIZE_SAY))
