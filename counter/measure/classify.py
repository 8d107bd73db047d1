"""Whether a track is a vehicle, and of which class."""

import numpy as np

from counter.tracking.track import Track
from counter.vehicles import HV, LV, MC, UM

MIN_DETECTIONS = 3
MIN_EVIDENCE = 1.2
SURE_EVIDENCE = 4.0


def is_vehicle(track: Track) -> bool:
    return len(track.detections) >= MIN_DETECTIONS and track.evidence >= MIN_EVIDENCE


def classify(track: Track) -> tuple[int, float]:
    """The class by a vote over the whole track, and a certainty from 0 to 1 that serves only to rank crossings."""
    votes = track.votes
    kin = [MC, UM] if votes[MC] + votes[UM] > votes[LV] + votes[HV] else [LV, HV]
    vehicle_class = kin[int(np.argmax(votes[kin]))]
    return vehicle_class, float(votes[vehicle_class]) * min(1, track.evidence / SURE_EVIDENCE)
