"""What an analysis returns, and the columns of its tables."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from analysis.base.record import SurveyRecord
from analysis.base.wording import Note
from analysis.capacity.assessment import RATE_COLUMNS, WHEN_COLUMNS, Assessment
from analysis.models.diagnostics import fit_groups
from analysis.reading.account import Account
from analysis.reading.time_labels import TimeLabels
from analysis.site.facts import SiteFacts

_RATES = f"{RATE_COLUMNS} vehicles_h emp_HV emp_MC"
_GROWTH = "advised_ds growth_pct years_to_limit limit_year"
_DELAYS = "traffic_delay_s delay_s queue_low_pct queue_high_pct"
_FLOW = (
    f"date start end direction flow_pcu_h speed_kmh density_pcu_km | period {_RATES} n coverage scaled in_fit flags "
    "measured_density_pcu_km estimate"
)

# The columns before the bar are always there; those after it only when they apply.
COLUMNS = {
    "flow": _FLOW,
    "flow_both": _FLOW,
    "composition": "direction date | observed_h LV HV MC UM motor_vehicles pcu LV_pct HV_pct MC_pct direction_pct",
    "count_form": "date start end direction | period minutes coverage LV HV MC UM motor_vehicles emp_HV emp_MC "
    "LV_pcu HV_pcu MC_pcu UM_pcu pcu flow_pcu_h",
    "class_speeds": "direction vehicle_class | timed speed_kmh p15_kmh p50_kmh p85_kmh over_limit_pct",
    "peaks": f"direction peak | {WHEN_COLUMNS} flow_pcu_h vehicles_h peak_hour_factor split_pct speed_kmh coverage",
    "models": "direction model free_speed_kmh jam_density_pcu_km capacity_pcu_h r2 | date fit rank rmse_kmh "
    "capacity_low_pcu_h capacity_high_pcu_h speed_at_capacity_kmh density_at_capacity_pcu_km extrapolation "
    "capacity_over_manual n a b r t t_critical t_intercept f f_critical p min_density_pcu_km max_density_pcu_km "
    "speed_density flow_density flow_speed warnings recommended objections",
    "capacity": f"direction manual capacity_pcu_h peak_flow_pcu_h ds los | los_scale road_type {WHEN_COLUMNS} "
    f"Co FCw FCsp FCsf FCcs free_speed_kmh FVo FVw FFVsf FFVcs split_pct side_friction weighted_events {_RATES} "
    f"speed_kmh coverage {_GROWTH} Fcs Frsu entry_flow_pcu_h weaving_flow_pcu_h weaving_ratio entry_width_m "
    "circulating_width_m mean_entry_width_m weaving_width_m weaving_length_m factor_ww factor_we_ww factor_pw "
    f"factor_ww_lw {_DELAYS} travel_speed_kmh junction_type",
    "factors": "direction factor symbol value table_value table inputs | approach_type",
    "hours": f"date start end direction flow_pcu_h capacity_pcu_h ds los | period los_scale {_RATES} split_pct FCsp "
    "side_friction weighted_events FCsf speed_kmh coverage travel_speed_kmh",
    "friction": f"| {WHEN_COLUMNS} PED PSV EEV SMV weighted_events side_friction coverage method",
    "movements": f"| {WHEN_COLUMNS} direction movement from_arm to_arm {_RATES} flow_pcu_h",
    "roundabout": f"| {WHEN_COLUMNS} is_peak manual entry_flow_pcu_h um_ratio "
    f"critical_section ds los los_scale {_DELAYS} {_GROWTH}",
    "junction": f"| {WHEN_COLUMNS} is_peak manual timing entry_flow_pcu_h um_ratio junction_type mean_width_m "
    "left_share right_share minor_share capacity_pcu_h on_red_pcu_h cycle_s lost_s flow_ratio critical_approach ds los "
    f"los_scale major_delay_s minor_delay_s geometric_delay_s {_DELAYS} stop_rate queue_m {_GROWTH}",
    "approaches": f"| {WHEN_COLUMNS} timing approach approach_type effective_width_m saturation_pcu_h flow_pcu_h "
    "flow_ratio green_s capacity_pcu_h ds leftover_queue_pcu red_queue_pcu queue_m stop_rate traffic_delay_s "
    "geometric_delay_s delay_s los los_scale",
    "phases": "| timing phase green flow_ratio green_s intergreen_s",
}


def arranged(name: str, table: pd.DataFrame) -> pd.DataFrame:
    always, optional = (part.split() for part in COLUMNS[name].split("|"))
    return table.reindex(columns=always + [column for column in optional if column in table]).reset_index(drop=True)


@dataclass(frozen=True)
class Background:
    """What the report needs beside the tables. Its fields are not part of the public interface."""

    site: SiteFacts
    inputs: tuple[Path, ...]
    clock: TimeLabels
    accounts: tuple[Account, ...]  # of the tables that the user made
    intervals: pd.DataFrame  # every direction's hourly rates
    form: pd.DataFrame  # the same rows as a count form
    hours: pd.DataFrame  # every rolling hour
    turning_form: pd.DataFrame
    timings: pd.DataFrame  # the rows of speeds, as they were read
    folders: tuple[Path, ...]  # of the surveys
    fitted: pd.DataFrame
    speed_samples: pd.DataFrame
    records: tuple[SurveyRecord, ...]
    accuracy: pd.DataFrame
    meeting: Assessment  # of the roundabout or the junction
    events: pd.DataFrame  # the rates of side friction


@dataclass(frozen=True)
class Analysis:
    """What `analyze` gives. Each table is the CSV file of its name, and is empty where the input gave nothing for it.

    Attributes:
        flow: Flow, speed and density of each interval and direction. `flow_both` has the two-way total.
        composition: Vehicles seen, by class, direction and day.
        count_form: Vehicles seen in each interval, and their pcu, by class.
        class_speeds: Mean speeds and percentiles over the whole survey, by direction and class.
        peaks: The busiest rolling hour and clock hour.
        models: The fitted speed-density models. Of each fit, at most one is `recommended`.
        capacity: Each direction, weaving section, junction or approach at its peak. `factors` has those behind it.
        hours: The saturation of each clock hour.
        friction: Roadside events per hour on 200 m.
        movements: The turning flows of the peak hour, or else each interval's flow by movement.
        roundabout: Each hour of a whole roundabout.
        junction: Each hour of a whole junction; with signals, once for each timing.
        approaches: Each approach to signals in the peak hour, under each timing. `phases` has the timings.
        warnings: Each has a `code`. `str(warning)` is its English sentence, and `warning.text("id")` the Indonesian.
        findings: The results in sentences, in the same form.
    """

    flow: pd.DataFrame
    flow_both: pd.DataFrame
    composition: pd.DataFrame
    peaks: pd.DataFrame
    models: pd.DataFrame
    capacity: pd.DataFrame
    factors: pd.DataFrame
    hours: pd.DataFrame
    friction: pd.DataFrame
    movements: pd.DataFrame
    roundabout: pd.DataFrame
    warnings: tuple[Note, ...]
    _background: Background = field(repr=False)
    findings: tuple[Note, ...] = ()
    junction: pd.DataFrame = field(default_factory=pd.DataFrame)
    approaches: pd.DataFrame = field(default_factory=pd.DataFrame)
    phases: pd.DataFrame = field(default_factory=pd.DataFrame)
    count_form: pd.DataFrame = field(default_factory=pd.DataFrame)
    class_speeds: pd.DataFrame = field(default_factory=pd.DataFrame)


class Fit(NamedTuple):
    """The models of one direction, on one day or all, and the intervals that they were fitted to."""

    direction: str
    date: str
    models: pd.DataFrame
    points: pd.DataFrame


def fits_of(result: Analysis) -> Iterator[Fit]:
    models, background = result.models, result._background
    for direction, date, points in (
        fit_groups(background.fitted, background.site.options.per_day) if len(models) else ()
    ):
        if len(own := models[(models["direction"] == direction) & (models["date"] == date)]):
            yield Fit(direction, date, own, points)
