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
class Signal:
    """A crossing at which both directions stop, so that queues form and clear."""

    distance_m: float  # from the camera's foot
    cycle_s: float = 45.0
    red_s: float = 15.0

    def wait_s(self, time_s: float) -> float:
        """Of a vehicle that arrives at this time. Red ends each cycle."""
        until_green_s = -time_s % self.cycle_s
        return until_green_s if until_green_s < self.red_s else 0


@dataclass(frozen=True)
class Bustle:
    """What goes on at the roadside, between the trap's lines. Rates are an hour's, on both sides together."""

    walkers_h: float
    stops_h: float
    turns_h: float
    stalls: int = 2


@dataclass(frozen=True)
class Crossroads:
    """A second road across the first, or with an island, a roundabout. Flow is then that of each arm."""

    centre_m: float  # from the camera's foot
    island_m: float = 0.0  # its radius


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
    signal: Signal | None = None
    bustle: Bustle | None = None
    crossroads: Crossroads | None = None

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


def stop_and_go(scene: Scene) -> Scene:
    """With a signal in the middle of the trap, and one driver in ten who stops for a moment anywhere."""
    return replace(scene, signal=Signal(sum(scene.trap_m) / 2), stopping_share=0.1)


def any_camera(seed: int = 0) -> Scene:
    """720p from a height, zoom and angle that the seed chooses: over the road or beside it."""
    random = np.random.default_rng([seed, 77])
    height_m, focal_px = random.uniform(6, 14), random.uniform(900, 2200)
    near_m = height_m * random.uniform(1.6, 3.2) + focal_px / 400
    side_m = random.choice([0, random.uniform(-4, 4), random.uniform(6, 9) * random.choice([-1, 1])])
    tilt_deg = np.degrees(np.arctan(height_m / near_m) - np.arctan(250 / focal_px))
    pan_deg = random.uniform(-4, 4) - np.degrees(np.arctan(side_m / near_m / 1.5))
    camera = Camera((1280, 720), height_m, tilt_deg, focal_px, side_m, pan_deg)
    return Scene(seed, camera, (1.1 * near_m, 2.2 * near_m), fps=8, flow_veh_h=1500, mix=(0.4, 0.07, 0.5, 0.03))


def street(seed: int = 0, busyness: float = 1.0) -> Scene:
    """720p over 50 m of a street with all four kinds of side friction, and a signal whose queue is none of them."""
    return Scene(
        seed,
        Camera((1280, 720), height_m=9, tilt_deg=17, focal_px=1350, side_m=(seed % 3 - 1) * 1.5),
        trap_m=(22, 72),
        duration_s=600,
        fps=8,
        road_width_m=9,
        flow_veh_h=700,
        mix=(0.3, 0.04, 0.56, 0.1 * busyness),
        speed_range_kmh=(14, 45),
        three_wheeled_share=0.3,
        signal=Signal(47, cycle_s=75, red_s=25),
        bustle=Bustle(240 * busyness, 130 * busyness, 150 * busyness),
    )


def crossroads(seed: int = 0, island_m: float = 0.0) -> Scene:
    """720p from a mast at the corner of a junction that is full of motorcycles."""
    camera = Camera((1280, 720), height_m=13, tilt_deg=19, focal_px=1100, side_m=-14, pan_deg=20)
    junction = Crossroads(38, island_m)
    return Scene(seed, camera, (0, 0), 200, 8, 9, flow_veh_h=2000, mix=(0.16, 0.02, 0.82, 0), crossroads=junction)


def roundabout(seed: int = 0) -> Scene:
    return crossroads(seed, island_m=4)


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
PRESETS |= {"stop-and-go": lambda seed=0: stop_and_go(trap_100(seed)), "any-camera": any_camera, "street": street}
PRESETS |= {"crossroads": crossroads, "roundabout": roundabout}
