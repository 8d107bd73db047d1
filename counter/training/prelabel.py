"""Frames of a user's video with the model's boxes on them, to be corrected in CVAT or Label Studio."""

from pathlib import Path

import numpy as np

from analysis.base.classes import CLASSES
from analysis.base.wording import note
from counter.detection.detections import Detections
from counter.detection.detector import Detector
from counter.detection.kinds import PERSON, likeliest
from counter.detection.plan import View, whole_picture
from counter.detection.search import look_again, search_view
from counter.detection.second_look import weighed
from counter.progress import Reporter
from counter.training.frame_folder import FrameFolder
from counter.training.labels import CLASS_OF_LABEL, label_of
from counter.video.frame import Frame
from counter.video.index import Index
from counter.video.reader import read_frames

LONG_SIDE_PX = 960
LABEL_SCORE = 0.3  # a fainter box needs a track to bear it out


def labels_in(
    detector: Detector, frame: Frame, view: View, picture_size: tuple[int, int]
) -> tuple[Detections, np.ndarray]:
    """All that is found in one frame, however faintly, and the label that both networks give each."""
    found = search_view(detector, frame, view, picture_size)
    looks = look_again(detector, frame, found.boxes, picture_size)
    named = (likeliest(weighed(scores / scores.sum(), look)) for scores, look in zip(found.scores, looks, strict=True))
    return found, np.array([label_of(kind) if kind else in_class for in_class, kind in named], int)


def export_frames(index: Index, out: Path, count: int, detector: Detector, reporter: Reporter) -> FrameFolder:
    """Up to `count` frames, evenly spread, labelled by class."""
    folder, size, step_s = FrameFolder(out, CLASSES), index.video.size, index.duration_s / count
    reporter.begin(note("stage-labelling"), index.duration_s)
    for number in range(count):
        if frame := next(read_frames(index, number * step_s, (number + 1) * step_s), None):
            found, labels = labels_in(detector, frame, whole_picture(size, LONG_SIDE_PX), size)
            classes = CLASS_OF_LABEL[labels]
            kept = (found.scores.max(axis=1) >= LABEL_SCORE) & (classes != PERSON)
            folder.add(index.video.path.stem, frame.time_s, frame.bgr(size), found.boxes[kept], classes[kept])
        reporter.advance(step_s)
    folder.finish()
    return folder
