"""Urban road segments: MKJI 1997 chapter 5 and PKJI 2023 chapter 4. One table serves both where they agree."""

import math

# MKJI A-3:1 and A-3:2, PKJI 4-10 and 4-11: the flow (veh/h) from which the lower equivalents apply.
# It is the two-way total on undivided roads, and otherwise per lane, by the number of lanes.
EMP_STEP_TWO_WAY = {"2/2UD": 1800, "4/2UD": 3700}
EMP_STEP_PER_LANE = {1: 1050, 2: 1050, 3: 1100, 4: 1100}
EMP_HV = (1.3, 1.2)
EMP_MC = (0.40, 0.25)
EMP_MC_NARROW = (0.50, 0.35)
NARROW_UP_TO_M = 6.0

# MKJI A-4:1, PKJI 4-8 and 4-9: weights of events per hour on 200 m, and where classes L, M, H and VH start.
EVENT_WEIGHTS = {"PED": 0.5, "PSV": 1.0, "EEV": 0.7, "SMV": 0.4}
EVENT_LENGTH_M = 200
FRICTION_CLASS_STARTS = (100, 300, 500, 900)

# MKJI C-1:1, PKJI 4-1: pcu/h for the whole of a 2/2UD road, otherwise per lane.
BASE_CAPACITY_1997 = {"2/2UD": 2900, "4/2UD": 1500, "other": 1650}
BASE_CAPACITY_2023 = {"2/2UD": 2800, "4/2UD": 1500, "other": 1700}

# MKJI C-2:1 and B-2:1, PKJI 4-3 and 4-13: by total width for 2/2UD, otherwise by lane width.
TOTAL_WIDTHS_M = (5, 6, 7, 8, 9, 10, 11)
LANE_WIDTHS_M = (3.00, 3.25, 3.50, 3.75, 4.00)
WIDTH_FACTOR = {
    "2/2UD": (0.56, 0.87, 1.00, 1.14, 1.25, 1.29, 1.34),
    "4/2UD": (0.91, 0.95, 1.00, 1.05, 1.09),
    "other": (0.92, 0.96, 1.00, 1.04, 1.08),
}
WIDTH_SPEED_KMH = {
    "2/2UD": (-9.5, -3, 0, 3, 4, 6, 7),
    "4/2UD": (-4, -2, 0, 2, 4),
    "other": (-4, -2, 0, 2, 4),
}

# MKJI C-3:1, PKJI 4-4: by the heavier direction's share of vehicles.
SPLITS_PCT = (50, 55, 60, 65, 70)
SPLIT_FACTOR = {
    "2/2UD": (1.00, 0.97, 0.94, 0.91, 0.88),
    "4/2UD": (1.00, 0.985, 0.97, 0.955, 0.94),
}

# MKJI C-5:1 and B-4:1, PKJI 4-7 and 4-16.
CITY_CAPACITY_FACTOR = (0.86, 0.90, 0.94, 1.00, 1.04)
CITY_SPEED_FACTOR = (0.90, 0.93, 0.95, 1.00, 1.03)

# MKJI B-1:1, PKJI 4-12: light vehicles. Every other road type has 61 km/h.
BASE_SPEED_KMH_1997 = {"2/2UD": 44, "4/2UD": 53, "4/2D": 57, "2/1": 57}
BASE_SPEED_KMH_2023 = {"2/2UD": 44, "4/2UD": 53}
BASE_SPEED_KMH_OTHER = 61

# PKJI equations 4-2 and 4-5: six and eight lanes lose only this share of what four lanes lose to side friction.
SIX_LANE_SHARE = 0.8

# The columns of both side-friction tables: shoulder width, or distance from kerb to obstacle.
EDGE_WIDTHS_M = (0.5, 1.0, 1.5, 2.0)

