"""The shapes of the vehicles, at true size in metres."""

from functools import lru_cache

import numpy as np

from videos.solids import Colour, Model, Solid, Span, assemble

TYRE, GLASS, TRIM, STEEL = (24, 24, 26), (62, 50, 40), (42, 42, 44), (175, 175, 172)
HEADLAMP, TAIL_LAMP, PLATE, SKIN = (255, 255, 255), (35, 30, 235), (225, 228, 228), (95, 130, 180)
PAINTS = (
    *((240, 240, 238), (225, 228, 230), (185, 182, 180), (135, 130, 128), (52, 48, 46), (70, 62, 60)),
    *((45, 40, 185), (160, 85, 35), (200, 150, 70), (60, 140, 45), (40, 195, 235), (35, 115, 230), (50, 45, 115)),
)
LOOKS = 60  # per class; vehicles share models, so that an hour of traffic is cheap to build


def _paint(random: np.random.Generator) -> Colour:
    blue, green, red = (PAINTS[random.integers(len(PAINTS))] + random.integers(-12, 13, 3)).tolist()
    return blue, green, red


def _chassis(paint: Colour, width: float, length: float, z: Span, wheel: float) -> list[Solid]:
    """The lower body with its lamps, on four wheels of this diameter, over its dark footprint."""
    body = Solid(2, paint, (width, width - 0.06), (0, length), z, (0.05, length - 0.12))
    body.paint("front rear", TRIM, (0, 1), (0, 0.16)).paint("front", TRIM, (0.26, 0.74), (0.45, 0.88))
    body.paint("front rear", PLATE, (0.38, 0.62), (0.2, 0.4))
    for span in ((0.03, 0.23), (0.77, 0.97)):
        body.paint("front", HEADLAMP, span, (0.6, 0.9)).paint("rear", TAIL_LAMP, span, (0.6, 0.9))
    parts = [Solid(0, (34, 33, 33), width, (0, length), (0, 0.01)), body]
    for axle in (0.2 * length, 0.81 * length):
        for colour, radius in ((TYRE, wheel / 2), (STEEL, wheel / 4)):
            up = ((wheel / 2 - radius - z[0]) / (z[1] - z[0]), (wheel / 2 + radius - z[0]) / (z[1] - z[0]))
            body.paint("left right", colour, ((axle - radius) / length, (axle + radius) / length), up, rounded=True)
        tread = (axle - wheel / 3, axle + wheel / 3)
        parts += [Solid(1, TYRE, 0.24, tread, (0, z[0]), x=side * (width / 2 - 0.14)) for side in (-1, 1)]
    return parts


def _glazed(cabin: Solid, side_windows: int, up: Span = (0.12, 0.88)) -> Solid:
    cabin.paint("front", GLASS, (0.05, 0.95), (up[0] - 0.08, 0.93)).paint("rear", GLASS, (0.1, 0.9), up)
    step = 0.92 / side_windows
    for start in 0.04 + step * np.arange(side_windows):
        cabin.paint("left right", GLASS, (start + 0.06 * step, start + 0.94 * step), up)
    return cabin


def _light_vehicle(random: np.random.Generator) -> list[Solid]:
    paint, length, width = _paint(random), random.uniform(3.9, 4.6), random.uniform(1.62, 1.8)
    sedan, mpv, pickup = (0.92, 1.45, (0.16, 0.73), (0.3, 0.56)), (1.0, 1.72, (0.02, 0.78), (0.09, 0.62)), (
        1.0, 1.8, (0.58, 0.95), (0.6, 0.84),
    )  # fmt: skip
    shape = (sedan, mpv, mpv, pickup)[random.integers(4)]
    waist, roof, base, top = shape
    base_y, top_y = (base[0] * length, base[1] * length), (top[0] * length, top[1] * length)
    parts = _chassis(paint, width, length, (0.22, waist), wheel=0.64)
    if shape is pickup:
        parts[1].paint("top", (70, 72, 76), (0.07, 0.93), (0.03, 0.56))
    cabin = Solid(3, paint, (width - 0.08, width - 0.42), base_y, (waist, roof), top_y)
    return [*parts, _glazed(cabin, 1 if shape is pickup else 2)]


def _bus(random: np.random.Generator) -> list[Solid]:
    paint, length, roof = _paint(random), random.uniform(7.5, 11.5), random.uniform(2.9, 3.2)
    saloon = Solid(3, paint, (2.39, 2.28), (0.05, length - 0.12), (1.3, roof), (0.15, length - 0.4))
    _glazed(saloon, 6, (0.22, 0.8)).paint("left right rear", _paint(random), (0, 1), (0, 0.15))
    saloon.paint("top", (228, 228, 225), (0.05, 0.95), (0.02, 0.98)).paint("top", STEEL, (0.35, 0.65), (0.12, 0.2))
    cooler = Solid(4, (205, 205, 200), (1.6, 1.4), (0.45 * length, 0.7 * length), (roof, roof + 0.2))
    return [*_chassis(paint, 2.45, length, (0.35, 1.3), wheel=1.0), saloon, cooler]


