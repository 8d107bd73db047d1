"""One speed for each interval of flow, from interval means, class means or single timings."""

import numpy as np
import pandas as pd

from analysis.base.classes import ALL_CLASSES, CLASSES, MOTOR_CLASSES
from analysis.base.clock import HOUR_S
from analysis.flow.equivalents import in_pcu
from analysis.reading.vocabulary import BOTH, SPAN, UNNAMED

_INTERVAL = ["direction", *SPAN]


def interval_speeds(flow: pd.DataFrame, speeds: pd.DataFrame, average: str) -> pd.DataFrame:
    """speed_kmh, the number of vehicles timed, and whether it is an estimate, row for row with `flow`."""
    speeds = weighed(speeds)
    speeds = _without_pools(speeds) if average == "space-mean" else speeds
    speeds = as_counted(speeds[speeds["vehicle_class"] != "UM"], flow)
    if speeds.empty:
        return pd.DataFrame({"speed_kmh": np.nan, "n": np.nan, "estimate": ""}, flow.index)
    measured = _pooled(speeds, [*_INTERVAL, "vehicle_class"], speeds["weight"])
    inside = _inside(measured, flow)
    by_class = _pooled(inside, ["interval", "vehicle_class"], 1 if average == "plain" else inside["weight"])
    estimates = _inside(speeds[speeds["estimate"] != ""], flow).groupby("interval")["estimate"].first()
    return (
        _over_classes(by_class, flow, average).reindex(flow.index).assign(estimate=estimates).fillna({"estimate": ""})
    )


def weighed(speeds: pd.DataFrame) -> pd.DataFrame:
    """The rows that have a speed, with the number of vehicles that each stands for as its `weight`."""
    is_of_a_trap = speeds["density_veh_km"].notna()  # such a speed needs no single vehicle to be timed
    speeds = speeds[speeds["speed_kmh"].notna() & ((speeds["n"] != 0) | is_of_a_trap)]
    speeds = speeds.assign(n=speeds["n"].mask(speeds["single"], 1))
    driven = speeds["density_veh_km"] * speeds["speed_kmh"] * (speeds["to_s"] - speeds["from_s"]) / HOUR_S
    return speeds.assign(weight=driven.fillna(speeds["n"]).fillna(1))


def measured_densities(flow: pd.DataFrame, speeds: pd.DataFrame) -> pd.Series:
    """In pcu a kilometre, from the time that each class spent inside the trap. Row for row with `flow`."""
    inside = _inside(as_counted(speeds.dropna(subset="density_veh_km"), flow), flow)
    by_line = inside.groupby(["interval", "vehicle_class", "line"])["density_veh_km"].mean()
    by_class = by_line.groupby(["interval", "vehicle_class"]).sum().unstack().reindex(index=flow.index, columns=CLASSES)
    each = in_pcu(flow.assign(**by_class.astype(float))).where(flow["flow_pcu_h"].notna())
    one_way = flow["direction"] != BOTH
    total = each[one_way].groupby([flow[key] for key in SPAN]).sum(min_count=2).rename("total")
    return each.where(one_way, flow[SPAN].join(total, on=SPAN)["total"])


def _without_pools(speeds: pd.DataFrame) -> pd.DataFrame:
    """A row for all classes that only pools the other rows' timings leans to the classes that were timed most."""
    is_all = speeds["vehicle_class"] == ALL_CLASSES
    keys = [speeds[key] for key in ("line", *_INTERVAL)]
    motor_rows = speeds["vehicle_class"].isin(MOTOR_CLASSES).groupby(keys).transform("sum")
    is_pool = is_all & (speeds["n"] == speeds["n"].mask(is_all).groupby(keys).transform("sum")) & (motor_rows > 1)
    return speeds[~is_pool | speeds["is_weighed"]]


def as_counted(speeds: pd.DataFrame, flow: pd.DataFrame) -> pd.DataFrame:
    """Speeds without a direction are of the only one, or of both together."""
    counted = set(flow["direction"])
    if set(speeds["direction"]) == {UNNAMED} and (len(counted) == 1 or BOTH in counted):
        return speeds.assign(direction=BOTH if BOTH in counted else counted.pop())
    return speeds


def _inside(rows: pd.DataFrame, flow: pd.DataFrame) -> pd.DataFrame:
    """Those that lie within an interval of `flow`, with its index as `interval`."""
    intervals = flow[_INTERVAL].assign(interval=flow.index).astype({"direction": rows["direction"].dtype})
    rows = rows.rename(columns={"to_s": "measured_to_s"}).sort_values("from_s")
    inside = pd.merge_asof(rows, intervals.sort_values("from_s"), on="from_s", by="direction")
    return inside.query("measured_to_s <= to_s").astype({"interval": int})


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
    return sums.assign(speed_kmh=sums["weight"] / sums["hours"])[["speed_kmh", "n", "weight"]].reset_index()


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
