"""Road users that follow a path of any shape."""

import numpy as np

from videos.bodies import LOOKS, body
from videos.scene import Scene
from videos.vehicle import Vehicle

STEP_M = 0.1


def traced(corners: list) -> np.ndarray:
    """Points a step apart."""
    reached_m = np.cumsum([0, *np.linalg.norm(np.diff(corners, axis=0), axis=1)])
    return np.column_stack(
        [np.interp(np.arange(0, reached_m[-1], STEP_M), reached_m, axis) for axis in np.transpose(corners)]
    )


def along(scene: Scene, shape: str, path_m: np.ndarray, times_s: np.ndarray, random: np.random.Generator) -> Vehicle:
    """With its middle on the path, and facing along it."""
    is_coming = bool(path_m[-1, 1] < path_m[0, 1])
    model = body(shape, scene.seed, int(random.integers(LOOKS)), facing_camera=is_coming)
    right, ahead = np.gradient(path_m, axis=0).T * (-1 if is_coming else 1)
    turns = np.arctan2(-right, ahead)
    near_m = path_m[:, 1] - (model.length_m * abs(np.cos(turns)) + model.width_m * abs(np.sin(turns))) / 2
    who = "PED" if shape == "pedestrian" else shape, "down" if is_coming else "up"
    return Vehicle(0, *who, model, path_m[:, 0], times_s, near_m, shape, np.degrees(np.unwrap(turns)))
