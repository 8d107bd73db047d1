"""The whole program against truth: the rendered sample exactly, and a few real clips to a floor."""

import json
from collections import Counter
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from analysis import analyze
from analysis.base.classes import kind_named
from benchmarks.roadside import real_tally
from benchmarks.scoring import shared_tool
from counter import bundled, count_video
from counter.video.index import index_video
from counter.video.probe import probe
from counter.video.reader import read_frames
from tests.counter.recordings import write_video
from videos import render
from videos.scene import market, sample
from videos.stills import LABEL_OF_SHAPE
from videos.traffic import vehicles
from videos.truth import crossings, inside_trap

TRUTH = pd.read_csv(bundled.SAMPLE_VIDEO.with_suffix(".truth.csv")).replace({"down": "inbound", "up": "outbound"})


def test_the_sample_counts_exactly_and_is_timed_to_a_kilometre_an_hour(tmp_path, run_count):
    assert run_count("sample", "--out", tmp_path)[0] == 0
    found, streams = pd.read_csv(tmp_path / "vehicles.csv"), ["line", "direction", "vehicle_class"]
    assert found.groupby(streams).size().to_dict() == TRUTH.groupby(streams).size().to_dict()
    found, truth = (table.sort_values([*streams, "video_s"], ignore_index=True) for table in (found, TRUTH))
    assert list(found["video_s"]) == pytest.approx(list(truth["video_s"]), abs=0.8)
    assert (found["video_s"] - truth["video_s"]).abs().median() < 0.05
    assert found["speed_kmh"][truth["speed_kmh"].notna()].notna().all()
    assert (found["speed_kmh"] - truth["speed_kmh"]).abs().mean() < 1
    assert (found["spot_speed_kmh"] - truth["spot_kmh"]).abs().mean() < 1.5
    assert (tmp_path / "calibration.jpg").exists()
    inside = inside_trap(sample()).replace({"down": "inbound", "up": "outbound"}).groupby("direction").sum()
    means = pd.read_csv(tmp_path / "speeds.csv").query("vehicle_class == 'all'").set_index("direction").sort_index()
    assert list(means["space_mean_kmh"]) == pytest.approx(list(3.6 * inside["distance_m"] / inside["time_s"]), rel=0.01)
    assert list(means["density_veh_km"]) == pytest.approx(list(inside["time_s"] / 30 / 0.03), rel=0.02)


@pytest.mark.long
def test_a_rendered_street_has_its_becak_bentor_and_bicycles_in_their_classes_and_pedestrians_apart(tmp_path):
    scene = replace(market(4), duration_s=20, fps=10, pedestrians_per_km=300)  # all are in plain view as they cross
    render.write_video(scene, tmp_path / "market.mp4")
    line_y = float(scene.camera.to_image([(0, 24)])[0, 1])
    (site := tmp_path / "site.toml").write_text(
        f"[[lines]]\npoints = [[0, {line_y}], [960, {line_y}]]\npedestrians = true"
    )
    survey = count_video(tmp_path / "market.mp4", tmp_path / "survey", site=site)
    true, shapes = crossings(scene, 24), {each.vehicle_id: each.shape for each in vehicles(scene)}
    kinds = Counter(kind_named(LABEL_OF_SHAPE[shapes[number]]) for number in true["vehicle_id"])
    walks_m = [each.y_m for each in vehicles(scene) if each.shape == "pedestrian"]
    assert survey.counts["pedestrians"].sum() == sum(min(walk_m) < 24 < max(walk_m) for walk_m in walks_m) >= 3
    assert analyze(survey.folder, min_coverage=0.01).composition["motor_vehicles"].max() == sum(
        true["vehicle_class"] != "UM"
    )
    assert Counter(survey.vehicles["vehicle_class"]) == Counter(true["vehicle_class"])
    for kind in ("three-wheeler", "rickshaw", "bicycle"):
        assert survey.counts_by_kind[kind].sum() == kinds[kind] > 0


def speeds_kmh(video, out, **options):
    lines = [(86, 200, 394, 200), (130, 130, 350, 130)]
    return count_video(video, out, lines=lines, trap_m=10, **options).vehicles["speed_kmh"].dropna().to_numpy()


