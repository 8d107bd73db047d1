"""A junction without signals: one capacity for all of it, with its delays and the chance of a queue."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from analysis.base.classes import MOTOR_CLASSES
from analysis.base.wording import Note, note
from analysis.capacity.assessment import Factor, Row
from analysis.capacity.meeting import Emp, by_city, by_environment, cited, graded, outside_ranges, traffic_mix
from analysis.manuals import unsignalised, weaving
from analysis.site.junction import LEFT, RIGHT, U_TURN, Junction
from analysis.site.keys import Options

# The tables that have a known number, in 1997 and in 2023.
_TABLES = {"FRSU": ("B-6:1", "6-7"), "FMI": ("B-9:1", "6-8")}


@dataclass(frozen=True)
class PriorityWorksheet:
    whole: Row
    factors: dict[str, Factor]
    warnings: list[Note]


def priority_emp(site: Junction, vehicles: pd.DataFrame) -> Emp:
    is_busy = site.is_2023 and round(vehicles[MOTOR_CLASSES].to_numpy().sum(), 6) >= unsignalised.BUSY_VEH_H
    return unsignalised.BUSY_EMP_2023 if is_busy else unsignalised.EMP


def missing_for_priority(site: Junction) -> Iterator[str]:
    yield from ["major"] * (not site.major)
    yield from (f"approaches.{name}.width_m" for name in site.approach_names if not site.approach(name).width_m)
    yield from ["city_population"] * (not site.city_population and "FCS" not in site.factors)
    if "FRSU" not in site.factors:
        yield from ["environment"] * (not site.environment)
        yield from ["side_friction"] * (not site.side_friction and site.environment != "restricted")


def priority_worksheet(site: Junction, movements: pd.DataFrame, options: Options) -> PriorityWorksheet:
    """Of one hour's movements, each with its `movement`. The site must lack none of the facts."""
    flow_pcu_h = movements["flow_pcu_h"].sum()
    shares = _shares(site, movements, "flow_pcu_h")
    mix = traffic_mix(movements)
    junction_type, width_m = _type_and_width_m(site)
    factors = _factors(site, junction_type, width_m, shares, mix["P_UM"])
    capacity_pcu_h = math.prod(factor.value for factor in factors.values())
    ds = flow_pcu_h / capacity_pcu_h
    traffic_s, major_s = unsignalised.traffic_delays_s(ds, site.is_2023)
    geometric_s = unsignalised.geometric_delay_s(ds, shares["P_LT"] + shares["P_RT"])
    low_pct, high_pct = unsignalised.queue_probability_pct(ds)
    whole = graded(site, ds, traffic_s + geometric_s, options) | {
        "junction_type": junction_type,
        "mean_width_m": width_m,
        "left_share": shares["P_LT"],
        "right_share": shares["P_RT"],
        "minor_share": shares["P_MI"],
        "capacity_pcu_h": capacity_pcu_h,
        "traffic_delay_s": traffic_s,
        "major_delay_s": major_s,
        "minor_delay_s": (traffic_s - (1 - shares["P_MI"]) * major_s) / (shares["P_MI"] or math.nan),
        "geometric_delay_s": geometric_s,
        "queue_low_pct": low_pct,
        "queue_high_pct": high_pct,
    }
    return PriorityWorksheet(whole, factors, list(_doubts(site, whole, movements, mix)))


def _shares(site: Junction, movements: pd.DataFrame, column: str) -> dict[str, float]:
    """A U-turn counts as a right turn."""
    chosen = {
        "P_LT": movements["movement"] == LEFT,
        "P_RT": movements["movement"].isin([RIGHT, U_TURN]),
        "P_MI": ~movements["from_arm"].isin(site.major or []),
    }
    return {name: movements.loc[rows, column].sum() / (movements[column].sum() or 1) for name, rows in chosen.items()}


def _widths_m(site: Junction) -> dict[str, float]:
    widths_m = {}
    for name in site.approach_names:
        approach = site.approach(name)
        is_parked_on = approach.parking_m is not None and approach.parking_m <= unsignalised.PARKING_WITHIN_M
        widths_m[name] = max((approach.width_m or 0) - unsignalised.PARKING_WIDTH_M * is_parked_on, 0)
    return widths_m


