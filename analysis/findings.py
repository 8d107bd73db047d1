"""The results in sentences, and the method behind them."""

import math
import re
from collections.abc import Iterator, Mapping
from typing import Any

import pandas as pd

from analysis.base.classes import ALL_CLASSES, MOTOR_CLASSES
from analysis.base.wording import Note, note
from analysis.capacity.friction import events_during, friction_class
from analysis.capacity.growth import growth_findings, verdict
from analysis.capacity.segment import friction_name
from analysis.flow.equivalents import WITHOUT_A_ROAD
from analysis.flow.lines import without_the_total
from analysis.manuals import service, urban
from analysis.models.recommendation import MOST_REASONS, leading_models, reasons, remedies, rule
from analysis.reading.time_labels import on_day
from analysis.reading.vocabulary import BOTH, UNNAMED
from analysis.results import Analysis

Row = Mapping[str, Any]


def findings(result: Analysis) -> list[Note]:
    return [
        *_capacity(result),
        *result._background.meeting.findings,
        *_traffic(result),
        *_estimates(result),
        *_friction(result),
        *map(model_finding, leading_models(result.models)),
    ]


def when(row: Row) -> Note | str:
    if row["start"]:
        return on_day(row["date"], f"{row['start']}–{row['end']}")
    return note("from-period", period=row.get("period"))


def segment_rows(result: Analysis) -> list[dict[str, Any]]:
    return [row for row in result.capacity.to_dict("records") if isinstance(row.get("road_type"), str)]


def manual_capacities(result: Analysis) -> dict[str, float]:
    """In pcu/h, by direction."""
    return {row["direction"]: row["capacity_pcu_h"] for row in segment_rows(result)}


def overall_speeds(result: Analysis) -> pd.DataFrame:
    return result.class_speeds[result.class_speeds["vehicle_class"] == ALL_CLASSES]


def method(result: Analysis) -> Iterator[Note]:
    site = result._background.site
    options = site.options
    if len(result.flow):
        yield note("method-flow", least=100 * options.min_coverage)
    if len(result.composition) and site.road and not options.emp:
        yield note("method-emp-manual", manual=site.road.manual)
    elif len(result.composition):
        apart = site.meeting and not options.emp
        yield note("method-emp-fixed/meeting" if apart else "method-emp-fixed", **dict(options.emp or WITHOUT_A_ROAD))
    if options.speed_column:
        yield note("method-speed-column", column=options.speed_column)
    if len(result.models):
        yield from map(
            note,
            (
                f"method-density-{options.density}",
                f"method-{options.speed_average}",
                f"method-{options.fit}",
                "method-ranking",
            ),
        )
        yield rule()
    if site.road and segment_rows(result):
        yield note("method-segment", manual=site.road.manual)
        yield note("method-travel-speed")
    yield from result._background.meeting.method
    for scale in dict.fromkeys(result.capacity.get("los_scale", [])):
        if scale == "pm96":
            yield note("method-pm96", speeds=service.PM96_SPEEDS_KMH, delays=service.PM96_DELAYS_S)
        else:
            rounded = note("read-rounded" if options.los_rounded else "nothing")
            yield note("method-los", scale=scale, limits=service.DS_SCALES[scale], rounded=rounded)
    if options.growth_pct and len(result.capacity):
        yield note("method-growth")


def _capacity(result: Analysis) -> Iterator[Note]:
    for row in segment_rows(result):
        if math.isnan(row["ds"]):
            yield Note("found-capacity", row)
        else:
            yield note("found-saturation", **row, when=when(row), verdict=verdict(row))
            yield from _travel_speed(row)
            yield from growth_findings(row)


