"""Skipping duplicated frames, which show the road as it was a moment before their timestamp."""

from collections import deque
from collections.abc import Iterable, Iterator

import cv2
import numpy as np

from counter.video.frame import Frame

GLANCE_SIZE = (320, 180)
CHANGE_LEVEL = 8  # of 255
REPEAT_SHARE = 0.25  # of the usual change from one frame to the next
LONGEST_WAIT_S = 0.25


def fresh_frames(frames: Iterable[Frame], step_s: float) -> Iterator[Frame]:
    """From all the frames of a video, new pictures that lie at least `step_s` apart."""
    changes: deque[int] = deque(maxlen=12)
    before, due_s = None, -float("inf")
    for frame in frames:
        glance = frame.sampled_luma(GLANCE_SIZE)
        if before is not None:
            changes.append(int(np.count_nonzero(cv2.absdiff(glance, before) > CHANGE_LEVEL)))
        before = glance
        is_repeat = bool(changes) and changes[-1] < REPEAT_SHARE * sorted(changes)[3 * len(changes) // 4]
        if frame.time_s >= due_s + LONGEST_WAIT_S * is_repeat:
            due_s = frame.time_s + step_s
            yield frame
