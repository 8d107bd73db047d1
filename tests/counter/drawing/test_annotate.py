import numpy as np
import pandas as pd

from analysis.base.wording import Wording
from counter.drawing.annotate import draw_vehicles
from counter.drawing.marks import BLACK


def plates(boxes, since_crossing_s):
    """Where labels cover a white picture."""
    picture = np.full((540, 960, 3), 255, np.uint8)
    passages = pd.DataFrame({"vehicle_id": [1234], "vehicle_class": "MC", "time_s": 10.0, "speed_kmh": 31.0})
    draw_vehicles(picture, [(box, passages) for box in boxes], 10 + since_crossing_s, Wording("en"))
    return (picture == BLACK).all(axis=2)


def test_a_vehicle_is_labelled_only_as_it_crosses():
    assert [plates([[400, 200, 430, 260]], since_s).any() for since_s in (-1, 0.5, 3)] == [False, True, False]


def test_the_labels_of_a_pack_leave_every_rider_in_sight():
    boxes = [[x, y, x + 24, y + 46] for x in range(100, 860, 30) for y in range(100, 460, 55)]
    covered = plates(boxes, 0.5)
    assert 0 < covered.mean() < 0.015
    assert max(covered[top:bottom, left:right].mean() for left, top, right, bottom in boxes) < 0.3
