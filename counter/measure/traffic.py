"""Measuring every track of a survey."""

import itertools
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from analysis.base.wording import Note
from calibration.geometry import is_inside
from counter.detection.boxes import anchors
from counter.detection.detections import Searched
from counter.detection.perspective import Perspective
from counter.measure.classify import Vehicle, classify
from counter.measure.passages import Passage, passages_of, table_of
from counter.measure.passing_through import visits
from counter.measure.speeds import TOO_FAST
from counter.measure.stays import TrapWatch, ruler_for, stays_table
from counter.measure.turning import TurnWatch, turn_warnings, turns_table
from counter.measure.warnings import WarningSigns
from counter.site.layout import Site
from counter.tracking.follow import follow
from counter.tracking.track import Track
from counter.video.timeline import Timeline

TOP_SPEED_KMH, TOP_SPEED_OVER_MEDIAN = 200, 3
PATHS_DRAWN = 300
VEHICLES_FOR_A_RULER = 400


@dataclass(frozen=True)
class VehiclePath:
    """A vehicle's way through the picture, for drawing."""

    points: np.ndarray
    vehicle_class: str
    lines: list[str]  # at which it was counted
    has_moved: bool


@dataclass(frozen=True)
class Traffic:
    passages: pd.DataFrame
    turns: pd.DataFrame
    paths: list[VehiclePath]  # an even sample
    warnings: list[Note]
    stays: pd.DataFrame


def measure_traffic(
    vehicles: Iterable[Vehicle],
    site: Site,
    perspective: Perspective,
    timeline: Timeline,
    lowest_fps: float,
    on_counted: Callable[[int, Track], None] = lambda number, track: None,
    most_paths: float = PATHS_DRAWN,
    is_line_placed: bool = False,
    interval_s: int = 900,
) -> Traffic:
    """`on_counted` is given each counted track, with the number that its passages carry."""
    passages: list[Passage] = []
    paths, every, turn_watch = [], 1, TurnWatch(site, perspective, timeline) if site.arms else None
    signs = WarningSigns(site, timeline, is_line_placed)
    vehicles = iter(vehicles)
    opening = list(itertools.islice(vehicles, VEHICLES_FOR_A_RULER if site.traps else 0))
    rulers = [(trap, ruler_for(trap, opening, site)) for trap in site.traps]
    watches = [TrapWatch(trap, ruler, perspective, timeline, interval_s) for trap, ruler in rulers if ruler]
    for number, vehicle in enumerate(itertools.chain(opening, vehicles)):
        track = vehicle.track
        rows = [row for row in passages_of(vehicle, number, site, perspective) if timeline.shot_at(row.time_s)]
        passages += rows
        signs.see(track, rows)
        for watch in watches:
            watch.see(vehicle, number, rows)
        if rows:
            on_counted(number, track)
        if turn_watch:
            turn_watch.see(vehicle, number)
        if number % every == 0:
            paths.append(VehiclePath(track.points, vehicle.vehicle_class, [row.line for row in rows], has_moved(track)))
            if len(paths) == most_paths:
                paths, every = paths[::2], 2 * every
    table = _without_impossible_speeds(table_of(passages, Passage))
    stays = pd.concat([stays_table(), *(watch.stays() for watch in watches)], ignore_index=True)
    turns = turn_watch.turns() if turn_watch else turns_table()
    warnings = [*signs.warnings(lowest_fps, table, stays), *turn_warnings(turns, site)]
    return Traffic(table, turns, paths, warnings, stays)


def has_moved(track: Track) -> bool:
    """By more than its own size."""
    return bool(np.linalg.norm(track.points[-1] - track.points[0]) > np.median(track.sizes_px))


def follow_vehicles(
    searched: Iterable[Searched],
    site: Site,
    perspective: Perspective,
    on_pedestrian: Callable[[Track], None] = lambda track: None,
) -> Iterator[Vehicle]:
    """Track what lies outside the ignored areas, and keep the tracks that are of vehicles."""
    tracks = follow(without_ignored(searched, site), site.picture_size, perspective, is_junction=bool(site.arms))
    for track in (visit for whole in tracks for visit in visits(whole, site, perspective)):
        if (found := classify(track, perspective, site.class_of_kind)) and found.vehicle_class:
            yield found
        elif found:
            on_pedestrian(track)


def without_ignored(searched: Iterable[Searched], site: Site) -> Iterator[Searched]:
    return ((found[~is_inside(anchors(found.boxes), site.ignored)], times_s) for found, times_s in searched)


def _without_impossible_speeds(passages: pd.DataFrame) -> pd.DataFrame:
    """If all speeds are too high, the trap's length is wrong and not the tracking, and a warning says so."""
    speeds_kmh = passages["speed_kmh"]
    impossible = (speeds_kmh > TOP_SPEED_KMH) & (speeds_kmh > TOP_SPEED_OVER_MEDIAN * speeds_kmh.dropna().median())
    passages.loc[impossible, ["speed_kmh", "travel_s", "distance_m"]] = np.nan
    passages.loc[impossible, "speed_note"] = TOO_FAST
    return passages
