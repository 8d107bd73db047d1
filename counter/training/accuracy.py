"""Precision and recall of a detector on labelled stills."""

from collections.abc import Sequence

import cv2
import numpy as np
import pandas as pd
from scipy.optimize import linear_sum_assignment

from counter.boxes import overlaps, sizes
from counter.detection.detector import Detector
from counter.detection.perspective import SIZE_AGAINST_A_CAR
from counter.detection.plan import USUAL, whole_picture
from counter.tracking.matching import NEW_TRACK_SCORE
from counter.training.dataset import Still, in_pixels
from counter.training.labels import CLASS_OF_LABEL
from counter.vehicles import CLASSES, PERSON
from counter.video.frame import shrink

MIN_OVERLAP = 0.4  # below the customary 0.5, since datasets disagree on whether a box takes in the rider
LONG_SIDE_RANGE_PX = (320, 960)


def measure_accuracy(detector: Detector, stills: Sequence[Still]) -> pd.DataFrame:
    """By class: labels, precision and recall, of boxes sure enough to start a track, at the scale counting uses."""
    labelled, found, right = np.zeros((3, len(CLASSES)), int)
    stills = [_vehicles_by_class(still) for still in stills]
    long_side_px = round(_long_side_px(stills) * detector.magnification)
    for still in stills:
        picture = still.picture()
        size = whole_picture((picture.shape[1], picture.shape[0]), long_side_px).size
        picture = shrink(picture, size) if size[0] < picture.shape[1] else cv2.resize(picture, size)
        boxes, scores = detector(picture)
        sure = scores.max(axis=1) >= NEW_TRACK_SCORE
        boxes, classes = boxes[sure], scores[sure].argmax(axis=1)
        pairs = (overlaps(in_pixels(still.boxes, picture), boxes) >= MIN_OVERLAP) & (still.classes[:, None] == classes)
        rows, columns = linear_sum_assignment(pairs, maximize=True)
        for tally, counted in (
            (labelled, still.classes),
            (found, classes),
            (right, classes[columns[pairs[rows, columns]]]),
        ):
            tally += np.bincount(counted, minlength=len(CLASSES))
    table = pd.DataFrame({"labels": labelled, "found": found, "right": right}, index=list(CLASSES))
    return table.assign(precision=table["right"] / table["found"], recall=table["right"] / table["labels"])


def _vehicles_by_class(still: Still) -> Still:
    classes = CLASS_OF_LABEL[still.classes]
    return Still(still.path, still.boxes[classes != PERSON], classes[classes != PERSON])


def _long_side_px(stills: Sequence[Still]) -> int:
    """The picture size at which the typical car is as large as counting would make it."""
    shape = np.array(stills[0].picture().shape[1::-1])
    cars = [
        sizes(still.boxes * np.tile(shape / shape.max(), 2)) / SIZE_AGAINST_A_CAR[still.classes] for still in stills
    ]
    shares = np.concatenate(cars)
    return int(np.clip(USUAL.car_px / np.median(shares), *LONG_SIDE_RANGE_PX)) if len(shares) else 640
