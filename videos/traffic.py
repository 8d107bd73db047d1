"""Left-hand traffic in which each vehicle keeps its place across the road and follows whatever blocks it."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from videos.bodies import LOOKS, body
from videos.junction import movements
from videos.roadside import errands
from videos.scene import CLASSES, Scene
from videos.solids import Model
from videos.vehicle import Vehicle

KMH_PER_MPS = 3.6
STEP_S = 0.1
BRAKING_STEPS = 10
LONGEST_TRIP_STEPS = 6000
LONGEST_VEHICLE_M = 12.0
GAP_M = 1.5
CROSSING_M = 4.0
SIDE_GAP_M = 0.25
PLACES_TRIED = 6
SHARE_OF_SPEED_RANGE = {"LV": (0.15, 1.0), "HV": (0.1, 0.7), "MC": (0.05, 1.0), "UM": (0.0, 0.08)}
SHARE_OF_WAY_TO_KERB = {"LV": (0.0, 0.45), "HV": (0.0, 0.25), "MC": (0.25, 0.9), "UM": (0.97, 1.0)}
THREE_WHEELED = {"MC": "three-wheeler", "UM": "rickshaw"}


@dataclass(frozen=True, eq=False)
class _Trip:
    model: Model
    offset_m: float  # from the centre line
    first_step: int
    driven_m: np.ndarray  # by the front


@lru_cache(maxsize=4)
def vehicles(scene: Scene) -> tuple[Vehicle, ...]:
    """Every vehicle that is on the road at some time of the clip."""
    if scene.crossroads:
        return tuple(replace(each.vehicle, vehicle_id=number) for number, each in enumerate(movements(scene), 1))
    found: list[Vehicle] = []
    for direction in ("down", "up"):
        for vehicle_class, shape, trip in _trips(scene, direction):
            times_s = (trip.first_step + np.arange(len(trip.driven_m))) * STEP_S
            if direction == "down":
                x_m, y_m = trip.offset_m, scene.road_length_m - trip.driven_m
            else:
                x_m, y_m = -trip.offset_m, trip.driven_m - trip.model.length_m
            if times_s[-1] >= 0:
                found.append(Vehicle(len(found) + 1, vehicle_class, direction, trip.model, x_m, times_s, y_m, shape))
    found += _pedestrians(scene, first_id=len(found) + 1)
    return (*found, *(replace(each.vehicle, vehicle_id=n) for n, each in enumerate(errands(scene), len(found) + 1)))


def _pedestrians(scene: Scene, first_id: int) -> Iterator[Vehicle]:
    """They walk along the pavements, clear of the traffic. Their class is PED."""
    random, times_s = np.random.default_rng([scene.seed, 4]), np.array([0, scene.duration_s])
    for number in range(round(scene.pedestrians_per_km * scene.road_length_m / 1000)):
        direction, speed_mps = ("up", "down")[number % 2], random.uniform(1, 1.6) * (-1) ** number
        model = body("pedestrian", scene.seed, number % LOOKS, facing_camera=direction == "down")
        x_m = random.choice([-1, 1]) * (scene.road_width_m / 2 + random.uniform(0.4, 2))
        y_m = random.uniform(0, scene.road_length_m) + speed_mps * times_s
        yield Vehicle(first_id + number, "PED", direction, model, x_m, times_s, y_m, "pedestrian")


def _trips(scene: Scene, direction: str) -> Iterator[tuple[str, str, _Trip]]:
    random = np.random.default_rng([scene.seed, direction == "down"])
    end_m = scene.road_length_m + LONGEST_VEHICLE_M
    steps = _arrival_steps(scene, random)
    ahead: list[_Trip] = []
    for step, vehicle_class in zip(steps, _classes(scene, random), strict=False):
        shape = vehicle_class
        if scene.three_wheeled_share and random.random() < scene.three_wheeled_share:
            shape = THREE_WHEELED.get(vehicle_class, vehicle_class)
        model = body(shape, scene.seed, int(random.integers(LOOKS)), facing_camera=direction == "down")
        count = min(LONGEST_TRIP_STEPS, math.ceil(scene.duration_s / STEP_S) - step + 2)
        free_m = _free_run_m(scene, vehicle_class, (step + np.arange(count)) * STEP_S, random)
        ahead = [trip for trip in ahead if trip.first_step + len(trip.driven_m) > step]
        room_m = scene.road_width_m / 2 - model.width_m - SIDE_GAP_M
        shares = random.uniform(*SHARE_OF_WAY_TO_KERB[vehicle_class], PLACES_TRIED)
        offsets_m = (SIDE_GAP_M + model.width_m / 2 + room_m * shares).tolist()
        options = [_held_back(_Trip(model, offset_m, step, free_m), ahead) for offset_m in offsets_m]
        options = [_held_at_red(scene, direction, step, driven_m) for driven_m in options]
        best = int(np.argmax([option[-1] for option in options]))
        # A trailing average softens the braking and can only put a vehicle further behind its leader.
        padded = np.pad(options[best], (BRAKING_STEPS - 1, 0), mode="edge")
        driven_m = np.convolve(padded, np.ones(BRAKING_STEPS) / BRAKING_STEPS, mode="valid")
        ahead.append(_Trip(model, offsets_m[best], step, driven_m[: np.searchsorted(driven_m, end_m) + 1]))
        yield vehicle_class, shape, ahead[-1]


def _arrival_steps(scene: Scene, random: np.random.Generator) -> list[int]:
    """Arrivals start early enough for the slowest vehicle to have driven the whole road by time zero."""
    lead_s = scene.road_length_m * KMH_PER_MPS / scene.speed_range_kmh[0]
    steps = np.arange(-math.ceil(lead_s / STEP_S), math.ceil(scene.duration_s / STEP_S))
    if law := scene.schedule:
        # Even headways, so that a short period holds the flow that the law asks for.
        flow_veh_h = law.density_veh_km(steps * STEP_S) * law.speed_kmh(steps * STEP_S)
        due = np.floor(random.random() + np.cumsum(flow_veh_h) * STEP_S / 3600)
        return steps[1:][np.diff(due) > 0].tolist()
    return steps[random.random(len(steps)) < scene.flow_veh_h * STEP_S / 3600].tolist()


def _classes(scene: Scene, random: np.random.Generator) -> Iterator[str]:
    """Dealt from shuffled packs of 20, so that the mix holds over a short clip too."""
    edges = np.cumsum(scene.mix) / sum(scene.mix)
    while True:
        for share in (random.permutation(20) + random.random()) / 20:
            yield CLASSES[np.searchsorted(edges, share)]


def _free_run_m(scene: Scene, vehicle_class: str, times_s: np.ndarray, random: np.random.Generator) -> np.ndarray:
    """Distance driven on an empty road."""
    if scene.schedule:
        speed_kmh = scene.schedule.speed_kmh(times_s) * random.uniform(0.97, 1.03)
    else:
        low, high = scene.speed_range_kmh
        cruise_kmh = low + (high - low) * random.uniform(*SHARE_OF_SPEED_RANGE[vehicle_class])
        swing = random.choice([0.0, 0.06, 0.15]) * np.sin(times_s * random.uniform(0.2, 0.5) + random.uniform(0, 7))
        speed_kmh = np.clip(cruise_kmh * (1 + swing), low, high)
        if random.random() < scene.stopping_share:
            stop_s = times_s[0] + random.uniform(0.2, 0.9) * scene.road_length_m * KMH_PER_MPS / cruise_kmh
            speed_kmh *= np.clip((np.abs(times_s - stop_s) - random.uniform(1, 3)) / 4, 0, 1)
    return (np.cumsum(speed_kmh) - speed_kmh[0]) * STEP_S / KMH_PER_MPS


def _held_back(trip: _Trip, ahead: list[_Trip]) -> np.ndarray:
    """The free run, less the distance lost behind the vehicles in its way."""
    spare_m = np.zeros_like(trip.driven_m)
    for leader in ahead:
        if abs(leader.offset_m - trip.offset_m) < (leader.model.width_m + trip.model.width_m) / 2 + SIDE_GAP_M:
            limit_m = leader.driven_m[trip.first_step - leader.first_step :][: len(spare_m)]
            shared = slice(len(limit_m))
            room_m = limit_m - leader.model.length_m - GAP_M - trip.driven_m[shared]
            spare_m[shared] = np.minimum(spare_m[shared], room_m)
    return trip.driven_m + np.minimum.accumulate(spare_m)


def _held_at_red(scene: Scene, direction: str, first_step: int, driven_m: np.ndarray) -> np.ndarray:
    if scene.signal is None:
        return driven_m
    stop_m = scene.road_length_m - scene.signal.distance_m if direction == "down" else scene.signal.distance_m
    arrival = int(np.searchsorted(driven_m, stop_m - CROSSING_M / 2)) - 1
    wait_steps = round(scene.signal.wait_s((first_step + arrival) * STEP_S) / STEP_S)
    return np.insert(driven_m, arrival, np.full(wait_steps, driven_m[arrival]))[: len(driven_m)]
