"""Measuring every track of a survey."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import astuple, dataclass, fields

import numpy as np
import pandas as pd

from counter.detection.boxes import anchors
from counter.detection.detections import Searched
from counter.detection.perspective import Perspective
from counter.measure.classify import classify, is_vehicle
from counter.measure.speeds import TOO_FAST
from counter.measure.turning import turn_of
from counter.measure.vehicle import Passage, passages_of
from counter.measure.warnings import Caution, WarningSigns
from counter.site.layout import Site
from counter.tracking.follow import follow
from counter.tracking.track import Track
from counter.video.timeline import Timeline

TOP_SPEED_KMH, TOP_SPEED_OVER_MEDIAN = 200, 3
PATHS_DRAWN = 300
PASSAGE_COLUMNS = [column.name for column in fields(Passage)]
TURN_COLUMNS = ["track", "vehicle_class", "time_s", "from_arm", "to_arm"]


@dataclass(frozen=True)
class VehiclePath:
    """A vehicle's way through the picture, for drawing."""

    points: np.ndarray
    vehicle_class: str
    counted: bool


@dataclass(frozen=True)
class Traffic:
    passages: pd.DataFrame
    turns: pd.DataFrame
    paths: list[VehiclePath]  # an even sample
    cautions: list[Caution]


def measure_traffic(
    searched: Iterable[Searched],
    site: Site,
    perspective: Perspective,
    timeline: Timeline,
    lowest_fps: float,
    on_counted: Callable[[int, Track], None] = lambda number, track: None,
) -> Traffic:
    """`on_counted` is given each counted track, with the number that its passages carry."""
    passages: list[Passage] = []
    turns, paths, every = [], [], 1
    tally = WarningSigns(site, timeline)
    for number, track in enumerate(vehicle_tracks(searched, site, perspective)):
        rows = [row for row in passages_of(track, number, site, perspective) if timeline.shot_at(row.time_s)]
        passages += rows
        tally.see(track, rows)
        if rows:
            on_counted(number, track)
        if site.arms and (turn := turn_of(track, site.arms, perspective)) and timeline.shot_at(turn.time_s):
            turns.append((number, classify(track, perspective, site.class_of_kind).vehicle_class, *astuple(turn)))
        if number % every == 0:
            paths.append(
                VehiclePath(track.points, classify(track, perspective, site.class_of_kind).vehicle_class, bool(rows))
            )
            if len(paths) == PATHS_DRAWN:
                paths, every = paths[::2], 2 * every
    table = passages_table(passages)
    cautions = tally.cautions(lowest_fps, table)
    return Traffic(table, pd.DataFrame(turns, columns=TURN_COLUMNS), paths, cautions)


def passages_table(passages: list[Passage]) -> pd.DataFrame:
    table = pd.DataFrame({name: [getattr(row, name) for row in passages] for name in PASSAGE_COLUMNS})
    return _without_impossible_speeds(table.astype({column.name: column.type for column in fields(Passage)}))


def vehicle_tracks(searched: Iterable[Searched], site: Site, perspective: Perspective) -> Iterator[Track]:
    heeded = ((found[~is_inside(anchors(found.boxes), site.ignored)], times_s) for found, times_s in searched)
    return (track for track in follow(heeded, site.picture_size, perspective) if is_vehicle(track, perspective))


def is_inside(points: np.ndarray, polygons: Iterable[np.ndarray]) -> np.ndarray:
    """Whether each point lies in any polygon: a ray from it then crosses that one's outline an odd number of times."""
    inside, x, y = np.zeros(len(points), bool), points[:, :1], points[:, 1:]
    for polygon in polygons:
        (x0, y0), (x1, y1) = polygon.T, np.roll(polygon, 1, axis=0).T
        crossed = ((y0 > y) != (y1 > y)) & (((x - x0) * (y1 - y0) < (x1 - x0) * (y - y0)) == (y1 > y0))
        inside |= crossed.sum(axis=1) % 2 == 1
    return inside


def _without_impossible_speeds(passages: pd.DataFrame) -> pd.DataFrame:
    """If all speeds are too high, the trap's length is wrong and not the tracking, and a warning says so."""
    speeds_kmh = passages["speed_kmh"]
    impossible = (speeds_kmh > TOP_SPEED_KMH) & (speeds_kmh > TOP_SPEED_OVER_MEDIAN * speeds_kmh.dropna().median())
    passages.loc[impossible, ["speed_kmh", "travel_s", "distance_m"]] = np.nan
    passages.loc[impossible, "speed_note"] = TOO_FAST
    return passages
