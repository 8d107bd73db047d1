"""A junction's movements, and its worksheet with signals or without."""

import math
from collections.abc import Iterator

import pandas as pd

from analysis.base.wording import Note, note
from analysis.capacity.assessment import FACTOR_COLUMNS, RATE_COLUMNS, WHEN_COLUMNS, Assessment, Row, factor_rows
from analysis.capacity.discharge import missing_for_signals
from analysis.capacity.growth import growth_findings
from analysis.capacity.meeting import (
    Emp,
    TurningHour,
    assessed_hours,
    doubts_about_counts,
    grown,
    lacking,
    performance_finding,
    traffic_mix,
)
from analysis.capacity.priority import missing_for_priority, priority_emp, priority_worksheet
from analysis.capacity.signals import signals_worksheet
from analysis.manuals import signalised
from analysis.reading.time_labels import TimeLabels
from analysis.site.junction import Junction
from analysis.site.keys import Options

JUNCTION = "junction"
_DELAYS = "traffic_delay_s major_delay_s minor_delay_s geometric_delay_s delay_s"


def assess_junction(turning: pd.DataFrame, site: Junction, options: Options, clock: TimeLabels) -> Assessment:
    def emp_of(vehicles: pd.DataFrame) -> Emp:
        if options.emp:
            return options.emp.model_dump()
        return signalised.emp(signalised.PROTECTED, site.is_2023) if site.phases else priority_emp(site, vehicles)

    result, obstacle = Assessment(JUNCTION, {JUNCTION: []}), _obstacle(site)
    for hour in assessed_hours(turning, options, emp_of):
        movements = hour.movements
        movements["movement"] = list(map(site.turn, movements["from_arm"], movements["to_arm"]))
        facts = hour.when | {"is_peak": hour.is_peak, "um_ratio": traffic_mix(movements)["P_UM"], "ds": math.nan}
        facts |= {"entry_flow_pcu_h": movements["flow_pcu_h"].sum(), "direction": JUNCTION}
        if hour.is_peak:
            rows = sorted(movements.assign(**hour.when).to_dict("records"), key=lambda row: _order(site, row))
            result.tables["movements"] = rows
            result.show("movements", rows, f"from_arm movement to_arm {RATE_COLUMNS} flow_pcu_h")
        assess = _with_signals if site.phases else _without_signals
        wholes = [facts | whole for whole in ([{}] if obstacle else assess(site, hour, options, result))]
        wholes = [whole | grown(site, hour, whole["ds"], options) for whole in wholes]
        result.tables[JUNCTION] += wholes
        if hour.is_peak:
            result.findings = list(_findings(wholes, clock.phrase(hour.from_s, hour.to_s)))
            result.warnings[:0] = doubts_about_counts(turning, hour, wholes[0]["ds"], JUNCTION, options)
            result.emp = emp_of(movements)
            result.method.insert(0, note("method-junction", arms=site.arms, **result.emp))
    if not result.worksheet:
        return Assessment(warnings=[note("no-usable-turns")])
    result.warnings += [obstacle] if obstacle else []
    columns = "timing is_peak entry_flow_pcu_h capacity_pcu_h cycle_s critical_approach ds delay_s los"
    result.show("junction-hours", result.tables[JUNCTION], f"{WHEN_COLUMNS} {columns}")
    return result


def _order(site: Junction, row: Row) -> tuple[int, int]:
    """By arm, and then from left to right."""
    origin, destination = site.arms.index(row["from_arm"]), site.arms.index(row["to_arm"])
    return origin, (destination - origin - 1) % len(site.arms)


def _obstacle(site: Junction) -> Note | None:
    """Why only flows can be given."""
    if len(site.arms) > 4:
        return note("junction-not-covered/arms")
    if site.edition == "pkji-2014":
        return note("junction-not-covered")
    keys = list(missing_for_signals(site) if site.phases else missing_for_priority(site))
    return note("junction-incomplete", **lacking(keys)) if keys else None


def _without_signals(site: Junction, hour: TurningHour, options: Options, result: Assessment) -> list[Row]:
    """The peak hour's worksheet goes into `result`."""
    sheet = priority_worksheet(site, hour.movements, options)
    if hour.is_peak:
        peak = [hour.when | sheet.whole | {"direction": JUNCTION, "flow_pcu_h": hour.movements["flow_pcu_h"].sum()}]
        result.tables |= {"capacity": peak, "factors": factor_rows(JUNCTION, sheet.factors)}
        result.show("factors", result.tables["factors"], FACTOR_COLUMNS)
        result.show(
            "junction-performance",
            peak,
            f"junction_type flow_pcu_h capacity_pcu_h ds {_DELAYS} queue_low_pct queue_high_pct los",
        )
        result.method.append(note("method-priority", manual=site.edition))
        result.warnings += sheet.warnings
    return [sheet.whole]


def _with_signals(site: Junction, hour: TurningHour, options: Options, result: Assessment) -> list[Row]:
    """The peak hour's worksheet goes into `result`."""
    sheet = signals_worksheet(site, hour.movements, options)
    if hour.is_peak:
        result.tables |= {
            "capacity": [hour.when | row | {"direction": row["approach"]} for row in sheet.timings[0].approaches],
            "factors": sheet.factors,
            "approaches": [hour.when | row for timed in sheet.timings for row in timed.approaches],
            "phases": [row for timed in sheet.timings for row in timed.phases],
        }
        for (name, kind), rows in pd.DataFrame(sheet.factors).groupby(["direction", "approach_type"], sort=False):
            result.show(
                note("approach-factors", approach=name, approach_type=kind), rows.to_dict("records"), FACTOR_COLUMNS
            )
        for timed in sheet.timings:
            named = {"timing": timed.whole["timing"], "cycle": timed.whole["cycle_s"]}
            capacity = "effective_width_m saturation_pcu_h flow_pcu_h flow_ratio green_s capacity_pcu_h ds"
            queues = f"approach leftover_queue_pcu red_queue_pcu queue_m stop_rate {_DELAYS} los"
            result.show(note("timing-phases", **named), timed.phases, "phase green flow_ratio green_s intergreen_s")
            result.show(note("timing-capacity", **named), timed.approaches, f"approach approach_type {capacity}")
            result.show(note("timing-delays", **named), timed.approaches, queues)
        result.method.append(note("method-signals", manual=site.edition))
        result.warnings += sheet.warnings
    return [timed.whole for timed in sheet.timings]


def _findings(wholes: list[Row], when: Note | str) -> Iterator[Note]:
    if not (known := [whole for whole in wholes if whole["ds"] >= 0]):
        yield note("found-entering", **wholes[0], when=when, place=JUNCTION)
    for whole in known:
        yield performance_finding("found-signals" if "timing" in whole else "found-priority", whole, when)
    if known:
        yield from growth_findings(known[0])