def test_speeds_depend_neither_on_the_machines_load_nor_on_repeated_frames(tmp_path):
    frames = read_frames(index_video(probe(bundled.SAMPLE_VIDEO)), 0, 9)
    pictures = [frame.bgr((480, 270)) for frame in frames]
    plain = write_video(tmp_path / "plain.mp4", pictures, 25, keyframe_every=50)
    expected = speeds_kmh(plain, tmp_path / "one", workers=1)
    assert len(expected) >= 4
    assert list(speeds_kmh(plain, tmp_path / "crowded", workers=8)) == list(expected)
    # A screen capture: each frame is the one before it again, with a chance of one in two.
    is_new = np.random.default_rng(0).random(len(pictures)) < 0.5
    shown = np.maximum.accumulate(np.arange(len(pictures)) * is_new)
    captured = write_video(tmp_path / "captured.mp4", (pictures[number] for number in shown), 25, keyframe_every=50)
    assert list(speeds_kmh(captured, tmp_path / "captured")) == pytest.approx(list(expected), rel=0.03)


def test_counting_real_clips_stays_accurate(shared_material, tmp_path):
    score, total = shared_tool(shared_material, "score"), Counter()
    for name in ("jakarta", "makassar", "london-3", "autobahn"):
        truth = json.loads((shared_material / "clips" / f"{name}.json").read_text())
        survey = count_video(shared_material / "clips" / truth["video"], tmp_path / name, lines=[truth["line"]])
        total += score.tally(truth, survey.vehicles.to_dict("records"))
    assert score.f1(total) >= 0.975, score.describe(total)
    assert score.f1(total, ("MC",)) >= 0.95, score.describe(total)


@pytest.mark.long
def test_counting_hard_clips_stays_accurate(shared_material, tmp_path):
    score, found = shared_tool(shared_material, "score"), {}
    for name in ("walkers", "delhi-flyover", "a4-night", "spain-trucks"):
        truth = json.loads((shared_material / "hard" / f"{name}.json").read_text())
        survey = count_video(shared_material / "hard" / truth["video"], tmp_path / name, lines=[truth["line"]])
        found[name] = score.tally(truth, survey.vehicles.to_dict("records"))
    total = sum(found.values(), Counter())
    assert not found["walkers"], score.describe(found["walkers"])
    assert score.f1(found["delhi-flyover"], ("MC",)) >= 0.95, "four of its MC are three-wheelers"
    assert score.f1(found["a4-night"]) >= 0.85
    assert score.f1(total) >= 0.91, score.describe(total)


@pytest.mark.long
def test_timing_a_real_trap_stays_accurate(shared_material, tmp_path):
    truth = json.loads((shared_material / "traps" / "autobahn.json").read_text())
    survey = count_video(shared_material / "clips" / truth["video"], tmp_path, lines=truth["lines"], trap_m=91)
    timed = survey.vehicles.query("line == '1' and travel_s > 0").to_dict("records")
    true_s, seen_s = np.transpose(shared_tool(shared_material, "score_trap").paired_times(truth, timed))
    assert len(true_s) >= 0.85 * len(truth["passages"])
    assert np.median(abs(true_s / seen_s - 1)) <= 0.03
    assert true_s.sum() / seen_s.sum() == pytest.approx(1, abs=0.02)


@pytest.mark.long
def test_every_turn_at_a_real_crossroads_is_right(shared_material, tmp_path):
    site = shared_material / "junctions" / "crossroads.toml"
    truth = json.loads(site.with_suffix(".json").read_text())["movements"]
    turning = count_video(site.with_suffix(".mp4"), tmp_path, site=site).turning.set_index(["from_arm", "to_arm"])
    found = turning[["LV", "HV", "MC", "UM"]].sum(axis=1)
    assert found[found > 0].to_dict() == Counter((each["from"], each["to"]) for each in truth if not each["optional"])


@pytest.mark.long
def test_real_roadside_events_are_found(shared_material):
    clips = (shared_material / "roadside" / f"{name}.json" for name in ("shoulder", "detrac-39031"))
    found = sum(map(real_tally, clips), Counter())
    assert [found[kind, "right"] for kind in ("PED", "PSV", "EEV")] == [1, 1, 2]
    assert sum(count for (_, outcome), count in found.items() if outcome == "extra") <= 1, (
        "a cyclist passes for a walker"
    )
