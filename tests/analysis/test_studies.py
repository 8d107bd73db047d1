"""The five studies' recomputed results, within 0.1%. Their tables belong to others and are not in the repository."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from analysis import analyze

STUDIES = Path(__file__).parents[3] / "shared" / "studies"
pytestmark = pytest.mark.skipif(not STUDIES.is_dir(), reason="the studies are not beside the repository")

EMP = {"HV": 1.2, "MC": 0.25}
OUR_NAMES = {
    "R2": "r2",
    "F": "f",
    "t_slope": "t",
    "p_slope": "p",
    "intercept": "a",
    "slope": "b",
    "free_flow_speed_kmh": "free_speed_kmh",
    "density_at_capacity_over_max_observed": "extrapolation",
    "motor_vehicles_h": "vehicles_h",
    "total_flow_pcu_h": "peak_flow_pcu_h",
    "base_capacity_pcu_h": "Co",
    "first_period": "period",
    "traffic_delay_s_pcu": "traffic_delay_s",
}


def recomputed(study):
    return json.loads((STUDIES / study / "expected.json").read_text())["recomputed"]


def run(study, *tables, **options):
    return analyze(*(STUDIES / study / f"{table}.csv" for table in tables), **options)


def close(expected):
    if isinstance(expected[0] if isinstance(expected, list) else expected, str):
        return expected
    return pytest.approx(np.nan if expected is None else expected, rel=1e-3, nan_ok=True)


def assert_row(table, expected, skip=(), **where):
    (row,) = table[(table[list(where)] == pd.Series(where)).all(axis=1)].to_dict("records")
    for key in expected.keys() - set(skip):
        assert row[OUR_NAMES.get(key, key)] == close(expected[key]), (where, key)


def assert_models(result, expected, by):
    for group, models in expected.items():
        for model, values in models.items():
            assert_row(result.models, values, model=model, **{by: group})


def assert_totals(result, expected, by, shares="composition_percent"):
    for group, totals in expected["totals"].items():
        assert_row(result.composition, totals, **{by: group})
        assert_row(result.composition, {f"{k}_pct": v for k, v in expected[shares][group].items()}, **{by: group})


def assert_ranges(result, expected, by):
    for group, ranges in expected["observed_range"].items():
        rows = result.flow[result.flow[by] == group]
        for column, limits in ranges.items():
            assert [rows[column].min(), rows[column].max()] == close([limits["min"], limits["max"]])


def road(kind, width_m, **factors):
    described = {"type": kind, "width_m": width_m, "edge": "shoulder", "edge_width_m": 2, "city_population": 600_000}
    return {"road": described | {"factors": factors}}


def codes(result):
    return {warning.code for warning in result.warnings}


def test_gajah_mada_from_its_flow_table():
    expected, result = recomputed("gajah-mada"), run("gajah-mada", "flow_speed_density")
    assert_models(result, expected["models"], "direction")
    assert_ranges(result, expected, "direction")
    assert result.models["capacity_pcu_h"][:3].tolist() == pytest.approx([2728.36, 11468.3, 3265.25], rel=1e-5)
    assert "extrapolated" in codes(result)
    assert any("18:00–18:15, drives the fit" in str(warning) for warning in result.warnings)


@pytest.mark.parametrize(
    ("key", "column"), [("models_from_counts", "labelled_p85_speed_kmh"), ("models_from_counts_mean_speed", None)]
)
def test_gajah_mada_from_counts(key, column):
    expected, result = recomputed("gajah-mada"), run("gajah-mada", "counts", "speeds", emp=EMP, speed_column=column)
    assert_models(result, expected[key], "direction")
    assert_totals(result, expected, "direction")
    for direction, peak in expected["peak_hour"].items():
        assert_row(result.peaks, peak, direction=direction, peak="rolling")


def test_imam_bonjol_from_its_flow_table():
    expected, result = recomputed("imam-bonjol"), run("imam-bonjol", "flow_speed_density", per_day=True)
    pooled = expected["models"].pop("2022-04-12/2022-04-17")
    assert_models(result, expected["models"], "date")
    assert_models(run("imam-bonjol", "flow_speed_density"), {"unnamed": pooled}, "direction")
    expected["observed_range"].pop("2022-04-12/2022-04-17", None)
    assert_ranges(result, expected, "date")


def test_imam_bonjol_from_counts_and_stopwatch():
    expected, method = recomputed("imam-bonjol"), {"emp": EMP, "speed_average": "plain", "trap_length_m": 100}
    models = expected["models_from_counts"]
    monday = run("imam-bonjol", "counts", "travel_times", group_minutes=60, per_day=True, **method)
    assert_models(monday, {"2022-04-11": models.pop("2022-04-11")}, "date")
    for hour in expected["monday_hourly"]:
        assert_row(monday.flow, hour, ("LV", "HV", "MC", "motor_vehicles"), date="2022-04-11", start=hour["start"])
    pooled = models.pop("2022-04-12/2022-04-17")
    assert_models(run("imam-bonjol", "counts", "speeds", **method), {"unnamed": pooled}, "direction")
    week = run("imam-bonjol", "counts", "speeds", per_day=True, **method)
    assert_models(week, models, "date")
    assert_totals(week, expected, "date")
    for kind, key in (("rolling", "peak_hour"), ("clock", "peak_clock_hour")):
        for date, peak in expected[key].items():
            assert_row(week.peaks, peak, date=date, peak=kind)


def test_imam_bonjol_capacity_is_for_one_direction():
    site = road("4/2-T", 3.5, FC_HS=1, FC_UK=1)
    site["road"] |= {"manual": "pkji-2014", "side_friction": "R"}
    expected = recomputed("imam-bonjol")["manual_capacity"]["capacity_per_direction_pcu_h"]
    assert set(run("imam-bonjol", "counts", site=site).capacity["capacity_pcu_h"]) == {expected}


@pytest.mark.parametrize(
    ("key", "counts", "average"),
    [
        ("models_from_counts", "counts", "plain"),
        ("models_from_counts_analysed", "counts_analysed", "plain"),
        ("models_from_counts_analysed_weighted_speed", "counts_analysed", "by-sample"),
    ],
)
def test_suprapto_from_counts_without_times(key, counts, average):
    result = run("suprapto", counts, "travel_times", emp=EMP, speed_average=average)
    assert_models(result, recomputed("suprapto")[key], "direction")


def test_suprapto_totals_peaks_and_capacity():
    expected, site = recomputed("suprapto"), road("2/2UD", 6.5, FCw=0.95, FCsp=0.97)
    site["road"]["events"] = {"PED": 41, "PSV": 7, "EEV": 22, "SMV": 484}
    counted = run("suprapto", "counts", emp=EMP)
    assert_totals(counted, expected, "direction")
    for direction, peak in expected["peak_hour"].items():
        assert_row(counted.peaks, peak, ("last_period",), direction=direction, peak="rolling")
    result = run("suprapto", "flow_speed_density", site=site)
    assert_models(result, expected["models"], "direction")
    assert_ranges(result, expected, "direction")
    friction = expected["side_friction"]
    manual = expected["manual_capacity"]["both"]
    critical = expected["critical_values"]
    assert_row(result.capacity, manual, ("manual", "C0_pcu_h"), side_friction=friction["class"])
    assert result.capacity["weighted_events"][0] == close(friction["weighted_total"])
    for model, ratio in expected["model_over_manual_capacity"].items():
        values = {"capacity_over_manual": ratio, "t_critical": critical["t"], "f_critical": critical["F"]}
        assert_row(result.models, values, model=model)


def test_karya_wisata_models():
    expected = recomputed("karya-wisata")
    method = {"emp": expected["pcu_equivalents"], "speed_average": "plain", "directions": "both"}
    by_day = run("karya-wisata", "counts", "speeds", per_day=True, **method)
    timed = run("karya-wisata", "counts", "travel_times", per_day=True, **method)
    printed = run("karya-wisata", "flow_speed_density", per_day=True)
    for date, values in expected["greenshields"].items():
        assert_row((by_day if date == "2019-04-17" else timed).models, values, model="greenshields", date=date)
        assert_row(
            printed.models, expected["greenshields_from_flow_speed_density_csv"][date], model="greenshields", date=date
        )
    pooled = run("karya-wisata", "counts", "speeds", **method)
    assert_row(pooled.models, expected["greenshields_week_pooled"], model="greenshields")
    assert printed.models["warnings"].str.contains("spurious").all()
    assert "spurious" in codes(pooled)


def test_karya_wisata_saturation_and_side_friction():
    expected, site = recomputed("karya-wisata"), road("4/2UD", 3, FCsp=1, FCsf=0.95, FCcs=0.9)
    method = {"site": site, "emp": expected["pcu_equivalents"], "los_rounded": True}
    result = run("karya-wisata", "counts", "side_friction", peak="clock", **method)
    for peak, found in (
        (expected["peak_hour"], result),
        (expected["rolling_peak_hour"], run("karya-wisata", "counts", "side_friction", **method)),
    ):
        values = {key: peak[key] for key in ("date", "start", "ds", "los")} | {"peak_flow_pcu_h": peak["flow_pcu_h"]}
        assert_row(
            found.capacity, values | {"capacity_pcu_h": expected["manual_capacity"]["capacity_pcu_h"]}, direction="both"
        )
    assert_row(result.composition, expected["vehicles_week"], direction="both", date="all")
    for date, hours in result.hours.groupby("date"):
        assert hours["start"].tolist() == expected["hour_starts"]
        for column in ("flow_pcu_h", "ds", "los"):
            assert hours[column].tolist() == close(expected[f"hourly_{column}"][date])
    for date, hours in result.friction.groupby("date"):
        assert hours["weighted_events"].tolist() == close(expected["side_friction"]["hourly_weighted"][date])


@pytest.mark.parametrize("variant", [None, "city_size_corrected", "manual_pcu_and_city_size"])
def test_gereja_roundabout(variant):
    expected = recomputed("gereja-roundabout")
    expected = expected["variants"][variant] if variant else expected
    geometry = pd.read_csv(STUDIES / "gereja-roundabout" / "geometry.csv", index_col="section").iloc[:, :4]
    geometry.columns = ["entry_width_m", "circulating_width_m", "weaving_width_m", "weaving_length_m"]
    ring = {
        "arms": list("ABCD"),
        "sections": geometry.to_dict("index"),
        "los_scale": "tamin",
        "city_population": 247411,
    }
    ring["factors"] = {"Frsu": 0.95} | ({} if variant else {"Fcs": 1})
    emp = None if variant == "manual_pcu_and_city_size" else EMP
    turning = pd.read_csv(STUDIES / "gereja-roundabout" / "turning_counts.csv").query("start == '07:00'")
    result = analyze(turning, site={"roundabout": ring}, emp=emp, los_rounded=True)

    def in_our_terms(values, delay):
        low, high = (min(bound, 100) for bound in values.pop("queue_probability_pct"))
        return {delay: values.pop("delay_s_pcu"), "queue_low_pct": low, "queue_high_pct": high} | values

    for section, values in expected["sections"].items():
        assert_row(result.capacity, in_our_terms(values, "traffic_delay_s"), direction=section)
    whole = in_our_terms(expected["roundabout"], "delay_s")
    assert_row(result.roundabout, whole, ("total_delay_s_h", "geometric_delay_s_pcu"), is_peak=True)


def test_gereja_peak_hour_and_side_friction():
    expected = recomputed("gereja-roundabout")
    result = run("gereja-roundabout", "counts_by_subclass", "side_friction", emp=EMP)
    assert_row(result.peaks, expected["peak_hour_from_counts"], date="2018-07-23", peak="rolling")
    assert result.friction["weighted_events"][0] == close(expected["side_friction"]["analysis_hour_weighted"])
    assert result.friction["weighted_events"][:6].sum() == close(expected["side_friction"]["monday_six_hour_weighted"])


@pytest.mark.parametrize("average", ["plain", "space-mean"])
def test_suprapto_does_not_lead_with_the_model_that_the_study_rejected(average):
    site = road("2/2UD", 6.5)
    site["road"]["side_friction"] = "L"
    result = run("suprapto", "counts", "travel_times", site=site, emp=EMP, speed_average=average)
    assert "unlike-manual" in result.models.set_index("model").loc["greenberg", "objections"]
    assert "Greenberg" not in " ".join(map(str, result.findings))
