"""Footage whose time or picture would give a wrong number that looks right."""

import shutil

import cv2
import numpy as np
import pytest

from analysis import analyze
from counter import InputError, count_archive, count_video, plan_archive
from tests.analysis.tables import ROAD
from tests.counter.archive.footage import FPS, LINE, SIZE, blank, cut, files_in, no_traffic, record, traffic

START = "2026-03-02 06:00"
OPTIONS = {"lines": [LINE], "interval_s": 10, "workers": 1}


def codes(survey):
    return [warning.code for warning in survey.warnings]


@pytest.fixture(scope="module")
def whole(tmp_path_factory):
    folder = tmp_path_factory.mktemp("whole")
    video = record(folder / "road.mp4", traffic(8, 16))
    return video, count_video(video, folder / "out", start=START, **OPTIONS)


@pytest.mark.long
def test_a_gopros_chapters_follow_one_another(whole, tmp_path):
    for name, start_s, end_s, second in (
        ("010042", 0, 2, 0),
        ("020042", 2, 5, 0),
        ("010043", 5, 7, 5),
        ("020043", 7, 8, 5),
    ):
        cut(whole[0], tmp_path / "card" / f"GX{name}.MP4", start_s, end_s, creation_time=f"2026-03-02T06:00:0{second}Z")
    for options in ({}, {"start": START}):
        batch = count_archive(tmp_path / "card", tmp_path / "out", **OPTIONS, **options)
        assert batch.is_complete and batch.surveys[""].counts.equals(whole[1].counts)
        assert batch.files["file"].str[2:8].tolist() == ["010042", "020042", "010043", "020043"]


def test_different_pictures_for_one_time_are_never_dropped_in_silence(whole, tmp_path):
    cut(whole[0], tmp_path / "disk" / "20260302_060000.mp4", 0, 4)
    cut(whole[0], tmp_path / "disk" / "20260302_060000 (2).mp4", 4, 8)
    record(tmp_path / "disk" / "20260302_060000 (3).mp4", [cv2.resize(p, (320, 180)) for p in traffic(8, 12)])
    batch = count_archive(tmp_path / "disk", tmp_path / "out", **OPTIONS)
    assert not batch.is_complete and "clash" in codes(batch.surveys[""])
    assert files_in(tmp_path / "out").sort_index()["status"].tolist() == ["clash", "duplicate", "ok"]


@pytest.mark.parametrize("kind", ["mpegts", "fmp4"])
@pytest.mark.long
def test_a_lost_segment_of_a_web_stream_is_a_gap(tmp_path, kind):
    (disk := tmp_path / "disk").mkdir()
    muxing = {"hls_time": "2", "hls_list_size": "0", "hls_segment_type": kind}
    record(disk / "seg.m3u8", no_traffic(8), container="hls", muxing=muxing)
    next(disk.glob("seg2.*")).unlink()
    batch = count_archive(disk, tmp_path / "out", start=START, **OPTIONS)
    assert batch.is_complete and batch.files["start"].str[17:19].tolist() == ["00", "02", "06"]
    assert batch.surveys[""].counts["coverage"].iloc[0] == pytest.approx(0.6)
    fast = count_archive(disk, tmp_path / "fast", start=START, speed_up=2, **OPTIONS)
    assert fast.files["start"].str[17:19].tolist() == ["00", "04", "12"]


@pytest.mark.parametrize("name", ["NVR_202603020600{:02}_202603020600{:02}.mp4", "20260302_0600{:02}.mp4"])
def test_a_wrong_frame_rate_is_told_from_the_names(tmp_path, name):
    for start_s in range(0, 48, 12):
        blank(tmp_path / "disk" / name.format(start_s, start_s + 12), 6, shade=start_s)
    (warning,) = plan_archive(tmp_path / "disk", tmp_path / "out")[0].warnings
    assert warning.code == "length-differs" and "--speed-up 2.00" in warning.text
    (mended,) = plan_archive(tmp_path / "disk", tmp_path / "out", speed_up=2)
    assert (mended.footage_s, mended.warnings) == (48, ())


def test_fast_footage_counts_as_life(whole, tmp_path):
    fast = record(tmp_path / "fast.mp4", traffic(8, 16), fps=4 * FPS)
    survey = count_video(fast, tmp_path / "out", start=START, speed_up=4, **OPTIONS)
    assert survey.counts.equals(whole[1].counts)
    with pytest.raises(InputError, match="--speed-up"):
        count_video(fast, tmp_path / "out", speed_up=0, **OPTIONS)


@pytest.mark.long
def test_gaps_are_empty_only_if_the_user_says_so(whole, tmp_path):
    day = tmp_path / "disk" / "2026-03-02" / "001"
    cut(whole[0], day / "02.01.00-02.01.04[M].mp4", 0, 4)
    cut(whole[0], day / "02.20.00-02.20.04[M].mp4", 4, 8)
    record(day / "09.00.00-09.00.02[M].mp4", no_traffic(2))
    options = OPTIONS | {"interval_s": 900}
    assert "on-motion" in codes(count_archive(tmp_path / "disk", tmp_path / "out", **options).surveys[""])
    survey = count_archive(tmp_path / "disk", tmp_path / "out", gaps_are_empty=True, **options).surveys[""]
    counts = survey.counts.drop_duplicates("start").set_index("start")
    assert "on-motion" not in codes(survey) and "assumed-empty" in codes(survey)
    assert counts.loc["02:00", ["coverage", "flags"]].tolist() == [1, "assumed-empty"]
    assert counts.loc["05:00", "coverage"] == 0  # the recorder may have been off for so long