def _type_and_width_m(site: Junction) -> tuple[str, float]:
    widths_m, lanes = _widths_m(site), ""
    for is_major in (False, True):
        own_m = [width_m for name, width_m in widths_m.items() if (name in (site.major or ())) == is_major]
        lanes += "4" if own_m and round(np.mean(own_m), 6) >= unsignalised.FOUR_LANES_FROM_M else "2"
    return f"{len(site.arms)}{lanes}", float(np.mean(list(widths_m.values())))


def _factors(
    site: Junction, junction_type: str, width_m: float, shares: dict[str, float], um_ratio: float
) -> dict[str, Factor]:
    base, least, per_m = unsignalised.TYPES.get(junction_type, (math.nan,) * 3)
    medians_m = [site.approach(arm).median_m or 0 for arm in site.major or ()]
    median_m, by_type = min(medians_m) if junction_type.endswith("4") else 0, note("by-type", type=junction_type)

    def by_share(name: str) -> Note:
        return note("by-share", name=name, share=shares[name])

    looked_up = {
        "Co": (base, by_type),
        "Fw": (least + per_m * width_m, note("by-mean-width", type=junction_type, width=width_m)),
        "FM": (unsignalised.median_factor(median_m), note("by-median", width=min(medians_m), lanes=junction_type[2])),
        "FCS": by_city(site, weaving.CITY_FACTOR),
        "FRSU": by_environment(site, weaving.ENVIRONMENT_FACTOR_1997, um_ratio),
        "FLT": (unsignalised.left_turn_factor(shares["P_LT"]), by_share("P_LT")),
        "FRT": (unsignalised.right_turn_factor(shares["P_RT"], len(site.arms)), by_share("P_RT")),
        "FMI": (
            unsignalised.minor_flow_factor(junction_type, shares["P_MI"]) if base > 0 else math.nan,
            by_share("P_MI"),
        ),
    }
    factors = {}
    for name, (value, inputs) in looked_up.items():
        source = cited(site, (3, 6), _TABLES.get(name))
        source = note("one-source", source=source) if (name, junction_type) == ("Fw", "342") else source
        symbol = unsignalised.PKJI_SYMBOLS[name] if site.is_2023 else name
        factors[name] = Factor(symbol, site.factors.get(name, value), value, source, inputs)
    return factors


def _doubts(site: Junction, whole: Row, movements: pd.DataFrame, mix: dict[str, float]) -> Iterator[Note]:
    junction_type = whole["junction_type"]
    if math.isnan(whole["capacity_pcu_h"]):
        yield note("junction-type-unknown", type=junction_type)
        return
    if site.is_2023 and junction_type == "342":
        yield note("junction-type-1997")
    rests_on_one = {"one-source:emp": site.is_2023, "one-source:Fw": junction_type == "342"}
    rests_on_one["one-source:exit-only"] = len(site.approach_names) < len(site.arms)
    if lone := tuple(note(key) for key, holds in rests_on_one.items() if holds):
        yield note("single-source", values=lone)
    if site.factors:
        yield note("overridden", names=tuple(site.factors))
    low, high = unsignalised.MINOR_SHARES
    if not low <= whole["minor_share"] <= high and "FMI" not in site.factors:
        yield note("minor-share-outside", share=whole["minor_share"], low=low, high=high)
    by_vehicles = _shares(site, movements.assign(motor=movements[MOTOR_CLASSES].sum(axis=1)), "motor")
    values = {name: [value] for name, value in (mix | by_vehicles).items()} | {"W": list(_widths_m(site).values())}
    ranges = {name: both[len(site.arms) - 3] for name, both in unsignalised.OBSERVED_RANGES.items()}
    if outside := outside_ranges(values, ranges):
        yield note("junction-outside", ranges=outside)
    if whole["ds"] > unsignalised.RELIABLE_UP_TO_DS:
        yield note(
            "past-pole/junction" if math.isnan(whole["delay_s"]) else "delay-unreliable/junction", ds=whole["ds"]
        )
