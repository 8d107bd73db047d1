"""A camera with a true lens over a flat, straight road."""

import math
from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True)
class Pinhole:
    """Stands over the road's origin, with y along the road toward the vanishing point."""

    matrix: np.ndarray  # from an offset in metres to homogeneous pixels
    height_m: float

    @classmethod
    def facing(
        cls, vanishing: np.ndarray, size: tuple[int, int], focal_px: float, height_m: float, roll: float
    ) -> "Pinhole":
        lens = np.array([[focal_px, 0, size[0] / 2], [0, focal_px, size[1] / 2], [0, 0, 1]])
        along = np.linalg.solve(lens, vanishing)
        along *= math.copysign(1 / np.linalg.norm(along), along[2])
        up = np.cross([math.cos(roll), math.sin(roll), 0], along)
        up *= math.copysign(1 / np.linalg.norm(up), -up[1])
        return cls(lens @ np.column_stack([np.cross(along, up), along, up]), height_m)

    def to_image(self, points_m: np.ndarray) -> np.ndarray:
        rays = (points_m - (0, 0, self.height_m)) @ self.matrix.T
        return rays[..., :2] / np.maximum(rays[..., 2:], 0.1)

    def to_road(self, points: np.ndarray) -> np.ndarray:
        rays = np.insert(points, 2, 1, axis=-1) @ np.linalg.inv(self.matrix).T
        return rays[..., :2] * self.height_m / np.maximum(-rays[..., 2:], 1e-3)
