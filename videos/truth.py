"""Exact crossings, speeds and calibration points of a scene."""

import json

import numpy as np
import pandas as pd

from analysis.base.units import KMH_PER_MPS
from videos.junction import ARMS, LINE_BEYOND_M, mouth_m, movements, on_arm
from videos.render import picture_box
from videos.roadside import ZONE_BEYOND_KERB_M, Errand, errands
from videos.scene import Scene
from videos.traffic import STEP_S, vehicles
from videos.vehicle import Vehicle

COLUMNS = ["vehicle_id", "vehicle_class", "direction", "video_s", "x", "y", "spot_kmh"]
ROAD = """
[road]
manual = "mkji-1997"
type = "2/2UD"
width_m = {width_m}
edge = "shoulder"
edge_width_m = 1.5
side_friction = "L"
city_population = 650000
"""


def crossings(scene: Scene, distance_m: float) -> pd.DataFrame:
    """Each passage, during the clip, of the line across the road at this distance from the camera's foot."""
    rows = []
    for vehicle in vehicles(scene):
        if vehicle.shape == "pedestrian" or (rough := _reaching(vehicle, distance_m)) is None:
            continue
        # A vehicle is at the bottom of its box, which for a round wheel lies a little behind its nearest point.
        box_m = scene.camera.to_road([_foot(scene, vehicle, rough[0])])[0, 1]
        time_s, spot_kmh = _reaching(vehicle, 2 * distance_m - box_m) or (-1, 0)
        if 0 <= time_s <= scene.frame_times_s[-1]:
            who = vehicle.vehicle_id, vehicle.vehicle_class, vehicle.direction
            rows.append((*who, time_s, *_foot(scene, vehicle, time_s), spot_kmh))
    return pd.DataFrame(rows, columns=COLUMNS).sort_values("video_s", ignore_index=True)


def _reaching(vehicle: Vehicle, distance_m: float) -> tuple[float, float] | None:
    """The time and speed at which its nearest end is this far from the camera."""
    for step in np.flatnonzero(np.diff(vehicle.y_m > distance_m)):
        before_m, after_m = vehicle.y_m[step : step + 2]
        time_s = vehicle.times_s[step] + STEP_S * (distance_m - before_m) / (after_m - before_m)
        return time_s, KMH_PER_MPS * abs(after_m - before_m) / STEP_S
    return None


def _foot(scene: Scene, vehicle: Vehicle, time_s: float) -> tuple[float, float]:
    left, _, right, bottom = picture_box(scene, vehicle, time_s)
    return (left + right) / 2, bottom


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


def line_ends(scene: Scene, distance_m: float) -> np.ndarray:
    """In the picture, of a line across the whole road at this distance."""
    ends = scene.camera.to_image([(side * (scene.road_width_m / 2 + 1), distance_m) for side in (-1, 1)])
    return ends.clip(0, scene.size)


def site_text(scene: Scene, calibrated: bool = True) -> str:
    """A site file for the scene, with the lines `near` and `far`."""
    image, road_m = (points.round(2).tolist() for points in calibration_points(scene))
    text = f'format = 1\nname = "Rendered road"\npicture_size = {list(scene.size)}\n'
    for name, distance_m in zip(("near", "far"), scene.trap_m, strict=True):
        text += f'\n[[lines]]\nname = "{name}"\npoints = {line_ends(scene, distance_m).round(2).tolist()}\n'
        text += 'directions = { down = "inbound", up = "outbound" }\n'
    text += f'\n[trap]\nlines = ["near", "far"]\nlength_m = {scene.trap_length_m:g}\n'
    if calibrated:
        text += f"\n[calibration]\nimage = {image}\nroad_m = {road_m}\n"
    if scene.bustle:
        text += (
            f"\n[[roadside]]\npoints = {zone_corners(scene).round(2).tolist()}\nlength_m = {scene.trap_length_m:g}\n"
        )
    return text + ROAD.format(width_m=float(scene.road_width_m))


def inside_trap(scene: Scene) -> pd.DataFrame:
    """The distance that each vehicle drove between the trap's lines, and the time that it spent there."""
    times_s = np.arange(0, scene.duration_s, STEP_S / 5)
    rows = []
    for vehicle in vehicles(scene):
        y_m = np.interp(times_s, vehicle.times_s, vehicle.y_m).clip(*scene.trap_m)
        steps_inside = np.count_nonzero((y_m > scene.trap_m[0]) & (y_m < scene.trap_m[1]))
        if steps_inside and vehicle.shape != "pedestrian":
            rows.append((vehicle.vehicle_class, vehicle.direction, np.ptp(y_m), steps_inside * STEP_S / 5))
    return pd.DataFrame(rows, columns=["vehicle_class", "direction", "distance_m", "time_s"])


def zone_corners(scene: Scene) -> np.ndarray:
    """In the picture, of the stretch between the trap's lines with its footways."""
    (near_m, far_m), half_m = scene.trap_m, scene.road_width_m / 2 + ZONE_BEYOND_KERB_M
    return scene.camera.to_image([(-half_m, near_m), (half_m, near_m), (half_m, far_m), (-half_m, far_m)])


def roadside_events(scene: Scene) -> pd.DataFrame:
    """Each with its time and place. Those who pass through are timed as they come into the zone."""
    times_s, half_m = scene.frame_times_s, scene.road_width_m / 2 + ZONE_BEYOND_KERB_M
    slow = [Errand("SMV", 0, vehicle) for vehicle in vehicles(scene) if vehicle.vehicle_class == "UM"]
    rows = []
    for errand in (*errands(scene), *slow):
        vehicle, time_s = errand.vehicle, errand.time_s
        if errand.kind in ("PED", "SMV"):
            present_s = times_s[(times_s >= vehicle.times_s[0]) & (times_s <= vehicle.times_s[-1])]
            x_m, y_m, _ = np.reshape([vehicle.place_m(moment_s) for moment_s in present_s], (-1, 3)).T
            time_s = next(iter(present_s[(abs(x_m) < half_m) & (y_m > scene.trap_m[0]) & (y_m < scene.trap_m[1])]), -1)
        if errand.kind and time_s >= 0:
            rows.append((errand.kind, time_s, *_foot(scene, vehicle, time_s), errand.duration_s))
    return pd.DataFrame(rows, columns=["kind", "video_s", "x", "y", "duration_s"]).sort_values(
        "video_s", ignore_index=True
    )


def junction_text(scene: Scene) -> str:
    """A site file with a line across each arm."""
    assert scene.crossroads
    out_m, half_m = mouth_m(scene, scene.crossroads) + LINE_BEYOND_M, scene.road_width_m / 2 + 2
    text = f'format = 1\nname = "Rendered junction"\npicture_size = {list(scene.size)}\n'
    for number, name in enumerate(ARMS):
        ends = scene.camera.to_image([on_arm(scene.crossroads, number, out_m, side * half_m) for side in (-1, 1)])
        text += f'\n[[lines]]\nname = "{name}"\npoints = {ends.clip(0, scene.size).round(2).tolist()}\n'
    return text + f"\n[{'roundabout' if scene.crossroads.island_m else 'junction'}]\narms = {json.dumps(ARMS)}\n"


def turns(scene: Scene) -> pd.DataFrame:
    """Each vehicle that enters the junction during the clip."""
    rows = [(each.from_arm, each.to_arm, each.vehicle.vehicle_class, each.entry_s) for each in movements(scene)]
    return pd.DataFrame(rows, columns=["from_arm", "to_arm", "vehicle_class", "video_s"]).query(
        "video_s < @scene.duration_s"
    )
