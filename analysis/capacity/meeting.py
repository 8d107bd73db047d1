"""What roundabouts and junctions share: the hours assessed, the surroundings, and doubts about the counts."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from analysis.base.classes import CLASSES, MOTOR_CLASSES
from analysis.base.clock import HOUR_S
from analysis.base.wording import Note, note
from analysis.capacity.assessment import Row
from analysis.capacity.growth import growth, verdict
from analysis.flow.movements import movement_hours
from analysis.manuals.editions import city_size_column
from analysis.manuals.service import level_by_delay, level_by_saturation
from analysis.manuals.weaving import UM_RATIOS
from analysis.reading.time_labels import year_of
from analysis.site.keys import MeetingOfArms, Options, Surroundings

MANY_ESTIMATED = 0.01
Emp = Mapping[str, float]
FrictionTable = Mapping[tuple[str, str], Sequence[float]]


@dataclass(frozen=True, eq=False)
class TurningHour:
    """`movements` has a row for each, with vehicles an hour by class and `flow_pcu_h`."""

    from_s: int
    to_s: int
    movements: pd.DataFrame
    is_peak: bool

    @property
    def when(self) -> Row:
        return {"from_s": self.from_s, "to_s": self.to_s}


def in_pcu(vehicles: pd.DataFrame, emp: Emp) -> pd.Series:
    return (vehicles[CLASSES] * pd.Series(emp)[CLASSES]).sum(axis=1)


def assessed_hours(turning: pd.DataFrame, options: Options, emp_of: Callable[[pd.DataFrame], Emp]) -> list[TurningHour]:
    """Each clock hour, and the one with most entering pcu."""
    hours = {
        (from_s, to_s): vehicles.assign(flow_pcu_h=in_pcu(vehicles, emp_of(vehicles)))
        for from_s, to_s, vehicles in movement_hours(turning, options.min_coverage)
    }
    if not hours:
        return []
    on_the_hour = [span for span in hours if span[0] % HOUR_S == 0 and span[1] - span[0] == HOUR_S]
    candidates = on_the_hour if options.peak == "clock" and on_the_hour else hours
    peak = max(candidates, key=lambda span: hours[span]["flow_pcu_h"].sum())
    return [TurningHour(*span, hours[span].reset_index(), span == peak) for span in sorted({*on_the_hour, peak})]


def traffic_mix(movements: pd.DataFrame) -> dict[str, float]:
    totals = movements[CLASSES].sum(skipna=False)
    motor = totals[MOTOR_CLASSES].sum() or math.nan
    return {f"{name} %": 100 * totals[name] / motor for name in MOTOR_CLASSES} | {"P_UM": totals["UM"] / motor}


def cited(site: MeetingOfArms, chapters: tuple[int, int], tables: tuple[str, str] | None) -> Note:
    """A factor's table, or its chapter if the table's number is unknown. Each pair is of 1997 and of 2023."""
    if tables:
        return note("table-or-figure", manual=site.edition, table=tables[site.is_2023])
    return note("chapter", manual=site.edition, table=chapters[site.is_2023])


def by_city(site: MeetingOfArms, cells: Sequence[float]) -> tuple[float, Note]:
    population = site.city_population
    value = cells[city_size_column(population)] if population else math.nan
    return value, note("by-city", millions=(population or math.nan) / 1e6)


def by_environment(place: Surroundings, table: FrictionTable, um_ratio: float) -> tuple[float, Note]:
    friction = "any" if place.environment == "restricted" else place.side_friction
    cells = table.get((place.environment or "", friction or ""))
    inputs = note(
        "by-environment",
        environment=note(f"environment:{place.environment}") if place.environment else None,
        friction=note(f"friction:{friction}") if friction else None,
        ratio=um_ratio,
    )
    return float(np.interp(np.nan_to_num(um_ratio), UM_RATIOS, cells)) if cells else math.nan, inputs


def graded(site: MeetingOfArms, ds: float, delay_s: float, options: Options) -> Row:
    scale = site.los_scale or options.los_scale
    level = level_by_delay(delay_s) if scale == "pm96" else level_by_saturation(ds, scale, options.los_rounded)
    return {
        "manual": site.edition,
        "ds": ds,
        "delay_s": delay_s,
        "los": "" if math.isnan(ds) else level,
        "los_scale": scale,
    }


def grown(site: MeetingOfArms, hour: TurningHour, ds: float, options: Options) -> Row:
    return (
        growth(ds, site.edition, options.growth_pct, options.base_year or year_of(hour.from_s)) if hour.is_peak else {}
    )


def performance_finding(code: str, whole: Row, when: Note | str) -> Note:
    delay = note("no-delay") if math.isnan(whole["delay_s"]) else note("delay", seconds=whole["delay_s"])
    return note(code, **whole, when=when, verdict=verdict(whole), delay=delay, queue=queue_chance(whole))


def queue_chance(whole: Row) -> Note | None:
    if not (low := whole.get("queue_low_pct", math.nan)) >= 0:
        return None
    high = whole["queue_high_pct"]
    return note("percent" if round(low) == round(high) else "percent/range", low=low, high=high)


def outside_ranges(
    values: Mapping[str, Sequence[float]], ranges: Mapping[str, tuple[float, float]]
) -> tuple[Note, ...]:
    return tuple(
        note("range", name=name, value=furthest, low=low, high=high)
        for name, (low, high) in ranges.items()
        for furthest in (min(values[name]) if min(values[name]) < low else max(values[name]),)
        if furthest < low or furthest > high
    )


def doubts_about_counts(
    turning: pd.DataFrame, hour: TurningHour, ds: float, place: str, options: Options
) -> Iterator[Note]:
    during = turning[(turning["from_s"] >= hour.from_s) & (turning["to_s"] <= hour.to_s)]
    if hour.to_s - hour.from_s != HOUR_S:
        yield note("no-whole-hour", direction=place)
    if (turning["coverage"] < options.min_coverage).any() or (during["coverage"] < 1).any():
        yield note("turns-partly-covered", least=100 * options.min_coverage)
    followed = during.dropna(subset="followed_share")
    vehicles = followed[CLASSES].sum(axis=1)
    entered = (vehicles / followed["followed_share"]).sum()
    if entered > vehicles.sum() > 0:
        share = vehicles.sum() / entered
        yield note("not-followed", lost=100 * (1 - share), ds=ds, scaled=ds / share)
    if lost_arms := tuple(followed.loc[followed["followed_share"] == 0, "from_arm"].unique()):
        yield note("none-followed", arms=lost_arms)
    vehicles = during[CLASSES].sum(axis=1)
    if (estimated := (vehicles * (1 - during["seen_share"])).sum()) > MANY_ESTIMATED * vehicles.sum():
        yield note("turns-estimated", share=estimated / vehicles.sum())
    if math.isnan(traffic_mix(hour.movements)["P_UM"]) and hour.movements["flow_pcu_h"].sum():
        yield note("no-unmotorised")
    if options.emp:
        yield note("ring-emp")


def lacking(keys: Iterable[str]) -> dict[str, tuple]:
    """The keys that a site file lacks, and the same in words."""
    once = tuple(dict.fromkeys(keys))
    parts = (key.removeprefix("approaches.").rpartition(".") for key in once)
    return {"keys": once, "facts": tuple(note(f"lacking:{key}", name=name) for name, _, key in parts)}
