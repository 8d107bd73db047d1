"""A roundabout as a ring of weaving sections: capacity, saturation, delay and queues."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from analysis.base.classes import CLASSES, MOTOR_CLASSES
from analysis.base.clock import HOUR_S
from analysis.base.wording import Note, note
from analysis.capacity.saturation import growth
from analysis.flow.movements import movement_hours, section_flows
from analysis.manuals import weaving
from analysis.manuals.editions import city_size_column
from analysis.manuals.service import level_by_delay, level_by_saturation
from analysis.reading.time_labels import year_of
from analysis.site.keys import Options, Roundabout

RELIABLE_UP_TO_DS = 0.9
Row = dict[str, Any]


@dataclass
class RoundaboutAssessment:
    """Rows for the peak hour's sections, movements and factors, and for the whole roundabout in each hour."""

    sections: list[Row] = field(default_factory=list)
    movements: pd.DataFrame = field(default_factory=pd.DataFrame)
    factors: list[Row] = field(default_factory=list)
    hours: list[Row] = field(default_factory=list)
    warnings: list[Note] = field(default_factory=list)


def assess_roundabout(turning: pd.DataFrame, site: Roundabout, options: Options) -> RoundaboutAssessment:
    emp = pd.Series(options.emp.model_dump() if options.emp else weaving.EMP)[CLASSES]
    hours = list(movement_hours(turning, options.min_coverage))
    if not hours:
        return RoundaboutAssessment(warnings=[note("no-usable-turns")])
    on_the_hour = [hour for hour in hours if hour[0] % HOUR_S == 0 and hour[1] - hour[0] == HOUR_S]
    candidates = on_the_hour if options.peak == "clock" and on_the_hour else hours
    peak = max(candidates, key=lambda hour: np.nansum(hour[2].to_numpy() * emp.to_numpy()))
    ring = RoundaboutAssessment()
    for hour in sorted({hour[0]: hour for hour in (*on_the_hour, peak)}.values(), key=lambda hour: hour[0]):
        when = {"from_s": hour[0], "to_s": hour[1]}
        movements = hour[2].assign(flow_pcu_h=np.nansum(hour[2].to_numpy() * emp.to_numpy(), axis=1))
        mix = _traffic_mix(movements)
        factors = _factors(site, mix["P_UM"])
        sections = [when | row for row in _sections(site, movements["flow_pcu_h"], factors, options)]
        whole = when | _whole(site, sections, options) | {"is_peak": hour is peak, "um_ratio": mix["P_UM"]}
        if hour is peak:
            year = options.base_year or year_of(hour[0])
            whole |= growth(whole["ds"], _manual(site), options.growth_pct, year)
            ring.sections, ring.factors, ring.movements = sections, factors, movements.reset_index().assign(**when)
            ring.warnings = [*_doubts_about_counts(turning, whole, options), *_doubts_about_method(site, sections, mix)]
        ring.hours.append(whole)
    return ring


def _manual(site: Roundabout) -> str:
    return site.manual or "mkji-1997"


def _traffic_mix(movements: pd.DataFrame) -> dict[str, float]:
    totals = movements[CLASSES].sum(skipna=False)
    motor = totals[MOTOR_CLASSES].sum() or math.nan
    return {f"{name} %": 100 * totals[name] / motor for name in MOTOR_CLASSES} | {"P_UM": totals["UM"] / motor}


def _factors(site: Roundabout, um_ratio: float) -> list[Row]:
    recent = _manual(site) == "pkji-2023"
    table = weaving.ENVIRONMENT_FACTOR_2023 if recent else weaving.ENVIRONMENT_FACTOR_1997
    friction = "any" if site.environment == "restricted" else site.side_friction
    cells = table.get((site.environment or "", friction or ""))
    population = site.city_population
    by_environment = note(
        "by-environment",
        environment=note(f"environment:{site.environment}") if site.environment else None,
        friction=note(f"friction:{friction}") if friction else None,
        ratio=um_ratio,
    )
    looked_up = {
        "Fcs": (
            weaving.CITY_FACTOR[city_size_column(population)] if population else math.nan,
            "B-3:1",
            note("by-city", millions=(population or math.nan) / 1e6),
        ),
        "Frsu": (
            float(np.interp(np.nan_to_num(um_ratio), weaving.UM_RATIOS, cells)) if cells else math.nan,
            "B-4:1",
            by_environment,
        ),
    }
    return [
        {
            "direction": "roundabout",
            "factor": name,
            "symbol": name,
            "value": site.factors.get(name, value),
            "table_value": value,
            "table": note("chapter", manual="pkji-2023", table=7) if recent else note("weaving-table", table=number),
            "inputs": inputs,
        }
        for name, (value, number, inputs) in looked_up.items()
    ]


