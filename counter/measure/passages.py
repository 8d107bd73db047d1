"""All that is measured of one vehicle: a row for each line that it crossed."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from math import nan

import pandas as pd

from counter.detection.perspective import Perspective
from counter.measure.classify import Vehicle
from counter.measure.crossings import net_crossing
from counter.measure.speeds import Timing, spot_speed_kmh, time_over_trap
from counter.site.layout import Site


@dataclass(slots=True)
class Passage:
    """One vehicle at one line. `time_s` is on the survey's timeline; what was not measured is NaN."""

    track: int
    time_s: float
    line: str
    direction: str
    vehicle_class: str
    x: float
    y: float
    certainty: float
    speed_kmh: float = nan
    travel_s: float = nan
    distance_m: float = nan
    spot_speed_kmh: float = nan
    speed_note: str = ""
    kind: str = ""


def passages_of(vehicle: Vehicle, number: int, site: Site, perspective: Perspective) -> list[Passage]:
    track = vehicle.track
    crossings = {line.name: found for line in site.lines if (found := net_crossing(track, line.segment, perspective))}
    if not crossings:
        return []
    rows = {
        line.name: Passage(
            number,
            at.time_s,
            line.name,
            line.direction(at.sign),
            vehicle.vehicle_class,
            *at.point,
            vehicle.certainty,
            kind=vehicle.kind,
        )
        for line in site.lines
        if (at := crossings.get(line.name))
    }
    tallied: set[str] = set()  # where one trap ends at the first line of the next, that row belongs to the next
    for trap in site.traps:
        first, second = trap.first.name, trap.second.name
        if first in rows and rows[first].direction in trap.directions:
            timing = time_over_trap(track, trap, crossings[first], crossings.get(second), site.ground, perspective)
            tallied.add(first)
            _note(rows[first], timing)
            if second in rows and second not in tallied:
                _note(rows[second], timing)
    if site.ground:
        for name, row in rows.items():
            spot = spot_speed_kmh(track, crossings[name], site.ground, perspective, vouched=row.speed_kmh > 0)
            row.spot_speed_kmh = nan if isinstance(spot, str) else spot
            if not site.traps:
                row.speed_kmh, row.speed_note = row.spot_speed_kmh, spot if isinstance(spot, str) else ""
    return list(rows.values())


def _note(row: Passage, timing: Timing | str) -> None:
    if isinstance(timing, str):
        row.speed_kmh, row.travel_s, row.distance_m, row.speed_note = nan, nan, nan, timing
    else:
        row.speed_kmh, row.travel_s, row.distance_m = timing.speed_kmh, timing.travel_s, timing.distance_m
        row.speed_note = ""


def table_of(rows: Sequence[object], row_type: type) -> pd.DataFrame:
    """Instances of a dataclass, in columns that have their fields' types even when there are no rows."""
    types = {column.name: column.type for column in fields(row_type)}
    return pd.DataFrame({name: [getattr(row, name) for row in rows] for name in types}).astype(types)
