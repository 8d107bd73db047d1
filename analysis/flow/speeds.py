"""One speed for each interval of flow, from interval means, class means or single timings."""

import numpy as np
import pandas as pd

from analysis.base.classes import ALL_CLASSES, MOTOR_CLASSES
from analysis.reading.vocabulary import BOTH, SPAN, UNNAMED

_INTERVAL = ["direction", *SPAN]


def interval_speeds(flow: pd.DataFrame, speeds: pd.DataFrame, average: str) -> pd.DataFrame:
    """speed_kmh and the number of vehicles timed, row for row with `flow`."""
    speeds = speeds[speeds["speed_kmh"].notna() & (speeds["n"] != 0) & (speeds["vehicle_class"] != "UM")]
    speeds = speeds.assign(n=speeds["n"].mask(speeds["single"], 1))
    counted = set(flow["direction"])
    if set(speeds["direction"]) == {UNNAMED} and (len(counted) == 1 or BOTH in counted):
        speeds = speeds.assign(direction=BOTH if BOTH in counted else counted.pop())
    if speeds.empty:
        return pd.DataFrame({"speed_kmh": np.nan, "n": np.nan}, flow.index)
    measured = _pooled(speeds, [*_INTERVAL, "vehicle_class"], speeds["n"].fillna(1))
    inside = pd.merge_asof(
        measured.rename(columns={"to_s": "measured_to_s"}).sort_values("from_s"),
        flow[_INTERVAL]
        .assign(interval=flow.index)
        .astype({"direction": measured["direction"].dtype})
        .sort_values("from_s"),
        on="from_s",
        by="direction",
    ).query("measured_to_s <= to_s")
    inside = inside.astype({"interval": int})
    by_class = _pooled(inside, ["interval", "vehicle_class"], 1 if average == "plain" else inside["n"].fillna(1))
    return _over_classes(by_class, flow, average).reindex(flow.index)


def two_way_speeds(flow: pd.DataFrame, average: str) -> pd.Series:
    """For the rows of both directions: total flow over total density, or the plain mean of the two speeds."""
    each = flow[flow["direction"] != BOTH]
    density = (each["flow_pcu_h"] / each["speed_kmh"]).mask(each["flow_pcu_h"] == 0, 0)
    sums = each.assign(density=density).groupby(SPAN)[["flow_pcu_h", "density", "speed_kmh"]].sum(min_count=2)
    speed = sums["speed_kmh"] / 2 if average == "plain" else sums["flow_pcu_h"] / sums["density"]
    return flow[SPAN].join(speed.rename("two_way"), on=SPAN)["two_way"].where(flow["direction"] == BOTH)


def _pooled(speeds: pd.DataFrame, keys: list[str], weight: pd.Series | int) -> pd.DataFrame:
    """Total distance over total time: the mean for which flow = speed x density."""
    parts = speeds[[*keys, "n"]].assign(weight=weight, hours=weight / speeds["speed_kmh"])
    sums = parts.groupby(keys).sum(min_count=1)
    return sums.assign(speed_kmh=sums["weight"] / sums["hours"])[["speed_kmh", "n"]].reset_index()


def _over_classes(by_class: pd.DataFrame, flow: pd.DataFrame, average: str) -> pd.DataFrame:
    speed, n = (
        by_class.pivot(index="interval", columns="vehicle_class", values=name).reindex(
            columns=[ALL_CLASSES, *MOTOR_CLASSES]
        )
        for name in ("speed_kmh", "n")
    )
    classes, sample = speed[MOTOR_CLASSES], n[MOTOR_CLASSES].fillna(1)
    if average == "space-mean":
        # Surveyors time a few of each class, so classes weigh by their counts and not by their samples.
        weight = flow.reindex(index=speed.index, columns=MOTOR_CLASSES).fillna(sample).where(classes.notna())
        mean = weight.sum(axis=1) / (weight / classes).sum(axis=1)
    else:
        weight = (sample if average == "by-sample" else sample * 0 + 1).where(classes.notna())
        mean = (weight * classes).sum(axis=1) / weight.sum(axis=1)
    timed = n[ALL_CLASSES].fillna(n[MOTOR_CLASSES].sum(axis=1, min_count=1))
    return pd.DataFrame({"speed_kmh": speed[ALL_CLASSES].fillna(mean), "n": timed}, dtype=float)
