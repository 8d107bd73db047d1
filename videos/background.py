"""The empty road: asphalt, markings, verges and houses."""

import cv2
import numpy as np

from videos.junction import mouth_m
from videos.painting import fill, paint_model, paint_shadow
from videos.scene import FARTHEST_M, Scene
from videos.solids import Solid, Span, assemble

DASH_M, DASH_PERIOD_M = 3, 8
PAVEMENT_M = 1.8
SKY = (228, 212, 196)
MARKING = (215, 218, 218)


def background(scene: Scene) -> np.ndarray:
    random = np.random.default_rng([scene.seed, 2])
    width, height = scene.size
    half_m = scene.road_width_m / 2
    picture = np.empty((height, width, 3), np.uint8)
    picture[:] = random.uniform((55, 100, 75), (90, 135, 130))

    def strip(x: Span, y: Span, colour: tuple[int, ...]) -> None:
        corners = scene.camera.to_image([[(x[0], y[0]), (x[1], y[0]), (x[1], y[1]), (x[0], y[1])]])
        fill(picture, corners, [4], [colour])

    whole_road, grey = (1.0, 10 * FARTHEST_M), int(random.integers(92, 140))
    strip((-half_m - PAVEMENT_M, half_m + PAVEMENT_M), whole_road, (145, 155, 165))
    strip((-half_m - 0.3, half_m + 0.3), whole_road, (grey + 3, grey + 1, grey))
    for edge_m in (-half_m, half_m):
        strip((edge_m - 0.06, edge_m + 0.06), whole_road, MARKING)
    for start_m in range(DASH_PERIOD_M, int(FARTHEST_M), DASH_PERIOD_M):
        strip((-0.07, 0.07), (start_m, start_m + DASH_M), MARKING)
    if junction := scene.crossroads:
        asphalt, turn = (grey + 3, grey + 1, grey), np.linspace(0, 2 * np.pi, 48)
        strip((-25, 60), (junction.centre_m - half_m - 0.3, junction.centre_m + half_m + 0.3), asphalt)
        for radius_m, colour in ((mouth_m(scene, junction) + 1.5, asphalt), (junction.island_m, (70, 130, 90))):
            disc_m = radius_m * np.column_stack([np.sin(turn), np.cos(turn)]) + (0, junction.centre_m)
            fill(picture, scene.camera.to_image(disc_m[None]), [len(turn)], [colour])
        return _weathered(picture, scene, random)
    picture = _weathered(picture, scene, random)
    _build_houses(picture, scene, random)
    return picture


def _weathered(picture: np.ndarray, scene: Scene, random: np.random.Generator) -> np.ndarray:
    """Mottle the ground in perspective, and put sky above the horizon."""
    road_m = scene.camera.to_road(np.dstack(np.meshgrid(*(np.arange(side) + 0.5 for side in scene.size))))
    x_m, y_m = np.nan_to_num(road_m).clip(-2000, 2000).astype(np.float32).transpose(2, 0, 1)
    noise = random.normal(size=(128, 128)).astype(np.float32)
    light = np.ones_like(x_m)
    for across, along, strength in ((1.2, 0.06, 0.035), (0.7, 0.5, 0.025), (9, 7, 0.025)):
        light += strength * cv2.remap(noise, x_m * across, y_m * along, cv2.INTER_LINEAR, borderMode=cv2.BORDER_WRAP)
    mottled = (picture * light[..., None]).clip(0, 255).astype(np.uint8)
    mottled[np.isnan(road_m[..., 0])] = SKY
    return mottled


def _build_houses(picture: np.ndarray, scene: Scene, random: np.random.Generator) -> None:
    """They stand further out than any camera, so they never hide the road."""
    for y_m in np.arange(min(scene.road_length_m, 260), 10, -13):
        for side in (-1, 1):
            blue, green, red = (random.integers(150, 225) + random.integers(-20, 21, 3)).tolist()
            depth, eaves = random.uniform(6, 11), random.uniform(2.8, 5)
            walls = Solid(0, (blue, green, red), 7.0, (0, depth), (0, eaves))
            for start in (0.12, 0.42, 0.72):
                walls.paint("rear left right", (75, 68, 62), (start, start + 0.15), (0.3, 0.7))
            tiles = (65, int(random.integers(75, 105)), int(random.integers(110, 180)))
            roof = Solid(1, tiles, (8.0, 0.2), (-0.5, depth + 0.5), (eaves, eaves + 2), (2, depth - 2))
            house = assemble([walls, roof], facing_camera=False)
            place_m = np.array([side * (scene.road_width_m / 2 + random.uniform(8, 11)), y_m, 0])
            paint_shadow(picture, scene.camera, house, place_m)
            paint_model(picture, scene.camera, house, place_m)
