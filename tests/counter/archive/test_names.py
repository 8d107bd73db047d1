import datetime as dt
from pathlib import PurePosixPath, PureWindowsPath

import pytest

from counter import InputError
from counter.archive.names import length_in, start_in


@pytest.mark.parametrize(("name", "expected"), [
    ("192.168.1.64_01_20240905185931898.mp4", "2024-09-05 18:59:31.898"),
    ("D01_20240131142900.mp4", "2024-01-31 14:29:00"),
    ("NVR_ch1_main_20230131000000_20230131010000.dav", "2023-01-31 00:00:00"),
    ("2018-05-19/001/dav/10/10.36.45-10.45.00[R][0@0][0].dav", "2018-05-19 10:36:45"),
    ("2025-07-25/001/12.00.00-12.37.37[R][@104b0a][0].h264", "2025-07-25 12:00:00"),
    ("20210712_141048_5E30.mkv", "2021-07-12 14:10:48"),
    ("2026-03-02/06/gate/15.30.mp4", "2026-03-02 06:15:30+00:00"),
    ("gate.20260824_203931Z.mp4", "2026-08-24 20:39:31+00:00"),
    ("ch01_00000000212000000.mp4", None),
    ("VID_20260302_061530.mp4", "2026-03-02 06:15:30"),
    ("2026-03-02 06-15-30 (1).mkv", "2026-03-02 06:15:30"),
    ("gate_2026-03-02T061530+0700.mp4", "2026-03-02 06:15:30+07:00"),
    ("gate_20260302_0615.mp4", "2026-03-02 06:15:00"),
    ("20260302/061530.mp4", "2026-03-02 06:15:30"),
    ("cam_20260302060000-0700.mp4", "2026-03-02 06:00:00"),
    ("Screen Recording 2026-03-02 at 9.15.30\u202fPM.mov", "2026-03-02 21:15:30"),
    ("2026-03-02 12-05 AM.mp4", "2026-03-02 00:05:00"),
    ("2026-03-02 07.00-08.00.mp4", "2026-03-02 07:00:00"),
    ("pagi 13-03-2026 07.30.mp4", "2026-03-13 07:30:00"),
    ("2 Maret 2026 jam 7.30.mp4", "2026-03-02 07:30:00"),
    ("PXL_20260302_001500123.mp4", "2026-03-02 00:15:00.123+00:00"),
    ("gate-2026-03-02T06_15_30+00_00.mp4", "2026-03-02 06:15:30+00:00"),
    ("gate_2026-03-02T06-15-30-0800.mp4", "2026-03-02 06:15:30-08:00"),
    ("gate_20260302_161530-0800.mp4", "2026-03-02 16:15:30-08:00"),
    ("1772432130-1772432190.mp4", "2026-03-02 06:15:30+00:00"),
    ("rec_1772432130250.mp4", "2026-03-02 06:15:30.250+00:00"),
    pytest.param("export 20260401_120000/clip.mp4", None, id="a folder's time is not its files'"),
    pytest.param("D01_20260230061530.mp4", None, id="no such day"),
    pytest.param("02-03-2026_061530.mp4", None, id="day or month first is never guessed"),
])  # fmt: skip
@pytest.mark.parametrize("disk", [PurePosixPath("/media/disk"), PureWindowsPath("E:/")], ids=["posix", "windows"])
def test_the_start_is_read_from_the_name(disk, name, expected):
    start = start_in(disk / name)
    assert (start and start.moment) == (expected and dt.datetime.fromisoformat(expected))


@pytest.mark.parametrize(("pattern", "name", "expected"), [
    ("%d-%m-%Y_%H%M%S", "Simpang 5 02-03-2026_061530.mp4", "2026-03-02 06:15:30"),
    ("%Y/%m/%d/*_%H.%M", "2026/3/2/gate_6.15.avi", "2026-03-02 06:15:00"),
    ("%y%m%d%H%M%S", "A260302061530.264", "2026-03-02 06:15:30"),
    ("rec-%s", "rec-1772432130.mp4", "2026-03-02 06:15:30+00:00"),
    ("(%d.%m.%Y) [%H%M]", "(02.03.2026) [0615].mp4", "2026-03-02 06:15:00"),
    pytest.param("%Y%d%m%H%M%S", "20260203061530.mp4", "2026-03-02 06:15:30", id="before the known schemes"),
])  # fmt: skip
def test_a_pattern_reads_any_other_name(pattern, name, expected):
    assert start_in(PurePosixPath(name), pattern).moment == dt.datetime.fromisoformat(expected)


@pytest.mark.parametrize("pattern", ["%H%M%S", "%Y%m%d", "%Y%m%d%H%M%q", "%Y%m%d%H%M%M", "gate"])
def test_a_pattern_that_cannot_give_a_moment_is_refused(pattern):
    with pytest.raises(InputError, match="--pattern"):
        start_in(PurePosixPath("a.mp4"), pattern)


def test_a_name_may_give_the_end_even_past_midnight():
    assert length_in(PurePosixPath("23.50.00-00.05.30[R].h264")) == 930


@pytest.mark.parametrize(("name", "length_s"), [
    ("NVR_ch1_main_20230131235900_20230201000030.dav", 90),
    ("2026-03-02 07.00-08.00.mp4", 3600),
    ("ch1_20260302_070000_071500.mp4", 900),
    ("ch1_20260302_070000.mp4", None),
    ("2026.03.02-07.00.00.mp4", None),
])  # fmt: skip
def test_other_names_that_give_the_end(name, length_s):
    assert length_in(PurePosixPath(name)) == length_s
