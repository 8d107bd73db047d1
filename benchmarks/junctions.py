"""Turning counts: how many rest on a path at real junctions, and their errors at rendered ones."""

import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.rendered import video_of
from benchmarks.scoring import print_heading, print_row
from counter import count_video
from counter.measure.turning import BY_PATH, ESTIMATED, FOLLOWED, NO_TRACK
from counter.survey.folder import SurveyFolder
from counter.video.probe import probe
from videos.scene import crossroads, roundabout
from videos.truth import junction_text, turns

SEEDS = (5, 6)
MOVEMENT = ["from_arm", "to_arm"]
LEAVING_S = 10  # those that enter later than this before the end are cut off by it
ALLOWED_SHARE, ALLOWED_VEHICLES = 0.05, 2
REAL = {"crossroads": "junctions", "hanoi-cua-nam": "clips"}


def turns_in(video: Path, site_text: str) -> pd.DataFrame:
    with tempfile.TemporaryDirectory() as scratch:
        site, out = Path(scratch, "site.toml"), Path(scratch, "out")
        site.write_text(site_text)
        count_video(video, out, site=site)
        return pd.read_parquet(SurveyFolder(out).turns_file)


def real_junctions(shared: Path, work: Path) -> None:
    print_heading("Junction", "Vehicles", "Followed", "By their path", "Estimated", "Missed at their entry")
    for name, folder in REAL.items():
        video = shared / folder / f"{name}.mp4"
        found = turns_in(video, (shared / "junctions" / f"{name}.toml").read_text())
        found = found[
            (found["exit_track"] != NO_TRACK) | (found["time_s"] < (probe(video).duration_s or np.inf) - LEAVING_S)
        ]
        bases = (f"{(found['basis'] == basis).mean():.0%}" for basis in (FOLLOWED, BY_PATH, ESTIMATED))
        print_row(name, str(len(found)), *bases, str((found["entry_track"] == NO_TRACK).sum()))


def rendered_junctions(shared: Path, work: Path) -> None:
    print_heading("Rendered", "Vehicles", "Found", "Estimated", "Movements within 5% or two", "Worst movement")
    for seed in SEEDS:
        for build in (crossroads, roundabout):
            scene = build(seed)
            truth, found = turns(scene), turns_in(video_of(scene, build.__name__, work), junction_text(scene))
            until_s = scene.duration_s - LEAVING_S
            truth, found = truth[truth["video_s"] < until_s], found[found["time_s"] < until_s]
            true, ours = truth.groupby(MOVEMENT).size().align(found.groupby(MOVEMENT).size(), fill_value=0)
            excess = abs(ours - true) / np.maximum(ALLOWED_SHARE * true, ALLOWED_VEHICLES)
            print_row(
                f"{build.__name__}, seed {seed}",
                *map(str, (len(truth), len(found), (found["basis"] == ESTIMATED).sum())),
                f"{(excess <= 1).sum()} of {len(excess)}",
                f"{ours[excess.idxmax()]:.0f} for {true[excess.idxmax()]:.0f}",
            )
