"""Beside the traffic: people on foot, and vehicles that stop, enter or leave. None gives way to another."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from videos.bodies import LOOKS, body
from videos.routes import STEP_M, along, traced
from videos.scene import Scene
from videos.vehicle import Vehicle

ZONE_BEYOND_KERB_M = 3.4
DOORS_M, FOOTWAY_M = 5.5, (2.1, 2.9)  # beyond the kerb
BAY_M, TURN_RADIUS_M, PULL_IN_M = 8.0, 3.0, 10.0
CRUISE_MPS, TURNING_MPS, BRAKING_MPS2 = 7.0, 2.5, 1.5


@dataclass(frozen=True)
class Errand:
    """`kind` is empty for one who only stands at a stall. A walker's time is that of setting out."""

    kind: str
    time_s: float
    vehicle: Vehicle
    duration_s: float = float("nan")


@lru_cache(maxsize=4)
def errands(scene: Scene) -> tuple[Errand, ...]:
    if (bustle := scene.bustle) is None:
        return ()
    random = np.random.default_rng([scene.seed, 5])

    def moments_s(rate_h: float) -> list[float]:
        return sorted(random.uniform(10, scene.duration_s - 20, round(rate_h * scene.duration_s / 3600)))

    return (
        *(_walk(scene, time_s, random) for time_s in moments_s(bustle.walkers_h)),
        *(_stall(scene, random) for _ in range(bustle.stalls)),
        *_stops(scene, moments_s(bustle.stops_h), random),
        *(_turn(scene, time_s, random) for time_s in moments_s(bustle.turns_h)),
    )


def _walk(scene: Scene, time_s: float, random: np.random.Generator) -> Errand:
    """From one door along the footway to another, which for one in three is across the road."""
    side, kerb_m = random.choice([-1, 1]), scene.road_width_m / 2
    footway_m, doors_m = side * (kerb_m + random.uniform(*FOOTWAY_M)), side * (kerb_m + DOORS_M)
    start_m, way = random.uniform(scene.trap_m[0] + 2, scene.trap_m[1] - 2), random.choice([-1, 1])
    if crosses := random.random() < 1 / 3:
        end_m = np.clip(start_m + way * random.uniform(1, 8), *scene.trap_m)
    else:
        end_m = start_m + way * random.uniform(15, 50)
    corners = [(doors_m, start_m), (footway_m, start_m), (footway_m, end_m), (-doors_m if crosses else doors_m, end_m)]
    path_m = traced(corners)
    times_s = time_s + np.arange(len(path_m)) * STEP_M / random.uniform(1, 1.6)
    return Errand("PED", time_s, along(scene, "pedestrian", path_m, times_s, random))


def _stall(scene: Scene, random: np.random.Generator) -> Errand:
    times_s = np.arange(0, scene.duration_s + 4, 4)
    place_m = random.choice([-1, 1]) * (scene.road_width_m / 2 + FOOTWAY_M[1]), random.uniform(*scene.trap_m)
    x_m, y_m = (place_m + random.uniform(-0.4, 0.4, (len(times_s), 2))).T
    model = body("pedestrian", scene.seed, int(random.integers(LOOKS)), facing_camera=True)
    return Errand("", 0, Vehicle(0, "PED", "down", model, x_m, times_s, y_m, "pedestrian"))


def _stops(scene: Scene, moments_s: list[float], random: np.random.Generator) -> Iterator[Errand]:
    """Half park beyond the kerb for a minute or so, and half set a passenger down with two wheels on the road."""
    places_m = np.arange(scene.trap_m[0] + BAY_M, scene.trap_m[1] - BAY_M / 2, BAY_M)
    taken_until_s = {(side, place_m): 0.0 for side in (-1, 1) for place_m in places_m}
    for time_s in moments_s:
        free = [bay for bay, until_s in taken_until_s.items() if until_s < time_s - 10]
        (side, place_m), parks = free[random.integers(len(free))], random.random() < 0.5
        duration_s, aside_m = (random.uniform(30, 120), 2.0) if parks else (random.uniform(8, 20), 0.9)
        taken_until_s[side, place_m] = time_s + duration_s
        y_m = np.arange(0, scene.road_length_m, STEP_M)[::-side]
        pulled_in = (1 + np.cos(np.pi * np.minimum(abs(y_m - place_m) / PULL_IN_M, 1))) / 2
        path_m = np.column_stack([side * (scene.road_width_m / 2 - 1.1 + aside_m * pulled_in), y_m])
        times_s = time_s + _driven_s(len(path_m), at := int(np.argmax(pulled_in)), slowest_mps=0.3)
        times_s[at + 1 :] += duration_s
        shape = "MC" if parks and random.random() < 0.4 else "LV"
        yield Errand("PSV", time_s, along(scene, shape, path_m, times_s, random), duration_s)


def _turn(scene: Scene, time_s: float, random: np.random.Generator) -> Errand:
    """Into a driveway, or out of one."""
    side, enters, kerb_m = random.choice([-1, 1]), random.random() < 0.5, scene.road_width_m / 2
    place_m, onward = random.uniform(scene.trap_m[0] + 4, scene.trap_m[1] - 6), -side if enters else side
    lane_m, angles = kerb_m - random.uniform(1.1, 2), np.linspace(0, np.pi / 2, 10)
    bend = np.column_stack(
        [
            side * (lane_m + TURN_RADIUS_M * (1 - np.sin(angles))),
            place_m + onward * TURN_RADIUS_M * (1 - np.cos(angles)),
        ]
    )
    path_m = traced([(side * (kerb_m + DOORS_M), place_m), *bend, (side * lane_m, scene.road_length_m * (onward > 0))])
    path_m = path_m if enters else path_m[::-1]
    times_s = time_s + _driven_s(len(path_m), int(np.argmin(abs(abs(path_m[:, 0]) - kerb_m))), TURNING_MPS)
    return Errand("EEV", time_s, along(scene, random.choice(["LV", "MC"]), path_m, times_s, random))


def _driven_s(count: int, at: int, slowest_mps: float) -> np.ndarray:
    """The time of each point, from that of the one at which it is slowest."""
    speeds_mps = np.sqrt(slowest_mps**2 + 2 * BRAKING_MPS2 * STEP_M * abs(np.arange(count) - at))
    times_s = np.cumsum(STEP_M / np.minimum(speeds_mps, CRUISE_MPS))
    return times_s - times_s[at]
