"""Every container that the docs or the batch name gives the same frames at the same times, wherever reading begins."""

from fractions import Fraction

import numpy as np
import pytest

from counter.archive.walk import VIDEO_SUFFIX
from counter.video import spans
from counter.video.index import index_keyframes
from counter.video.probe import probe
from counter.video.reader import PartReader
from tests.counter.recordings import numbered, read, write_dav, write_video

FRAMES, KEYFRAME_EVERY = 170, 17  # at 25 a second, so that keyframes fall all over the second
SMALL_PACKETS = {"muxing": {"packetsize": "256"}}  # as these frames are: one can be entered only where a packet begins
MPEG_2 = {"codec": "mpeg2video", "b_frames": 2, **SMALL_PACKETS}
OPEN_H264 = {"params": "open-gop=1:b-adapt=0"}
RECORDINGS = {
    "a.mp4": {"sound": "aac"},
    "a.m4v": {"container": "ipod"},
    "a.mov": {},
    "a.3gp": {},
    "a.mkv": {"sound": "aac"},
    "a.webm": {"codec": "libvpx"},
    "a.flv": {},
    "a.avi": {"sound": "pcm_alaw"},
    "a.asf": {},
    "a.wmv": {"codec": "wmv2"},
    "a.ts": {"sound": "aac"},
    "a.mts": {"container": "mpegts", "fps": Fraction(30000, 1001)},
    "a.m2ts": {},
    "a.mpg": {**MPEG_2, "sound": "mp2"},
    "a.vob": MPEG_2,
    "a.ps": {"container": "mpeg", "params": "bframes=0", "sound": "mp2"},
    "a.h264": {},
    "a.265": {"codec": "libx265", "container": "hevc", "params": "open-gop=0"},
    "a.mjpeg": {"codec": "mjpeg", "pix_fmt": "yuvj422p"},
    "mpeg4.avi": {"codec": "mpeg4"},
    "mjpeg.avi": {"codec": "mjpeg", "pix_fmt": "yuvj422p"},
    "ten-bit.mkv": {"pix_fmt": "yuv420p10le"},
    "program-stream.mp4": {"container": "mpeg", **SMALL_PACKETS},
    "slow.mpeg": {"container": "mpeg", "fps": 12.5},
    "open-groups.mp4": {"codec": "libx265"},
    "open-groups.mkv": OPEN_H264,
    "open-groups.ts": {"codec": "libx265"},
    "open-groups.hevc": {"codec": "libx265"},
    "open-groups.264": {"container": "h264", **OPEN_H264},
    "open-groups.avi": {"codec": "mpeg4", "b_frames": 2},
    "Jalan Diponegoro é 路 100%d; cam.mp4": {"container": "mp4"},
}


def check_parts_against_the_whole(path, times_s, footage_s):
    fps = 25 if path.suffix == ".mjpeg" else None  # which states no rate
    (frames, footage, index), (straight, _, whole) = read(path, fps), read(path, fps, part_s=1e9)
    assert len(index.parts) >= 3 and len(whole.parts) == 1
    assert frames == pytest.approx(straight, abs=1e-5)
    assert frames == pytest.approx(dict(enumerate(times_s)), abs=0.002)
    assert np.ravel(footage) == pytest.approx(footage_s, abs=0.002)
    # The review jumps to single keyframes.
    shown_s = [frame.time_s for part in index_keyframes(index.video).parts for frame in PartReader(index.video, part)]
    assert shown_s == pytest.approx(times_s, abs=0.002)


@pytest.mark.parametrize("name", RECORDINGS)
def test_reading_in_parts_gives_each_frame_once_at_its_time(tmp_path, name):
    writing, suffix = {"fps": 25, **RECORDINGS[name]}, name[name.rindex(".") :]
    plain = write_video(tmp_path / f"plain{suffix}", numbered(FRAMES), keyframe_every=KEYFRAME_EVERY, **writing)
    fps = float(writing["fps"])
    assert VIDEO_SUFFIX.fullmatch(suffix)
    check_parts_against_the_whole(plain.rename(tmp_path / name), np.arange(FRAMES) / fps, (0, FRAMES / fps))


