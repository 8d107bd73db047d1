"""Precision and recall of a model on labelled stills."""

from collections.abc import Sequence

import av
import numpy as np
import pandas as pd
from scipy.optimize import linear_sum_assignment

from counter.detection.boxes import overlaps, sizes
from counter.detection.detector import Detector
from counter.detection.kinds import PERSON
from counter.detection.perspective import SIZE_AGAINST_A_CAR
from counter.detection.plan import USUAL, whole_picture
from counter.training.dataset import Still, in_pixels
from counter.training.labels import ALLOWED_KINDS, CLASS_OF_LABEL, LABELS
from counter.training.prelabel import LABEL_SCORE, labels_in
from counter.video.frame import Frame

MIN_OVERLAP = 0.4  # below the customary 0.5, since datasets disagree on whether a box takes in the rider
LONG_SIDE_RANGE_PX = (320, 960)


def measure_accuracy(detector: Detector, stills: Sequence[Still]) -> pd.DataFrame:
    """Of boxes sure enough to be labels, at the scale that counting uses. A box is right if its class is.

    There is a row for each of LABELS. That of a class takes in its kinds, whose own rows have a recall only.
    """
    labelled, right = np.zeros((2, len(LABELS)), int)
    found = np.zeros(PERSON + 1, int)
    long_side_px = round(_long_side_px(stills) * detector.magnification)
    for still in stills:
        picture = still.picture()
        size = picture.shape[1], picture.shape[0]
        frame = Frame(0, av.VideoFrame.from_ndarray(picture, format="bgr24").reformat(format="yuv444p"))
        seen, labels = labels_in(detector, frame, whole_picture(size, long_side_px), size)
        sure = seen.scores.max(axis=1) >= LABEL_SCORE
        classes = CLASS_OF_LABEL[labels[sure]]
        pairs = overlaps(in_pixels(still.boxes, picture), seen.boxes[sure]) >= MIN_OVERLAP
        pairs &= CLASS_OF_LABEL[still.classes, None] == classes
        rows, columns = linear_sum_assignment(pairs, maximize=True)
        for tally, counted in ((labelled, still.classes), (right, still.classes[rows[pairs[rows, columns]]])):
            tally += np.bincount(np.append(CLASS_OF_LABEL[counted], counted[counted > PERSON]), minlength=len(LABELS))
        found += np.bincount(classes, minlength=len(found))
    columns = {"labels": labelled, "found": pd.Series(found, LABELS[: len(found)]), "right": right}
    table = pd.DataFrame(columns, index=list(LABELS))
    return table.assign(precision=table["right"] / table["found"], recall=table["right"] / table["labels"])


def _long_side_px(stills: Sequence[Still]) -> int:
    """The picture size at which the typical car is as large as counting would make it."""
    shape = np.array(stills[0].picture().shape[1::-1])
    in_cars = SIZE_AGAINST_A_CAR[ALLOWED_KINDS.argmax(axis=1)]
    shares = np.concatenate([sizes(s.boxes * np.tile(shape / shape.max(), 2)) / in_cars[s.classes] for s in stills])
    return int(np.clip(USUAL.car_px / np.median(shares), *LONG_SIDE_RANGE_PX)) if len(shares) else 640
