"""Timing on rendered 1080p scenes, whose truth is exact."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.optimize import linear_sum_assignment

from counter import count_video
from counter.survey.tables import space_mean_speed_kmh
from videos.render import boxes, write_video
from videos.scene import Scene
from videos.truth import site_text, trap_crossings

MAX_GAP_S, MAX_GAP_OF_WIDTH = 0.5, 0.04


@dataclass(frozen=True)
class TrapScore:
    vehicles: int  # that cross both lines within the clip
    timed_share: float
    mean_error_kmh: float
    space_mean_error: float  # of those timed, against the truth of all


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


def in_view(scene: Scene) -> set[int]:
    """The vehicles that are at least half visible at both lines, which are those that a surveyor could time."""
    crossings = trap_crossings(scene).dropna()
    hidden = {
        box.vehicle_id
        for crossing in crossings.itertuples()
        for box in boxes(scene, crossing.video_s)
        if box.vehicle_id == crossing.vehicle_id and box.visible_share < 0.5
    }
    return set(crossings["vehicle_id"]) - hidden


def score_trap(scene: Scene, vehicles: pd.DataFrame, only: set[int] | None = None) -> TrapScore:
    near = "line == 'near'"
    pairs = paired(trap_crossings(scene).query(near), vehicles.query(near), scene.size[0]).dropna(subset="speed_kmh")
    pairs = pairs if only is None else pairs[pairs["vehicle_id"].isin(only)]
    timed = pairs.dropna(subset="found_speed_kmh")
    ratio = space_mean_speed_kmh(timed["found_speed_kmh"].to_numpy()) / space_mean_speed_kmh(
        pairs["speed_kmh"].to_numpy()
    )
    errors_kmh = (timed["found_speed_kmh"] - timed["speed_kmh"]).abs()
    return TrapScore(len(pairs), len(timed) / len(pairs), errors_kmh.mean(), ratio - 1)


def survey_scene(scene: Scene, calibrated: bool, work: Path) -> pd.DataFrame:
    video = work / f"trap-{scene.trap_length_m:g}-seed-{scene.seed}.mp4"
    if not video.exists():
        write_video(scene, video)
    video.with_suffix(".toml").write_text(site_text(scene, calibrated))
    return count_video(video, video.with_suffix(""), site=video.with_suffix(".toml")).vehicles