def _travel_speed(row: Row) -> Iterator[Note]:
    if row["ds"] > 1:
        yield Note("found-travel-speed", row, "none")
        return
    low, high = urban.fitted_speeds_kmh(row["road_type"].startswith("2/2"))
    beyond = note("nothing" if low <= row["free_speed_kmh"] <= high else "travel-speed-beyond", low=low, high=high)
    measured = note("nothing" if math.isnan(row["speed_kmh"]) else "travel-speed-measured", speed=row["speed_kmh"])
    yield note("found-travel-speed", **row, measured=measured, beyond=beyond)


def _traffic(result: Analysis) -> Iterator[Note]:
    site, peaks, totals = result._background.site, result.peaks, result.composition
    for _, days in peaks[peaks["peak"] == site.options.peak].groupby("direction", sort=False):
        row = days.loc[days["flow_pcu_h"].idxmax()].to_dict()
        factor = note(
            "nothing" if math.isnan(row["peak_hour_factor"]) else "with-factor", factor=row["peak_hour_factor"]
        )
        if is_of_all_arms(result, row["direction"]):
            yield note("found-peak/meeting", **row, when=when(row), factor=factor, beside=_beside_turns(result))
        else:
            yield note("found-peak", **row, when=when(row), factor=factor)
    if len(totals):
        days = totals[totals["date"] != "all"]
        seen = without_the_total(days)[MOTOR_CLASSES].sum()
        if seen.sum():
            shares = {f"{name}_pct": 100 * seen[name] / seen.sum() for name in MOTOR_CLASSES}
            yield note("found-composition", motor_vehicles=seen.sum(), **shares)
    if len(result.flow) and not site.road and not site.meeting:
        yield note("found-no-road")
    if len(result.flow) and not site.meeting and result._background.intervals["speed_kmh"].isna().all():
        yield note("found-no-speeds")


def is_of_all_arms(result: Analysis, direction: str) -> bool:
    """Counts beside a junction's turning movements that name no direction are of the whole junction."""
    site = result._background.site
    return bool(site.meeting and not site.road and direction in (BOTH, UNNAMED))


def _beside_turns(result: Analysis) -> Note:
    """Why the counts' flow is not that of the junction's worksheet."""
    counted = dict(result._background.site.options.emp or WITHOUT_A_ROAD)
    if not (turning := result._background.meeting.emp):
        return note("nothing")
    if turning == counted or result.composition.empty:
        return note("beside-turns/same")
    return note("beside-turns", **counted, turning_hv=turning["HV"], turning_mc=turning["MC"])


def _estimates(result: Analysis) -> Iterator[Note]:
    if marks := sorted(set(result._background.intervals.get("estimate", [])) - {""}):
        errors_pct = [int(percent) for mark in marks for percent in re.findall(r"(\d+)%", mark)]
        error = note("estimated-within", percent=max(errors_pct)) if errors_pct else note("nothing")
        yield note("found-estimated", marks="; ".join(marks), error=error)


def _friction(result: Analysis) -> Iterator[Note]:
    events, road = result._background.events, result._background.site.road
    filmed = events[events["by_video"]] if len(events) else events
    if len(filmed) and (weighted := events_during(filmed)) is not None:
        name = friction_name(road, friction_class(weighted))
        yield note("found-friction", length=filmed["length_m"].min(), weighted=weighted, friction=name)


def fit_subject(direction: str, date: str = "") -> Note:
    """Within a sentence."""
    return note("fit-subject/day" if date else "fit-subject", direction=direction, date=date)


def model_finding(model: Row) -> Note:
    """Of a fit's leading model."""
    who = fit_subject(model["direction"], model["date"])
    if not model["recommended"]:
        key = "found-model/no-slope" if math.isnan(model["capacity_pcu_h"]) else "found-model/none"
        return note(key, **model, who=who, reasons=reasons(model, MOST_REASONS), remedies=remedies(model))
    ratio = model.get("capacity_over_manual", math.nan)
    comparison = note("of-manual/none" if math.isnan(ratio) else "of-manual", percent=100 * ratio)
    return note("found-model", **model, who=who, comparison=comparison)
