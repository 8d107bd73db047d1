"""A rendered road user: its body, and where that is at each moment."""

from dataclasses import dataclass

import numpy as np

from videos.solids import Model, turned

TURN_STEP_DEG = 5


@dataclass(frozen=True, eq=False)
class Vehicle:
    """Its position is that of its end nearest the camera, and moves evenly between the samples."""

    vehicle_id: int
    vehicle_class: str
    direction: str  # in the picture: "down" comes toward the camera
    model: Model
    x_m: float | np.ndarray
    times_s: np.ndarray
    y_m: np.ndarray
    shape: str  # its class, or its kind where that is not the class's usual one
    turns_deg: np.ndarray | None = None  # from its direction, to the left

    def place_m(self, time_s: float) -> np.ndarray:
        x_m = np.interp(time_s, self.times_s, self.x_m) if np.ndim(self.x_m) else self.x_m
        return np.array([x_m, np.interp(time_s, self.times_s, self.y_m), 0.0])

    def model_at(self, time_s: float) -> Model:
        steps = 0 if self.turns_deg is None else round(np.interp(time_s, self.times_s, self.turns_deg) / TURN_STEP_DEG)
        return turned(self.model, steps * TURN_STEP_DEG) if steps else self.model
