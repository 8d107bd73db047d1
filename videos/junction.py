"""Traffic at a crossroads or a roundabout. Each vehicle keeps one speed, and sets out when its way is free."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from videos.routes import STEP_M, along, traced
from videos.scene import CLASSES, Crossroads, Scene
from videos.vehicle import Vehicle

ARMS = ("north", "east", "south", "west")  # clockwise, from the far side
ARM_M, RING_M, LINE_BEYOND_M = 30.0, 6.5, 2.5
TURN_SHARES = (0.3, 0.45, 0.25)  # left, straight on and right
CLOCK_S, LONGEST_WAIT_S = 0.25, 20.0


@dataclass(frozen=True)
class Movement:
    from_arm: str
    to_arm: str
    entry_s: float
    vehicle: Vehicle


def mouth_m(scene: Scene, junction: Crossroads) -> float:
    """From the middle to where the arms begin."""
    return junction.island_m + RING_M if junction.island_m else scene.road_width_m / 2 + 1.5


def on_arm(junction: Crossroads, arm: int, out_m: float, inbound_side_m: float) -> np.ndarray:
    """Traffic keeps left, so it comes in on the clockwise side of an arm."""
    sin, cos = np.sin(arm * np.pi / 2), np.cos(arm * np.pi / 2)
    return np.array([sin * out_m + cos * inbound_side_m, junction.centre_m + cos * out_m - sin * inbound_side_m])


@lru_cache(maxsize=4)
def movements(scene: Scene) -> tuple[Movement, ...]:
    return tuple(_scheduled(scene, scene.crossroads)) if scene.crossroads else ()


def _scheduled(scene: Scene, junction: Crossroads) -> Iterator[Movement]:
    random, taken = np.random.default_rng([scene.seed, 6]), dict[int, list[np.ndarray]]()
    for due_s in np.sort(random.uniform(0, scene.duration_s, round(4 * scene.flow_veh_h * scene.duration_s / 3600))):
        arm, steps = int(random.integers(4)), int(random.choice([1, 2, 3], p=TURN_SHARES))
        shape = str(random.choice(CLASSES, p=scene.mix))
        path_m = _path(scene, junction, arm, steps, random.uniform(0.2, 0.85) if shape == "MC" else 0.45)
        times_s = np.arange(len(path_m)) * STEP_M / random.uniform(4, 5.5)
        footprints = _footprints(along(scene, shape, path_m, times_s, random), path_m)
        ticks = range(round(due_s / CLOCK_S), round((due_s + LONGEST_WAIT_S) / CLOCK_S))
        if (first := next((tick for tick in ticks if _is_free(footprints, taken, tick)), None)) is not None:
            for tick, discs in enumerate(footprints, first):
                taken.setdefault(tick, []).append(discs)
            vehicle, start_s = along(scene, shape, path_m, times_s + first * CLOCK_S, random), first * CLOCK_S
            entry_s = start_s + times_s[round((ARM_M - mouth_m(scene, junction) - LINE_BEYOND_M) / STEP_M)]
            yield Movement(ARMS[arm], ARMS[(arm + steps) % 4], entry_s, vehicle)


def _path(scene: Scene, junction: Crossroads, arm: int, steps: int, toward_kerb: float) -> np.ndarray:
    side_m, inner_m, exit_arm = toward_kerb * scene.road_width_m / 2, mouth_m(scene, junction), arm + steps
    corners = [on_arm(junction, arm, out_m, side_m) for out_m in (ARM_M, inner_m)]
    if junction.island_m:
        bearings = np.linspace(arm + 0.4, exit_arm - 0.4, 3 * steps) * np.pi / 2
        radius_m = junction.island_m + (0.2 + 0.6 * toward_kerb) * RING_M
        corners += list(radius_m * np.column_stack([np.sin(bearings), np.cos(bearings)]) + (0, junction.centre_m))
    elif steps != 2:
        corners.append(on_arm(junction, arm, side_m * (2 - steps), side_m))
    rough_m = traced([*corners, *(on_arm(junction, exit_arm, out_m, -side_m) for out_m in (inner_m, ARM_M))])
    rounding = np.ones(50) / 50
    return traced([rough_m[0], *np.column_stack([np.convolve(axis, rounding, "valid") for axis in rough_m.T])])


def _footprints(vehicle: Vehicle, path_m: np.ndarray) -> list[np.ndarray]:
    """At each tick, three discs along it, as rows of place and radius."""
    rows = np.searchsorted(vehicle.times_s, np.arange(0, vehicle.times_s[-1], CLOCK_S))
    reach = round(vehicle.model.length_m / 2.5 / STEP_M) * np.array([-1, 0, 1])
    radius_m = vehicle.model.width_m / 2 + 0.3
    return [np.insert(path_m[(row + reach).clip(0, len(path_m) - 1)], 2, radius_m, axis=1) for row in rows]


def _is_free(footprints: list[np.ndarray], taken: dict[int, list[np.ndarray]], first_tick: int) -> bool:
    for tick, ours in enumerate(footprints, first_tick):
        if tick in taken:
            theirs = np.vstack(taken[tick])
            if (np.linalg.norm(ours[:, None, :2] - theirs[:, :2], axis=2) < ours[:, 2:] + theirs[:, 2]).any():
                return False
    return True
