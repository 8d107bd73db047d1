"""Invented studies, one of each kind."""

import numpy as np
import pandas as pd

from analysis import analyze
from tests.analysis.tables import RING, ROAD, counts, turns

EMP = {"HV": 1.2, "MC": 0.25}
DIVIDED = ROAD | {"type": "4/2D", "width_m": 3.5}
TURNS = {arm: [(60, 5, 200), (150 + 20 * n, 8, 300), (40, 0, 90)] for n, arm in enumerate("ABCD")}
JUNCTION = {
    "arms": list("ABCD"),
    "city_population": 7e5,
    "environment": "commercial",
    "side_friction": "low",
    "width_m": 6,
}
PHASES = [{"green": [arm], "green_s": 20, "intergreen_s": 4} for arm in "ABCD"]


def on_a_law(densest=80, direction="north", number=16, noise_kmh=0.5, seed=0, jam=120):
    """Counts with speeds that scatter round Greenshields' line from 50 km/h, whose capacity is 12.5 times `jam`."""
    density = np.linspace(10, densest, number)
    speed = 50 * (1 - density / jam)
    pcu = density * speed / 4
    table = counts(np.column_stack([0.63 * pcu, 0.1 * pcu, pcu]).round(), direction)
    return table.assign(UM=3, speed_kmh=speed + np.random.default_rng(seed).normal(0, noise_kmh, number))


def two_ways():
    return pd.concat([on_a_law(), on_a_law(70, "south", seed=1)], ignore_index=True)


def timings():
    """Five cars at 36 to 72 km/h and five motorcycles at 36, in each of four intervals."""
    seconds = {"LV": [10, 9, 8, 6, 5], "MC": [10] * 5}
    rows = [
        {"date": "2026-03-02", "start": row.start, "end": row.end, "class": name, "distance_m": 100, "travel_time_s": s}
        for row in counts([(0, 0, 0)] * 4).itertuples()
        for name in seconds
        for s in seconds[name]
    ]
    return pd.DataFrame(rows).assign(direction="north")


def with_gaps():
    table = two_ways().assign(coverage=1.0)
    table.loc[2, "coverage"], table.loc[9, ["LV", "HV", "MC", "UM"]], table.loc[20, "speed_kmh"] = 0.9, np.nan, np.nan
    return table


def flows():
    return analyze(on_a_law(), emp=EMP).flow[["date", "start", "end", "flow_pcu_h", "speed_kmh"]]


STUDIES = {
    "undivided": lambda: analyze(
        two_ways(), site={"road": ROAD}, emp=EMP | {"UM": 0.8}, models=["greenshields", "bell"]
    ),
    "divided": lambda: analyze(with_gaps(), site={"road": DIVIDED | {"manual": "pkji-2023"}}),
    "stepped": lambda: analyze(
        pd.concat([on_a_law(110, jam=200), on_a_law(30, "south")]), site={"road": DIVIDED}, fit="nonlinear"
    ),
    "flows": lambda: analyze(flows(), site={"road": ROAD}),
    "roundabout": lambda: analyze(turns(TURNS), site={"roundabout": RING}),
    "priority": lambda: analyze(turns(TURNS), site={"junction": JUNCTION | {"major": ["A", "C"]}}),
    "signals": lambda: analyze(turns(TURNS), site={"junction": JUNCTION | {"phases": PHASES}}),
}
