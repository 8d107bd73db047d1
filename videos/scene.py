"""Everything that decides a rendered clip, and the scenes that tests and benchmarks use."""

from dataclasses import dataclass, replace

import numpy as np

from videos.camera import Camera

CLASSES = ("LV", "HV", "MC", "UM")
FARTHEST_M = 400.0


@dataclass(frozen=True)
class Greenshields:
    """Traffic whose speed falls in a straight line with density, one density per period, in each direction."""

    free_speed_kmh: float
    jam_density_veh_km: float
    densities_veh_km: tuple[float, ...]
    period_s: float

    def density_veh_km(self, time_s: np.ndarray) -> np.ndarray:
        period = np.clip(time_s // self.period_s, 0, len(self.densities_veh_km) - 1).astype(int)
        return np.array(self.densities_veh_km)[period]

    def speed_kmh(self, time_s: np.ndarray) -> np.ndarray:
        return self.free_speed_kmh * (1 - self.density_veh_km(time_s) / self.jam_density_veh_km)


@dataclass(frozen=True)
class Scene:
    """A road, its traffic and a camera. A schedule, if given, replaces the flow and the speed range."""

    seed: int
    camera: Camera
    trap_m: tuple[float, float]  # distances of the near and the far line from the camera's foot
    duration_s: float = 60.0
    fps: int = 25
    road_width_m: float = 12.0
    flow_veh_h: float = 2400.0  # each direction
    mix: tuple[float, float, float, float] = (0.28, 0.07, 0.60, 0.05)  # in the order of CLASSES
    speed_range_kmh: tuple[float, float] = (15.0, 80.0)
    stopping_share: float = 0.0
    three_wheeled_share: float = 0.0  # of MC, which are then bentor and bajaj, and of UM, which are becak
    pedestrians_per_km: float = 0.0
    schedule: Greenshields | None = None
    caption: str = ""

    @property
    def size(self) -> tuple[int, int]:
        return self.camera.size

    @property
    def trap_length_m(self) -> float:
        return self.trap_m[1] - self.trap_m[0]

    @property
    def road_length_m(self) -> float:
        """How far from the camera traffic runs: to the top of the picture, where that is within reach."""
        top_m = self.camera.to_road([(0, 0), (self.size[0], 0)])[:, 1].max()
        return float(np.fmin(top_m + 1, FARTHEST_M))

    @property
    def frame_times_s(self) -> np.ndarray:
        return np.arange(round(self.duration_s * self.fps)) / self.fps


def sample(seed: int = 132) -> Scene:
    """The bundled clip, with a 30 m trap. With this seed, every vehicle is over half in view as it crosses."""
    return Scene(
        seed,
        Camera((960, 540), height_m=10, tilt_deg=19.5, focal_px=1050),
        trap_m=(20, 50),
        duration_s=30,
        road_width_m=11,
        flow_veh_h=1700,
        mix=(0.25, 0.1, 0.55, 0.1),
        speed_range_kmh=(15, 60),
        caption="Rendered sample, not real footage",
    )


def market(seed: int = 0) -> Scene:
    """A slow street with becak, bentor, bajaj, bicycles and pedestrians."""
    return replace(
        sample(seed),
        flow_veh_h=1100,
        mix=(0.15, 0.1, 0.45, 0.3),
        speed_range_kmh=(15, 40),
        three_wheeled_share=0.5,
        pedestrians_per_km=150,
        caption="",
    )


def trap_100(seed: int = 0) -> Scene:
    """1080p from a 10 m footbridge."""
    return Scene(seed, Camera((1920, 1080), height_m=10, tilt_deg=14.5, focal_px=2500, side_m=1), trap_m=(25, 125))


def trap_200(seed: int = 0) -> Scene:
    """1080p from a 12 m mast arm."""
    return Scene(seed, Camera((1920, 1080), height_m=12, tilt_deg=11.5, focal_px=3100, side_m=2), trap_m=(36, 236))


def rush_hour(seed: int = 0) -> Scene:
    """A small, cheap clip whose six one-minute periods lie on a known speed-density line."""
    law = Greenshields(60, 150, densities_veh_km=(15, 30, 45, 60, 75, 90), period_s=60)
    return Scene(
        seed,
        Camera((640, 360), height_m=12, tilt_deg=27, focal_px=640),
        trap_m=(16, 36),
        duration_s=law.period_s * len(law.densities_veh_km),
        fps=10,
        mix=(0.35, 0.05, 0.6, 0.0),
        schedule=law,
    )


PRESETS = {"sample": sample, "market": market, "trap-100": trap_100, "trap-200": trap_200, "rush-hour": rush_hour}
