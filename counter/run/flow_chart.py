"""The geometry of the summary page's charts of flow over time."""

import itertools
import math
from dataclasses import dataclass

import numpy as np
import pandas as pd

from counter.detection.kinds import CLASSES

WIDTH, HEIGHT = 1000, 170
LEAST_COVERAGE = 0.5  # a flow scaled up from less would be mostly a guess
MOST_TIME_LABELS = 8
LABEL_STEPS_S = (5, 10, 30, 60, 120, 300, 900, 1800, 3600, 7200, 10_800, 21_600, 43_200, 86_400)


@dataclass(frozen=True)
class Chart:
    line: str
    paths: dict[str, str]  # an SVG path for each direction
    holes: list[tuple[float, float]]  # left and width
    flow_labels: list[tuple[float, int]]
    time_labels: list[tuple[float, str]]


def flow_charts(counts: pd.DataFrame, interval_s: int) -> list[Chart]:
    """Vehicles an hour in each interval, over the time that had footage. Intervals stand side by side."""
    charts = []
    for line, rows in counts.groupby("line", sort=False):
        flows = {str(way): _flows(ours, interval_s) for way, ours in rows.groupby("direction", sort=False)}
        when = rows.drop_duplicates(["date", "start"])
        step, width = _round_step(max(np.nan_to_num(flow).max() for flow in flows.values())), WIDTH / len(when)
        paths = {way: _steps(HEIGHT * (1 - flow / (4 * step)), width) for way, flow in flows.items()}
        holes, left = [], 0.0
        for is_hole, group in itertools.groupby(np.isnan(next(iter(flows.values())))):
            length = width * len(list(group))
            holes += [(round(left, 2), round(length, 2))] * bool(is_hole)
            left += length
        flow_labels = [(HEIGHT * (1 - number / 4), number * step) for number in range(5)]
        charts.append(Chart(str(line), paths, holes, flow_labels, _time_labels(when, interval_s, width)))
    return charts


def _flows(rows: pd.DataFrame, interval_s: int) -> np.ndarray:
    vehicles, coverage = rows[list(CLASSES)].sum(axis=1).to_numpy(float), rows["coverage"].to_numpy(float)
    return vehicles * 3600 / interval_s / np.where(coverage >= LEAST_COVERAGE, coverage, np.nan)


def _round_step(highest: float) -> int:
    power = 10 ** math.floor(math.log10(max(highest / 4, 1)))
    return next(factor * power for factor in (1, 2, 3, 5, 10) if 4 * factor * power >= highest)


def _steps(ys: np.ndarray, width: float) -> str:
    moves = []
    for number in np.flatnonzero(~np.isnan(ys)):
        pen = "V" if number and not np.isnan(ys[number - 1]) else f"M{number * width:.2f} "
        moves.append(f"{pen}{ys[number]:.1f}H{(number + 1) * width:.2f}")
    return "".join(moves)


def _time_labels(when: pd.DataFrame, interval_s: int, width: float) -> list[tuple[float, str]]:
    """At round times, and at each day's first interval, wherever there is room."""
    step_s = next((s for s in LABEL_STEPS_S if s * MOST_TIME_LABELS >= len(when) * interval_s), LABEL_STEPS_S[-1])
    marks = [
        (round(number * width, 1), *row) for number, row in enumerate(zip(when["date"], when["start"], strict=True))
    ]
    days = [next(group) for _, group in itertools.groupby(marks, lambda mark: mark[1])]
    rounds = [
        mark
        for mark in marks
        if not sum(int(n) * s for n, s in zip(mark[2].split(":"), (3600, 60, 1), strict=False)) % step_s
    ]
    labels: list[tuple[float, str]] = []
    for x, text in [*((x, f"{day[5:]} {start}") for x, day, start in days), *((x, start) for x, _, start in rounds)]:
        if x < WIDTH - 50 and all(abs(x - other) > 0.8 * WIDTH / MOST_TIME_LABELS for other, _ in labels):
            labels.append((x, text))
    return labels
