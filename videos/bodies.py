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


def _beside(solids: list[Solid], x: float) -> list[Solid]:
    return [solid.moved(x) for solid in solids]


def _passenger_seat(random: np.random.Generator, y: float, x: float, width: float) -> list[Solid]:
    """A bench between side panels, most often under a hood, facing forward from y."""
    paint, hood = _paint(random), TRIM if random.random() < 0.5 else _paint(random)
    parts = [
        Solid(2, paint, width, (y, y + 1.15), (0.3, 0.5), (y, y + 0.75), x=x),
        Solid(3, paint, width, (y, y + 0.6), (0.5, 1.05), (y - 0.05, y + 0.15), x=x).paint(
            "front", _paint(random), (0.08, 0.92), (0, 0.95)
        ),
    ]
    if random.random() < 0.6:
        parts += _beside(_rider(random, y + 0.25, 0.6, 0.42, helmet=False), x)
    if random.random() < 0.85:
        reach, roof = random.uniform(0.55, 1.2), random.uniform(1.5, 1.75)
        back = Solid(4, hood, width, (y - 0.05, y + 0.3), (1.05, roof), (y + 0.05, y + 0.4), x=x)
        parts += [
            back.paint("rear", GLASS, (0.3, 0.7), (0.35, 0.7)),
            Solid(7, hood, (width, width - 0.2), (y + 0.05, y + reach), (roof, roof + 0.1), x=x),
        ]
    return parts


def _becak(random: np.random.Generator) -> list[Solid]:
    """The Javanese pedicab: the passengers sit in front, and the driver pedals high behind them."""
    width, spokes = random.uniform(0.8, 1), (120, 120, 120)
    parts = [*_wheel(0.34, 0.34, 0.05, spokes), Solid(2, _paint(random), 0.06, (0.5, 1.3), (0.4, 0.95), (0.45, 0.55))]
    for side in (-width / 2 - 0.07, width / 2 + 0.07):
        parts += _beside(
            [*_wheel(1.6, 0.34, 0.05, spokes), Solid(2, _paint(random), 0.14, (1.2, 2), (0.55, 0.75))], side
        )
    return [*parts, *_passenger_seat(random, 1.25, 0, width), *_rider(random, 0.4, 1.05, 0.38, helmet=False)]


def _bentor(random: np.random.Generator) -> list[Solid]:
    """A motorcycle with a covered sidecar, as in Medan, or pushing its passengers, as in Makassar."""
    width = random.uniform(0.8, 0.95)
    if random.random() < 0.3:
        wheels = [solid for side in (-0.5, 0.5) for solid in _beside(_wheel(1.9, 0.28, 0.1, STEEL), side)]
        return [*_motorcycle(random), *wheels, *_passenger_seat(random, 1.55, 0, width)]
    sidecar = [*_beside(_wheel(0.6, 0.28, 0.1, STEEL), -0.85), *_passenger_seat(random, 0.2, -0.3, width)]
    return [*_beside(_motorcycle(random), 0.52), *sidecar]


def _bajaj(random: np.random.Generator) -> list[Solid]:
    paint, hood = _paint(random), (TRIM, (40, 195, 235), _paint(random))[random.integers(3)]
    tub = Solid(2, paint, 1.3, (0, 1.9), (0.25, 0.95)).paint("left right", TRIM, (0.3, 0.9), (0.25, 1))
    tub.paint("rear", PLATE, (0.35, 0.65), (0.2, 0.45))
    for span in ((0.03, 0.14), (0.86, 0.97)):
        tub.paint("rear", TAIL_LAMP, span, (0.4, 0.75))
    nose = Solid(2, paint, (0.7, 1.15), (1.9, 2.55), (0.35, 0.95), (1.9, 2.4))
    top = Solid(3, hood, (1.28, 1.12), (0.02, 2.4), (0.95, 1.72), (0.15, 2.2))
    top.paint("front", GLASS, (0.06, 0.94), (0.05, 0.85)).paint("rear", GLASS, (0.28, 0.72), (0.35, 0.72))
    return [
        *(
            solid
            for x, y in ((-0.56, 0.4), (0.56, 0.4), (0, 2.35))
            for solid in _beside(_wheel(y, 0.22, 0.13, STEEL), x)
        ),
        tub,
        nose.paint("front", HEADLAMP, (0.38, 0.62), (0.55, 0.9), rounded=True),
        top.paint("left right", TYRE, (0.25, 0.88), (0, 0.8)),
    ]


def _pedestrian(random: np.random.Generator) -> list[Solid]:
    shirt, trousers, stride = _paint(random), _paint(random), random.uniform(0, 0.3)
    hip = random.uniform(0.75, 0.92)
    neck = hip + 0.6
    parts = [
        Solid(2, shirt, (0.34, 0.42), (-0.11, 0.11), (hip, neck)),
        Solid(3, SKIN, (0.12, 0.18), (-0.07, 0.09), (neck, neck + 0.14)).paint("rear", TRIM, (0, 1), (0.3, 1)),
        Solid(4, TRIM if random.random() < 0.7 else shirt, (0.19, 0.12), (-0.1, 0.1), (neck + 0.14, neck + 0.25)),
    ]
    for side in (-1, 1):
        foot, hand = side * stride, -side * stride * 0.7
        parts += [
            Solid(1, trousers, (0.11, 0.17), (foot - 0.07, foot + 0.09), (0, hip), (-0.09, 0.09), x=side * 0.1),
            Solid(2, shirt, 0.08, (hand - 0.04, hand + 0.04), (hip - 0.05, neck), (-0.05, 0.05), x=side * 0.25),
        ]
    return parts


BUILDERS = {
    "LV": (_light_vehicle,),
    "HV": (_bus, _truck),
    "MC": (_motorcycle,),
    "UM": (_bicycle,),
    "three-wheeler": (_bentor, _bentor, _bajaj),
    "rickshaw": (_becak,),
    "pedestrian": (_pedestrian,),
}


@lru_cache(maxsize=1024)
def body(shape: str, seed: int, look: int, *, facing_camera: bool) -> Model:
    """One of the looks that a scene's seed gives to a key of BUILDERS."""
    builders = BUILDERS[shape]
    solids = builders[look % len(builders)](np.random.default_rng([seed, look, list(BUILDERS).index(shape)]))
    return assemble(solids, facing_camera=facing_camera)
