"""Weaving sections of roundabouts: MKJI 1997 chapter 4 and PKJI 2023 chapter 7."""

import math

EMP = {"LV": 1.0, "HV": 1.3, "MC": 0.5, "UM": 0.0}
GEOMETRIC_DELAY_S = 4.0
DELAY_POLE_DS = 0.59186 / 0.52525

# MKJI B-3:1.
CITY_FACTOR = (0.82, 0.88, 0.94, 1.00, 1.05)

# MKJI B-4:1: by environment, side friction and the ratio of unmotorised to motor vehicles.
UM_RATIOS = (0.00, 0.05, 0.10, 0.15, 0.20, 0.25)
ENVIRONMENT_FACTOR_1997 = {
    ("commercial", "high"): (0.93, 0.88, 0.84, 0.79, 0.74, 0.70),
    ("commercial", "medium"): (0.94, 0.89, 0.85, 0.80, 0.75, 0.70),
    ("commercial", "low"): (0.95, 0.90, 0.86, 0.81, 0.76, 0.71),
    ("residential", "high"): (0.96, 0.91, 0.86, 0.82, 0.77, 0.72),
    ("residential", "medium"): (0.97, 0.92, 0.87, 0.82, 0.77, 0.73),
    ("residential", "low"): (0.98, 0.93, 0.88, 0.83, 0.78, 0.74),
    ("restricted", "any"): (1.00, 0.95, 0.90, 0.85, 0.80, 0.75),
}
ENVIRONMENT_FACTOR_2023 = ENVIRONMENT_FACTOR_1997 | {
    ("commercial", "medium"): (0.94, 0.89, 0.85, 0.81, 0.75, 0.70),
    ("commercial", "low"): (0.95, 0.90, 0.86, 0.82, 0.76, 0.71),
}

# MKJI 1.1:2: the range of the field data behind the formulas.
OBSERVED_RANGES = {
    "We": (6, 11),
    "Ww": (9, 20),
    "Lw": (21, 50),
    "Ww/Lw": (0.22, 0.80),
    "Pw": (0.32, 0.94),
    "LV %": (35, 75),
    "HV %": (0, 3),
    "MC %": (20, 55),
    "P_UM": (0.01, 0.18),
}


def base_capacity_terms(entry_m: float, width_m: float, length_m: float, weaving_ratio: float) -> dict[str, float]:
    """Their product is the base capacity in pcu/h."""
    return {
        "factor_ww": 135 * width_m**1.3,
        "factor_we_ww": (1 + entry_m / width_m) ** 1.5,
        "factor_pw": (1 - weaving_ratio / 3) ** 0.5,
        "factor_ww_lw": (1 + width_m / length_m) ** -1.8,
    }


def traffic_delay_s(ds: float) -> float:
    """Per pcu. Unknown from the pole on, where the curve turns negative."""
    if ds <= 0.6:
        return 2 + 2.68982 * ds - 2 * (1 - ds)
    return 1 / (0.59186 - 0.52525 * ds) - 2 * (1 - ds) if ds < DELAY_POLE_DS else math.nan


def queue_probability_pct(ds: float) -> tuple[float, float]:
    return min(9.41 * ds + 29.967 * ds**4.619, 100), min(26.65 * ds - 55.55 * ds**2 + 108.57 * ds**3, 100)
