"""Warnings about footage that is missing, or that a fault of the camera has spoilt."""

from collections.abc import Iterator, Sequence

import numpy as np

from analysis.base.clock import clock_text, moment_text
from analysis.base.wording import Note, note
from counter.health.camera_path import CameraPath
from counter.health.judge import FAULTS
from counter.video import spans
from counter.video.timeline import Recording, Timeline

NOTED_LOSS_S = 0.5
NOTED_SHIFT, NOTED_SWAY_S = 0.02, 2.0  # of the picture, and for so long


def footage_warnings(recordings: Sequence[Recording], timeline: Timeline) -> Iterator[Note]:
    for recording in recordings:
        index = recording.index
        if index.is_cut_short:
            yield note("cut-short", file=recording.name, seconds=index.duration_s, promised=index.video.duration_s)
    if (lost_s := spans.total_s(spans.subtract(timeline.periods, timeline.footage))) > NOTED_LOSS_S:
        yield note("missing-footage", seconds=lost_s)
    for word in FAULTS:
        if flagged := timeline.flags.get(word):
            first = moment_text(timeline.first_day, flagged[0][0]).partition(".")[0]
            when = note("fault-time/one" if len(flagged) == 1 else "fault-time", count=len(flagged), first=first)
            yield note(word, length=clock_text(max(1, round(spans.total_s(flagged)))), when=when)


def sway_warnings(path: CameraPath, timeline: Timeline, picture_size: tuple[int, int]) -> Iterator[Note]:
    is_noted = abs(path.shifts).max(axis=1) > NOTED_SHIFT
    if (shifted_s := spans.total_s(spans.intersection(timeline.footage, path.when(is_noted)))) >= NOTED_SWAY_S:
        counted = np.array([timeline.shot_at(time_s) is not None for time_s in path.times_s]) & is_noted
        most_px = np.linalg.norm(path.shifts[counted if counted.any() else is_noted] * picture_size, axis=1).max()
        yield note("camera-swayed", length=clock_text(round(shifted_s)), pixels=round(most_px))
