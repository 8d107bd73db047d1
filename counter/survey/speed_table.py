"""speeds.csv: the speeds of each interval, and the density inside each trap."""

from collections import Counter
from collections.abc import Hashable
from typing import Any

import numpy as np
import pandas as pd

from analysis.base.classes import ALL_CLASSES, CLASSES
from analysis.base.units import KMH_PER_MPS
from counter.measure.speeds import NOT_FOLLOWED
from counter.site.layout import Site, Trap
from counter.survey.statistics import ratio_with_error
from counter.survey.tables import WHEN, Intervals

SPEED_COLUMNS = [
    *WHEN, "line", "direction", "vehicle_class", "n", "share", "space_mean_kmh", "time_mean_kmh", "sd_kmh",
    "p15_kmh", "p50_kmh", "p85_kmh", "over_limit_share", "rejected", "untimed_reasons",
    "method", "standard_error_kmh", "seen_share", "density_veh_km", "estimate",
]  # fmt: skip
EDIE, TIMED, SPOT = "edie", "timed", "spot"
LEAST_DRIVEN_SHARE = 0.1  # of the trap: the last metre of one trip tells no speed
STREAM = ["line", "direction"]
Columns = dict[str, np.ndarray]


def speeds_table(
    passages: pd.DataFrame, site: Site, intervals: Intervals, stays: pd.DataFrame | None = None
) -> pd.DataFrame:
    """A stream that has no `stays` gets its means from the vehicles that were timed."""
    crossed = _Rows(passages, intervals.numbers(passages["time_s"]))
    stayed = None if stays is None else _Rows(stays, intervals.numbers(stays["start_s"]))
    rows = []
    for n, when in intervals:
        for line, direction in site.timed_streams:
            trap = site.trap_at(line, direction)
            for name in (*CLASSES, ALL_CLASSES):
                row: dict[str, Any] = dict(zip(SPEED_COLUMNS, (*when, line.name, direction, name), strict=False))
                rows.append(row)
                if not intervals.coverage(n):
                    continue
                ours = crossed.of(n, line.name, direction, name)
                row |= _of_single_speeds(ours, site.speed_limit_kmh)
                if trap and stayed and stayed.has(line.name, direction if len(ours["track"]) else None):
                    added = int(np.sum(ours["track"] < 0))
                    row |= _by_edie(stayed.of(n, line.name, direction, name), added, trap, intervals.covered_s(n))
                elif row["n"]:
                    row |= {
                        "method": TIMED if trap else SPOT,
                        **mean_of_timed(ours["speed_kmh"], ours["vehicle_class"]),
                    }
                row["estimate"] = site.estimate if "space_mean_kmh" in row else ""
    return pd.DataFrame(rows, columns=SPEED_COLUMNS).astype({"n": "Int64", "rejected": "Int64"})


def overall_speed_kmh(speeds: pd.DataFrame, counts: pd.DataFrame) -> pd.Series:
    """The space-mean speed of each stream over all intervals."""
    rows = (
        speeds[speeds["vehicle_class"] == ALL_CLASSES]
        .merge(counts, on=[*WHEN, *STREAM])
        .dropna(subset="space_mean_kmh")
    )
    spent = (rows["density_veh_km"] * rows["coverage"]).fillna(rows[CLASSES].sum(axis=1) / rows["space_mean_kmh"])
    sums = rows.assign(spent=spent, driven=spent * rows["space_mean_kmh"]).groupby(STREAM)[["driven", "spent"]].sum()
    return (sums["driven"] / sums["spent"]).astype(float)


class _Rows:
    """A table's rows by interval, stream and class. A week has too many groups to ask pandas for each."""

    def __init__(self, table: pd.DataFrame, numbers: list[int]) -> None:
        self._groups: dict[Hashable, Any] = table.assign(n=numbers).groupby(["n", *STREAM]).indices
        self._columns = {str(name): values.to_numpy() for name, values in table.items()}
        streams = set(table[STREAM].drop_duplicates().itertuples(index=False, name=None))
        self._streams = streams | {(line, None) for line, _ in streams}

    def has(self, line: str, direction: str | None) -> bool:
        """None stands for either direction."""
        return (line, direction) in self._streams

    def of(self, number: int, line: str, direction: str, vehicle_class: str) -> Columns:
        rows = self._groups.get((number, line, direction), np.zeros(0, int))
        rows = rows if vehicle_class == ALL_CLASSES else rows[self._columns["vehicle_class"][rows] == vehicle_class]
        return {name: values[rows] for name, values in self._columns.items()}


def _by_edie(stays: Columns, added: int, trap: Trap, covered_s: float) -> dict[str, Any]:
    """A vehicle that a reviewer added is taken to have driven as the others did."""
    distances_m, spent_s = stays["distance_m"], stays["spent_s"]
    driven_m = distances_m.sum()
    has_speed = driven_m >= LEAST_DRIVEN_SHARE * trap.length_m
    if added and not has_speed:
        return {}
    with_added = 1 + added * trap.length_m / driven_m if added else 1
    figures = {
        "method": EDIE,
        "density_veh_km": round(1000 * with_added * spent_s.sum() / covered_s / trap.length_m, 3),
    }
    if has_speed:
        figures |= {
            "seen_share": round(stays["seen_m"].sum() / driven_m / with_added, 3),
            **_mean(KMH_PER_MPS * distances_m, spent_s),
        }
    return figures


def mean_of_timed(speeds_kmh: np.ndarray, classes: np.ndarray) -> dict[str, float]:
    """Each timed vehicle stands for the untimed ones of its class."""
    is_timed, (_, of_class) = np.isfinite(speeds_kmh.astype(float)), np.unique(classes.astype(str), return_inverse=True)
    weights = np.bincount(of_class)[of_class[is_timed]] / np.bincount(of_class[is_timed])[of_class[is_timed]]
    return _mean(weights, weights / np.maximum(speeds_kmh[is_timed], 0.1))


def _mean(distances: np.ndarray, times: np.ndarray) -> dict[str, float]:
    speed_kmh, error_kmh = ratio_with_error(distances, times)
    return {"space_mean_kmh": round(speed_kmh, 2), "standard_error_kmh": round(error_kmh, 2)}


def _of_single_speeds(passages: Columns, limit_kmh: float | None) -> dict[str, Any]:
    speeds_kmh, reasons = passages["speed_kmh"].astype(float), Counter(filter(None, passages["speed_note"]))
    timed = speeds_kmh[np.isfinite(speeds_kmh)]
    figures: dict[str, Any] = {
        "n": len(timed),
        "share": round(len(timed) / len(speeds_kmh), 3) if len(speeds_kmh) else np.nan,
        "rejected": reasons.total() - reasons[NOT_FOLLOWED],
        "untimed_reasons": " ".join(f"{reason}:{count}" for reason, count in sorted(reasons.items())),
    }
    if len(timed):
        in_kmh = {f"p{percent}_kmh": np.percentile(timed, percent) for percent in (15, 50, 85)}
        in_kmh |= {"time_mean_kmh": timed.mean(), "sd_kmh": timed.std(ddof=1) if len(timed) > 1 else np.nan}
        figures |= {name: round(float(value), 2) for name, value in in_kmh.items()}
        figures["over_limit_share"] = round(float(np.mean(timed > limit_kmh)), 3) if limit_kmh else np.nan
    return figures
