"""Finding files, telling cameras apart and placing files in time, without any detection."""

import datetime as dt
import os
import shutil
from contextlib import closing
from pathlib import Path

import pytest

from counter import InputError
from counter.archive import inventory, schedule, walk
from counter.archive.archive_file import ArchiveFile
from counter.archive.cameras import check_channels, likely_cameras, split_cameras
from counter.archive.catalogue import kept_index, read_header, read_index_once
from counter.archive.schedule import Dating
from counter.archive.when import parse_zone
from counter.video.probe import TimeScale
from counter.workers.pool import LocalPool
from tests.counter.archive.footage import blank, cut, record, traffic


def read_index(path, time_scale, index_folder):
    return read_index_once(path, time_scale, index_folder, is_detected=lambda part: False)


def placed(folder, **clock):
    entries = walk.find_files(folder)
    for entry in entries:
        entry.header, entry.indexed = (
            read_header(entry.path, TimeScale()),
            read_index(entry.path, TimeScale(), folder / ".indexes"),
        )
    schedule.date_files(entries, Dating(**clock))
    with closing(LocalPool(1, 60)) as pool:
        inventory.arrange(entries, folder, TimeScale(), pool)
    return {entry.name: str(entry.start.time()) if entry.status == "ok" else entry.status for entry in entries}


def named(*names):
    return [ArchiveFile(name, Path("/disk", name)) for name in names]


def test_the_walk_passes_over_what_is_no_recording(tmp_path):
    wanted = ["b/2.MP4", "b/10.mp4", "c.made-up"]
    others = ["._a.mp4", "$RECYCLE.BIN/a.mp4", "a.jpg", "out/a.mp4", "old/survey.json", "old/detections/a", "old/a.mp4"]
    for name in (*others, *wanted):
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).touch()
    if os.name == "posix":
        (tmp_path / "b" / "up").symlink_to(tmp_path)
    assert [entry.name for entry in walk.find_files(tmp_path, tmp_path / "out")] == wanted


def test_too_many_files_are_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(walk, "MAX_FILES", 2)
    for number in range(3):
        (tmp_path / f"{number}.mp4").touch()
    with pytest.raises(InputError, match="limit of 2 files"):
        walk.find_files(tmp_path)


def test_a_zone_converts_only_utc_and_an_offset_moves_all(tmp_path):
    blank(tmp_path / "gate.20260302_010000Z.mp4")
    blank(tmp_path / "gate.20260302_090000.mp4", shade=9)
    assert list(placed(tmp_path, zone=parse_zone("WIB"), offset_s=-90).values()) == ["07:58:30", "08:58:30"]


def test_the_modification_time_is_used_only_when_asked_and_is_the_end(tmp_path):
    ended_s = dt.datetime(2026, 3, 2, 6, 0, 2, tzinfo=dt.UTC).timestamp()
    os.utime(blank(tmp_path / "a.mp4"), (ended_s, ended_s))
    assert placed(tmp_path) == {"a.mp4": "no-time"}
    assert placed(tmp_path, use_mtime=True, zone=parse_zone("WIB")) == {"a.mp4": "13:00:00"}


def test_undated_files_can_follow_one_another(tmp_path):
    for number, length_s in ((1, 2.5), (2, 2), (10, 1)):
        blank(tmp_path / f"GOPR{number}.mp4", length_s)
    starts = placed(tmp_path, start=dt.datetime(2026, 3, 2, 6))
    assert list(starts.values()) == ["06:00:00", "06:00:02.500000", "06:00:04.500000"]


@pytest.mark.parametrize(("first_s", "second", "expected"), [
    pytest.param(2.5, "02", "06:00:02.500000", id="a name rounded down"),
    pytest.param(2.5, "03", "06:00:02.500000", id="a name rounded up"),
    pytest.param(3, "02", "06:00:02", id="a real overlap"),
    pytest.param(2, "03", "06:00:03", id="a real gap"),
    pytest.param(2.5, "03000", "06:00:03", id="a name with milliseconds"),
])  # fmt: skip
def test_only_the_rounding_of_names_is_taken_out_of_a_seam(tmp_path, first_s, second, expected):
    blank(tmp_path / "D01_20260302060000.mp4", first_s)
    blank(tmp_path / f"D01_202603020600{second}.mp4", shade=9)
    assert placed(tmp_path)[f"D01_202603020600{second}.mp4"] == expected


def test_copies_are_known_by_their_content(tmp_path):
    original = blank(tmp_path / "D01_20260302060000.mp4")
    for name in ("D01_20260302060000 (1).mp4", "copy.mp4", "D01_20260302070000.mp4"):
        shutil.copy(original, tmp_path / name)
    assert placed(tmp_path) == {
        "copy.mp4": "duplicate",
        "D01_20260302060000 (1).mp4": "duplicate",
        "D01_20260302060000.mp4": "06:00:00",
        "D01_20260302070000.mp4": "07:00:00",
    }


