"""The manuals' worked junctions. Cells are LV, HV, MC and UM an hour, for left, straight on and right."""

import pandas as pd

from analysis import analyze

BANDUNG = {
    "A": [(102, 3, 68, 40), (80, 3, 53, 31), (60, 2, 41, 24)],
    "B": [(78, 1, 45, 7), (925, 14, 539, 10), (111, 2, 65, 78)],
    "C": [(9, 0, 4, 2), (73, 3, 32, 41), (9, 0, 4, 5)],
    "D": [(37, 2, 15, 2), (705, 26, 289, 0), (7, 1, 4, 42)],
}
WIDE = {
    "A": [(125, 13, 71, 17), (90, 9, 51, 12), (160, 16, 91, 21)],
    "B": [(107, 11, 61, 14), (200, 20, 114, 27), (133, 13, 75, 18)],
    "C": [(113, 11, 64, 15), (104, 10, 59, 14), (109, 11, 62, 14)],
    "D": [(107, 11, 61, 14), (228, 23, 129, 30), (92, 9, 52, 12)],
}
NONE = (0, 0, 0, 0)
MASTRIP = {
    "B": [(79, 27, 116, 122), (249, 87, 369, 80), NONE],
    "C": [(63, 47, 243, 59), NONE, (72, 53, 273, 51)],
    "D": [NONE, (61, 121, 233, 183), (34, 68, 131, 81)],
}
JAKARTA = {
    "U": [(49, 7, 19, 0), (680, 91, 263, 4), (257, 34, 99, 0)],
    "S": [(152, 6, 35, 2), (627, 24, 144, 3), (554, 21, 127, 2)],
    "T": [(428, 25, 224, 10), (550, 32, 288, 6), (21, 1, 11, 1)],
    "B": [(102, 23, 62, 2), (321, 71, 194, 6), (127, 28, 76, 1)],
}
A_YANI = {
    "U": [(230, 9, 92, 4), (684, 26, 275, 39), (154, 6, 62, 4)],
    "S": [(147, 8, 61, 8), (673, 35, 279, 33), (216, 11, 89, 5)],
    "T": [(153, 15, 119, 3), (521, 51, 404, 43), (112, 11, 87, 2)],
    "B": [(60, 8, 47, 3), (509, 64, 398, 39), (109, 14, 85, 9)],
}


def table_of(movements):
    rows = [
        ("07.00-08.00", arm, turn, *cell)
        for arm, cells in movements.items()
        for turn, cell in zip(("LT", "ST", "RT"), cells, strict=True)
    ]
    return pd.DataFrame(rows, columns=["time", "from_arm", "movement", "LV", "HV", "MC", "UM"])


def assessed(movements, junction, **options):
    return analyze(table_of(movements), site={"junction": junction}, **options)


def priority(widths_m, **more):
    approaches = {arm: {"width_m": width_m} for arm, width_m in widths_m.items()}
    facts = {"city_population": 2e6, "environment": "commercial", "side_friction": "high", "major": ["B", "D"]}
    return {"arms": list(widths_m), "approaches": approaches} | facts | more


def phases(greens, lost_s, greens_s=None):
    timed = [{"green_s": green_s} for green_s in greens_s] if greens_s else [{}] * len(greens)
    return [
        {"green": green, "intergreen_s": lost_s / len(greens)} | own for green, own in zip(greens, timed, strict=True)
    ]


def jakarta(**changed):
    approaches = {
        "U": {"environment": "commercial", "median_m": 2, "width_m": 11.5, "exit_width_m": 11.5},
        "S": {"median_m": 2, "width_m": 11, "exit_width_m": 10.5},
        "T": {"width_m": 8.5, "ltor_width_m": 2.5, "exit_width_m": 5, "factors": {"So": 2350}},
        "B": {"width_m": 7, "exit_width_m": 5, "factors": {"So": 3600}},
    }
    return {
        "arms": list("UTSB"),
        "city_population": 8.3e6,
        "environment": "residential",
        "side_friction": "low",
        "approaches": {name: layout | changed.pop(name, {}) for name, layout in approaches.items()},
        "phases": phases([["U"], ["S"], ["T", "B"]], 14),
    } | changed
