"""Which frames are searched, on frames of the rendered sample moved by a known amount."""

import av
import numpy as np
import pytest

from counter import bundled
from counter.detection.detector import Detector
from counter.detection.plan import USUAL, View
from counter.detection.search import STILL_REPEAT_S, Search
from counter.video.frame import Frame
from counter.video.index import index_video
from counter.video.probe import probe
from counter.video.reader import read_frames

SIZE, STEP_S, FRAMES = (480, 270), 0.125, 17
VIEW = View((0, 110, 480, 270), (480, 160))


@pytest.fixture(scope="module")
def road():
    return next(read_frames(index_video(probe(bundled.SAMPLE_VIDEO)), 9)).bgr(SIZE)


def searched(pictures, calm_rate_hz=USUAL.calm_rate_hz):
    """The times reported, and how often the network ran."""
    detector, runs = Detector.load(), []
    search = Search(lambda picture: runs.append(1) or detector(picture), [VIEW], SIZE, calm_rate_hz)
    decoded = (av.VideoFrame.from_ndarray(picture, format="bgr24") for picture in pictures)
    found, times_s = search.through(Frame(number * STEP_S, frame) for number, frame in enumerate(decoded))
    assert len(found) >= len(times_s)
    return times_s, len(runs)


def swaying(road, shift_px):
    return (np.roll(road, shift_px * (number % 3), axis=1) for number in range(FRAMES))


def test_a_still_noisy_road_is_searched_once_and_its_vehicles_stay(road):
    random = np.random.default_rng(0)
    noisy = ((road + random.normal(0, 3, road.shape)).clip(0, 255).astype(np.uint8) for _ in range(FRAMES))
    times_s, runs = searched(noisy)
    assert runs == 1
    assert np.diff(times_s) == pytest.approx([STILL_REPEAT_S] * 4)


def test_slow_traffic_is_searched_at_the_calm_rate(road):
    times_s, runs = searched(swaying(road, 2))
    assert runs == len(times_s)
    assert np.diff(times_s)[1:] == pytest.approx([2 * STEP_S] * 7)


def test_fast_traffic_is_searched_in_every_frame(road):
    assert searched(swaying(road, 45))[1] == FRAMES


def test_timing_searches_every_frame_however_slow_the_traffic(road):
    assert searched(swaying(road, 2), USUAL.for_timing().calm_rate_hz)[1] == FRAMES
