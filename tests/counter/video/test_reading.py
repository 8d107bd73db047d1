from fractions import Fraction

import av
import numpy as np
import pytest

from analysis.base.errors import InputError
from counter import bundled
from counter.video import spans
from counter.video.index import index_video
from counter.video.probe import probe
from counter.video.reader import MAX_PAUSE_S, PartReader, read_frames
from tests.counter.recordings import SIZE, numbered, read, write_video


def test_a_videos_digest_follows_its_content_and_not_its_parts(tmp_path):
    one, other = (probe(write_video(tmp_path / f"{count}.mp4", numbered(count))) for count in (60, 61))
    assert index_video(one, 2).digest == index_video(one, 100).digest != index_video(other, 2).digest


def test_frames_are_taken_at_the_rate_asked_for(tmp_path):
    frames, footage, _ = read(write_video(tmp_path / "a.mp4", numbered(96), fps=24, keyframe_every=48), rate_hz=8)
    assert frames == pytest.approx({number: number / 24 for number in range(0, 96, 3)}, abs=0.001)
    assert footage == [pytest.approx((0, 4), abs=0.001)]


@pytest.mark.parametrize("name", ["a.mp4", "a.ts", "a.avi"])
@pytest.mark.parametrize("codec", ["libx264", "libx265"])
def test_shortcuts_keep_each_frames_time_the_rate_and_the_footage(tmp_path, name, codec):
    codec = "mpeg4" if (name, codec) == ("a.avi", "libx265") else codec
    path = write_video(tmp_path / name, numbered(100), fps=25, codec=codec, keyframe_every=50)
    frames, footage, _ = read(path, rate_hz=8, uneven=True, blocky=True)
    assert frames == pytest.approx({number: number / 25 for number in frames}, abs=0.001)
    assert list(frames) == pytest.approx(list(read(path, rate_hz=8)[0]), abs=1)
    assert footage == [pytest.approx((0, 4), abs=0.001)]


@pytest.mark.parametrize(("keyframe_every", "is_spared"), [(50, True), (250, False)])
def test_deblocking_is_spared_only_while_keyframes_keep_the_error_small(tmp_path, keyframe_every, is_spared):
    pictures = (frame.bgr((480, 270)) for frame in read_frames(index_video(probe(bundled.SAMPLE_VIDEO)), 0, 5.2))
    index = index_video(probe(write_video(tmp_path / "a.mp4", pictures, 25, keyframe_every=keyframe_every)), 100)
    exact, blocky = (
        np.array([frame.luma((192, 108)) for frame in PartReader(index.video, *index.parts, 5, blocky=blocky)], float)
        for blocky in (False, True)
    )
    errors = abs(blocky - exact).mean(axis=(1, 2))
    assert errors.any() == is_spared
    assert errors.max() < 1.5  # of 255


def test_a_variable_rate_keeps_its_times_and_a_pause_is_no_footage(tmp_path):
    times_s = np.cumsum([0, *[0.04, 0.2, 0.12] * 13])
    times_s[20:] += 30
    frames, footage, _ = read(write_video(tmp_path / "a.mkv", numbered(40), times_s=times_s))
    assert frames == pytest.approx(dict(enumerate(times_s)), abs=0.001)
    assert np.ravel(footage) == pytest.approx(times_s[[0, 19, 20, 39]], abs=0.11)


def test_a_recorder_clock_that_starts_again_carries_on(tmp_path):
    pictures = list(numbered(80))
    halves = [write_video(tmp_path / f"{n}.ts", pictures[n : n + 40]).read_bytes() for n in (0, 40)]
    (tmp_path / "both.ts").write_bytes(b"".join(halves))
    frames, _, index = read(tmp_path / "both.ts")
    assert len(frames) >= 75
    assert frames == pytest.approx({number: number / 10 for number in frames}, abs=0.002)
    assert index.duration_s == pytest.approx(8)


def test_a_raw_stream_without_a_rate_asks_for_one(tmp_path):
    path = write_video(tmp_path / "a.h265", numbered(20), codec="libx265", container="hevc", params="vui-timing-info=0")
    with pytest.raises(InputError, match="--fps"):
        probe(path)
    assert read(path, fps=5)[2].duration_s == pytest.approx(4)


