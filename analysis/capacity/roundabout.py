"""A roundabout as a ring of weaving sections: capacity, saturation, delay and queues."""

import math
from collections.abc import Iterator

import numpy as np
import pandas as pd

from analysis.base.wording import Note, note
from analysis.capacity.assessment import (
    FACTOR_COLUMNS,
    RATE_COLUMNS,
    WHEN_COLUMNS,
    Assessment,
    Factor,
    Row,
    factor_rows,
)
from analysis.capacity.growth import growth_findings
from analysis.capacity.meeting import (
    assessed_hours,
    by_city,
    by_environment,
    doubts_about_counts,
    graded,
    grown,
    lacking,
    outside_ranges,
    performance_finding,
    traffic_mix,
)
from analysis.flow.movements import MOVEMENT, section_flows
from analysis.manuals import weaving
from analysis.reading.time_labels import TimeLabels
from analysis.site.keys import Options, Roundabout

RELIABLE_UP_TO_DS = 0.9


def assess_roundabout(turning: pd.DataFrame, site: Roundabout, options: Options, clock: TimeLabels) -> Assessment:
    emp, ring = options.emp.model_dump() if options.emp else weaving.EMP, Assessment("roundabout")
    for hour in assessed_hours(turning, options, lambda _: emp):
        mix = traffic_mix(hour.movements)
        factors = _factors(site, mix["P_UM"])
        flows = hour.movements.set_index(MOVEMENT)["flow_pcu_h"]
        sections = [hour.when | row for row in _sections(site, flows, factors, options)]
        whole = hour.when | _whole(site, sections, options) | {"is_peak": hour.is_peak, "um_ratio": mix["P_UM"]}
        whole |= grown(site, hour, whole["ds"], options)
        ring.tables.setdefault("roundabout", []).append(whole)
        if hour.is_peak:
            movements = hour.movements.assign(**hour.when).to_dict("records")
            ring.tables |= {"capacity": sections, "factors": factor_rows(ring.name, factors), "movements": movements}
            ring.findings = list(_findings(whole, clock.phrase(hour.from_s, hour.to_s)))
            ring.warnings += doubts_about_counts(turning, hour, whole["ds"], ring.name, options)
            ring.warnings += _doubts_about_method(site, sections, mix)
    if not ring.tables:
        return Assessment(warnings=[note("no-usable-turns")])
    ring.method, ring.emp = [note("method-roundabout", manual=site.edition, **emp)], emp
    _lay_out(ring)
    return ring


def _findings(whole: Row, when: Note | str) -> Iterator[Note]:
    if math.isnan(whole["ds"]):
        yield note("found-entering", **whole, when=when, place="roundabout")
        return
    yield performance_finding("found-roundabout", whole, when)
    yield from growth_findings(whole | {"direction": "roundabout"})


def _lay_out(ring: Assessment) -> None:
    sections = [row | {"section": row["direction"]} for row in ring.tables["capacity"]]
    queues = "queue_low_pct queue_high_pct los"
    ring.show("movements", ring.tables["movements"], f"from_arm to_arm {RATE_COLUMNS} flow_pcu_h")
    is_known = any(row["ds"] >= 0 for row in sections)
    ring.show(
        "section-geometry",
        sections if is_known else [],
        "section entry_width_m circulating_width_m mean_entry_width_m weaving_width_m weaving_length_m "
        "factor_ww factor_we_ww factor_pw factor_ww_lw Co",
    )
    ring.show("factors", ring.tables["factors"] if is_known else [], FACTOR_COLUMNS)
    ring.show(
        "section-performance",
        sections,
        f"section flow_pcu_h weaving_flow_pcu_h weaving_ratio capacity_pcu_h ds traffic_delay_s {queues}",
    )
    ring.show(
        "roundabout-hours",
        ring.tables["roundabout"],
        f"{WHEN_COLUMNS} is_peak entry_flow_pcu_h critical_section ds delay_s {queues}",
    )


def _factors(site: Roundabout, um_ratio: float) -> dict[str, Factor]:
    table = weaving.ENVIRONMENT_FACTOR_2023 if site.is_2023 else weaving.ENVIRONMENT_FACTOR_1997
    looked_up = {
        "Fcs": (*by_city(site, weaving.CITY_FACTOR), "B-3:1"),
        "Frsu": (*by_environment(site, table, um_ratio), "B-4:1"),
    }
    factors = {}
    for name, (value, inputs, number) in looked_up.items():
        source = note("chapter", manual="pkji-2023", table=7) if site.is_2023 else note("weaving-table", table=number)
        factors[name] = Factor(name, site.factors.get(name, value), value, source, inputs)
    return factors


def _sections(site: Roundabout, flows: pd.Series, factors: dict[str, Factor], options: Options) -> Iterator[Row]:
    adjustments = {name: factor.value for name, factor in factors.items()}
    by_movement = flows.to_dict()
    for arm, name, total, woven in zip(
        site.arms, site.section_names, *section_flows(site.arms, by_movement), strict=True
    ):
        geometry = {key: math.nan if value is None else value for key, value in site.geometry(name).items()}
        width_m = geometry["weaving_width_m"]
        approaches_m = [geometry["entry_width_m"], geometry["circulating_width_m"]]
        entry_m = float(np.mean(np.minimum(approaches_m, width_m) if site.is_2023 else approaches_m))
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
    low, high = weaving.queue_probability_pct(ds)
    figures = {"traffic_delay_s": traffic_delay_s, "queue_low_pct": low, "queue_high_pct": high}
    return graded(site, ds, traffic_delay_s + weaving.GEOMETRIC_DELAY_S, options) | figures


def _whole(site: Roundabout, sections: list[Row], options: Options) -> Row:
    entering = sum(section["entry_flow_pcu_h"] for section in sections)
    saturations = np.array([section["ds"] for section in sections])
    total_delay_s = sum(section["flow_pcu_h"] * section["traffic_delay_s"] for section in sections)
    critical = "" if np.isnan(saturations).any() else sections[saturations.argmax()]["direction"]
    performance = _performance(site, float(saturations.max()), total_delay_s / (entering or 1), options)
    return {"entry_flow_pcu_h": entering, "critical_section": critical} | performance


def _doubts_about_method(site: Roundabout, sections: list[Row], mix: dict[str, float]) -> Iterator[Note]:
    if any(math.isnan(section["ds"]) for section in sections):
        keys = [key for name in site.section_names for key, value in site.geometry(name).items() if value is None]
        keys += ["city_population"] * math.isnan(sections[0]["Fcs"])
        keys += ["environment", "side_friction"] * math.isnan(sections[0]["Frsu"])
        yield note("ring-incomplete", **lacking(keys))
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
    if outside := outside_ranges(values, weaving.OBSERVED_RANGES):
        yield note("ring-outside", ranges=outside)
    wide = [
        row["direction"]
        for row in sections
        if max(row["entry_width_m"], row["circulating_width_m"]) > row["weaving_width_m"]
    ]
    if wide:
        yield note("entry-limited" if site.is_2023 else "entry-wider", sections=tuple(wide))
    for section in sections:
        if section["ds"] > RELIABLE_UP_TO_DS:
            code = "past-pole" if section["ds"] >= weaving.DELAY_POLE_DS else "delay-unreliable"
            yield note(code, section=section["direction"], ds=section["ds"])