# MKJI C-4:1 and C-4:2, PKJI 4-5 and 4-6.
FRICTION_CAPACITY_FACTOR = {
    "shoulder": {
        "4/2D": {
            "VL": (0.96, 0.98, 1.01, 1.03),
            "L": (0.94, 0.97, 1.00, 1.02),
            "M": (0.92, 0.95, 0.98, 1.00),
            "H": (0.88, 0.92, 0.95, 0.98),
            "VH": (0.84, 0.88, 0.92, 0.96),
        },
        "4/2UD": {
            "VL": (0.96, 0.99, 1.01, 1.03),
            "L": (0.94, 0.97, 1.00, 1.02),
            "M": (0.92, 0.95, 0.98, 1.00),
            "H": (0.87, 0.91, 0.94, 0.98),
            "VH": (0.80, 0.86, 0.90, 0.95),
        },
        "2/2UD": {
            "VL": (0.94, 0.96, 0.99, 1.01),
            "L": (0.92, 0.94, 0.97, 1.00),
            "M": (0.89, 0.92, 0.95, 0.98),
            "H": (0.82, 0.86, 0.90, 0.95),
            "VH": (0.73, 0.79, 0.85, 0.91),
        },
    },
    "kerb": {
        "4/2D": {
            "VL": (0.95, 0.97, 0.99, 1.01),
            "L": (0.94, 0.96, 0.98, 1.00),
            "M": (0.91, 0.93, 0.95, 0.98),
            "H": (0.86, 0.89, 0.92, 0.95),
            "VH": (0.81, 0.85, 0.88, 0.92),
        },
        "4/2UD": {
            "VL": (0.95, 0.97, 0.99, 1.01),
            "L": (0.93, 0.95, 0.97, 1.00),
            "M": (0.90, 0.92, 0.95, 0.97),
            "H": (0.84, 0.87, 0.90, 0.93),
            "VH": (0.77, 0.81, 0.85, 0.90),
        },
        "2/2UD": {
            "VL": (0.93, 0.95, 0.97, 0.99),
            "L": (0.90, 0.92, 0.95, 0.97),
            "M": (0.86, 0.88, 0.91, 0.94),
            "H": (0.78, 0.81, 0.84, 0.88),
            "VH": (0.68, 0.72, 0.77, 0.82),
        },
    },
}

# MKJI B-3:1 and B-3:2, PKJI 4-14 and 4-15.
FRICTION_SPEED_FACTOR = {
    "shoulder": {
        "4/2D": {
            "VL": (1.02, 1.03, 1.03, 1.04),
            "L": (0.98, 1.00, 1.02, 1.03),
            "M": (0.94, 0.97, 1.00, 1.02),
            "H": (0.89, 0.93, 0.96, 0.99),
            "VH": (0.84, 0.88, 0.92, 0.96),
        },
        "4/2UD": {
            "VL": (1.02, 1.03, 1.03, 1.04),
            "L": (0.98, 1.00, 1.02, 1.03),
            "M": (0.93, 0.96, 0.99, 1.02),
            "H": (0.87, 0.91, 0.94, 0.98),
            "VH": (0.80, 0.86, 0.90, 0.95),
        },
        "2/2UD": {
            "VL": (1.00, 1.01, 1.01, 1.01),
            "L": (0.96, 0.98, 0.99, 1.00),
            "M": (0.90, 0.93, 0.96, 0.99),
            "H": (0.82, 0.86, 0.90, 0.95),
            "VH": (0.73, 0.79, 0.85, 0.91),
        },
    },
    "kerb": {
        "4/2D": {
            "VL": (1.00, 1.01, 1.01, 1.02),
            "L": (0.97, 0.98, 0.99, 1.00),
            "M": (0.93, 0.95, 0.97, 0.99),
            "H": (0.87, 0.90, 0.93, 0.96),
            "VH": (0.81, 0.85, 0.88, 0.92),
        },
        "4/2UD": {
            "VL": (1.00, 1.01, 1.01, 1.02),
            "L": (0.96, 0.98, 0.99, 1.00),
            "M": (0.91, 0.93, 0.96, 0.98),
            "H": (0.84, 0.87, 0.90, 0.94),
            "VH": (0.77, 0.81, 0.85, 0.90),
        },
        "2/2UD": {
            "VL": (0.98, 0.99, 0.99, 1.00),
            "L": (0.93, 0.95, 0.96, 0.98),
            "M": (0.87, 0.89, 0.92, 0.95),
            "H": (0.78, 0.81, 0.84, 0.88),
            "VH": (0.68, 0.72, 0.77, 0.82),
        },
    },
}


def travel_speed_share(ds: float, is_two_lane: bool) -> float:
    """Of the free-flow speed. The manuals draw graphs; these curves are fitted to PKJI's tables 11-2 to 11-4."""
    if not 0 <= ds <= 1:
        return math.nan
    return 0.58 + 0.42 * (1 - ds**0.84) ** 0.61 if is_two_lane else 0.575 + 0.425 * (1 - ds**1.5) ** 0.5


def fitted_speeds_kmh(is_two_lane: bool) -> tuple[int, int]:
    """The free-flow speeds that those tables cover."""
    return (33, 45) if is_two_lane else (48, 65)
