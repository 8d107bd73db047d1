"""What a site would measure in the sample, by the code that measures a survey."""

from collections import Counter
from typing import Any

import numpy as np

from counter.detection.kinds import CLASSES
from counter.measure.classify import classify
from counter.measure.speeds import KMH_PER_MPS
from counter.measure.traffic import passages_table
from counter.measure.turning import turn_of
from counter.measure.vehicle import Passage, passages_of
from counter.measure.warnings import WarningSigns, site_cautions
from counter.site.layout import Line, Site, Trap
from counter.video.timeline import Shot, Timeline
from counter.web.setup.sample import Sample, has_moved

POINTS_OF_A_PATH = 40


def try_site(site: Site, sample: Sample, fps: float) -> dict[str, Any]:
    """Paths are in shares of the picture's width and height."""
    shots = [Shot(start_s, end_s, "", 0) for start_s, end_s in sample.spans]
    timeline = Timeline(None, sample.spans, shots)
    tally = WarningSigns(site, timeline)
    passages: list[Passage] = []
    paths = []
    tracks = sample.tracks(site.ignored)
    for number, track in enumerate(tracks):
        rows = [row for row in passages_of(track, number, site, sample.perspective) if timeline.shot_at(row.time_s)]
        passages += rows
        tally.see(track, rows)
        if rows or has_moved(track):
            kept = np.unique(np.linspace(0, len(track.points) - 1, POINTS_OF_A_PATH).round().astype(int))
            points = (track.points[kept] / site.picture_size).round(4).tolist()
            vehicle_class = classify(track, sample.perspective, site.class_of_kind).vehicle_class
            paths.append({"points": points, "vehicle_class": vehicle_class, "lines": [row.line for row in rows]})
    turns = [turn for track in tracks if site.arms and (turn := turn_of(track, site.arms, sample.perspective))]
    table = passages_table(passages)
    return {
        "paths": paths,
        "is_coarse": sample.is_too_coarse_for(site),
        "lines": [
            {
                "name": line.name,
                "counts": _counts(line, passages),
                "cautions": [vars(caution) for caution in tally.line_cautions(line, table)],
            }
            for line in site.lines
        ],
        "traps": [_timings(trap, passages) for trap in site.traps],
        "turns": [[*arms, n] for arms, n in Counter((turn.from_arm, turn.to_arm) for turn in turns).items()],
        "cautions": [vars(caution) for caution in site_cautions(fps, table)],
    }


def _counts(line: Line, passages: list[Passage]) -> list[dict[str, int]]:
    """By class, with the line's normal and against it."""
    counted = Counter((row.direction, row.vehicle_class) for row in passages if row.line == line.name)
    return [{name: counted[direction, name] for name in CLASSES} for direction in line.directions]


def _timings(trap: Trap, passages: list[Passage]) -> dict[str, Any]:
    counted = [row for row in passages if row.line == trap.first.name and row.direction in trap.directions]
    paces_s_m = [row.travel_s / row.distance_m for row in counted if np.isfinite(row.speed_kmh)]
    space_mean_kmh = KMH_PER_MPS / float(np.mean(paces_s_m)) if paces_s_m else None
    return {"counted": len(counted), "timed": len(paces_s_m), "space_mean_kmh": space_mean_kmh}
