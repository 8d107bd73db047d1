"""Hourly rates, pcu flow, speed and density for each interval and direction."""

import numpy as np
import pandas as pd

from analysis.base.classes import CLASSES
from analysis.base.clock import HOUR_S
from analysis.base.errors import InputError
from analysis.base.wording import Note, note
from analysis.flow.equivalents import with_pcu
from analysis.flow.lines import merged_flags, one_row_per_direction, with_both_directions
from analysis.flow.speeds import interval_speeds, measured_densities, two_way_speeds
from analysis.reading.time_labels import TimeLabels
from analysis.reading.vocabulary import BOTH, SPAN
from analysis.site.keys import Options, Road

# A printed density is kept while it agrees this well with flow over speed, as it does after rounding.
DENSITY_TOLERANCE = 0.02


def hourly_rates(rows: pd.DataFrame) -> pd.DataFrame:
    """Counts become vehicles per hour of what was observed, which scales up a partly covered interval."""
    observed_h = (rows["to_s"] - rows["from_s"]) / HOUR_S * rows["coverage"]
    return rows.assign(**{name: rows[name] / observed_h.where(observed_h > 0) for name in CLASSES})


def grouped(rates: pd.DataFrame, columns: list[str], minutes: int) -> pd.DataFrame:
    """Rates over longer intervals, aligned to the clock. Time that has no row counts as not covered."""
    length_s = minutes * 60
    from_s = rates["from_s"] // length_s * length_s
    if len(straddling := rates[rates["to_s"] > from_s + length_s]):
        row = straddling.iloc[0]
        raise InputError(note("straddles-groups", source=row["source"], row=row["row"], minutes=minutes))
    keys = [rates["line"], rates["direction"], from_s]
    observed_s = ((rates["to_s"] - rates["from_s"]) * rates["coverage"]).where(
        rates[columns[:3]].notna().all(axis=1), 0
    )
    weights = rates[columns].notna().mul(observed_s, axis=0).groupby(keys, sort=False).sum()
    result = rates[columns].mul(observed_s, axis=0).groupby(keys, sort=False).sum() / weights.where(weights > 0)
    result["coverage"] = observed_s.groupby(keys, sort=False).sum() / length_s
    result["flags"] = rates["flags"].groupby(keys, sort=False).agg(merged_flags)
    return result.reset_index().assign(to_s=lambda frame: frame["from_s"] + length_s)


def flow_from_counts(counts: pd.DataFrame, road: Road | None, options: Options) -> pd.DataFrame:
    rates = hourly_rates(counts)
    if options.group_minutes:
        rates = grouped(rates, CLASSES, options.group_minutes)
    rates = with_both_directions(one_row_per_direction(rates, CLASSES), CLASSES).reset_index(drop=True)
    flow = with_pcu(rates, road, options.emp).assign(speed_kmh=np.nan, density_pcu_km=np.nan)
    return with_summed_total(flow, set(counts["direction"]))


def with_summed_total(flow: pd.DataFrame, given: set[str]) -> pd.DataFrame:
    """The two carriageways of a divided road may differ in emp, so their total is the sum of their pcu."""
    if BOTH in given:
        return flow
    both = flow["direction"] == BOTH
    total = flow["flow_pcu_h"].mask(both).groupby([flow[key] for key in SPAN]).transform("sum")
    return flow.assign(flow_pcu_h=flow["flow_pcu_h"].mask(both & flow["flow_pcu_h"].notna(), total))


def flow_as_given(rows: pd.DataFrame, options: Options) -> tuple[pd.DataFrame, list[Note]]:
    flow = rows["flow_pcu_h"].where(rows["coverage"] > 0)
    speed = rows["speed_kmh"].fillna(flow / rows["density_pcu_km"].where(lambda density: density > 0))
    implied = flow / speed
    wrong = (rows["density_pcu_km"] - implied).abs() > DENSITY_TOLERANCE * implied + 0.05
    notes = [note("density-differs", count=wrong.sum(), row=rows.loc[wrong, "row"].iloc[0])] if wrong.any() else []
    density = rows["density_pcu_km"].mask(wrong | flow.isna()).fillna(implied)
    rows = rows.assign(flow_pcu_h=flow, speed_kmh=speed, density_pcu_km=density)
    additive = ["flow_pcu_h", "density_pcu_km"]
    if options.group_minutes:
        rows = grouped(rows, additive if density.notna().any() else additive[:1], options.group_minutes)
    rows = one_row_per_direction(rows, additive).reindex(
        columns=[*SPAN, "direction", "coverage", "flags", *additive, "speed_kmh"]
    )
    rows["speed_kmh"] = rows["speed_kmh"].fillna(rows["flow_pcu_h"] / rows["density_pcu_km"])
    return with_both_directions(rows, ["flow_pcu_h"]).reset_index(drop=True), notes


