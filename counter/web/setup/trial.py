"""What a site would measure in the sample, as the page wants it."""

from collections import Counter
from typing import Any

import numpy as np
import pandas as pd

from analysis.base.classes import CLASSES
from analysis.base.units import KMH_PER_MPS
from counter.measure.traffic import Traffic, VehiclePath
from counter.measure.turning import ESTIMATED
from counter.run.sample import Sample
from counter.site.layout import Line, Site, Trap
from counter.survey.speed_table import mean_of_timed
from counter.web.server import in_words

POINTS_OF_A_PATH = 40


def try_site(site: Site, sample: Sample, fps: float) -> dict[str, Any]:
    """Paths are in shares of the picture's width and height."""
    traffic = sample.traffic(site, fps)
    turns = Counter(zip(traffic.turns["from_arm"], traffic.turns["to_arm"], strict=True))
    return {
        "paths": [_path(path, site) for path in traffic.paths if path.lines or path.has_moved],
        "is_coarse": sample.is_too_coarse_for(site),
        "lines": [
            {"name": line.name, "counts": _counts(line, traffic.passages), "cautions": _warnings(traffic, line.name)}
            for line in site.lines
        ],
        "traps": [_timings(trap, traffic) for trap in site.traps],
        "turns": [[*arms, count] for arms, count in turns.items()],
        "estimated_turns": int((traffic.turns["basis"] == ESTIMATED).sum()),
        "cautions": _warnings(traffic, None),
    }


def _path(path: VehiclePath, site: Site) -> dict[str, Any]:
    kept = np.unique(np.linspace(0, len(path.points) - 1, POINTS_OF_A_PATH).round().astype(int))
    points = (path.points[kept] / site.picture_size).round(4).tolist()
    return {"points": points, "vehicle_class": path.vehicle_class, "lines": path.lines}


def _warnings(traffic: Traffic, line_name: str | None) -> list[dict[str, str]]:
    ours = (warning for warning in traffic.warnings if warning.values.get("line") == line_name)
    return [{"code": warning.code, "text": in_words(warning)} for warning in ours]


def _counts(line: Line, passages: pd.DataFrame) -> list[dict[str, int]]:
    """By class, with the line's normal and against it."""
    counted = Counter(zip(passages["line"], passages["direction"], passages["vehicle_class"], strict=True))
    return [{name: counted[line.name, direction, name] for name in CLASSES} for direction in line.directions]


def _timings(trap: Trap, traffic: Traffic) -> dict[str, Any]:
    counted, stays = (
        rows[(rows["line"] == trap.first.name) & rows["direction"].isin(trap.directions)]
        for rows in (traffic.passages, traffic.stays)
    )
    timed, space_mean_kmh = int(counted["speed_kmh"].count()), None
    if spent_s := stays["spent_s"].sum():
        space_mean_kmh = KMH_PER_MPS * stays["distance_m"].sum() / spent_s
    elif timed:
        means = mean_of_timed(counted["speed_kmh"].to_numpy(), counted["vehicle_class"].to_numpy())
        space_mean_kmh = means["space_mean_kmh"]
    return {"counted": len(counted), "timed": timed, "space_mean_kmh": space_mean_kmh}
