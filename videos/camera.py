"""A pinhole camera above a road: x is across the road to the right, y along it and z up, in metres."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

NEAREST_DEPTH_M = 0.5


@dataclass(frozen=True)
class Camera:
    """Stands at y = 0. In its picture, the top left pixel spans 0 to 1 each way."""

    size: tuple[int, int]
    height_m: float
    tilt_deg: float
    focal_px: float
    side_m: float = 0.0
    pan_deg: float = 0.0

    @cached_property
    def position_m(self) -> np.ndarray:
        return np.array([self.side_m, 0.0, self.height_m])

    @cached_property
    def matrix(self) -> np.ndarray:
        """Takes an offset from the camera to homogeneous pixels."""
        tilt, pan = math.radians(self.tilt_deg), math.radians(self.pan_deg)
        right = np.array([math.cos(pan), -math.sin(pan), 0.0])
        ahead = np.array([math.sin(pan) * math.cos(tilt), math.cos(pan) * math.cos(tilt), -math.sin(tilt)])
        lens = np.array([[self.focal_px, 0, self.size[0] / 2], [0, self.focal_px, self.size[1] / 2], [0, 0, 1]])
        return lens @ np.array([right, np.cross(ahead, right), ahead])

    def project(self, points_m: ArrayLike) -> np.ndarray:
        """Pixels of points in space. Points behind the lens land far outside the picture."""
        rays = (np.asarray(points_m) - self.position_m) @ self.matrix.T
        return rays[..., :2] / np.maximum(rays[..., 2:], NEAREST_DEPTH_M)

    def to_image(self, road_m: ArrayLike) -> np.ndarray:
        """Pixels of points on the road surface."""
        return self.project(np.insert(np.asarray(road_m, float), 2, 0.0, axis=-1))

    def to_road(self, pixels: ArrayLike) -> np.ndarray:
        """The road point seen at each pixel, NaN above the horizon."""
        rays = np.insert(np.asarray(pixels, float), 2, 1.0, axis=-1) @ np.linalg.inv(self.matrix).T
        drop = np.where(rays[..., 2:] < 0, -rays[..., 2:], np.nan)
        return self.position_m[:2] + rays[..., :2] * self.height_m / drop
