import json
import os
import re
import shutil
import wave

import av
import cv2
import numpy as np
import pandas as pd
import pytest

from counter.survey.folder import SurveyFolder
from tests.conftest import ROOT
from tests.counter.recordings import numbered, write_video

LINE = "86,200,394,200"
TRUTH = pd.read_csv(ROOT / "videos" / "sample.truth.csv").query("line == 'near' and video_s < 6.8")


@pytest.fixture(scope="module")
def first_survey(short_clip, tmp_path_factory, run_python):
    out, home = tmp_path_factory.mktemp("first") / "survey", tmp_path_factory.mktemp("home")
    plain = {name: value for name, value in os.environ.items() if not name.startswith(("ORT_", "XDG_", "CI"))}
    done = run_python("-m", "counter", short_clip, "--line", LINE, "--out", out, env=plain | {"HOME": str(home)})
    assert done.returncode == 0, done.stderr
    return out, home


@pytest.fixture
def out(first_survey, tmp_path):
    """A folder in which the short clip has been counted."""
    return shutil.copytree(first_survey[0], tmp_path / "survey")


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file() and path.name != ".lock"}


def test_the_tables_follow_the_contract(out):
    vehicles, counts = (pd.read_csv(out / name, keep_default_na=False) for name in ("vehicles.csv", "counts.csv"))
    assert ",".join(vehicles).startswith(
        "vehicle_id,time,file,video_s,line,direction,vehicle_class,x,y,speed_kmh,travel_s"
    )
    assert ",".join(counts) == "date,start,end,line,direction,LV,HV,MC,UM,coverage,flags"
    assert list(vehicles["video_s"]) == pytest.approx(list(TRUTH["video_s"]), abs=0.15)
    assert list(vehicles["direction"]) == list(TRUTH["direction"])
    assert set(vehicles["speed_kmh"]) == {""}
    assert counts[["date", "start", "end", "line", "direction", "coverage"]].to_numpy().tolist() == [
        ["", "00:00", "00:15", 1, direction, 0.0078] for direction in ("down", "up")
    ]
    assert counts[["LV", "HV", "MC", "UM"]].to_numpy().sum() == len(TRUTH)
    assert cv2.imread(str(out / "preview.jpg")).shape[1] >= 1000


def test_counting_leaves_no_trace_outside_its_folder(first_survey):
    """ONNX Runtime's telemetry, when it is on, keeps a device id and a queue of events in the home folder."""
    assert list(first_survey[1].iterdir()) == []


def test_intervals_follow_the_clock_over_midnight(out, short_clip, run_count):
    assert (
        run_count(short_clip, "--line", LINE, "--out", out, "--start", "2026-03-02 23:59:57", "--interval", "5")[0] == 0
    )
    counts, vehicles = pd.read_csv(out / "counts.csv"), pd.read_csv(out / "vehicles.csv")
    assert counts[["date", "start", "end", "coverage"]].drop_duplicates().to_numpy().tolist() == [
        ["2026-03-02", "23:55", "24:00", 0.01],
        ["2026-03-03", "00:00", "00:05", 0.0135],
    ]
    assert counts[["LV", "HV", "MC", "UM"]][:2].to_numpy().sum() == (vehicles["video_s"] < 3).sum()
    assert vehicles["time"].iloc[-1].startswith("2026-03-03 00:00:0")


def test_a_moved_line_uses_the_stored_detections_and_keeps_the_earlier_tables(out, short_clip, run_count):
    stored, earlier = contents(out / "detections"), (out / "vehicles.csv").read_bytes()
    code, said, _ = run_count(short_clip, "--line", "90,185,390,185", "--out", out)
    assert (code, contents(out / "detections")) == (0, stored)
    assert "stored detections" in said
    assert set(pd.read_csv(out / "vehicles.csv")["y"]) == {185}
    assert (out / "earlier" / "1" / "vehicles.csv").read_bytes() == earlier


def test_a_line_that_leaves_the_stored_region_is_detected_afresh(out, short_clip, run_count):
    assert run_count(short_clip, "--line", "172,60,308,60", "--out", out)[0] == 0
    assert len(list(out.glob("detections/*/plan.json"))) == 2
    assert len(pd.read_csv(out / "vehicles.csv")) > 0


