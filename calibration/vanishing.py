"""The road's vanishing point, from the paths of the traffic on it."""

import numpy as np

ANGLE_NOISE = 0.01  # in radians: what steering leaves, however long a path is
END_NOISE = 0.1  # of a vehicle's size, at each end of its path


def vanishing_point(starts: np.ndarray, ends: np.ndarray, sizes_px: np.ndarray) -> np.ndarray:
    """Where straight paths meet, as (x, y, w). On a road seen from the side, w is near 0.

    Paths that point elsewhere, as those of vehicles that turn or change lane do, have little say.
    """
    middles, steps = (starts + ends) / 2, ends - starts
    centre, lengths_px = middles.mean(axis=0), np.linalg.norm(steps, axis=1)
    unit_px = float(np.median(lengths_px))
    middles, normals = (middles - centre) / unit_px, steps[:, ::-1] * (1, -1) / lengths_px[:, None]
    lines = np.column_stack([normals, -(normals * middles).sum(axis=1)])
    noise = np.hypot(ANGLE_NOISE, END_NOISE * sizes_px / lengths_px)

    def reach(points: np.ndarray) -> np.ndarray:
        return np.linalg.norm(points[..., None, :2] - middles * points[..., None, 2:], axis=-1) + 1e-9

    def misses(points: np.ndarray) -> np.ndarray:
        return (points @ lines.T / reach(points) / noise) ** 2

    pairs = np.random.default_rng(0).integers(len(lines), size=(2, 200))
    guesses = np.cross(*lines[pairs[:, pairs[0] != pairs[1]]])
    guesses = guesses[np.linalg.norm(guesses, axis=1) > 1e-9]
    guesses = np.vstack([guesses, [*steps[0] / lengths_px[0], 0]])
    guesses /= np.linalg.norm(guesses, axis=1, keepdims=True)
    point = guesses[np.argmin(np.log1p(misses(guesses)).sum(axis=1))]
    for _ in range(20):
        weights = 1 / (noise * reach(point)) ** 2 / (1 + misses(point)) ** 2
        point = np.linalg.eigh(lines.T * weights @ lines).eigenvectors[:, 0]
    return np.append(point[:2] * unit_px + centre * point[2], point[2])