def test_a_renamed_copy_is_not_counted_again_at_the_time_in_its_header(tmp_path):
    made = blank(tmp_path / ".made.mp4")
    shutil.copy(
        cut(made, tmp_path / "20260302_130000.mp4", 0, 2, creation_time="2026-03-02T06:00:00Z"), tmp_path / "a.mp4"
    )
    assert placed(tmp_path) == {"20260302_130000.mp4": "13:00:00", "a.mp4": "duplicate"}


def test_two_folders_with_footage_of_one_time_are_two_cameras_if_their_views_differ(tmp_path):
    record(tmp_path / "north" / "20260302_060000.mp4", traffic(9, 11))
    record(tmp_path / "south" / "20260302_060001.mp4", traffic(10, 11))
    assert list(placed(tmp_path).values()) == ["06:00:00", "06:00:01"]
    record(tmp_path / "south" / "20260302_060001.mp4", [picture[::-1] for picture in traffic(10, 11)])
    with pytest.raises(InputError, match=r"two cameras.*--camera north=a.toml --camera south=b.toml"):
        placed(tmp_path)


@pytest.mark.parametrize("names", [
    ("D01_20240131142900.mp4", "D02_20240201142900.mp4"),
    ("NVR_ch1_main_20230131000000.dav", "NVR_ch2_main_20230131000000.dav"),
    ("192.168.1.64_01_20240905185931898.mp4", "192.168.1.65_01_20240905185931898.mp4"),
    ("2026-03-02/06/gate/15.30.mp4", "2026-03-02/06/yard/15.30.mp4"),
    ("2025-07-25/001/12.00.00-12.37.37.h264", "2025-07-25/002/12.00.00-12.37.37.h264"),
    ("gate.20260824_203931Z.mp4", "yard.20260824_203931Z.mp4"),
])  # fmt: skip
def test_two_channels_are_never_one_camera(names):
    with pytest.raises(InputError, match="several cameras"):
        check_channels(named(*names), Path("disk"))


@pytest.mark.parametrize("selector", ["north", "North/", "CH01", "north/*.dav", "*_ch1_*"])
def test_a_camera_is_chosen_by_folder_channel_or_pattern(selector):
    entries = named("north/monday/NVR_ch1_20230131000000.dav", "south/NVR_ch10_20230131000000.dav")
    (camera,) = split_cameras(entries, {selector: None}, None)
    assert camera.entries == entries[:1]
    assert entries[1].status == "skipped"


@pytest.mark.parametrize(("selectors", "cause"), [(["north", "ch1"], "fits both"), (["west"], "has: north/ch1")])
def test_a_choice_of_cameras_must_be_clear(selectors, cause):
    with pytest.raises(InputError, match=cause):
        split_cameras(named("north/ch1_20230131000000.dav"), dict.fromkeys(selectors, Path("a.toml")), None)


def test_an_index_is_kept_until_its_file_or_the_rate_changes(tmp_path):
    path, index_folder = blank(tmp_path / "a.mp4"), tmp_path / "indexes"
    indexed, facts = read_index(path, TimeScale(), index_folder), path.stat()
    assert kept_index(path, TimeScale(), index_folder) == indexed
    assert kept_index(path, TimeScale(12.0), index_folder) is None
    content = bytearray(path.read_bytes())
    content[content.index(b"moov") - 8] ^= 1
    path.write_bytes(content)
    os.utime(path, ns=(facts.st_atime_ns, facts.st_mtime_ns))
    assert read_index(path, TimeScale(), index_folder).index.digest != indexed.index.digest


def test_a_typed_time_overrules_a_name_and_dates_the_undated_files_after_it(tmp_path):
    for shade, name in enumerate(("20260302050000.mp4", "a.mp4", "b.mp4", "c.mp4")):
        blank(tmp_path / name, shade=shade * 40)
    starts = {"20260302050000.mp4": dt.datetime(2026, 3, 2, 6), "b.mp4": dt.datetime(2026, 3, 2, 7)}
    assert list(placed(tmp_path, starts=starts, offset_s=90).values()) == [
        "06:00:00",
        "06:00:02",
        "07:00:00",
        "07:00:02",
    ]


@pytest.mark.parametrize(("names", "expected"), [
    (["0302/20260302060000.mp4", "0303/20260303060000.mp4"], {"": 2}),
    (["ch01_20260302060000.mp4", "ch01_20260302070000.mp4", "ch02_20260302080000.mp4"], {"ch01": 2, "ch02": 1}),
    (["north/20260302060000.mp4", "south/20260302060000.mp4"], {"north": 1, "south": 1}),
    (["MOV001.mp4", "MOV002.mp4"], {"": 2}),
])  # fmt: skip
def test_the_cameras_that_are_offered_are_those_that_a_batch_would_select(tmp_path, names, expected):
    for name in names:
        blank(tmp_path / name)
    entries = walk.find_files(tmp_path)
    for entry in entries:
        entry.header = read_header(entry.path, TimeScale())
    schedule.date_files(entries, Dating())
    offered = likely_cameras(entries)
    assert {name: len(files) for name, files in offered.items()} == expected
    for name in filter(None, offered):
        assert split_cameras(entries, {name: None}, tmp_path)[0].entries == offered[name]
