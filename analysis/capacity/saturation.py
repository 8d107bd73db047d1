"""A segment's flow against its capacity, hour by hour and at the peak."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from analysis.base.classes import CLASSES
from analysis.base.errors import InputError
from analysis.base.wording import Note, note
from analysis.capacity.assessment import factor_rows
from analysis.capacity.friction import events_during, friction_class, weighted_events, worst_rate
from analysis.capacity.growth import growth
from analysis.capacity.segment import Worksheet, friction_name, type_name, worksheet
from analysis.manuals import urban
from analysis.manuals.service import level_by_saturation, level_by_speed
from analysis.reading.time_labels import year_of
from analysis.reading.vocabulary import BOTH, SPAN, UNNAMED
from analysis.site.keys import Options, Road

_NO_HOUR = dict.fromkeys([*SPAN, "flow_pcu_h", "speed_kmh", "split_pct"], math.nan)


@dataclass
class SegmentAssessment:
    """Rows for the tables of capacity, hours and factors."""

    peaks: list[dict[str, Any]] = field(default_factory=list)
    hours: list[dict[str, Any]] = field(default_factory=list)
    factors: list[dict[str, Any]] = field(default_factory=list)
    warnings: list[Note] = field(default_factory=list)


def assess_segment(
    road: Road, directions: list[str], hours: pd.DataFrame, events: pd.DataFrame | None, options: Options
) -> SegmentAssessment:
    result = SegmentAssessment()
    for name in road.directions.keys() - set(directions):
        raise InputError(note("direction-not-counted", name=name, directions=", ".join(directions)))
    analysed, result.warnings = _analysed_directions(road, directions, hours)
    for direction, counted in analysed.items():
        carriageway, own = road.towards(direction), hours[hours["direction"] == counted]
        candidates = own[own["on_the_hour"]] if options.peak == "clock" and own["on_the_hour"].any() else own
        peak = candidates.loc[candidates["flow_pcu_h"].idxmax()].to_dict() if len(own) else _NO_HOUR
        row, sheet, doubts = _assess_hour(carriageway, direction, peak, events, options)
        year = options.base_year or (year_of(peak["from_s"]) if len(own) else 0)
        result.peaks.append(row | growth(row["ds"], road.manual, options.growth_pct, year))
        result.factors += factor_rows(direction, sheet.factors)
        for hour in own[own["on_the_hour"]].to_dict("records"):
            hourly, _, hourly_doubts = _assess_hour(carriageway, direction, hour, events, options)
            result.hours.append(hourly)
            doubts += [doubt for doubt in hourly_doubts if doubt not in doubts]
        if counted and not len(own):
            doubts.append(note("no-usable-flow", direction=direction))
        elif counted and not peak["whole_hour"]:
            doubts.append(note("no-whole-hour", direction=direction))
        result.warnings += [doubt for doubt in doubts if doubt not in result.warnings]
    return result


def _analysed_directions(road: Road, directions: list[str], hours: pd.DataFrame) -> tuple[dict[str, str], list[Note]]:
    """Each row of the capacity table, with the direction whose flow it carries: none, if that was not counted."""
    each = [direction for direction in directions if direction != BOTH]
    if road.kind.undivided:
        if BOTH in directions:
            return {BOTH: BOTH}, []
        if each == [UNNAMED]:
            return {BOTH: UNNAMED}, [note("taken-as-two-way")]
        return {BOTH: ""}, [note("needs-both-directions", directions=tuple(each))]
    if road.kind.layout == "divided":
        if not each:
            return {UNNAMED: ""}, [note("needs-each-direction")]
        return {direction: direction for direction in each}, [note("taken-as-one-way")] if UNNAMED in each else []
    busiest = hours.groupby("direction")["flow_pcu_h"].max()
    main = max(each or directions, key=lambda direction: busiest.get(direction, 0))
    return {main: main}, [note("contraflow", direction=main)] if len(each) > 1 else []


def _assess_hour(
    road: Road, direction: str, hour: Mapping[str, Any], events: pd.DataFrame | None, options: Options
) -> tuple[dict[str, Any], Worksheet, list[Note]]:
    friction, weighted, doubts = _side_friction(road, hour, events)
    given_split = None if road.split_pct is None else max(road.split_pct, 100 - road.split_pct)
    split_pct = given_split or (50 if math.isnan(hour["split_pct"]) else hour["split_pct"])
    if not given_split:
        doubts += _doubts_about_split(road, hour)
    sheet = worksheet(road, friction, split_pct)
    ds = hour["flow_pcu_h"] / sheet.capacity_pcu_h
    by_speed = options.los_scale == "pm96"
    row = {
        name: hour.get(name, math.nan) for name in (*SPAN, "coverage", "vehicles_h", "emp_HV", "emp_MC", "speed_kmh")
    }
    row |= {f"{name}_veh_h": hour.get(name, math.nan) for name in CLASSES}
    row |= {name: factor.value for name, factor in sheet.factors.items()} | {
        "direction": direction,
        "manual": road.manual,
        "capacity_pcu_h": sheet.capacity_pcu_h,
        "flow_pcu_h": hour["flow_pcu_h"],
        "ds": ds,
        "los": level_by_speed(hour["speed_kmh"])
        if by_speed
        else level_by_saturation(ds, options.los_scale, options.los_rounded),
        "los_scale": options.los_scale,
        "road_type": type_name(road),
        "free_speed_kmh": sheet.free_speed_kmh,
        "travel_speed_kmh": sheet.free_speed_kmh * urban.travel_speed_share(ds, road.type == "2/2UD"),
        "split_pct": split_pct if road.kind.undivided else math.nan,
        "side_friction": friction_name(road, friction),
        "weighted_events": weighted,
    }
    return row, sheet, [*doubts, *sheet.warnings]


def _doubts_about_split(road: Road, hour: Mapping[str, Any]) -> Iterator[Note]:
    if not road.kind.undivided or "FCsp" in road.factors or hour["flow_pcu_h"] == 0:
        return
    if math.isnan(hour["split_pct"]):
        yield note("split-assumed")
    elif "vehicles_h" not in hour:
        yield note("split-from-pcu")


def _side_friction(road: Road, hour: Mapping[str, Any], events: pd.DataFrame | None) -> tuple[str, float, list[Note]]:
    """A surveyor's tally of the hour comes first, then the site file, then the hour's video, then the worst counted."""
    span = hour["from_s"], hour["to_s"]
    tallied, filmed = (
        None if events is None else events_during(events[events["by_video"] == way], *span) for way in (False, True)
    )
    if tallied is not None:
        return friction_class(tallied), tallied, []
    typed = weighted_events(road.events.model_dump()) if road.events else math.nan
    if given := friction_class(typed) if road.events else road.side_friction:
        if filmed is None or friction_class(filmed) == given:
            return given, typed, []
        names = {"given": friction_name(road, given), "counted": friction_name(road, friction_class(filmed))}
        return given, typed, [note("friction-overridden", **names)]
    if filmed is not None:
        return friction_class(filmed), filmed, []
    if events is None or events.empty:
        raise InputError(note("no-side-friction"))
    worst = worst_rate(events)
    return friction_class(worst), worst, [note("friction-assumed", weighted=worst)]
