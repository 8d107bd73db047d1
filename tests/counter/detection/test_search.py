"""Which frames are searched, on frames of the rendered sample moved by a known amount."""

from dataclasses import replace

import av
import numpy as np
import pytest

from analysis.base.classes import kind_named
from counter import bundled
from counter.detection.detector import Detector
from counter.detection.kinds import KINDS
from counter.detection.network import load_network
from counter.detection.plan import USUAL, View
from counter.detection.search import STILL_REPEAT_S, Search, look_again
from counter.detection.second_look import LookSchedule
from counter.video.frame import Frame
from counter.video.index import index_video
from counter.video.probe import probe
from counter.video.reader import read_frames
from tests.counter.scripted import Actor, driving, film
from videos import render
from videos.scene import market
from videos.stills import LABEL_OF_SHAPE

SIZE, STEP_S, FRAMES = (480, 270), 0.125, 17
VIEW = View((0, 110, 480, 270), (480, 160))


@pytest.fixture(scope="module")
def road():
    return next(read_frames(index_video(probe(bundled.SAMPLE_VIDEO)), 9)).bgr(SIZE)


def searched(pictures, calm_rate_hz=USUAL.calm_rate_hz):
    """The times reported, and how often the network ran."""
    network, runs = load_network(bundled.MODEL), []
    detector = Detector(replace(network, run=lambda pixels: runs.append(1) or network.run(pixels)))
    search = Search(detector, [VIEW], SIZE, calm_rate_hz)
    decoded = (av.VideoFrame.from_ndarray(picture, format="bgr24") for picture in pictures)
    found, times_s = search.through(Frame(number * STEP_S, frame) for number, frame in enumerate(decoded))
    assert len(found) >= len(times_s)
    return times_s, len(runs)


def swaying(road, shift_px):
    return (np.roll(road, shift_px * (number % 3), axis=1) for number in range(FRAMES))


def test_a_passing_vehicle_gets_a_few_second_looks_and_a_parked_or_plain_one_hardly_any():
    def looks_at(actor):
        (found, times_s), look_schedule = film([actor]), LookSchedule()
        return sum(len(look_schedule.due(found[found.times_s == time_s], time_s)) for time_s in times_s)

    assert 3 <= looks_at(driving("MC", score=0.4)) <= 7
    assert looks_at(Actor("MC", [(0, 400, 200), (11, 400, 200)], score=0.4)) == 3
    assert looks_at(driving("LV", score=0.9)) == 0


def test_the_second_look_names_what_is_in_plain_view_even_at_the_pictures_edge():
    scene, names = market(1), []
    for time_s in range(0, 30, 3):
        plain = [box for box in render.boxes(scene, time_s) if box.visible_share > 0.9 and box.xyxy[3] > 200]
        frame = Frame(0, av.VideoFrame.from_ndarray(render.frame(scene, time_s), format="bgr24"))
        boxes = np.reshape([box.xyxy for box in plain], (-1, 4)).clip(0, scene.size * 2)
        looks = look_again(Detector.load(), frame, boxes, scene.size)
        names += [
            (kind_named(LABEL_OF_SHAPE[box.shape]), KINDS[look.argmax()])
            for box, look in zip(plain, looks, strict=True)
        ]
    assert {"three-wheeler", "rickshaw", "pedestrian", "bicycle"} <= {true for true, _ in names}
    assert np.mean([true in (None, named) for true, named in names]) > 0.9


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


def test_a_spot_speed_searches_every_frame_however_slow_the_traffic(road):
    assert searched(swaying(road, 2), USUAL.for_timing(at_a_spot=True).calm_rate_hz)[1] == FRAMES
