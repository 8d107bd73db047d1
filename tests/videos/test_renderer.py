import itertools
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from counter import bundled
from counter.video.index import index_video
from counter.video.probe import probe
from counter.video.reader import read_frames
from videos import render, truth
from videos.scene import CLASSES, sample, trap_100
from videos.traffic import vehicles


def test_the_bundled_sample_is_what_the_renderer_gives():
    committed = pd.read_csv(bundled.SAMPLE_VIDEO.with_suffix(".truth.csv"))
    pd.testing.assert_frame_equal(committed, truth.trap_crossings(sample()), atol=0.001, check_dtype=False)
    assert bundled.SAMPLE_SITE.read_text() == truth.site_text(sample())
    frame = next(read_frames(index_video(probe(bundled.SAMPLE_VIDEO)), 4))
    assert abs(frame.bgr(sample().size).astype(int) - render.frame(sample(), 4)).mean() < 3
    assert bundled.SAMPLE_VIDEO.stat().st_size < 3e6
    assert set(zip(committed["vehicle_class"], committed["direction"], strict=True)) == set(
        itertools.product(CLASSES, ("down", "up"))
    )


def test_another_seed_gives_other_traffic():
    assert list(truth.crossings(sample(1), 20)["video_s"]) != list(truth.crossings(sample(2), 20)["video_s"])


def test_at_each_true_crossing_the_bottom_of_the_vehicle_is_drawn_on_the_line():
    scene = sample()
    line_y = scene.camera.to_image([(0, 20)])[0, 1]
    for crossing in truth.crossings(scene, 20).itertuples():
        assert crossing.y == pytest.approx(line_y, abs=0.3)
        at = int(line_y) - 3, slice(int(crossing.x) - 45, int(crossing.x) + 45)
        assert abs(render.frame(scene, crossing.video_s)[at].astype(int) - render.empty_road(scene)[at]).max() > 40


def test_vehicles_stop_and_go_but_never_drive_through_each_other():
    everyone = vehicles(replace(trap_100(3), duration_s=20, stopping_share=0.2))
    assert any(np.ptp(np.interp([9, 10], vehicle.times_s, vehicle.y_m, np.nan, np.nan)) == 0 for vehicle in everyone)
    for time_s in range(0, 20, 2):
        present = [v for v in everyone if v.times_s[0] <= time_s <= v.times_s[-1] and 20 < v.place_m(time_s)[1] < 130]
        for near, far in itertools.combinations(sorted(present, key=lambda v: v.place_m(time_s)[1]), 2):
            beside = abs(near.x_m - far.x_m) >= (near.model.width_m + far.model.width_m) / 2
            assert beside or near.place_m(time_s)[1] + near.model.length_m <= far.place_m(time_s)[1]
