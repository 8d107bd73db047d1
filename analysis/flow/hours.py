"""Whole hours of traffic, the peaks among them, and totals by class."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from analysis.base.classes import CLASSES, MOTOR_CLASSES
from analysis.base.clock import HOUR_S
from analysis.flow.equivalents import with_pcu
from analysis.flow.rates import with_summed_total
from analysis.reading.time_labels import date_of, midnight_s
from analysis.reading.vocabulary import BOTH, SPAN
from analysis.site.keys import Equivalents, Road

QUARTER_S = 900


def windows(from_s: np.ndarray, to_s: np.ndarray, length_s: int) -> Iterator[slice]:
    """Every run of intervals that lasts exactly `length_s` without a gap. Intervals must be in order."""
    elapsed = np.concatenate([[0], np.cumsum(to_s - from_s)])
    for first, last in enumerate(np.searchsorted(to_s, from_s + length_s)):
        if last < len(to_s) and to_s[last] - from_s[first] == length_s == elapsed[last + 1] - elapsed[first]:
            yield slice(first, last + 1)


def hours_or_intervals(from_s: np.ndarray, to_s: np.ndarray) -> list[slice]:
    """Every run that lasts an hour; failing that, each interval by itself."""
    return list(windows(from_s, to_s, HOUR_S)) or [slice(index, index + 1) for index in range(len(from_s))]


def rolling_hours(flow: pd.DataFrame, road: Road | None, emp: Equivalents | None) -> pd.DataFrame:
    """Every hour made of usable intervals. Its equivalents follow from its own flow, as in the manuals.

    A direction with no whole hour gets its usable intervals in their place, with `whole_hour` false.
    """
    classified = "LV" in flow
    columns = CLASSES if classified else ["flow_pcu_h"]
    usable = flow[flow["usable"]]
    rows = [row for _, stream in usable.groupby("direction", sort=False) for row in _hours_of(stream, columns)]
    names = ["direction", *SPAN, "whole_hour", "coverage", "speed_kmh", "quarters", *columns]
    hours = pd.DataFrame(rows, columns=names).astype(dict.fromkeys([*columns, "speed_kmh"], float))
    if classified:
        hours = with_pcu(hours, road, emp)
        if road and not road.kind.undivided and flow["direction"].nunique() == 3:
            hours = with_summed_total(hours, set())
    weights = hours[[f"emp_{name}" for name in CLASSES]].to_numpy() if classified else np.ones((len(hours), 1))
    hours["peak_hour_factor"] = [
        _peak_hour_factor(*parts) for parts in zip(hours["quarters"], weights, hours[columns].to_numpy(), strict=True)
    ]
    volume = hours["vehicles_h" if classified else "flow_pcu_h"]
    one_way = volume.mask(hours["direction"] == BOTH).groupby([hours[key] for key in SPAN])
    split_pct = 100 * one_way.transform("max") / one_way.transform("sum")
    return hours.drop(columns="quarters").assign(
        split_pct=split_pct.where((hours["direction"] == BOTH) & (one_way.transform("count") == 2)),
        on_the_hour=(hours["from_s"] % HOUR_S == 0) & hours["whole_hour"].astype(bool),
        date=[date_of(moment) for moment in hours["from_s"]],
    )


def peak_hours(hours: pd.DataFrame, has_clock: bool) -> pd.DataFrame:
    """The busiest rolling hour and clock hour of each direction and day."""
    whole = hours[hours["whole_hour"].astype(bool)]
    kinds = {"rolling": whole, "clock": whole[whole["on_the_hour"] & has_clock]}
    peaks = [
        among.loc[among.groupby(["direction", "date"], sort=False)["flow_pcu_h"].idxmax()].assign(peak=kind)
        for kind, among in kinds.items()
    ]
    order = {direction: place for place, direction in enumerate(hours["direction"].unique())}
    rows = pd.concat(peaks)
    return rows.assign(order=rows["direction"].map(order), day=rows["from_s"].map(midnight_s)).sort_values(
        ["order", "day"]
    )


def composition(form: pd.DataFrame) -> pd.DataFrame:
    """The totals of a count form, by direction and day, and over all days where there are several."""
    if "LV" not in form:
        return pd.DataFrame()
    known = form[form["flow_pcu_h"].notna()]
    seen = known[[*CLASSES, "pcu", "observed_h", "direction"]].assign(date=known["from_s"].map(date_of))
    if seen["date"].nunique() > 1:
        seen = pd.concat([seen, seen.assign(date="all")])
    totals = seen.groupby(["direction", "date"], sort=False).sum(min_count=1).reset_index()
    totals["motor_vehicles"] = totals[MOTOR_CLASSES].sum(axis=1)
    for name in MOTOR_CLASSES:
        totals[f"{name}_pct"] = 100 * totals[name] / totals["motor_vehicles"]
    if BOTH in set(totals["direction"]):
        each = totals[totals["direction"] != BOTH].groupby("date")["motor_vehicles"]
        totals["direction_pct"] = 100 * totals["motor_vehicles"] / each.transform("sum")
    return totals.round(dict.fromkeys([*CLASSES, "motor_vehicles"], 6))


def _hours_of(stream: pd.DataFrame, columns: list[str]) -> Iterator[tuple]:
    from_s, to_s = stream["from_s"].to_numpy(), stream["to_s"].to_numpy()
    values = stream[["coverage", "flow_pcu_h", "density_pcu_km"]].to_numpy()
    values = np.column_stack([values[:, :2], np.where(values[:, 1] == 0, 0, values[:, 2]), stream[columns]])
    running = np.vstack(
        [np.zeros(values.shape[1]), np.cumsum(np.nan_to_num(values) * (to_s - from_s)[:, None], axis=0)]
    )
    quarters = list(windows(from_s, to_s, QUARTER_S))
    starts, stops = (np.array([getattr(run, end) for run in quarters], int) for end in ("start", "stop"))
    quarter_rates = (running[stops] - running[starts])[:, 3:] / QUARTER_S
    direction = stream["direction"].iloc[0]
    for run in hours_or_intervals(from_s, to_s):
        length_s = to_s[run] - from_s[run]
        whole = length_s.sum() == HOUR_S
        coverage, flow, density, *rates = length_s @ values[run] / length_s.sum()
        within = quarter_rates[np.searchsorted(starts, run.start) : np.searchsorted(stops, run.stop, "right")]
        speed = flow / density if density > 0 else np.nan
        yield direction, from_s[run][0], to_s[run][-1], bool(whole), coverage, speed, within if whole else [], *rates


def _peak_hour_factor(quarter_rates: np.ndarray, emp: np.ndarray, hour_rates: np.ndarray) -> float:
    """The hour's flow over the rate of its busiest 15 minutes, both at the hour's equivalents."""
    highest = (quarter_rates @ emp).max() if len(quarter_rates) else 0
    return np.nan_to_num(hour_rates) @ emp / highest if highest > 0 else np.nan
