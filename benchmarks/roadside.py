"""Roadside events against their truth, on real clips and on rendered streets."""

import json
import tempfile
from collections import Counter
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from analysis.base.classes import EVENTS
from analysis.base.clock import HOUR_S
from analysis.capacity.friction import friction_class, weighted_events
from analysis.manuals.urban import EVENT_LENGTH_M
from benchmarks.rendered import video_of
from benchmarks.scoring import Tally, count_afresh, print_heading, print_row
from counter.tracking.matching import assign
from videos.scene import Scene, street
from videos.truth import line_ends, roadside_events, zone_corners

# One truth times its events at the zone's middle, which a walker reaches some seconds after coming in.
MAX_GAP_S, MAX_GAP_PX = 8.0, 320
STREETS = ((1, 1.0), (2, 1.0), (3, 0.4), (4, 0.15))  # seed and busyness


def events_in(video: Path, corners: list[Any], line: list[Any] | None = None, **options: Any) -> pd.DataFrame:
    with tempfile.TemporaryDirectory() as scratch:
        site = Path(scratch, "site.toml")
        site.write_text(f"[[roadside]]\npoints = {corners}\nlength_m = 100\n")
        events = count_afresh(video, site=site, lines=[line] if line else [], **options).events
    assert events is not None
    return events


def tally(truth: pd.DataFrame, found: pd.DataFrame) -> Tally:
    """Of each kind, how many were right, missed and extra. An optional event is neither missed nor extra."""

    def gaps(column: str, limit: float) -> np.ndarray:
        return abs(truth[column].to_numpy(float)[:, None] - found[column].to_numpy(float)) / limit

    optional = truth["optional"].to_numpy(bool) if "optional" in truth else np.zeros(len(truth), bool)
    costs = gaps("video_s", MAX_GAP_S)
    costs = np.maximum(costs, np.hypot(gaps("x", MAX_GAP_PX), gaps("y", MAX_GAP_PX))) if "x" in truth else costs
    is_possible = (costs <= 1) & (truth["kind"].to_numpy()[:, None] == found["kind"].to_numpy())
    rows, columns = assign(np.where(is_possible, costs + 10 * optional[:, None], np.inf), 100)
    is_found = np.isin(np.arange(len(truth)), rows)
    outcomes = Counter(
        zip(truth["kind"][~optional], np.where(is_found, "right", "missed")[~optional].tolist(), strict=True)
    )
    return outcomes + Counter((kind, "extra") for kind in np.delete(found["kind"].to_numpy(), columns))


def real_tally(truth_file: Path, **options: Any) -> Tally:
    truth = json.loads(truth_file.read_text())
    return tally(pd.DataFrame(truth["events"]), events_in(truth_file.parent / truth["video"], truth["area"], **options))


def real_clips(shared: Path, work: Path) -> None:
    print_heading("Right of true, + extra", *EVENTS)
    for accurate in (False, True):
        by_clip = {path.stem: real_tally(path, accurate=accurate) for path in sorted(shared.glob("roadside/*.json"))}
        for name, outcomes in (by_clip | {"all": sum(by_clip.values(), Tally())}).items():
            print_row(name + " --accurate" * accurate, *_cells(outcomes))


def rendered_streets(shared: Path, work: Path) -> None:
    print_heading("Rendered street", *EVENTS, "True class", "Class found")
    for seed, busyness in STREETS:
        scene = street(seed, busyness)
        line = line_ends(scene, 1.15 * scene.trap_m[0]).ravel().tolist()
        truth = roadside_events(scene)
        found = events_in(video_of(scene, "street", work), zone_corners(scene).tolist(), line)
        print_row(f"seed {seed}", *_cells(tally(truth, found)), _class_of(truth, scene), _class_of(found, scene))


def _cells(outcomes: Tally) -> list[str]:
    return [
        f"{outcomes[kind, 'right']} of {outcomes[kind, 'right'] + outcomes[kind, 'missed']}, +{outcomes[kind, 'extra']}"
        for kind in EVENTS
    ]


def _class_of(events: pd.DataFrame, scene: Scene) -> str:
    scales = {kind: 1 if kind == "SMV" else EVENT_LENGTH_M / scene.trap_length_m for kind in EVENTS}
    weighted = weighted_events(
        {kind: (events["kind"] == kind).sum() * scales[kind] * HOUR_S / scene.duration_s for kind in EVENTS}
    )
    return f"{friction_class(weighted)} ({weighted:.0f})"
