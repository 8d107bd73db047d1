"""Frames of a survey's corrected and doubtful crossings, labelled as the reviewer left them."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from analysis.base.errors import InputError
from analysis.base.wording import note
from counter.detection.boxes import anchors, overlaps, sizes
from counter.detection.detections import Detections
from counter.detection.detector import Detector
from counter.detection.plan import whole_picture
from counter.measure.certainty import DOUBTFUL
from counter.progress import Reporter
from counter.review.video_finder import VideoFinder
from counter.survey.corrected import Corrected, apply_corrections
from counter.survey.corrections import CORRECTIONS
from counter.survey.folder import SurveyFolder
from counter.survey.measurements import Measurements
from counter.survey.rematch import Rematcher
from counter.survey.tracks import box_at, read_boxes
from counter.training.frame_folder import FrameFolder
from counter.training.labels import LABELS, label_of
from counter.training.prelabel import LABEL_SCORE, LONG_SIDE_PX, labels_in
from counter.video.reader import read_frames

OFFSETS_S = (0, -0.4, 0.4)  # from a corrected crossing, for several views of its vehicle
LEAST_APART_S = 0.2
BOX_MARGIN_S = 0.7  # a box is interpolated only between two that are this near in time
SAME_VEHICLE_OVERLAP = 0.4
ADDED_REACH, ADDED_REACH_S = 0.6, 0.15  # how near its place an added vehicle's box must stand, in box sizes
ADDED_IN_VIEW_S = 1.0


def export_lessons(
    survey: Path, moved_to: Path | None, out: Path, count: int, detector: Detector, reporter: Reporter
) -> FrameFolder:
    """Up to `count` frames, labelled by kind."""
    stored = SurveyFolder(survey)
    measured = Measurements.load(stored)
    rematcher, footage, size = Rematcher(measured), VideoFinder(survey, moved_to), measured.site.picture_size
    corrected = apply_corrections(measured, CORRECTIONS.read(stored), rematcher)
    folder = FrameFolder(out, LABELS)
    times_s: list[float] = []
    for time_s in _moments_s(corrected):
        if measured.timeline.shot_at(time_s) and all(abs(time_s - other_s) > LEAST_APART_S for other_s in times_s):
            times_s.append(time_s)
        if len(times_s) == count:
            break
    if not times_s:
        raise InputError(note("nothing-to-teach"), at=survey)
    reporter.begin(note("stage-labelling"), len(times_s))
    for time_s in sorted(times_s):
        moment = rematcher.anchors.moment(time_s)
        index, zero_s = footage.index(measured.record, moment.file), time_s - moment.video_s
        if frame := next(read_frames(index, moment.video_s - 0.5 / index.video.fps, moment.video_s + 1), None):
            found, labels = labels_in(detector, frame, whole_picture(size, LONG_SIDE_PX), size)
            shown_s = zero_s + frame.time_s
            tracked = read_boxes(stored.boxes_file, shown_s - BOX_MARGIN_S, shown_s + BOX_MARGIN_S)
            labelling = _as_reviewed(found, labels, tracked, corrected.of_vehicles, shown_s)
            folder.add(survey.resolve().name, shown_s, frame.bgr(size), *labelling)
        reporter.advance(1)
    folder.finish()
    return folder


def _moments_s(corrected: Corrected) -> Iterator[float]:
    """The most instructive first."""
    crossings = corrected.of_vehicles
    indices = (index for each, index in corrected.applied.items() if each.kind != "movement")
    taught = crossings.loc[[index for index in indices if index in crossings.index]]  # not a zone's events
    for offset_s in OFFSETS_S:  # an added vehicle's place is known at one moment only
        yield from (taught if not offset_s else taught[taught["track"] >= 0])["time_s"] + offset_s
    yield from crossings[crossings["certainty"] < DOUBTFUL].sort_values("certainty")["time_s"]


def _as_reviewed(
    found: Detections, labels: np.ndarray, tracked: pd.DataFrame, crossings: pd.DataFrame, time_s: float
) -> tuple[np.ndarray, np.ndarray, bool]:
    """Boxes, their labels, and whether every added vehicle has one. The survey overrules the single frame."""
    reviewed: list[tuple[np.ndarray, pd.Series]] = []
    for track, rows in tracked.groupby("track"):
        ours = crossings[crossings["track"] == track].sort_values("removed")
        if len(ours) and rows["time_s"].min() <= time_s + 1e-3 and time_s - 1e-3 <= rows["time_s"].max():
            reviewed.append((box_at(rows, time_s), ours.iloc[0]))

    def are_new(boxes: list[np.ndarray]) -> np.ndarray:
        return overlaps(found.boxes, np.reshape(boxes, (-1, 4))).max(axis=1, initial=0) < SAME_VEHICLE_OVERLAP

    complete = True
    for _, added in crossings[
        (crossings["track"] < 0) & (abs(crossings["time_s"] - time_s) < ADDED_IN_VIEW_S)
    ].iterrows():
        apart = np.linalg.norm(anchors(found.boxes) - (added["x"], added["y"]), axis=1) / sizes(found.boxes)
        near = np.flatnonzero((apart < ADDED_REACH) & are_new([box for box, _ in reviewed]))
        if len(near) and abs(added["time_s"] - time_s) < ADDED_REACH_S:
            reviewed.append((found.boxes[near[found.scores[near].max(axis=1).argmax()]], added))
        else:
            complete = False
    others = are_new([box for box, _ in reviewed]) & (found.scores.max(axis=1) >= LABEL_SCORE)
    kept = [(box, label_of(row["kind"] or row["vehicle_class"])) for box, row in reviewed if not row["removed"]]
    boxes = np.vstack([found.boxes[others], *(box for box, _ in kept)])
    return boxes, np.array([*labels[others], *(label for _, label in kept)], int), complete