def _sections(site: Roundabout, flows: pd.Series, factors: list[Row], options: Options) -> Iterator[Row]:
    adjustments = {factor["factor"]: factor["value"] for factor in factors}
    by_movement = flows.to_dict()
    for arm, name, total, woven in zip(
        site.arms, site.section_names, *section_flows(site.arms, by_movement), strict=True
    ):
        geometry = {key: math.nan if value is None else value for key, value in site.geometry(name).items()}
        width_m, approaches_m = (
            geometry["weaving_width_m"],
            [geometry["entry_width_m"], geometry["circulating_width_m"]],
        )
        entry_m = float(np.mean(np.minimum(approaches_m, width_m) if _manual(site) == "pkji-2023" else approaches_m))
        ratio = woven / total if total else 0.0
        terms = weaving.base_capacity_terms(entry_m, width_m, geometry["weaving_length_m"], ratio)
        capacity = math.prod(terms.values()) * math.prod(adjustments.values())
        yield (
            geometry
            | terms
            | adjustments
            | _performance(site, total / capacity, weaving.traffic_delay_s(total / capacity), options)
            | {
                "direction": name,
                "capacity_pcu_h": capacity,
                "entry_flow_pcu_h": sum(flow for (origin, _), flow in by_movement.items() if origin == arm),
                "flow_pcu_h": total,
                "weaving_flow_pcu_h": woven,
                "weaving_ratio": ratio,
                "mean_entry_width_m": entry_m,
                "Co": math.prod(terms.values()),
            }
        )


def _performance(site: Roundabout, ds: float, traffic_delay_s: float, options: Options) -> Row:
    scale = site.los_scale or options.los_scale
    delay_s = traffic_delay_s + weaving.GEOMETRIC_DELAY_S
    low, high = weaving.queue_probability_pct(ds)
    level = level_by_delay(delay_s) if scale == "pm96" else level_by_saturation(ds, scale, options.los_rounded)
    return {
        "manual": _manual(site),
        "ds": ds,
        "los": "" if math.isnan(ds) else level,
        "los_scale": scale,
        "traffic_delay_s": traffic_delay_s,
        "delay_s": delay_s,
        "queue_low_pct": low,
        "queue_high_pct": high,
    }


def _whole(site: Roundabout, sections: list[Row], options: Options) -> Row:
    entering = sum(section["entry_flow_pcu_h"] for section in sections)
    saturations = np.array([section["ds"] for section in sections])
    total_delay_s = sum(section["flow_pcu_h"] * section["traffic_delay_s"] for section in sections)
    critical = "" if np.isnan(saturations).any() else sections[saturations.argmax()]["direction"]
    performance = _performance(site, float(saturations.max()), total_delay_s / (entering or 1), options)
    return {"entry_flow_pcu_h": entering, "critical_section": critical} | performance


def _doubts_about_counts(turning: pd.DataFrame, whole: Row, options: Options) -> Iterator[Note]:
    during = turning[(turning["from_s"] >= whole["from_s"]) & (turning["to_s"] <= whole["to_s"])]
    if whole["to_s"] - whole["from_s"] != HOUR_S:
        yield note("no-whole-hour", direction="roundabout")
    if (turning["coverage"] < options.min_coverage).any() or (during["coverage"] < 1).any():
        yield note("turns-partly-covered", least=100 * options.min_coverage)
    followed = during.dropna(subset="followed_share")
    vehicles = followed[CLASSES].sum(axis=1)
    entered = (vehicles / followed["followed_share"]).sum()
    if entered > vehicles.sum() > 0:
        share = vehicles.sum() / entered
        yield note("not-followed", lost=100 * (1 - share), ds=whole["ds"], scaled=whole["ds"] / share)
    if lost_arms := tuple(followed.loc[followed["followed_share"] == 0, "from_arm"].unique()):
        yield note("none-followed", arms=lost_arms)
    if math.isnan(whole["um_ratio"]) and whole["entry_flow_pcu_h"]:
        yield note("no-unmotorised")
    if options.emp:
        yield note("ring-emp")


def _doubts_about_method(site: Roundabout, sections: list[Row], mix: dict[str, float]) -> Iterator[Note]:
    if any(math.isnan(section["ds"]) for section in sections):
        keys = [key for name in site.section_names for key, value in site.geometry(name).items() if value is None]
        keys += ["city_population"] * math.isnan(sections[0]["Fcs"])
        keys += ["environment", "side_friction"] * math.isnan(sections[0]["Frsu"])
        yield note("ring-incomplete", keys=tuple(dict.fromkeys(keys)))
        return
    if site.factors:
        yield note("overridden", names=tuple(site.factors))
    values = {name: [value] for name, value in mix.items()} | {
        "We": [section["mean_entry_width_m"] for section in sections],
        "Ww": [section["weaving_width_m"] for section in sections],
        "Lw": [section["weaving_length_m"] for section in sections],
        "Ww/Lw": [section["weaving_width_m"] / section["weaving_length_m"] for section in sections],
        "Pw": [section["weaving_ratio"] for section in sections],
    }
    outside = [
        note("range", name=name, value=furthest, low=low, high=high)
        for name, (low, high) in weaving.OBSERVED_RANGES.items()
        for furthest in (min(values[name]) if min(values[name]) < low else max(values[name]),)
        if furthest < low or furthest > high
    ]
    if outside:
        yield note("ring-outside", ranges=tuple(outside))
    wide = [
        row["direction"]
        for row in sections
        if max(row["entry_width_m"], row["circulating_width_m"]) > row["weaving_width_m"]
    ]
    if wide:
        yield note("entry-limited" if _manual(site) == "pkji-2023" else "entry-wider", sections=tuple(wide))
    for section in sections:
        if section["ds"] > RELIABLE_UP_TO_DS:
            code = "past-pole" if section["ds"] >= weaving.DELAY_POLE_DS else "delay-unreliable"
            yield note(code, section=section["direction"], ds=section["ds"])