def test_a_stream_that_buffers_loses_its_coverage(tmp_path):
    pictures = traffic(8, 17)
    held = [pictures[n - n % 24 + 11] if n % 24 > 11 else picture for n, picture in enumerate(pictures)]
    survey = count_video(record(tmp_path / "a.mp4", held + traffic(17, 18)), tmp_path / "out", **OPTIONS)
    assert survey.counts.loc[0, "flags"] == "frozen" and survey.counts.loc[0, "coverage"] == pytest.approx(
        0.55, abs=0.06
    )


@pytest.mark.parametrize("shade", [0, 255])
def test_what_lies_round_the_picture_raises_no_flag(whole, tmp_path, shade):
    framed = [cv2.copyMakeBorder(p, 400, 400, 300, 300, cv2.BORDER_CONSTANT, value=[shade] * 3) for p in traffic(8, 16)]
    line = np.add(LINE, (300, 400) * 2).tolist()
    survey = count_video(record(tmp_path / "a.mp4", framed), tmp_path / "out", **OPTIONS | {"lines": [line]})
    assert set(survey.counts["flags"]) == {""} and abs(len(survey.vehicles) - len(whole[1].vehicles)) <= 1


def test_glare_on_a_line_is_flagged(tmp_path):
    dazzled = [cv2.circle(picture.copy(), (330, 200), 60, (255, 255, 255), -1) for picture in traffic(8, 12)]
    survey = count_video(record(tmp_path / "a.mp4", dazzled), tmp_path / "out", **OPTIONS)
    assert set(survey.counts["flags"]) == {"glare"} and "glare" in codes(survey)


@pytest.mark.long
def test_a_line_is_placed_within_one_camera_of_a_split_screen(tmp_path):
    others = [np.full_like(no_traffic(1)[0], shade) for shade in (20, 220)]
    split = [np.vstack([np.hstack([others[0], p]), np.hstack([p[:, ::-1], others[1]])]) for p in traffic(8, 14)]
    video = record(tmp_path / "a.mp4", split)
    placed = count_video(video, tmp_path / "placed", workers=1)
    assert "split-screen" in codes(placed) and placed.site.segments[0].length_px < SIZE[0]
    assert "split-screen" in codes(count_video(video, tmp_path / "drawn", lines=[(80, 200, 900, 200)], workers=1))


@pytest.mark.long
def test_a_surveys_own_site_remembers_its_view(whole, tmp_path):
    site, disk = whole[1].folder / "site.toml", tmp_path / "disk"
    zoomed = [cv2.resize(picture[20:240, 50:440], SIZE) for picture in traffic(8, 16)]
    record(disk / "20260302_060000.mp4", zoomed * 2)
    shutil.copy(whole[0], disk / "20260302_060020.mp4")
    counts = count_archive(disk, tmp_path / "out", site=site, interval_s=10, workers=1).surveys[""].counts
    assert counts.drop_duplicates("start")[["coverage", "flags"]].to_numpy().tolist() == [
        [0, "camera-moved"],
        [0, "camera-moved"],
        [0.8, ""],
    ]


def test_an_edited_table_is_kept(whole, tmp_path):
    out = shutil.copytree(whole[1].folder, tmp_path / "out")
    (out / "counts.csv").write_text("mine")
    assert codes(count_video(whole[0], out, start=START, **OPTIONS)) == ["edits-kept"]
    assert codes(count_video(whole[0], out, start=START, **OPTIONS)) == []
    assert [path.read_text() for path in out.glob("earlier/*/*.csv")] == ["mine"]


def test_the_analysis_of_a_survey_keeps_up_with_its_site(whole, tmp_path):
    lines = "".join(
        f'[[lines]]\nname = "{name}"\npoints = [[60, {y}], [420, {y}]]\n' for name, y in (("far", 150), ("near", 200))
    )
    (site := tmp_path / "gate.toml").write_text(lines + '[[trap]]\nlines = ["far", "near"]\nlength_m = 15\n')
    count_video(whole[0], out := tmp_path / "out", site=site, start=START, interval_s=10, workers=1)
    far, near = (analyze(out, lines=[name]) for name in ("far", "near"))
    assert far.flow["speed_kmh"].notna().any() and near.flow["speed_kmh"].equals(far.flow["speed_kmh"])

    columns = (
        "source,line,direction,vehicle_class,minutes,hand,counted,error_pct,ci_low_pct,ci_high_pct,geh_under_5_share"
    )
    (out / "accuracy.csv").write_text(f"{columns}\naudit,far,down,all,5,10,9,-10,,,1")
    assert [len(analyze(out, lines=[name])._background.accuracy) for name in ("far", "near")] == [1, 0]

    assert "site-differs" not in codes(far)
    site.write_text(site.read_text() + "[road]\n" + "".join(f"{key} = {value!r}\n" for key, value in ROAD.items()))
    assert "site-differs" in codes(analyze(out)) and "site-differs" not in codes(analyze(out, site=site))


@pytest.mark.parametrize(("length_s", "expected"), [(5, ["on-motion"]), (130, [])])
def test_only_short_files_at_odd_times_look_like_recording_on_motion(tmp_path, length_s, expected):
    for shade, start in enumerate(("070000", "072000", "120000", "170000")):
        blank(tmp_path / "disk" / f"20260302_{start}.mp4", length_s, shade=50 * shade)
    assert codes(plan_archive(tmp_path / "disk", tmp_path / "out")[0]) == expected