def test_the_same_run_again_changes_nothing_even_after_damage_to_the_store(out, short_clip, run_count):
    before = contents(out)
    next(out.glob("detections/*/*.parquet")).write_bytes(b"PAR1")
    assert run_count(short_clip, "--line", LINE, "--out", out)[0] == 0
    assert contents(out) == before


def test_a_survey_of_other_footage_is_never_destroyed(out, tmp_path, run_count):
    other, before = write_video(tmp_path / "short.mp4", numbered(5)), contents(out)
    code, _, complaint = run_count(other, "--line", "0,60,190,60", "--out", out)
    assert (code, contents(out)) == (2, before)
    assert "other footage" in complaint
    assert run_count(other, "--line", "0,60,190,60", "--out", out, "--replace")[0] == 0
    assert (out / "earlier" / "1" / "counts.csv").read_bytes() == before[out / "counts.csv"]


def test_a_table_that_a_person_made_is_not_overwritten(short_clip, tmp_path, run_count):
    (tmp_path / "counts.csv").write_text("by hand")
    assert run_count(short_clip, "--line", LINE, "--out", tmp_path)[0] == 2
    assert (tmp_path / "counts.csv").read_text() == "by hand"


def test_two_runs_cannot_share_a_folder(out, short_clip, run_python):
    with SurveyFolder(out).locked():
        done = run_python("-m", "counter", short_clip, "--line", LINE, "--out", out)
    assert (done.returncode, "another run" in done.stderr) == (2, True)


def test_the_annotated_video_is_one_that_browsers_play(out, short_clip, run_count):
    assert run_count(short_clip, "--line", LINE, "--out", out, "--annotate")[0] == 0
    content = (out / "annotated.mp4").read_bytes()
    assert content.index(b"moov") < content.index(b"mdat")
    with av.open(out / "annotated.mp4") as video:
        codec, frames = video.streams.video[0].codec_context, list(video.decode())
        assert (codec.name, codec.pix_fmt, len(frames)) == ("h264", "yuv420p", 88)
    first, last = (frame.to_ndarray(format="gray")[:48, :200].astype(int) for frame in (frames[0], frames[-1]))
    assert abs(first - last).max() > 100  # the running counts have changed


def test_names_stay_text(out, short_clip, tmp_path, run_count):
    site = tmp_path / "site.toml"
    site.write_text(
        '[[lines]]\nname = "=1+1 [red]"\npoints = [[86, 200], [394, 200]]\ndirections = {up = "@é,"}', "utf-8"
    )
    code, said, _ = run_count(short_clip, "--site", site, "--out", out)
    assert (code, "=1+1 [red]" in said) == (0, True)
    assert pd.read_csv(out / "counts.csv").iloc[1][["line", "direction"]].tolist() == ["'=1+1 [red]", "'@é,"]


def test_a_bare_line_is_placed_across_the_traffic_and_printed(short_clip, tmp_path, run_count):
    code, said, _ = run_count(short_clip, "--line", "--out", tmp_path)
    x1, y1, x2, y2 = map(int, re.search(r"--line (\d+),(\d+),(\d+),(\d+)", said).groups())
    assert (code, y1) == (0, y2)
    assert 50 < y1 < 240
    assert x1 < 150 and x2 > 330
    assert set(pd.read_csv(tmp_path / "vehicles.csv")["direction"]) == {"down", "up"}


def test_an_empty_road_gives_zeros_and_a_hole_gives_empty_cells(tmp_path, run_count):
    from videos.render import empty_road
    from videos.scene import rush_hour

    times_s = np.append(np.arange(0, 5, 0.1), np.arange(10, 12.5, 0.1))
    video = write_video(tmp_path / "empty.mkv", [empty_road(rush_hour())] * len(times_s), times_s=times_s)
    code, _, warned = run_count(video, "--line", "100,200,540,200", "--out", tmp_path, "--interval", "5s")
    assert code == 0
    assert (tmp_path / "counts.csv").read_text().splitlines()[1::2] == [
        ",00:00:00,00:00:05,1,down,0,0,0,0,1.0,",
        ",00:00:05,00:00:10,1,down,,,,,0.0,",
        ",00:00:10,00:00:15,1,down,0,0,0,0,0.5,",
    ]
    assert "no usable footage" in warned
    assert run_count(video, "--line", "--out", tmp_path)[::2] == (
        2,
        f"Error: {video}: no moving traffic was seen to place a line by. Give --line X1,Y1,X2,Y2.\n",
    )


