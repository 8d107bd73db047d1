"""One camera's files as one stretch of time."""

import json
import shutil

import av
import numpy as np
import pandas as pd
import pytest

from counter import InputError, count_archive
from tests.counter.archive.footage import FPS, LINE, cut, files_in, no_traffic, record, snapshot, stored_parts, traffic

CLASSES = ["LV", "HV", "MC", "UM"]


def count(folder, out, **options):
    return count_archive(folder, out, **{"lines": [LINE], "interval_s": 10, "workers": 1, **options})


def moments(survey):
    return pd.to_datetime(survey.vehicles["time"]).to_numpy()


@pytest.fixture(scope="module")
def whole(tmp_path_factory):
    folder = tmp_path_factory.mktemp("whole")
    video = record(folder / "disk" / "D01_20260302235956.mp4", traffic(8, 16))
    return video, count(video.parent, folder / "out").surveys[""]


@pytest.fixture
def counted_copy(whole, tmp_path):
    """The archive on another drive, and its survey."""
    return (shutil.copytree(path, tmp_path / path.name) for path in (whole[0].parent, whole[1].folder))


def test_pieces_overlaps_and_copies_count_as_the_whole_does(whole, tmp_path):
    video, expected = whole
    disk = tmp_path / "rekaman Jl. Sudirman é 路"
    cut(video, disk / "D01_20260302235956.mp4", 0, 2.5)
    cut(video, disk / "D01_20260302235958.mkv", 2.5, 5)  # its name is half a second early
    cut(video, disk / "day 2" / "D01_20260303000000.mp4", 4, 8)  # a car is crossing during this second of overlap
    cut(video, disk / "day 2" / "D01_20260303000002.mp4", 6, 7)
    shutil.copytree(disk / "day 2", disk / "z backup")
    before = snapshot(disk)
    batch = count(disk, tmp_path / "out")
    survey = batch.surveys[""]
    assert len(expected.vehicles) >= 5
    pd.testing.assert_frame_equal(survey.counts, expected.counts)
    assert abs(moments(survey) - moments(expected)).max() < np.timedelta64(100, "ms")
    assert survey.counts["date"].unique().tolist() == ["2026-03-02", "2026-03-03"]
    assert survey.vehicles["file"].nunique() == 3
    assert batch.files["status"].tolist() == ["ok"] * 3 + ["duplicate"] * 3
    assert batch.files["counted_s"].sum() == pytest.approx(8)
    assert batch.is_complete
    assert snapshot(disk) == before


def test_new_files_cost_only_their_own_time_and_a_gap_is_no_zero(whole, counted_copy):
    disk, out = counted_copy
    before = stored_parts(out)
    record(disk / "D01_20260303000020.mp4", no_traffic(10))
    counts = count(disk, out).surveys[""].counts.query("direction == 'down'").set_index("start")
    assert before.items() < stored_parts(out).items()
    assert len(stored_parts(out)) == len(before) + 1
    assert not (out / "earlier").exists()
    assert counts["coverage"].tolist() == [0.4, 0.4, 0, 1]
    assert counts.loc["00:00:10", CLASSES].isna().all()
    assert counts.loc["00:00:20", [*CLASSES, "flags"]].tolist() == [0, 0, 0, 0, ""]


@pytest.mark.long
def test_a_changed_file_is_detected_again_and_the_old_tables_are_kept(whole, counted_copy):
    disk, out = counted_copy
    count(disk, out)
    record(disk / whole[0].name, no_traffic(8))
    assert count(disk, out).surveys[""].vehicles.empty
    assert len(pd.read_csv(out / "earlier" / "1" / "vehicles.csv")) == len(whole[1].vehicles)


@pytest.mark.long
def test_another_model_or_effort_is_never_served_from_the_store(tmp_path):
    from counter import bundled

    disk = record(tmp_path / "disk" / "20260302_060000.mp4", traffic(9, 9.5)).parent
    out = tmp_path / "out"
    model = tmp_path / "m.onnx"
    model.write_bytes(bundled.MODEL.read_bytes() + b"\x32\x01x")  # the same network with another doc string
    for options in ({}, {"model": model}, {"accurate": True}):
        count(disk, out, **options)
    assert len({path.parent for path in stored_parts(out)}) == 3


