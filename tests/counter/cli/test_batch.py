import io
import json
import socket

import pandas as pd
import pytest
from rich import progress as bars
from rich.console import Console

from analysis.base.wording import Wording
from counter.cli.terminal import _Bar
from counter.workers import cluster
from tests.counter.archive.footage import LINE_TEXT, blank, files_in, no_traffic, record, snapshot, traffic


def site(path, line_name, name=""):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(f"name = '{name}'\n[[lines]]\nname = '{line_name}'\npoints = [[86, 200], [394, 200]]\n")
    return path


def test_each_camera_gets_its_own_survey_and_page(tmp_path, run_count):
    disk, out = tmp_path / "disk", tmp_path / "out"
    dark = [picture * 0 for picture in no_traffic(2)]
    record(disk / "NVR_ch1_main_20260302060000.mp4", traffic(9.1, 11.1) + dark)
    record(disk / "NVR_ch2_main_20260302060000.mp4", no_traffic(2))
    record(disk / "NVR_ch3_main_20260302060000.mp4", no_traffic(1))
    (disk / "=cmd_ch1_20260302061500&amp;.mp4").write_text("junk")
    (disk / "NVR_ch4_main_20260302060000.mp4").write_text("junk")
    for channel in (1, 2, 4):
        site(tmp_path / "sites" / f"ch{channel}.toml", f"line {channel}", "<script>alert(1)</script>")
    code, output, error = run_count("batch", disk, "--site", tmp_path / "sites", "--out", out, "--workers", 1)
    assert code == 3
    first, second = (pd.read_csv(out / camera / "vehicles.csv") for camera in ("ch1", "ch2"))
    assert set(first["line"]) == {"line 1"} and second.empty
    assert files_in(out)[["camera", "status"]].to_numpy().tolist() == [
        ["ch1", "ok"], ["ch1", "unreadable"], ["ch2", "ok"], ["ch4", "unreadable"], ["", "skipped"],
    ]  # fmt: skip
    assert files_in(out / "ch1").index[1].startswith("'=cmd")
    assert "camera ch4 was not counted" in error
    assert "left; NVR_ch2_main_20260302060000.mp4 done" in error and "\x1b" not in error + output
    page = (out / "ch1" / "summary.html").read_text(encoding="utf-8")
    assert "<script>" not in page and "&lt;script&gt;" in page and "&amp;amp;.mp4" in page
    assert "<b>black</b> for 00:00:02" in page and page.count("data:image/jpeg") == 2
    kept = json.loads((out / "ch1" / "survey.json").read_text())
    assert len(kept["model"]["sha256"]) == 64 and kept["version"] and kept["settings"]["interval_s"] == 900
    assert [entry["file"] for entry in kept["inputs"]] == ["NVR_ch1_main_20260302060000.mp4"]


def test_a_site_file_in_each_folder_names_the_cameras_and_spares_a_users_own_list(tmp_path, run_count):
    site(blank(tmp_path / "disk" / "north" / "20260302_060000.mp4").with_name("site.toml"), "a")
    (tmp_path / "files.csv").write_text("my own")
    code, _, error = run_count("batch", tmp_path / "disk", "--out", tmp_path)
    assert code == 2 and "Choose another --out for several cameras" in error
    assert (tmp_path / "files.csv").read_text() == "my own"


def test_a_placed_line_stays_when_files_are_added(tmp_path, run_count):
    disk, out = record(tmp_path / "disk" / "20260302_060000.mp4", traffic(8.5, 10.5)).parent, tmp_path / "out"
    code, output, _ = run_count("batch", disk, "--out", out, "--workers", 1, "--line")
    assert code == 0 and "Placed a line" in output
    placed = (out / "measured" / "site.toml").read_text()
    record(disk / "20260302_055959.mp4", traffic(3, 4))
    code, output, _ = run_count("batch", disk, "--out", out, "--workers", 1, "--line")
    assert code == 0 and "Placed a line" not in output
    assert (out / "measured" / "site.toml").read_text() == placed


