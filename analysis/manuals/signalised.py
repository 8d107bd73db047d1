"""Junctions with signals: MKJI 1997 chapter 2 and PKJI 2023 chapter 5."""

import math
from bisect import bisect_right

PROTECTED, OPPOSED = "P", "O"
PKJI_SYMBOLS = {"So": "J0", "FCS": "F_UK", "FSF": "F_HS", "FG": "F_G", "FP": "F_P", "FRT": "F_BKa", "FLT": "F_BKi"}
BASE_PER_M = 600
OWN_LTOR_LANE_M = 2.0
LTOR_DELAY_S = 6.0
SHORTEST_GREEN_S, LONGEST_CYCLE_S = 10, 130
EXTRA_GREEN_SHARE = 0.25  # of an approach's flow, in an early or late green
SUITABLE_CYCLES_S = {2: (40, 80), 3: (50, 100), 4: (80, 130)}

# MKJI C-4:3. Other junctions have 0.88 in the second column.
CITY_FACTOR = (0.82, 0.83, 0.94, 1.00, 1.05)

# MKJI C-4:4, over the same ratios of unmotorised vehicles as at a roundabout. For 0.89 in the row of protected
# residential approaches with high friction, both editions print 0.99.
FRICTION_FACTOR = {
    OPPOSED: {
        ("commercial", "high"): (0.93, 0.88, 0.84, 0.79, 0.74, 0.70),
        ("commercial", "medium"): (0.94, 0.89, 0.85, 0.80, 0.75, 0.71),
        ("commercial", "low"): (0.95, 0.90, 0.86, 0.81, 0.76, 0.72),
        ("residential", "high"): (0.96, 0.91, 0.86, 0.81, 0.78, 0.72),
        ("residential", "medium"): (0.97, 0.92, 0.87, 0.82, 0.79, 0.73),
        ("residential", "low"): (0.98, 0.93, 0.88, 0.83, 0.80, 0.74),
        ("restricted", "any"): (1.00, 0.95, 0.90, 0.85, 0.80, 0.75),
    },
    PROTECTED: {
        ("commercial", "high"): (0.93, 0.91, 0.88, 0.87, 0.85, 0.81),
        ("commercial", "medium"): (0.94, 0.92, 0.89, 0.88, 0.86, 0.82),
        ("commercial", "low"): (0.95, 0.93, 0.90, 0.89, 0.87, 0.83),
        ("residential", "high"): (0.96, 0.94, 0.92, 0.89, 0.86, 0.84),
        ("residential", "medium"): (0.97, 0.95, 0.93, 0.90, 0.87, 0.85),
        ("residential", "low"): (0.98, 0.96, 0.94, 0.91, 0.88, 0.86),
        ("restricted", "any"): (1.00, 0.98, 0.95, 0.93, 0.90, 0.88),
    },
}

# Where the fit of the opposed graphs holds: the width, either flow of right turns, and the smaller flow.
FITTED_WIDTHS_M, FITTED_TURNS_PCU_H, FITTED_LESSER_PCU_H = (3, 7), (25, 195), 160


def emp(approach_type: str, is_2023: bool) -> dict[str, float]:
    return {"LV": 1.0, "HV": 1.3, "MC": 0.4 if approach_type == OPPOSED else 0.15 if is_2023 else 0.2, "UM": 0.0}


def opposed_base_pcu_h(width_m: float, right_pcu_h: float, oncoming_right_pcu_h: float) -> float:
    """A fit to 15 readings of the graphs for approaches without a right-turn lane. Unknown beyond them."""
    lesser, greater = sorted((round(right_pcu_h), round(oncoming_right_pcu_h)))
    is_covered = FITTED_TURNS_PCU_H[0] <= lesser <= FITTED_LESSER_PCU_H and greater <= FITTED_TURNS_PCU_H[1]
    if not (is_covered and FITTED_WIDTHS_M[0] <= width_m <= FITTED_WIDTHS_M[1]):
        return math.nan
    share = 1.047 - 0.00097 * right_pcu_h - (0.00215 - 0.0000095 * right_pcu_h) * oncoming_right_pcu_h
    return BASE_PER_M * width_m * min(share, 1)


def parking_factor(parking_m: float, width_m: float, green_s: float) -> float:
    return min((parking_m / 3 - (width_m - 2) * (parking_m / 3 - green_s) / width_m) / green_s, 1)


def usual_green_s(is_2023: bool) -> int:
    return 27 if is_2023 else 26


def usual_intergreen_s(road_width_m: float) -> int:
    return 4 + bisect_right((10, 15), road_width_m)


def leftover_queue_pcu(ds: float, scale: float) -> float:
    """NQ1. The scale is the capacity in 1997, and the cycle time as PKJI 2023 prints it."""
    return 0.0 if ds <= 0.5 else 0.25 * scale * (ds - 1 + math.sqrt((ds - 1) ** 2 + 8 * (ds - 0.5) / scale))


def longest_queue_pcu(queue_pcu: float) -> float:
    """NQmax at a 5% chance of overload: a fit to readings of the graph."""
    return 1.32 * queue_pcu + 2.8