def _truck(random: np.random.Generator) -> list[Solid]:
    paint, length, roof = _paint(random), random.uniform(6, 8.5), random.uniform(2.5, 3.3)
    cab = Solid(3, paint, (2.14, 1.95), (length - 1.8, length - 0.12), (1.2, 2.3), (length - 1.8, length - 0.45))
    load = Solid(3, _paint(random), 2.3, (0.02, length - 1.95), (1.15, roof))
    for rib in (0.02, 0.25, 0.49, 0.73, 0.96):
        load.paint("left right rear", (85, 85, 88), (rib, rib + 0.02), (0, 1))
    if random.random() < 0.5:
        load.paint("top", _paint(random), (0.05, 0.95), (0.03, 0.97))
    return [*_chassis(paint, 2.2, length, (0.45, 1.2), wheel=0.92), _glazed(cab, 1, (0.3, 0.88)), load]


def _wheel(y: float, radius: float, width: float, hub: Colour) -> list[Solid]:
    narrow, wide = (y - radius / 2, y + radius / 2), (y - radius, y + radius)
    return [
        Solid(0, TYRE, width, narrow, (0, radius), wide).paint("left right", hub, (0.2, 0.8), (0.35, 1)),
        Solid(1, TYRE, width, wide, (radius, 2 * radius), narrow).paint("left right", hub, (0.2, 0.8), (0, 0.65)),
    ]


def _rider(random: np.random.Generator, y: float, seat: float, width: float, *, helmet: bool) -> list[Solid]:
    shirt, hat, neck = _paint(random), _paint(random) if helmet else TRIM, seat + 0.56
    skull = 0.29 if helmet else 0.2
    middle, end = (y + 0.22 - skull / 2, y + 0.22 + skull / 2), (y + 0.22 - skull / 4, y + 0.22 + skull / 4)
    face = Solid(5, hat if helmet else SKIN, (skull * 0.65, skull), end, (neck, neck + 0.14), middle)
    parts = [
        Solid(4, shirt, (width * 0.8, width), (y - 0.05, y + 0.22), (seat, neck), (y + 0.08, y + 0.3)),
        face.paint("front", SKIN, (0.15, 0.85), (0.1, 1)),
        Solid(6, hat, (skull, skull * 0.55), middle, (neck + 0.14, neck + 0.28), end),
    ]
    for side in (-width / 2, width / 2):
        parts += [
            Solid(3, (85, 58, 42), 0.13, (y + 0.3, y + 0.48), (0.28, seat + 0.05), (y + 0.1, y + 0.55), x=side * 0.9),
            Solid(4, shirt, 0.1, (y + 0.55, y + 0.7), (seat + 0.22, neck), (y + 0.12, y + 0.28), x=side * 1.15),
        ]
    return parts


def _motorcycle(random: np.random.Generator) -> list[Solid]:
    paint = _paint(random)
    tail = Solid(2, paint, (0.3, 0.38), (0.3, 1.25), (0.35, 0.78), (0.05, 1.15)).paint("top", TYRE, (0, 1), (0.12, 1))
    tail.paint("rear", TAIL_LAMP, (0.15, 0.85), (0.68, 0.98)).paint("rear", PLATE, (0.15, 0.85), (0.2, 0.55))
    shield = Solid(4, paint, (0.46, 0.34), (1.25, 1.68), (0.5, 1.04), (1.25, 1.45))
    parts = [
        *_wheel(0.28, 0.28, 0.14, STEEL),
        *_wheel(1.6, 0.28, 0.12, STEEL),
        tail,
        shield.paint("front", HEADLAMP, (0.2, 0.8), (0.45, 0.85), rounded=True),
        Solid(4, TRIM, 0.72, (1.25, 1.32), (1.02, 1.08)),
        *_rider(random, 0.62, 0.78, 0.46, helmet=True),
    ]
    return parts + _rider(random, 0.22, 0.8, 0.42, helmet=True) if random.random() < 0.25 else parts


def _bicycle(random: np.random.Generator) -> list[Solid]:
    paint = _paint(random)
    return [
        *_wheel(0.34, 0.34, 0.05, (120, 120, 120)),
        *_wheel(1.4, 0.34, 0.05, (120, 120, 120)),
        Solid(2, paint, 0.05, (0.7, 0.78), (0.3, 0.95), (0.5, 0.58)),
        Solid(2, paint, 0.05, (0.72, 0.82), (0.3, 0.9), (1.2, 1.3)),
        Solid(4, paint, 0.06, (1.36, 1.42), (0.4, 1.12), (1.2, 1.26)),
        Solid(4, STEEL, 0.56, (1.18, 1.22), (1.1, 1.14)),
        *_rider(random, 0.5, 0.93, 0.36, helmet=False),
    ]


BUILDERS = {"LV": (_light_vehicle,), "HV": (_bus, _truck), "MC": (_motorcycle,), "UM": (_bicycle,)}


@lru_cache(maxsize=1024)
def body(vehicle_class: str, seed: int, look: int, *, facing_camera: bool) -> Model:
    """One of the looks that a scene's seed gives to a class."""
    builders = BUILDERS[vehicle_class]
    solids = builders[look % len(builders)](np.random.default_rng([seed, look, list(BUILDERS).index(vehicle_class)]))
    return assemble(solids, facing_camera=facing_camera)