@pytest.fixture(scope="module")
def stream(tmp_path_factory):
    path = tmp_path_factory.mktemp("dahua") / "a.ts"
    return write_video(path, numbered(FRAMES), 25, keyframe_every=KEYFRAME_EVERY, params="bframes=0")


STEADY_S = np.arange(FRAMES) / 25
FROM_A_KEYFRAME, FROM_MID_GROUP = np.arange(FRAMES) >= 5 * KEYFRAME_EVERY, np.arange(FRAMES) >= 90


@pytest.mark.parametrize("phase_s", [0, 0.013, 0.6, 0.99])
@pytest.mark.parametrize("writing", [{"params": "bframes=0"}, {}, {"codec": "libx265"}], ids=["plain", "b", "h265"])
def test_a_dahua_file_reads_as_its_frames_do_in_a_transport_stream(tmp_path, phase_s, writing):
    source = write_video(tmp_path / "a.ts", numbered(FRAMES), 25, keyframe_every=KEYFRAME_EVERY, **writing)
    path = write_dav(tmp_path / "a.dav", source, phase_s + STEADY_S, sound=phase_s > 0.5)
    check_parts_against_the_whole(path, STEADY_S, (0, 6.8))


@pytest.mark.parametrize(
    ("clock_jump_s", "counter_ms", "pause_s"),
    [
        pytest.param(0, 0 * STEADY_S, 0, id="the counter never moves"),
        pytest.param(FROM_MID_GROUP * 1, 1000 * STEADY_S, 0, id="a time server corrects the clock"),
        pytest.param(FROM_MID_GROUP * -3600, 1000 * STEADY_S, 0, id="the clock is set back"),
        pytest.param(FROM_A_KEYFRAME * 7.32, None, 7.32, id="a short pause"),
        pytest.param(FROM_A_KEYFRAME * 600.2, None, 600.2, id="a pause in which the counter wraps"),
    ],
)
def test_a_dahua_recorders_two_clocks_are_weighed(tmp_path, stream, clock_jump_s, counter_ms, pause_s):
    counter_ms = None if counter_ms is None else np.round(counter_ms)
    path = write_dav(tmp_path / "a.dav", stream, 0.6 + STEADY_S + clock_jump_s, counter_ms)
    footage_s = (0, 3.4, 3.4 + pause_s, 6.8 + pause_s) if pause_s else (0, 6.8)
    check_parts_against_the_whole(path, STEADY_S + FROM_A_KEYFRAME * pause_s, footage_s)


def test_a_dahua_recorder_that_starts_again_leaves_a_gap_as_long_as_its_clock_says(tmp_path, stream):
    counter_ms = np.round(1000 * STEADY_S) + 30_000 * ~FROM_A_KEYFRAME
    frames, footage, _ = read(write_dav(tmp_path / "a.dav", stream, STEADY_S + 120 * FROM_A_KEYFRAME, counter_ms))
    assert frames[100] == pytest.approx(124, abs=1)
    assert spans.total_s(footage) == pytest.approx(6.8)


def test_a_dahua_file_keeps_its_times_past_a_stretch_that_is_lost(tmp_path, stream):
    content = write_dav(tmp_path / "a.dav", stream, 0.6 + STEADY_S).read_bytes()
    start, end = (content.index(b"DHAV\xfd", len(content) * tenths // 10) for tenths in (3, 6))
    (tmp_path / "a.dav").write_bytes(content[:start] + bytes(5000) + content[end:])
    frames, footage, _ = read(tmp_path / "a.dav")
    assert frames == pytest.approx({number: number / 25 for number in frames}, abs=0.002)
    assert (
        {0, FRAMES - 1} <= frames.keys()
        and spans.total_s(footage) == pytest.approx(len(frames) / 25)
        and len(frames) < 140
    )


@pytest.mark.parametrize("name", ["a.mp4", "a.mkv", "a.avi"])
def test_metadata_that_is_not_utf_8_does_no_harm(tmp_path, name):
    path = write_video(tmp_path / name, numbered(5))
    path.write_bytes(path.read_bytes().replace(b"Lavf", b"\xb4\xf3\xbb\xff"))
    assert list(read(path)[0]) == list(range(5))
    assert probe(path).created is None