def with_speeds(flow: pd.DataFrame, speeds: pd.DataFrame | None, options: Options) -> pd.DataFrame:
    """Add speed, density, and whether each interval may enter a fit. Rows come out by direction and time."""
    flow = flow.assign(n=np.nan)
    if speeds is not None:
        measured = interval_speeds(flow, speeds, options.speed_average)
        flow = flow.assign(
            speed_kmh=measured["speed_kmh"].fillna(flow["speed_kmh"]),
            density_pcu_km=flow["density_pcu_km"].where(measured["speed_kmh"].isna()),
            n=measured["n"],
        )
        flow = (
            flow.assign(estimate=_two_way_too(measured["estimate"], flow))
            if measured["estimate"].ne("").any()
            else flow
        )
        if speeds["density_veh_km"].notna().any() and "emp_MC" in flow:
            flow["measured_density_pcu_km"] = measured_densities(flow, speeds)
    flow["speed_kmh"] = flow["speed_kmh"].fillna(two_way_speeds(flow, options.speed_average))
    flow["density_pcu_km"] = flow["density_pcu_km"].fillna(flow["flow_pcu_h"] / flow["speed_kmh"])
    if options.density == "measured":
        if "measured_density_pcu_km" not in flow:
            raise InputError(note("no-measured-density"))
        flow["density_pcu_km"] = flow["measured_density_pcu_km"]
    flow["scaled"] = (flow["coverage"] < 1) & flow["flow_pcu_h"].notna()
    flow["usable"] = (flow["coverage"] >= options.min_coverage) & flow["flow_pcu_h"].notna()
    flow["in_fit"] = flow["usable"] & (flow["density_pcu_km"] > 0) & (flow["speed_kmh"] > 0)
    flow["order"] = pd.factorize(flow["direction"])[0]
    return flow.sort_values(["order", "from_s"]).drop(columns="order").reset_index(drop=True)


def _two_way_too(estimates: pd.Series, flow: pd.DataFrame) -> pd.Series:
    return estimates.mask(flow["direction"] == BOTH, estimates.groupby([flow[key] for key in SPAN]).transform("max"))


def flow_warnings(flow: pd.DataFrame, clock: TimeLabels, options: Options) -> list[Note]:
    """About the intervals themselves. One that affects several directions counts once."""
    timed = flow["direction"].isin(flow.loc[flow["speed_kmh"].notna(), "direction"])
    faults = {
        "not-observed": flow["flow_pcu_h"].isna(),
        "thinly-covered": flow["flow_pcu_h"].notna() & ~flow["usable"],
        "scaled": flow["scaled"] & flow["usable"],
        "flagged": flow["flags"] != "",
        "no-speed": timed & flow["usable"] & (flow["flow_pcu_h"] > 0) & flow["speed_kmh"].isna(),
    }
    notes = []
    for code, affected in faults.items():
        spans = flow.loc[affected, SPAN].drop_duplicates().sort_values("from_s")
        if len(spans):
            first, flags = clock.phrase(*spans.iloc[0]), merged_flags(flow.loc[affected, "flags"])
            notes.append(note(code, count=len(spans), first=first, least=100 * options.min_coverage, flags=flags))
    if (flow["to_s"] - flow["from_s"])[flow["in_fit"]].nunique() > 1 and not options.per_day:
        notes.append(note("mixed-lengths"))
    if "emp_MC" in flow and (flow[flow["in_fit"]].groupby("direction")["emp_MC"].nunique() > 1).any():
        notes.append(note("emp-steps"))
    return notes
