"""Frames of a scene, and the boxes of the vehicles in them."""

from dataclasses import dataclass
from functools import lru_cache
from graphlib import TopologicalSorter
from pathlib import Path

import av
import cv2
import numpy as np

from videos.background import background
from videos.painting import SHIFT_BITS, facing, fixed_point, paint_model, paint_shadow
from videos.scene import Scene
from videos.traffic import vehicles
from videos.vehicle import Vehicle


@dataclass(frozen=True)
class Box:
    """A vehicle's whole extent in the picture, hidden parts and parts beyond the edge included."""

    vehicle_id: int
    vehicle_class: str
    xyxy: tuple[float, float, float, float]
    visible_share: float  # of its outline: neither behind another vehicle nor outside the picture
    shape: str


def picture_box(scene: Scene, vehicle: Vehicle, time_s: float) -> np.ndarray:
    pixels = scene.camera.project(vehicle.model_at(time_s).polygons_m.reshape(-1, 3) + vehicle.place_m(time_s))
    xs, ys = pixels[:, 0], pixels[:, 1]
    return np.array([xs.min(), ys.min(), xs.max(), ys.max()])


def frame(scene: Scene, time_s: float) -> np.ndarray:
    """The BGR picture at any moment of the scene."""
    picture = empty_road(scene).copy()
    placed = [(vehicle.model_at(time_s), vehicle.place_m(time_s)) for vehicle in _back_to_front(scene, time_s)]
    for paint in (paint_shadow, paint_model):
        for model, place_m in placed:
            paint(picture, scene.camera, model, place_m)
    return picture


@lru_cache(maxsize=2)
def empty_road(scene: Scene) -> np.ndarray:
    picture = background(scene)
    if scene.caption:
        (width, height), _ = cv2.getTextSize(scene.caption, cv2.FONT_HERSHEY_SIMPLEX, 0.5, 1)
        picture[-height - 16 :, -width - 16 :] = 30
        cv2.putText(
            picture,
            scene.caption,
            np.subtract(scene.size, (width + 8, 10)).tolist(),
            cv2.FONT_HERSHEY_SIMPLEX,
            0.5,
            (255,) * 3,
            1,
            cv2.LINE_AA,
        )
    picture.flags.writeable = False
    return picture


def boxes(scene: Scene, time_s: float) -> list[Box]:
    """Every vehicle whose box touches the picture, nearest first."""
    width, height = scene.size
    # The margin holds the part of a vehicle that is outside the picture, so that it counts as unseen.
    margin = height
    covered = np.ones((height + 2 * margin, width + 2 * margin), bool)
    covered[margin:-margin, margin:-margin] = False
    found = []
    for vehicle in reversed(_back_to_front(scene, time_s)):
        x1, y1, x2, y2 = picture_box(scene, vehicle, time_s).tolist()
        if x2 <= 0 or y2 <= 0 or x1 >= width or y1 >= height:
            continue
        left, top = max(int(x1 + margin), 0), max(int(y1 + margin), 0)
        region = covered[top : int(y2 + margin) + 1, left : int(x2 + margin) + 1]
        outline = np.zeros(region.shape, np.uint8)
        model, place_m = vehicle.model_at(time_s), vehicle.place_m(time_s)
        shown = model.polygons_m[facing(scene.camera, model, place_m)]
        for polygon in fixed_point(scene.camera.project(shown + place_m) + margin - (left, top)):
            cv2.fillConvexPoly(outline, polygon, (1,), cv2.LINE_8, SHIFT_BITS)
        share = np.count_nonzero(outline[~region]) / max(int(outline.sum()), 1)
        region |= outline.astype(bool)
        found.append(Box(vehicle.vehicle_id, vehicle.vehicle_class, (x1, y1, x2, y2), float(share), vehicle.shape))
    return found


def write_video(scene: Scene, path: Path, crf: int = 23) -> None:
    """Encode the scene as H.264; a higher crf gives a smaller, rougher file."""
    with av.open(str(path), "w") as container:
        stream = container.add_stream("libx264", scene.fps, options={"crf": str(crf), "preset": "veryfast"})
        encoder = stream.codec_context
        encoder.width, encoder.height = scene.size
        encoder.pix_fmt, encoder.thread_count = "yuv420p", 1
        for time_s in scene.frame_times_s:
            container.mux(stream.encode(av.VideoFrame.from_ndarray(frame(scene, time_s), format="bgr24")))
        container.mux(stream.encode())


def _back_to_front(scene: Scene, time_s: float) -> list[Vehicle]:
    """Painting order. Distance alone would put a motorcycle that is beside a bus on the wrong side of it."""
    length_m = scene.road_length_m
    present = [
        vehicle
        for vehicle in vehicles(scene)
        if vehicle.times_s[0] <= time_s <= vehicle.times_s[-1] and 0 < vehicle.place_m(time_s)[1] < length_m
    ]
    x, near = np.array([vehicle.place_m(time_s)[:2] for vehicle in present]).reshape(-1, 2).T
    models = [vehicle.model_at(time_s) for vehicle in present]
    width, length = np.array([(model.width_m, model.length_m) for model in models]).reshape(-1, 2).T
    left, right = x - scene.camera.side_m - width / 2, x - scene.camera.side_m + width / 2
    # [i, j]: a vertical plane has i and the camera on one side, and j on the other.
    shields = (
        ((near + length)[:, None] <= near)
        | (np.maximum(right, 0)[:, None] <= left)
        | (np.minimum(left, 0)[:, None] >= right)
    )
    behind = {index: np.flatnonzero(row).tolist() for index, row in enumerate(shields & ~shields.T)}
    return [present[index] for index in TopologicalSorter(behind).static_order()]
