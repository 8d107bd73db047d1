from pathlib import Path

import numpy as np
import pytest

from counter.detection.kinds import HV, LV, MC, PERSON
from counter.training.dataset import Still
from models import labels
from models.stills import LEFT_OUT, TRAINING_SETS

PICTURE = np.zeros((100, 100, 3), np.uint8)
STILL = Still(Path("cam9_1.jpg"), np.array([[0.1, 0.5, 0.2, 0.7]]), np.array([MC]))
NOBODY = np.zeros((0, 4)), np.zeros((0, 1))


def found(*finds):
    scores = np.reshape([np.eye(4)[vehicle_class] * score for _, vehicle_class, score in finds], (-1, 4))
    return np.reshape([box for box, _, _ in finds], (-1, 4)).astype(float), scores


@pytest.mark.parametrize(
    ("stock", "tuned", "classes", "doubts"),
    [
        pytest.param((LV, 0.4), (LV, 0.4), [MC, LV], [], id="both teachers agree"),
        pytest.param((LV, 0.0), (MC, 0.3), [MC], [MC], id="one suspects"),
        pytest.param((HV, 0.8), (HV, 0.1), [MC], [HV], id="only the stock model sees a truck"),
    ],
)
def test_what_the_teachers_find_becomes_a_label_or_a_doubt(stock, tuned, classes, doubts):
    box = (50, 50, 80, 80)
    opinions = labels.Opinions(found((box, *stock)), NOBODY, found((box, *tuned), ((10, 50, 20, 71), MC, 0.9)))
    still = labels.completed("br-fortaleza", STILL, PICTURE, opinions)
    assert (still.classes.tolist(), np.unique(still.doubts[:, 4]).tolist()) == (classes, doubts)


@pytest.mark.parametrize(("people", "top"), [([[11, 36, 19, 62]], 0.36), ([[60, 36, 68, 62]], 0.42)])
def test_a_motorcycles_box_reaches_its_riders_head_or_the_usual_height(people, top):
    assert labels.with_riders(STILL, PICTURE, np.array(people, float)).boxes[0, 1] == pytest.approx(top)


@pytest.mark.parametrize(
    ("person", "score", "classes", "doubts"),
    [
        pytest.param((60, 30, 68, 55), 0.8, [MC, PERSON], [], id="on foot"),
        pytest.param((60, 30, 68, 55), 0.2, [MC], [PERSON], id="faint"),
        pytest.param((11, 46, 19, 64), 0.8, [MC], [], id="the rider"),
    ],
)
def test_only_people_who_ride_nothing_become_pedestrians(person, score, classes, doubts):
    opinions = labels.Opinions(found(), (np.array([person], float), np.array([[score]])), found())
    still = labels.with_pedestrians("bd-dhaka", STILL, PICTURE, opinions)
    assert (still.classes.tolist(), still.doubts[:, 4].tolist()) == (classes, doubts)


def test_no_correction_touches_a_camera_that_is_left_out():
    rows = [
        row.split(",") for path in (labels.CORRECTIONS, labels.ADDITIONS) for row in path.read_text().splitlines()[1:]
    ]
    assert {row[0] for row in rows} <= set(TRAINING_SETS)
    assert not [
        row for row in rows for name, prefix in LEFT_OUT.values() if row[0] == name and row[1].startswith(prefix)
    ]
