"""Junctions without signals: MKJI 1997 chapter 3 and PKJI 2023 chapter 6."""

import math

import numpy as np

EMP = {"LV": 1.0, "HV": 1.3, "MC": 0.5, "UM": 0.0}
BUSY_EMP_2023, BUSY_VEH_H = {"LV": 1.0, "HV": 1.8, "MC": 0.2, "UM": 0.0}, 1000  # PKJI table 6-9
PKJI_SYMBOLS = {
    "Co": "C0",
    "Fw": "F_LP",
    "FM": "F_M",
    "FCS": "F_UK",
    "FRSU": "F_HS",
    "FLT": "F_BKi",
    "FRT": "F_BKa",
    "FMI": "F_Rmi",
}
FOUR_LANES_FROM_M = 5.5
PARKING_WITHIN_M, PARKING_WIDTH_M = 20, 2
DELAY_POLE_DS, RELIABLE_UP_TO_DS = 0.2742 / 0.2042, 0.9
MINOR_SHARES = (0.1, 0.9)

# By arms, minor lanes and major lanes: Co, and Fw as a + b W.
TYPES = {
    "322": (2700, 0.73, 0.0760),
    "342": (2900, 0.67, 0.0698),
    "324": (3200, 0.62, 0.0646),
    "344": (3200, 0.62, 0.0646),
    "422": (2900, 0.70, 0.0866),
    "424": (3400, 0.61, 0.0740),
    "444": (3400, 0.61, 0.0740),
}

# FMI: polynomials in the minor road's share, each up to the share before it. MKJI misprints three of them.
_NARROW, _QUARTIC, _WIDE = (1.19, -1.19, 1.19), (16.6, -33.3, 25.3, -8.6, 1.95), (1.11, -1.11, 1.11)
_MINOR_FLOW: dict[str, dict[float, tuple[float, ...]]] = {
    "422": {0.9: _NARROW},
    "424 444": {0.3: _QUARTIC, 0.9: _WIDE},
    "322": {0.5: _NARROW, 0.9: (-0.595, 0.595, 0.74)},
    "342": {0.5: _NARROW, 0.9: (2.38, -2.38, 1.49)},
    "324 344": {0.3: _QUARTIC, 0.5: _WIDE, 0.9: (-0.555, 0.555, 0.69)},
}

# MKJI 1.1:1: the range of the field data, for three arms and for four. Ratios are of vehicles.
OBSERVED_RANGES = {
    "W": ((3.5, 7.0), (3.5, 9.1)),
    "P_LT": ((0.06, 0.50), (0.10, 0.29)),
    "P_RT": ((0.09, 0.51), (0.00, 0.26)),
    "P_MI": ((0.15, 0.41), (0.27, 0.50)),
    "LV %": ((34, 78), (29, 75)),
    "HV %": ((1, 10), (1, 7)),
    "MC %": ((15, 54), (19, 67)),
    "P_UM": ((0.01, 0.25), (0.01, 0.22)),
}


def median_factor(median_m: float) -> float:
    """Of a major road with four lanes."""
    return 1.2 if median_m >= 3 else 1.05 if median_m else 1.0


def left_turn_factor(left_share: float) -> float:
    return 0.84 + 1.61 * left_share


def right_turn_factor(right_share: float, arm_count: int) -> float:
    return 1.09 - 0.922 * right_share if arm_count == 3 else 1.0


def minor_flow_factor(junction_type: str, minor_share: float) -> float:
    share = min(max(minor_share, MINOR_SHARES[0]), MINOR_SHARES[1])
    branches = next(branches for types, branches in _MINOR_FLOW.items() if junction_type in types.split())
    return float(np.polyval(next(terms for up_to, terms in branches.items() if share <= up_to), share))


def traffic_delays_s(ds: float, is_2023: bool) -> tuple[float, float]:
    """Per pcu, of the whole junction and of the major road. Unknown from the pole on."""
    if not ds < DELAY_POLE_DS:
        return math.nan, math.nan
    spare = 1 - ds
    less, major_less = (spare**2, max(spare, 0) ** 1.8) if is_2023 else (2 * spare, 1.8 * spare)
    if ds <= 0.6:
        return 2 + 8.2078 * ds - less, 1.8 + 5.8234 * ds - major_less
    return 1.0504 / (0.2742 - 0.2042 * ds) - less, 1.05034 / (0.346 - 0.246 * ds) - major_less


def geometric_delay_s(ds: float, turning_share: float) -> float:
    stopped = min(ds, 1)
    return (1 - stopped) * (3 + 3 * turning_share) + 4 * stopped


def queue_probability_pct(ds: float) -> tuple[float, float]:
    return min(9.02 * ds + 20.66 * ds**2 + 10.49 * ds**3, 100), min(47.71 * ds - 24.68 * ds**2 + 56.47 * ds**3, 100)