def test_a_dry_run_lists_files_hours_gaps_and_time_and_writes_nothing(tmp_path, run_count):
    for name in ("D01_20260302060000.mp4", "D01_20260302061000.mp4", "undated.mp4"):
        record(tmp_path / "disk" / name, no_traffic(2))
    record(tmp_path / "disk" / "D01_20260302061002.h264", no_traffic(3), container="h264")
    before = snapshot(tmp_path)
    code, output, error = run_count("batch", tmp_path / "disk", "--dry-run", "--out", tmp_path / "out", "--workers", 1)
    assert code == 0
    assert "2026-03-02 06:10:02      00:00:03  ok           D01_20260302061002.h264" in output
    assert "Gap: 2026-03-02 06:00:02 to 2026-03-02 06:10:00 (00:09:58)" in output
    assert "hours (00:00:07)" in output and "Estimated time needed" in output
    assert "no known start time: undated.mp4" in error
    assert snapshot(tmp_path) == before


@pytest.mark.parametrize(("options", "cause"), [
    ([], "say where to count"),
    (["--line", LINE_TEXT], "outside the picture"),
    (["--site", "missing.toml"], "missing.toml"),
    (["--line", "1,9,60,9", "--from", "2027-01-01"], "no footage falls in the days and hours"),
    (["--line", "1,9,60,9", "--timezone", "Mars"], "--timezone"),
    (["--line", "1,9,60,9", "--start-of", "2026-03-02 06:00"], "takes a file and its start"),
    (["--line", "1,9,60,9", "--start-of", "other.mp4=2026-03-02 06:00"], "other.mp4"),
    (["--line", "1,9,60,9", "--camera", "gate="], "--camera"),
    (["--line", "1,9,60,9", "--out", "disk"], "only ever read"),
    (["--line", "1,9,60,9", "--model", "disk/20260302_060000.mp4"], "not an ONNX model"),
])  # fmt: skip
def test_bad_input_gets_one_message(tmp_path, monkeypatch, run_count, options, cause):
    monkeypatch.chdir(tmp_path)
    blank(tmp_path / "disk" / "20260302_060000.mp4")
    code, _, error = run_count("batch", "disk", "--workers", 1, *options)
    assert code == 2 and cause in error and error.count("Error:") == 1
    assert not list(tmp_path.rglob("*.csv"))


def test_an_archive_with_nothing_to_count_names_its_files(tmp_path, run_count):
    blank(tmp_path / "disk" / "undated.mp4")
    record(tmp_path / "disk" / "20260302_060000.mp4", [no_traffic(1)[0][:32].repeat(18, axis=1)])
    code, _, error = run_count("batch", tmp_path / "disk", "--line", LINE_TEXT, "--out", tmp_path / "out")
    assert code == 2
    assert "undated.mp4: its start time" in error and "larger than the limit, 8K" in error


def test_a_scheduler_that_is_not_there(tmp_path, monkeypatch, run_count):
    pytest.importorskip("distributed")
    monkeypatch.setattr(cluster, "CONNECT_S", 0.3)
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{ours.getsockname()[1]}"
        disk = blank(tmp_path / "disk" / "20260302_060000.mp4").parent
        code, _, error = run_count("batch", disk, "--line", "1,9,60,9", "--out", tmp_path / "out", "--cluster", address)
    assert code == 2 and f"{address}: no Dask scheduler answers" in error


def test_a_terminal_shows_a_bar_for_each_file_in_hand():
    display = bars.Progress(console=Console(file=io.StringIO()))
    bar = _Bar(display, Wording())
    bar.begin("Detecting", 100)
    for name, done_s in (("a.mp4", 10), ("b.mp4", 20), ("a.mp4", 50)):
        bar.file(name, done_s, 50)
    assert [(task.description.strip(), task.percentage) for task in display.tasks] == [("Detecting", 0), ("b.mp4", 40)]
