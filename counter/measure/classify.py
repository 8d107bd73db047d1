"""Whether a track is a vehicle, and of which kind: the detector's vote, the second look, its size and its pace."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from analysis.base.classes import CLASSES, ON_FOOT
from counter.detection.boxes import anchors, extents
from counter.detection.kinds import HV, IS_IN_CLASS, KINDS, PEDESTRIAN, PERSON, likeliest
from counter.detection.perspective import Perspective
from counter.detection.second_look import weighed
from counter.measure.certainty import presence
from counter.tracking.series import median_speed
from counter.tracking.track import Track

HEAVY_SIZE = 1.3  # in cars: most vans are smaller, and most trucks larger
SIZE_SAY, MOST_SIZE_SAY = 7.0, 1.5  # in log odds
# In heights of about 1.7 m a second: 8 km/h on foot, 15 with a load to pedal, and 30 on a bicycle.
TOP_PACE = np.array([{"pedestrian": 1.3, "rickshaw": 2.5, "bicycle": 5}.get(kind, np.inf) for kind in KINDS])
TOO_FAST_ODDS, PACE_OVER_S = 0.1, 0.5


@dataclass(frozen=True)
class Vehicle:
    track: Track
    kind: str  # empty if the model knows only the class
    vehicle_class: str
    certainty: float


def classify(track: Track, perspective: Perspective, class_of_kind: Mapping[str, str]) -> Vehicle | None:
    """The likeliest kind in the likeliest class, which a site may move. None for a false track.

    A pedestrian has no class.
    """
    if (is_real := presence(track)) <= 0.5:
        return None
    chances = kind_chances(track, perspective)
    usual_class, kind = likeliest(chances)
    if usual_class == PERSON:
        return Vehicle(track, ON_FOOT, "", float(chances[PEDESTRIAN]) * is_real)
    vehicle_class = class_of_kind.get(kind, CLASSES[usual_class])
    chance = sum(chances[KINDS.index(other)] for other, its in class_of_kind.items() if its == vehicle_class)
    return Vehicle(track, kind, vehicle_class, float(chance) * is_real)


def kind_chances(track: Track, perspective: Perspective) -> np.ndarray:
    odds = weighed(track.votes, track.looks)
    odds = odds * np.where(IS_IN_CLASS[:, HV], _heavy_odds(track, perspective), 1)
    odds = odds * np.where(_pace(track) > TOP_PACE, TOO_FAST_ODDS, 1)
    return odds / odds.sum()


def _pace(track: Track) -> float:
    """In its own heights a second. Motion away from the camera shows less, so the true speed is at least this."""
    found = track.detections[np.flatnonzero(~track.detections.cut.any(axis=1))]
    return median_speed(found.times_s, anchors(found.boxes), PACE_OVER_S, extents(found.boxes)[:, 1])


def _heavy_odds(track: Track, perspective: Perspective) -> float:
    """A van and a lorry look alike from behind, but not beside the cars at the same place."""
    whole = ~track.detections.cut.any(axis=1)
    if not perspective.measured or not whole.any():
        return 1
    in_cars = np.median(track.sizes_px[whole] / perspective.car_px(track.points[whole, 1]))
    return math.exp(min(max(SIZE_SAY * math.log(in_cars / HEAVY_SIZE), -MOST_SIZE_SAY), MOST_SIZE_SAY))
