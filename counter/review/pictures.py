"""Thumbnails and clips that any browser shows, whatever the recorder wrote. Times are seconds of the video."""

import itertools
import math
import tempfile
from pathlib import Path

import cv2
import numpy as np
import pandas as pd

from analysis.base.errors import InputError
from analysis.base.wording import note
from counter.drawing.marks import BLACK, WHITE, fitted_size
from counter.survey.tracks import box_at
from counter.video.frame import Frame
from counter.video.index import Index
from counter.video.reader import MAX_PAUSE_S, read_frames
from counter.video.spans import Span
from counter.video.timeline import Timeline
from counter.video.writer import jpeg_bytes, write_mp4

THUMBNAIL_SIZE = (192, 144)
THUMBNAIL_HZ = 8  # frames in between need not all be decoded
SURROUNDINGS = 1.5  # a thumbnail's size, in boxes
LEAST_VIEW_SHARE, UNBOXED_VIEW_SHARE = 0.06, 0.22  # of the picture's width
CLIP_SIDES_PX = (640, 1024)
CLIP_FPS = 25
LONGEST_CLIP_S, SHORTEST_CLIP_S = 6.0, 0.05


def clip_spans(timeline: Timeline, start_s: float, end_s: float) -> list[Span]:
    """The footage between two times of the timeline, in pieces that lie in one file and are quick to encode."""
    pieces: list[Span] = []
    for shot in timeline.shots:
        first_s, last_s = max(start_s, shot.start_s), min(end_s, shot.end_s)
        if last_s - first_s >= SHORTEST_CLIP_S:
            cuts_s = np.linspace(first_s, last_s, math.ceil((last_s - first_s) / LONGEST_CLIP_S) + 1)
            pieces += itertools.pairwise(cuts_s.tolist())
    return pieces


def clip(index: Index, start_s: float, end_s: float) -> bytes:
    """An MP4 whose zero is `start_s`. It has no marks: the page draws them, so a correction needs no new clip."""
    size = fitted_size(index.video.size, *CLIP_SIDES_PX)
    frames = read_frames(index, start_s - 1e-4, end_s - 1e-4, CLIP_FPS)
    first = next(frames, None) or _frame_at(index, start_s)
    pictures = itertools.chain([(0.0, first.bgr(size))], ((f.time_s - start_s, f.bgr(size)) for f in frames))
    with tempfile.TemporaryDirectory() as scratch:
        write_mp4(pictures, size, min(index.video.fps, CLIP_FPS), Path(scratch, "clip.mp4"))
        return Path(scratch, "clip.mp4").read_bytes()


def thumbnail(
    index: Index, video_s: float, point: tuple[float, float], boxes: pd.DataFrame, picture_size: tuple[int, int]
) -> bytes:
    """A JPEG of the vehicle as it crosses at `point`. `boxes` are its own, in its times; an added one has none."""
    frame, picture = _frame_at(index, video_s), np.array(picture_size, float)
    shape = np.divide(THUMBNAIL_SIZE, THUMBNAIL_SIZE[0])
    if len(boxes):
        box = box_at(boxes, frame.time_s).reshape(2, 2)
        width = max(SURROUNDINGS * ((box[1] - box[0]) / shape).max(), LEAST_VIEW_SHARE * picture[0])
        middle = box.mean(axis=0)
    else:
        width = UNBOXED_VIEW_SHARE * picture[0]
        middle = np.subtract(point, (0, width / 5))
    view = min(width, *(picture / shape)) * shape
    corner = np.clip(middle - view / 2, 0, np.maximum(picture - view, 0))
    (left, top), (right, bottom) = corner / picture, (corner + view) / picture
    small, zoom = frame.bgr(THUMBNAIL_SIZE, (left, top, right, bottom)), THUMBNAIL_SIZE[0] / view[0]
    for colour, thickness in ((BLACK, 4), (WHITE, 2)):
        if len(boxes):
            top_left, bottom_right = ((box - corner) * zoom).round().astype(int).tolist()
            cv2.rectangle(small, top_left, bottom_right, colour, thickness)
        else:
            cv2.circle(small, ((point - corner) * zoom).round().astype(int).tolist(), 5, colour, thickness, cv2.LINE_AA)
    return jpeg_bytes(small, 85)


def _frame_at(index: Index, video_s: float) -> Frame:
    """The first frame from about then on, or else the last one before."""
    frame = next(read_frames(index, video_s - 0.5 / THUMBNAIL_HZ, video_s + MAX_PAUSE_S, THUMBNAIL_HZ), None)
    earlier = [frame] if frame else list(read_frames(index, video_s - MAX_PAUSE_S, video_s + MAX_PAUSE_S))
    if not earlier:
        raise InputError(note("no-picture-then", seconds=video_s), at=index.video.path)
    return earlier[-1]