def test_a_line_that_nothing_crosses_is_warned_of(out, short_clip, run_count):
    code, _, warned = run_count(short_clip, "--line", "236,200,244,200", "--out", out)
    assert (code, "none crossed" in warned) == (0, True)
    assert [warning["code"] for warning in json.loads((out / "survey.json").read_text())["warnings"]] == [
        "none-crossed"
    ]


@pytest.fixture
def bad_files(tmp_path, short_clip, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copy(short_clip, "good.mp4")
    (tmp_path / "empty.mp4").touch()
    (tmp_path / "notes.txt").write_text("counted by hand\n" * 500)
    (tmp_path / "noise.mp4").write_bytes(np.random.default_rng(0).bytes(50_000))
    (tmp_path / "cut.mp4").write_bytes(short_clip.read_bytes()[:20_000])
    (tmp_path / "list.mp4").write_text("ffconcat version 1.0\nfile good.mp4\n")
    cv2.imwrite("photo.jpg", np.zeros((64, 64, 3), np.uint8))
    with wave.open("sound.mp4", "wb") as sound:
        sound.setparams((1, 2, 8000, 0, "NONE", ""))
        sound.writeframes(bytes(16_000))
    return tmp_path


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("gone.mp4 --line", "gone.mp4: there is no such file"),
        ("empty.mp4 --line", "empty.mp4: the file is empty"),
        ("sound.mp4 --line", "sound.mp4: it holds only sound"),
        ("notes.txt --line", "notes.txt: this is not a video"),
        ("noise.mp4 --line", "noise.mp4: this is not a video"),
        ("photo.jpg --line", "photo.jpg: this is not a video"),
        ("list.mp4 --line", "list.mp4: this is not a video"),
        ("cut.mp4 --line", "cut.mp4: this MP4 has lost its index"),
        (". --line", "count batch"),
        ("good.mp4", "say where to count"),
        ("good.mp4 --line 0,100,481,100", "481,100 is outside the picture, which is 480x270"),
        ("good.mp4 --line -5,100,400,100", "-5,100 is outside the picture"),
        ("good.mp4 --line 50,50,50,50", "has no length"),
        ("good.mp4 --line 1,2,3", "four numbers"),
        (f"good.mp4 --line {LINE} --out notes.txt", "notes.txt: this is a file"),
        (f"good.mp4 --line {LINE} --out notes.txt/survey", "cannot write to this folder"),
        (f"good.mp4 --line {LINE} --trap 50", "exactly two lines"),
        (f"good.mp4 --line {LINE} --line {LINE} --trap 50", "touch or cross"),
        (f"good.mp4 --line {LINE} --line 0,9,99,9 --trap 0", "--trap must be a number above zero"),
        (f"good.mp4 --line {LINE} --interval 7", "divide the day evenly"),
        (f"good.mp4 --line {LINE} --start yesterday", "not a date and time"),
        (f"good.mp4 --line {LINE} --model gone.onnx", "gone.onnx: the model cannot be read"),
        (f"good.mp4 --line {LINE} --model notes.txt", "notes.txt: this is not an ONNX model"),
        (f"good.mp4 --line {LINE} --device quantum", "--device 'quantum' is unknown"),
        ("good.mp4 --site gone.toml", "gone.toml: cannot be read"),
    ],
)
def test_bad_input_gets_one_message_and_exit_2(bad_files, run_count, arguments, cause):
    before = contents(bad_files)
    code, _, complaint = run_count(*arguments.split())
    assert (code, complaint.count("\n"), contents(bad_files)) == (2, 1, before)
    assert cause in complaint


def test_help_loads_no_heavy_library(run_python):
    done = run_python("-X", "importtime", "-m", "counter", "--help")
    assert "count VIDEO --line" in done.stdout
    assert not re.findall(r"\| +(numpy|pandas|av|cv2|flask|onnxruntime)$", done.stderr, re.MULTILINE)
