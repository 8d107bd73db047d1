"""Speeds on rendered scenes, whose truth is exact."""

import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from statistics import harmonic_mean

import numpy as np
import pandas as pd
from scipy.optimize import linear_sum_assignment

from analysis.base.units import KMH_PER_MPS
from benchmarks.scoring import count_afresh
from counter import Survey, count_video
from videos.render import write_video
from videos.scene import Scene
from videos.truth import crossings, inside_trap, line_ends, site_text, trap_crossings

MAX_GAP_S, MAX_GAP_OF_WIDTH = 0.5, 0.04
NAMES = {"down": "inbound", "up": "outbound"}


@dataclass(frozen=True)
class TrapScore:
    """Errors are shares of the truth."""

    timed_share: float  # of the vehicles that cross both lines within the clip
    median_error: float  # of their speeds
    timed_mean_error: float  # of the space-mean speed, had it been made from those alone
    space_mean_error: float
    direction_errors: list[float]
    density_error: float


def paired(truth: pd.DataFrame, found: pd.DataFrame, picture_width: int) -> pd.DataFrame:
    """The true crossings of one line, each with the columns of the reported one that matches it, as `found_...`."""
    truth, found = truth.reset_index(drop=True), found.reset_index(drop=True)

    def gaps(column: str, limit: float) -> np.ndarray:
        return abs(truth[column].to_numpy()[:, None] - found[column].to_numpy()) / limit

    costs = np.hypot(gaps("video_s", MAX_GAP_S), gaps("x", MAX_GAP_OF_WIDTH * picture_width))
    costs += (truth["direction"] == "down").to_numpy()[:, None] != (found["direction"] == "inbound").to_numpy()
    rows, columns = linear_sum_assignment(np.minimum(costs, 1))
    good = costs[rows, columns] < 1
    return truth.join(found.iloc[columns[good]].set_axis(rows[good]).add_prefix("found_"))


def score_trap(scene: Scene, survey: Survey) -> TrapScore:
    """The scene must fit in one interval."""
    assert survey.speeds is not None
    near = "line == 'near'"
    pairs = paired(trap_crossings(scene).query(near), survey.vehicles.query(near), scene.size[0]).dropna(
        subset="speed_kmh"
    )
    timed = pairs.dropna(subset="found_speed_kmh")
    true = inside_trap(scene).replace(NAMES).groupby("direction")[["distance_m", "time_s"]].sum()
    true_kmh = KMH_PER_MPS * true["distance_m"] / true["time_s"]
    true_density = 1000 * true["time_s"] / scene.duration_s / scene.trap_length_m
    found = survey.speeds.query("vehicle_class == 'all'").set_index("direction")
    found_kmh, density = found["space_mean_kmh"], found["density_veh_km"]
    return TrapScore(
        len(timed) / len(pairs),
        (timed["found_speed_kmh"] / timed["speed_kmh"] - 1).abs().median(),
        harmonic_mean(timed["found_speed_kmh"]) / harmonic_mean(pairs["speed_kmh"]) - 1,
        (found_kmh @ density / density.sum()) / (true_kmh @ true_density / true_density.sum()) - 1,
        (found_kmh / true_kmh - 1).tolist(),
        density.sum() / true_density.sum() - 1,
    )


def surveys_of(scene: Scene, name: str, work: Path) -> Iterator[tuple[bool, Survey]]:
    """Without a calibration and with one, from the same detections."""
    video = video_of(scene, name, work)
    with tempfile.TemporaryDirectory() as out:
        for calibrated in (False, True):
            video.with_suffix(".toml").write_text(site_text(scene, calibrated))
            yield calibrated, count_video(video, out, site=video.with_suffix(".toml"))


def self_calibration_errors(scene: Scene, name: str, work: Path) -> tuple[float, float]:
    """Of the space-mean speed at the near line: the true error, and the one stated."""
    video, near_m = video_of(scene, name, work), scene.trap_m[0]
    line = line_ends(scene, near_m)
    survey = count_afresh(video, lines=[line.ravel().tolist()], self_calibrate=True)
    found_kmh, true_kmh = survey.vehicles["speed_kmh"].dropna(), crossings(scene, near_m)["spot_kmh"]
    return harmonic_mean(found_kmh) / harmonic_mean(true_kmh) - 1, survey.site.scale_error or 0


def video_of(scene: Scene, name: str, work: Path) -> Path:
    if not (video := work / f"{name}-seed-{scene.seed}.mp4").exists():
        write_video(scene, partial := work / "rendering.mp4")
        partial.replace(video)
    return video
