"""Exact crossings, speeds and calibration points of a scene."""

import numpy as np
import pandas as pd

from videos.render import picture_box
from videos.scene import Scene
from videos.traffic import KMH_PER_MPS, STEP_S, vehicles

COLUMNS = ["vehicle_id", "vehicle_class", "direction", "video_s", "x", "y", "spot_kmh"]


def crossings(scene: Scene, distance_m: float) -> pd.DataFrame:
    """Each passage, during the clip, of the line across the road at this distance from the camera's foot."""
    rows = []
    for vehicle in vehicles(scene):
        for step in np.flatnonzero(np.diff(vehicle.y_m > distance_m)):
            before_m, after_m = vehicle.y_m[step : step + 2]
            time_s = vehicle.times_s[step] + STEP_S * (distance_m - before_m) / (after_m - before_m)
            if 0 <= time_s <= scene.frame_times_s[-1]:
                left, _, right, bottom = picture_box(scene, vehicle, time_s)
                spot_kmh = KMH_PER_MPS * abs(after_m - before_m) / STEP_S
                who = vehicle.vehicle_id, vehicle.vehicle_class, vehicle.direction
                rows.append((*who, time_s, (left + right) / 2, bottom, spot_kmh))
    return pd.DataFrame(rows, columns=COLUMNS).sort_values("video_s", ignore_index=True)


def trap_crossings(scene: Scene) -> pd.DataFrame:
    """Crossings of the lines `near` and `far`, with travel time and speed where the clip holds both."""
    near, far = (crossings(scene, distance_m) for distance_m in scene.trap_m)
    travel_s = (far.set_index("vehicle_id").video_s - near.set_index("vehicle_id").video_s).abs()
    both = pd.concat([near.assign(line="near"), far.assign(line="far")]).sort_values("video_s", ignore_index=True)
    both["travel_s"] = both.vehicle_id.map(travel_s)
    return both.assign(speed_kmh=KMH_PER_MPS * scene.trap_length_m / both.travel_s)


def calibration_points(scene: Scene) -> tuple[np.ndarray, np.ndarray]:
    """The trap's corners in the picture and on the road: near left, near right, far right, far left."""
    (near_m, far_m), half_m = scene.trap_m, scene.road_width_m / 2
    road_m = np.array([(-half_m, near_m), (half_m, near_m), (half_m, far_m), (-half_m, far_m)])
    return scene.camera.to_image(road_m), road_m
