"""Skipping duplicated frames, which show the road as it was a moment before their timestamp."""

import itertools
import math
from collections import deque
from collections.abc import Collection, Iterable, Iterator

import cv2
import numpy as np

from counter.video.frame import Frame

GLANCE_SIZE = (320, 180)
CHANGE_LEVEL = 8  # of 255
REPEAT_SHARE = 0.25  # of the usual change from one frame to the next
STILL_PIXELS = 8
PROBED_FRAMES = 26  # enough to find one repeat in 25, as when 24 frames a second are stored as 25
LONGEST_WAIT_S = 0.25


def may_repeat(frames: Iterable[Frame]) -> bool:
    """Judged by the first frames. If nothing moves in them, they cannot rule it out."""
    changes = [change for _, change in itertools.islice(_with_changes(frames), 1, PROBED_FRAMES)]
    return not changes or _usual(changes) < STILL_PIXELS or min(changes) < REPEAT_SHARE * _usual(changes)


def fresh_frames(frames: Iterable[Frame], step_s: float) -> Iterator[Frame]:
    """From all the frames of a video, new pictures that lie at least `step_s` apart."""
    changes: deque[int] = deque(maxlen=12)
    due_s = -math.inf
    for frame, change in _with_changes(frames):
        changes.append(change)
        is_repeat = change < REPEAT_SHARE * _usual(changes)
        if frame.time_s >= due_s + LONGEST_WAIT_S * is_repeat:
            due_s = frame.time_s + step_s
            yield frame


def _with_changes(frames: Iterable[Frame]) -> Iterator[tuple[Frame, int]]:
    """Each frame, and how many points of it differ from the one before."""
    before = None
    for frame in frames:
        glance = frame.sampled_luma(GLANCE_SIZE)
        yield frame, 0 if before is None else int(np.count_nonzero(cv2.absdiff(glance, before) > CHANGE_LEVEL))
        before = glance


def _usual(changes: Collection[int]) -> int:
    return sorted(changes)[3 * len(changes) // 4]
