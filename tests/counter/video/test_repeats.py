import numpy as np
import pytest

from counter.video.index import index_video
from counter.video.probe import probe
from counter.video.reader import read_frames
from counter.video.repeats import fresh_frames, may_repeat
from tests.counter.recordings import write_video

FPS = 25


def frames_of(folder, places_px):
    pictures = np.full((len(places_px), 180, 320, 3), 60, np.uint8)
    for picture, left in zip(pictures, places_px, strict=True):
        picture[60:120, left : left + 40] = 220
    return list(read_frames(index_video(probe(write_video(folder / "road.mp4", pictures, FPS)))))


@pytest.mark.parametrize(
    ("places_px", "expected"),
    [
        ([4 * n for n in range(50)], False),
        ([4 * (n - (n + 1) // 25) for n in range(50)], True),
        ([8 * (n // 2) for n in range(50)], True),
        ([0] * 30 + [4 * n for n in range(20)], True),
        ([0], True),
    ],
    ids=["all new", "24 stored as 25", "each twice", "still at first", "one frame"],
)
def test_only_footage_that_moves_in_every_frame_is_cleared_of_repeats(tmp_path, places_px, expected):
    assert may_repeat(frames_of(tmp_path, places_px)) == expected


def test_the_frames_taken_are_those_that_show_a_picture_first(tmp_path):
    taken = fresh_frames(frames_of(tmp_path, [8 * (n // 2) for n in range(50)]), step_s=0.1)
    assert [round(frame.time_s * FPS) for frame in taken] == list(range(0, 50, 4))
