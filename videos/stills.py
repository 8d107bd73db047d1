"""Labelled frames from many cameras, for training the detector."""

import math
from collections.abc import Iterable
from pathlib import Path

import cv2
import numpy as np

from videos.bodies import BUILDERS
from videos.camera import Camera
from videos.render import boxes, frame
from videos.scene import Scene

SIZE = (640, 400)
LEAST_VISIBLE_SHARE = 0.25
SMALLEST_BOX_PX = 3
LABEL_OF_SHAPE = {shape: shape for shape in BUILDERS} | {"MC": "motorcycle", "UM": "bicycle"}


def write_stills(folder: Path | str, seeds: Iterable[int]) -> None:
    """Write one JPEG per seed to `images/`, its YOLO labels to `labels/`, and their names to `classes.txt`."""
    images, labels = Path(folder, "images"), Path(folder, "labels")
    images.mkdir(parents=True, exist_ok=True)
    labels.mkdir(exist_ok=True)
    for seed in seeds:
        random = np.random.default_rng([seed, 3])
        scene = _varied_scene(seed, random)
        picture = cv2.resize(frame(scene, 0), SIZE, interpolation=cv2.INTER_LINEAR)
        quality = [cv2.IMWRITE_JPEG_QUALITY, int(random.integers(55, 93))]
        (images / f"rendered-{seed}.jpg").write_bytes(cv2.imencode(".jpg", picture, quality)[1].tobytes())
        (labels / f"rendered-{seed}.txt").write_text("".join(_label_rows(scene)))
    Path(folder, "classes.txt").write_text("\n".join(LABEL_OF_SHAPE.values()))


def _varied_scene(seed: int, random: np.random.Generator) -> Scene:
    """A third are the far end of a trap: a few pixels through a long lens, to be enlarged."""
    height_m, side_m = random.uniform(7, 13), random.uniform(-7, 7) * random.choice([0.2, 1])
    if random.random() < 1 / 3:
        distance_m, shrink, view_m = random.uniform(80, 230), random.uniform(1, 2.8), random.uniform(15, 36)
    else:
        distance_m, shrink, view_m = random.uniform(18, 48), 1.0, random.uniform(16, 36)
    width, height = round(SIZE[0] / shrink), round(SIZE[1] / shrink)
    camera = Camera(
        (width, height),
        height_m,
        tilt_deg=math.degrees(math.atan2(height_m, distance_m)),
        focal_px=width * math.hypot(distance_m, height_m) / view_m,
        side_m=side_m,
        pan_deg=math.degrees(math.atan2(-side_m * random.random(), distance_m)),
    )
    return Scene(
        seed,
        camera,
        trap_m=(distance_m, distance_m),
        duration_s=1,
        road_width_m=random.uniform(9, 14),
        flow_veh_h=random.uniform(1200, 3200 if distance_m < 80 else 2000),
        mix=(0.22, 0.13, 0.45, 0.2),
        three_wheeled_share=0.4,
        pedestrians_per_km=random.uniform(0, 120),
        speed_range_kmh=(18, 60),
    )


def _label_rows(scene: Scene) -> Iterable[str]:
    for box in boxes(scene, 0):
        low, high = np.reshape(box.xyxy, (2, 2)).clip(0, scene.size) / scene.size
        if box.visible_share >= LEAST_VISIBLE_SHARE and ((high - low) * SIZE).min() >= SMALLEST_BOX_PX:
            numbers = " ".join(f"{number:.5f}" for number in (*(low + high) / 2, *(high - low)))
            yield f"{list(LABEL_OF_SHAPE).index(box.shape)} {numbers}\n"
