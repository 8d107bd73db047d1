"""`--self-calibrate` on the rendered sample, whose camera and speeds are known."""

import json
from dataclasses import replace
from statistics import harmonic_mean

import pandas as pd
import pytest

from analysis import analyze
from counter import InputError, bundled, count_video
from counter.site.editing import edited
from counter.site.file import SiteFile
from tests.counter.recordings import write_video
from videos import render
from videos.scene import sample
from videos.truth import crossings

SCENE = replace(
    sample(7), duration_s=24, fps=7, flow_veh_h=1400, mix=(1, 0, 0, 0), speed_range_kmh=(30, 50), caption=""
)
TRUTH = crossings(SCENE, 24)
LINE = SCENE.camera.to_image([(-6, 24), (6, 24)]).round().tolist()


@pytest.fixture(scope="module")
def video(tmp_path_factory):
    render.write_video(SCENE, path := tmp_path_factory.mktemp("street") / "street.mp4")
    return path


def site(folder, hints=""):
    (path := folder / "site.toml").write_text(f"[[lines]]\npoints = {LINE}\n[self_calibration]\n{hints}")
    return path


def error_of(survey):
    return harmonic_mean(survey.vehicles["speed_kmh"].dropna()) / harmonic_mean(TRUTH["spot_kmh"]) - 1


@pytest.mark.long
def test_speeds_come_without_marks_and_say_everywhere_that_they_are_estimates(video, tmp_path, run_count):
    line, out = ",".join(str(number) for point in LINE for number in point), tmp_path / "out"
    status, said = run_count(video, "--line", line, "--self-calibrate", "--out", out)[:2]
    assert status == 0 and "about 10." in said and (out / "calibration.jpg").exists()
    assert "self-calibrated" in [each["code"] for each in json.loads((out / "survey.json").read_text())["warnings"]]
    for name, column in (("vehicles", "speed_kmh"), ("speeds", "space_mean_kmh")):
        assert (
            pd.read_csv(out / f"{name}.csv").dropna(subset=column)["estimate"].str.startswith("self-calibrated").all()
        )
    assert "found-estimated" in [finding.code for finding in analyze(out).findings]
    again = count_video(video, out, site=out / "site.toml")
    assert abs(error_of(again)) < 0.1 < again.site.scale_error
    measured = edited((out / "site.toml").read_text(), {"calibration": {"road_m": [[0, 0], [7, 0], [7, 30], [0, 30]]}})
    assert SiteFile.parse(measured, "site").content.calibration.self_calibrated_error is None


@pytest.mark.long
def test_a_road_width_and_a_speed_gun_sharpen_it(video, tmp_path):
    readings = [
        f'{{time = "00:00:{round(row.video_s):02}", speed_kmh = {row.spot_kmh:.0f}, direction = "{row.direction}"}}'
        for row in TRUTH.itertuples()
        if ((abs(TRUTH["video_s"] - row.video_s) < 2.7) & (TRUTH["direction"] == row.direction)).sum() == 1
    ]
    kerbs = SCENE.camera.to_image([(-5.5, 30), (5.5, 30)]).round(1).tolist()
    hints = f"known = [{{points = {kerbs}, length_m = 11}}]\nreadings = [{', '.join(readings[:2])}]"
    survey = count_video(video, tmp_path / "out", site=site(tmp_path, hints), self_calibrate=True)
    assert len(readings) >= 2 and abs(error_of(survey)) < 0.04 and survey.site.scale_error <= 0.08


@pytest.mark.parametrize(
    ("hints", "message"),
    [
        ('readings = [{time = "09:00:00", speed_kmh = 40}]', "site.toml: there is no footage at"),
        ('readings = [{time = "00:00:10", speed_kmh = 40, vehicle_class = "HV"}]', "no such vehicle"),
        ("known = [{points = [[1, 1], [9000, 1]], length_m = 7}]", r"known\[1\].points"),
    ],
)
@pytest.mark.long
def test_a_wrong_hint_is_named(video, tmp_path, hints, message):
    with pytest.raises(InputError, match=message):
        count_video(video, tmp_path / "out", site=site(tmp_path, hints), self_calibrate=True)


def test_a_view_without_cars_or_with_a_measured_calibration_is_refused(tmp_path):
    empty = write_video(tmp_path / "empty.mp4", [render.empty_road(SCENE)] * 10, 5)
    with pytest.raises(InputError, match=r"empty\.mp4: this view cannot be self-calibrated: 0 cars"):
        count_video(empty, tmp_path / "out", site=site(tmp_path), self_calibrate=True)
    with pytest.raises(InputError, match="better than an estimate"):
        count_video(bundled.SAMPLE_VIDEO, tmp_path / "out", site=bundled.SAMPLE_SITE, self_calibrate=True)
