"""The camera from exact boxes of the renderer's cars, whose shapes the fit does not know."""

import math
from dataclasses import replace

import numpy as np
import pytest

from calibration import Segment
from calibration.from_traffic import KnownLength, fit_camera
from videos.bodies import body
from videos.scene import any_camera


def fitted(scene, stretch=1.0, known=lambda segment, metres: []):
    """The true error of a distance along the road, and the fit."""
    camera, random, near_m = scene.camera, np.random.default_rng(scene.seed), scene.trap_m[0]
    cars = []
    for look in range(16):
        way = (-1) ** look
        corners = body("LV", scene.seed, look, facing_camera=way < 0).polygons_m.reshape(-1, 3) * (1, stretch, 1)
        places = [(way * -random.uniform(1, 4), near_m / share, 0) for share in np.linspace(1, 0.35, 6)[::way]]
        pixels = camera.project(corners + np.array(places)[:, None] * (0, 1, 0) + (places[0][0], 0, 0))
        cars.append(np.hstack([pixels.min(axis=1), pixels.max(axis=1)]) + random.normal(0, 0.4, (6, 4)))
    along = Segment(*map(tuple, camera.to_image([(0, near_m), (0, near_m + 20)])))
    fit = fit_camera(camera.matrix @ (0, 1, 0), scene.size, np.array(cars), known(along, 20), along)
    return math.dist(*fit.camera.to_road(np.array([along.start, along.end]))) / 20 - 1, fit


@pytest.mark.long
def test_the_stated_error_holds_on_varied_cameras_and_fleets():
    fleets = np.random.default_rng(0).normal(1, 0.05, 12)
    results = [fitted(any_camera(seed), stretch) for seed, stretch in enumerate(fleets, start=40)]
    assert all(abs(error) <= fit.error for error, fit in results)
    assert np.median([abs(error) for error, _ in results]) < 0.08


def test_one_known_distance_along_the_road_settles_the_scale():
    scene = any_camera(40)
    alone, (error, helped) = fitted(scene, 1.2), fitted(scene, 1.2, lambda *known: [KnownLength(*known)])
    assert abs(error) < 0.02 < 0.1 < abs(alone[0]) and helped.error < 0.05


def test_a_far_low_view_is_known_to_say_little():
    scene = any_camera(40)
    far = replace(
        scene, camera=replace(scene.camera, height_m=6, tilt_deg=2, focal_px=5000, side_m=0, pan_deg=0), trap_m=(90, 0)
    )
    assert fitted(far)[1].error > 0.3
