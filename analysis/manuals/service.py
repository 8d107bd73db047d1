"""Levels of service. The manuals define none, so every letter belongs to a named scale."""

import math
from bisect import bisect_left


def _under(limit: float) -> float:
    return math.nextafter(limit, 0)


# The highest degree of saturation of levels A to E.
DS_SCALES = {
    "vc": (0.20, _under(0.45), _under(0.75), _under(0.85), 1.00),
    "tamin": (0.35, 0.54, 0.77, 0.93, 1.00),
    "km14-secondary": (0.60, 0.70, 0.80, 0.90, 1.00),
    "km14-primary": (0.20, 0.45, 0.70, 0.85, 1.00),
}
# PM 96/2015 grades urban segments by their lowest speed, and junctions by their longest delay.
PM96_SPEEDS_KMH = (80, 70, 60, 50, 10)
PM96_DELAYS_S = (5, 15, 25, 40, 60)
LOS_SCALES = (*DS_SCALES, "pm96")
_LEVELS = "ABCDEF"


def level_by_saturation(ds: float, scale: str, rounded: bool = False) -> str:
    if math.isnan(ds):
        return ""
    return _LEVELS[bisect_left(DS_SCALES[scale], round(ds, 2 if rounded else 12))]


def level_by_speed(speed_kmh: float) -> str:
    return "" if math.isnan(speed_kmh) else _LEVELS[sum(speed_kmh < lowest for lowest in PM96_SPEEDS_KMH)]


def level_by_delay(delay_s: float) -> str:
    """A delay is unknown only past the formula's pole, which is far into level F."""
    return "F" if math.isnan(delay_s) else _LEVELS[bisect_left(PM96_DELAYS_S, delay_s)]