def test_hours_cut_the_counts_but_not_the_following_of_vehicles(whole, counted_copy):
    disk, out = counted_copy
    before = stored_parts(out)
    record(disk / "D01_20260303120000.mp4", traffic(8, 9))
    batch = count(disk, out, since="00:00:00", until="00:00:02")
    wanted = whole[1].vehicles.query("'2026-03-03 00:00:00' <= time < '2026-03-03 00:00:02'")
    assert batch.surveys[""].vehicles["time"].tolist() == wanted["time"].tolist() != []
    assert batch.surveys[""].counts["coverage"].tolist() == [0.2, 0.2]
    assert batch.files["status"].tolist() == ["ok", "skipped"]
    assert stored_parts(out) == before
    assert json.loads((out / "survey.json").read_text())["settings"]["hours_s"] == [[0, 2]]


def test_a_survey_of_other_footage_is_not_overwritten(whole, tmp_path):
    disk = record(tmp_path / "other" / "20260302_060000.mp4", no_traffic(1)).parent
    with pytest.raises(InputError, match="survey of other footage"):
        count(disk, shutil.copytree(whole[1].folder, tmp_path / "out"))


@pytest.mark.long
def test_every_kind_of_file_from_the_field(tmp_path):
    """Each file holds a car that crosses the line 1 s after it begins, in an interval of its own."""
    disk, car = tmp_path / "disk", traffic(9.1, 11.1)

    def name(minute, suffix):
        return disk / f"D01_2026030206{minute:02}00{suffix}"

    record(name(0, ".mp4"), car)
    record(name(1, ".mp4"), car, container="vob")
    record(name(2, ".h264"), car, container="h264")
    record(name(3, ".mov"), [np.rot90(picture, -1) for picture in car], rotation=90)
    cut_short = record(name(4, ".mkv"), car + traffic(11.1, 11.6) + no_traffic(7.5))
    cut_short.write_bytes(cut_short.read_bytes()[: cut_short.stat().st_size // 2])
    damaged = record(name(5, ".mp4"), no_traffic(4) + car, codec="libx265")
    with av.open(str(damaged)) as container:
        places = [packet.pos for packet in container.demux(video=0)]
    content = bytearray(damaged.read_bytes())
    content[places[FPS] : places[3 * FPS]] = bytes(places[3 * FPS] - places[FPS])
    damaged.write_bytes(content)
    cut(name(0, ".mp4"), disk / "ch01_00000000212000000.mp4", 0, 2, creation_time="2026-03-01T23:06:00Z")
    record(disk / "ch01_00000000213000000.mp4", no_traffic(1))
    name(7, ".mp4").write_bytes(name(0, ".mp4").read_bytes()[:2000])
    name(8, ".dav").touch()
    (disk / "player.cab").write_bytes(b"MSCF" * 99)

    batch = count(disk, tmp_path / "out", interval_s=60, timezone="WIB", workers=2)
    files, counts = files_in(tmp_path / "out"), batch.surveys[""].counts.query("direction == 'down'")
    assert files["status"].tolist() == [*["ok"] * 4, "partial", "partial", "ok", "unreadable", "unreadable", "no-time"]
    assert "cut short" in files.loc[cut_short.name, "note"]
    assert files.loc["ch01_00000000212000000.mp4", ["start", "start_from"]].tolist() == [
        "2026-03-02 06:06:00",
        "header",
    ]
    assert (counts["LV"] + counts["HV"]).fillna(-1).tolist() == [1] * 7 + [-1] * 2
    assert counts["flags"].iloc[5] == "damaged"
    assert counts["coverage"].iloc[5] == pytest.approx(4 / 60, abs=0.01)
    assert not batch.is_complete
    assert "ch01_00000000213000000.mp4" in next(w.text for w in batch.surveys[""].warnings if w.code == "no-time")
