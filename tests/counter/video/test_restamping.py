"""Files whose stamps, rate or streams mislead."""

import av
import numpy as np
import pytest

from counter.video.index import index_video
from counter.video.probe import probe
from counter.video.reader import read_frames
from counter.video.restamping import spread_out
from tests.counter.recordings import number_in, numbered, read, write_video

N = np.arange(120)
BUNCHED_S = {
    "in bursts": N // 20 * 2 + N % 20 * 0.002,
    "after each stall": np.where(N % 30 < 10, N / 10, (N // 30 + 1) * 3 - (30 - N % 30) * 0.001),
    "while the clock stood": np.select([N < 40, N < 80], [N / 10, 3.9 + (N - 39) * 0.001], (N - 40) / 10),
}


@pytest.mark.parametrize("b_frames", [0, 2])
@pytest.mark.parametrize("stamps_s", BUNCHED_S.values(), ids=BUNCHED_S)
def test_bunched_frames_get_their_true_times(tmp_path, stamps_s, b_frames):
    path = write_video(tmp_path / "a.mkv", numbered(len(N)), times_s=stamps_s, params=f"bframes={b_frames}")
    frames, footage, index = read(path)
    assert [frames[number] for number in N] == pytest.approx(N / 10, abs=0.1)
    assert footage == [pytest.approx((0, 12), abs=0.1)] and index.video.fps == pytest.approx(10, rel=0.01)


def test_a_true_gap_beside_a_bunch_stays():
    knots, fps = spread_out(np.append(BUNCHED_S["after each stall"], 500 + N / 10))
    assert np.interp([119, 120], *np.transpose(knots)) == pytest.approx([11.9, 500], abs=0.1) and round(fps) == 10


@pytest.mark.parametrize(
    "stamps_s", [N / 240, np.append(N / 25, 5 + N), N / 10 + N % 2 * 0.097], ids=["fast", "two rates", "pairs"]
)
def test_other_stamps_are_left_alone(stamps_s):
    assert spread_out(stamps_s) is None


def test_no_frame_lasts_as_long_as_a_gap(tmp_path):
    path = write_video(tmp_path / "a.mp4", numbered(len(N)), times_s=N / 10 + (N >= 60) * 40_000, params="bframes=0")
    _, footage, index = read(path)
    assert footage == [pytest.approx((0, 6)), pytest.approx((40_006, 40_012))] and index.video.fps == 10


@pytest.mark.parametrize("name", ["a.mp4", "a.ts", "a.h264"])
def test_fast_footage_is_read_at_the_pace_of_life_and_stays_the_same_video(tmp_path, name):
    path = write_video(tmp_path / name, numbered(60))
    plain, slowed = (index_video(probe(path, speed_up=factor), 4) for factor in (1, 4))
    assert {number_in(frame): frame.time_s for frame in read_frames(slowed)} == pytest.approx(
        {n: 0.4 * n for n in range(60)}
    )
    assert slowed.digest == plain.digest and not {p.digest for p in slowed.parts} & {p.digest for p in plain.parts}


@pytest.mark.parametrize("name", ["a.mp4", "a.ts"])
def test_a_picture_that_is_refreshed_strip_by_strip_loses_no_frame(tmp_path, name):
    frames, footage, index = read(write_video(tmp_path / name, numbered(80), params="bframes=0:intra-refresh=1"))
    assert sorted(frames) == list(range(80)) and footage == [pytest.approx((0, 8))] and len(index.parts) > 2


@pytest.mark.parametrize(("codec", "pictures", "size"), [("mjpeg", 1, (192, 128)), ("libx264", 5, (96, 64))])
def test_a_still_or_a_thumbnail_stream_is_passed_over(tmp_path, codec, pictures, size):
    small = [picture[: size[1], : size[0]] for picture in numbered(pictures)]
    first = write_video(tmp_path / "first.mkv", small, codec=codec, pix_fmt="yuvj420p")
    with av.open(str(path := tmp_path / "a.mkv"), "w") as both:
        sources = [av.open(str(each)) for each in (first, write_video(tmp_path / "second.mkv", numbered(30)))]
        streams = [both.add_stream_from_template(source.streams.video[0]) for source in sources]
        for source, stream in zip(sources, streams, strict=True):
            with source:
                for packet in (packet for packet in source.demux() if packet.size):
                    packet.stream = stream
                    both.mux(packet)
    assert sorted(read(path)[0]) == list(range(30))
