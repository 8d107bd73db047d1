"""Polygons and shadows on a picture, placed to a fraction of a pixel."""

from collections.abc import Sequence

import cv2
import numpy as np

from videos.camera import Camera
from videos.solids import TO_SUN, Model

SHIFT_BITS = 4
SMALLEST_FACE_PX2 = 0.4
SHADOW_STRENGTH = 0.38


def fixed_point(pixels: np.ndarray) -> np.ndarray:
    """OpenCV's form, which puts whole numbers at the centres of pixels."""
    return np.rint((pixels - 0.5) * (1 << SHIFT_BITS)).astype(np.int32)


def window(picture: np.ndarray, pixels: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """A view of the part of the picture around these points, and its top left corner."""
    points, size = pixels.reshape(-1, 2), picture.shape[1::-1]
    low, high = (points.min(axis=0) - 1).clip(0, size).astype(int), (points.max(axis=0) + 2).clip(0, size).astype(int)
    return picture[low[1] : high[1], low[0] : high[0]], low


def fill(picture: np.ndarray, polygons: np.ndarray, counts: Sequence[int], colours: Sequence[Sequence[int]]) -> None:
    """Paint convex polygons in order.

    OpenCV's anti-aliasing fattens a shape by most of a pixel, which is metres at the far end of a trap,
    so small shapes are painted enlarged and then shrunk.
    """
    patch, corner = window(picture, polygons)
    if not patch.size:
        return
    area_px2 = patch.shape[0] * patch.shape[1]
    zoom = 4 if area_px2 < 2500 else 2 if area_px2 < 40_000 else 1
    canvas = patch if zoom == 1 else cv2.resize(patch, None, fx=zoom, fy=zoom, interpolation=cv2.INTER_NEAREST)
    edges = cv2.LINE_AA if zoom == 1 else cv2.LINE_8
    for polygon, count, colour in zip(fixed_point((polygons - corner) * zoom), counts, colours, strict=True):
        cv2.fillConvexPoly(canvas, polygon[:count], colour, edges, SHIFT_BITS)
    if zoom > 1:
        patch[:] = cv2.resize(canvas, patch.shape[1::-1], interpolation=cv2.INTER_AREA)


def facing(camera: Camera, model: Model, place_m: np.ndarray) -> np.ndarray:
    """Indices of the polygons that are turned to the camera and large enough to show."""
    sight = camera.position_m - place_m - model.polygons_m[:, 0]
    distance_m = np.linalg.norm(sight, axis=1)
    areas_px2 = model.areas_m2 * (model.normals * sight).sum(axis=1) * camera.focal_px**2 / distance_m**3
    return np.flatnonzero(areas_px2 > SMALLEST_FACE_PX2)


def paint_model(picture: np.ndarray, camera: Camera, model: Model, place_m: np.ndarray) -> None:
    shown = facing(camera, model, place_m).tolist()
    if shown:
        polygons = camera.project(model.polygons_m[shown] + place_m)
        fill(picture, polygons, [model.corner_counts[i] for i in shown], [model.colours[i] for i in shown])


def paint_shadow(picture: np.ndarray, camera: Camera, model: Model, place_m: np.ndarray) -> None:
    points = model.polygons_m[:, :4].reshape(-1, 3)
    pixels = camera.project(place_m + points - points[:, 2:] * TO_SUN / TO_SUN[2])
    outline = cv2.convexHull(pixels.astype(np.float32))[:, 0]
    patch, corner = window(picture, outline)
    if patch.size:
        shade = np.zeros_like(patch)
        cv2.fillConvexPoly(shade, fixed_point(outline - corner), (255, 255, 255), cv2.LINE_AA, SHIFT_BITS)
        patch[:] = cv2.subtract(patch, cv2.multiply(patch, shade, scale=SHADOW_STRENGTH / 255))
