"""A wide lens, by the division model with one radial term."""

from dataclasses import dataclass

import numpy as np

RADIAL_RANGE = (-0.6, 0.3)


@dataclass(frozen=True)
class Lens:
    """`radial` is negative for barrel distortion. Radius is measured in half diagonals of the picture."""

    picture_size: tuple[int, int] = (2, 2)
    radial: float = 0.0

    def straightened(self, points: np.ndarray) -> np.ndarray:
        if not self.radial:
            return points
        return self._scaled(points, 1 / (1 + self.radial * self._radii_squared(points)))

    def bent(self, points: np.ndarray) -> np.ndarray:
        with np.errstate(invalid="ignore"):
            return self._scaled(points, 2 / (1 + np.sqrt(1 - 4 * self.radial * self._radii_squared(points))))

    def _radii_squared(self, points: np.ndarray) -> np.ndarray:
        centre = np.divide(self.picture_size, 2)
        return ((points - centre) ** 2).sum(axis=-1, keepdims=True) / (centre @ centre)

    def _scaled(self, points: np.ndarray, factors: np.ndarray) -> np.ndarray:
        centre = np.divide(self.picture_size, 2)
        return centre + (points - centre) * factors
