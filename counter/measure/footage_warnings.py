"""Warnings about footage that is missing, or that a fault of the camera has spoilt."""

from collections.abc import Iterator, Sequence

import numpy as np

from analysis.base.clock import clock_text, moment_text
from analysis.base.wording import Note, note
from calibration.geometry import Region
from counter.health.camera_path import CameraPath
from counter.health.judge import FAULTS
from counter.site.layout import Site
from counter.video import spans
from counter.video.timeline import ASSUMED_EMPTY, Recording, Timeline

NOTED_LOSS_S = 0.5
SEAM_SHARE = 0.05  # of a line
NOTED_SHIFT, NOTED_SWAY_S = 0.02, 2.0  # of the picture, and for so long


def footage_warnings(recordings: Sequence[Recording], timeline: Timeline) -> Iterator[Note]:
    for recording in recordings:
        index = recording.index
        if index.is_cut_short:
            yield note("cut-short", file=recording.name, seconds=index.duration_s, promised=index.video.duration_s)
    if (lost_s := spans.total_s(spans.subtract(timeline.periods, timeline.covered))) > NOTED_LOSS_S:
        yield note(
            "missing-footage" if lost_s < 120 else "missing-footage/long",
            seconds=lost_s,
            length=clock_text(round(lost_s)),
        )
    if assumed := timeline.flags.get(ASSUMED_EMPTY):
        yield note("assumed-empty", length=clock_text(round(spans.total_s(assumed))))
    for word in (*FAULTS, "glare"):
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


def mosaic_warnings(tiles: Sequence[Region], site: Site, is_line_placed: bool) -> Iterator[Note]:
    def tile_at(end: np.ndarray, towards: np.ndarray) -> int:
        x, y = end + SEAM_SHARE * (towards - end)  # a line may end on a seam, or a little past it
        return next((number for number, tile in enumerate(tiles) if x <= tile[2] and y <= tile[3]), 0)

    for line in site.lines if tiles[1:] else ():
        start, end = np.array([line.segment.start, line.segment.end])
        if tile_at(start, end) != tile_at(end, start):
            yield note("split-screen/across", line=line.name, count=len(tiles))
        elif is_line_placed:
            yield note("split-screen", count=len(tiles))