@pytest.mark.parametrize("codec", ["libx264", "libx265"])
@pytest.mark.parametrize("name", ["a.mp4", "a.ts", "a.mkv"])
@pytest.mark.parametrize("rough", [False, True])
def test_damage_in_the_middle_is_a_hole_and_the_rest_is_read(tmp_path, name, codec, rough):
    path = write_video(tmp_path / name, numbered(120), codec=codec)
    content = bytearray(path.read_bytes())
    start, length = len(content) * 4 // 10, len(content) // 6
    content[start : start + length] = np.random.default_rng(0).bytes(length)
    path.write_bytes(content)
    frames, footage, _ = read(path, uneven=rough, blocky=rough)
    assert {*range(30), *range(110, 120)} <= frames.keys()
    # The H.265 decoder may paper over the one frame in which the damage begins.
    assert sum(abs(time_s - number / 10) > 0.002 for number, time_s in frames.items()) <= (codec == "libx265")
    assert 5 < spans.total_s(footage) < 10.5
    assert spans.total_s(footage) == pytest.approx(len(frames) / 10, abs=MAX_PAUSE_S)


@pytest.mark.parametrize(("name", "muxing"), [("a.mkv", {}), ("a.mp4", {"movflags": "+faststart"}), ("a.avi", {})])
def test_a_recording_cut_short_is_read_as_far_as_it_goes(tmp_path, name, muxing):
    path = write_video(tmp_path / name, numbered(120), muxing=muxing)
    assert not read(path)[2].is_cut_short
    path.write_bytes(path.read_bytes()[: path.stat().st_size // 2])
    frames, footage, index = read(path)
    assert set(range(40)) <= frames.keys()
    assert 4 < spans.total_s(footage) < 6.6
    assert index.is_cut_short


@pytest.mark.parametrize("quarter_turns", [1, 2, 3])
def test_a_rotated_clip_is_upright(tmp_path, quarter_turns):
    lying = [np.rot90(picture, -quarter_turns) for picture in numbered(8)]
    path = write_video(tmp_path / "a.mp4", lying, rotation=90 * quarter_turns)
    frames, _, index = read(path)
    assert index.video.size == SIZE
    assert list(frames) == list(range(8))
    frame = next(read_frames(index, 0.1))
    corner = frame.bgr((48, 64), (0, 0, 0.25, 0.5)).astype(int)
    assert abs(corner - frame.bgr(SIZE)[:64, :48]).mean() < 2


@pytest.mark.parametrize(
    ("pixel_shape", "width"), [(Fraction(2), 384), (Fraction(12, 11), 209), (Fraction(99, 100), 192)]
)
def test_wide_pixels_are_shown_square(tmp_path, pixel_shape, width):
    assert probe(write_video(tmp_path / "a.mp4", numbered(3), pixel_shape=pixel_shape)).size == (width, SIZE[1])


@pytest.mark.parametrize("pix_fmt", ["yuv420p", "yuvj420p"])
def test_colours_are_true(tmp_path, pix_fmt):
    path = write_video(tmp_path / "a.mp4", [np.full((64, 64, 3), (30, 120, 220), np.uint8)] * 3, pix_fmt=pix_fmt)
    assert next(read_frames(index_video(probe(path)))).bgr((8, 8))[4, 4].tolist() == pytest.approx(
        (30, 120, 220), abs=4
    )


def test_a_picture_above_8k_is_refused(tmp_path):
    with pytest.raises(InputError, match="8K"):
        probe(write_video(tmp_path / "a.mkv", [np.zeros((64, 8256, 3), np.uint8)]))


def test_a_clip_cut_without_re_encoding_starts_where_a_player_starts_it(tmp_path):
    with av.open(write_video(tmp_path / "a.mp4", numbered(40))) as source, av.open(tmp_path / "cut.mp4", "w") as cut:
        stream = cut.add_stream_from_template(source.streams.video[0])
        for packet in source.demux():
            if packet.size:
                hidden = round(0.4 / packet.time_base)
                packet.pts, packet.dts, packet.stream = packet.pts - hidden, packet.dts - hidden, stream
                cut.mux(packet)
    assert read(tmp_path / "cut.mp4")[0] == pytest.approx({n: (n - 4) / 10 for n in range(4, 40)}, abs=0.002)
