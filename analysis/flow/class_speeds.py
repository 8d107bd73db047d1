"""Speeds over the whole survey, by direction and class."""

import numpy as np
import pandas as pd

from analysis.base.classes import ALL_CLASSES, MOTOR_CLASSES
from analysis.flow.speeds import as_counted, weighed
from analysis.reading.vocabulary import BOTH

PERCENTILES = (15, 50, 85)


def class_speeds(
    form: pd.DataFrame, speeds: pd.DataFrame | None, samples: pd.DataFrame, limit_kmh: float | None
) -> pd.DataFrame:
    """Means are total distance over total time. That of all classes is the intervals' own, weighed by their flows.

    Percentiles and the share over the limit need `samples`, the speeds of single vehicles.
    """
    timings = None if speeds is None else as_counted(weighed(speeds), form)
    rows = []
    for direction, intervals in form.groupby("direction", sort=False):
        own, singles = of_direction(timings, direction), of_direction(samples, direction)
        for name in MOTOR_CLASSES if len(own) else ():
            if len(timed := own[own["vehicle_class"] == name]):
                row = {"vehicle_class": name, "speed_kmh": _space_mean_kmh(timed["speed_kmh"], timed["weight"])}
                row |= {"direction": direction, "timed": timed["n"].sum(min_count=1)}
                rows.append(row | _spread(singles[singles["vehicle_class"] == name], limit_kmh))
        timed = intervals.dropna(subset=["speed_kmh", "flow_pcu_h"])
        if (passed_pcu := timed["flow_pcu_h"] * timed["observed_h"]).any() or len(singles):
            row = {"vehicle_class": ALL_CLASSES, "speed_kmh": _space_mean_kmh(timed["speed_kmh"], passed_pcu)}
            row |= {"direction": direction, "timed": timed["n"].sum(min_count=1)}
            rows.append(row | _spread(singles, limit_kmh))
    return pd.DataFrame(rows)


def of_direction(rows: pd.DataFrame | None, direction: str) -> pd.DataFrame:
    """Both directions together have all rows, unless some are their own."""
    if rows is None or rows.empty:
        return pd.DataFrame(columns=["vehicle_class", "speed_kmh"])
    own = rows[rows["direction"] == direction]
    return rows if own.empty and direction == BOTH else own


def _space_mean_kmh(speeds_kmh: pd.Series, weights: pd.Series) -> float:
    return weights.sum() / (weights / speeds_kmh).sum() if weights.any() else np.nan


def _spread(singles: pd.DataFrame, limit_kmh: float | None) -> dict[str, float]:
    if singles.empty:
        return {}
    speeds_kmh = singles["speed_kmh"]
    row = {f"p{rank}_kmh": float(np.percentile(speeds_kmh, rank)) for rank in PERCENTILES} | {"timed": len(singles)}
    return row | ({"over_limit_pct": 100 * (speeds_kmh > limit_kmh).mean()} if limit_kmh else {})
