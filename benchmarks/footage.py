"""Footage for the benchmarks, made from the real clips: degraded, looped or emptied."""

import json
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path

import av
import cv2
import numpy as np

from counter.video.index import index_video
from counter.video.probe import probe
from counter.video.reader import read_frames

Pictures = Iterable[tuple[float, np.ndarray]]


@dataclass(frozen=True)
class Variant:
    fps: float | None = None
    zoom: float = 1
    mirrored: bool = False
    tone: Callable[[np.ndarray], np.ndarray] = lambda picture: picture
    height_px: int | None = None  # in place of a zoom
    options: tuple[tuple[str, str], ...] = (("crf", "20"),)


VARIANTS = {
    "12.5 fps": Variant(fps=12.5),
    "6 fps": Variant(fps=6),
    "half size": Variant(zoom=0.5),
    "mirrored": Variant(mirrored=True),
    "grey": Variant(tone=lambda picture: cv2.cvtColor(cv2.cvtColor(picture, cv2.COLOR_BGR2GRAY), cv2.COLOR_GRAY2BGR)),
    "darkened": Variant(tone=lambda picture: cv2.LUT(picture, (115 * np.linspace(0, 1, 256) ** 1.3).astype(np.uint8))),
    "compressed": Variant(options=(("crf", "38"),)),
    "1080p": Variant(fps=25, height_px=1080, options=(("crf", "28"), ("g", "50"))),
}


def encode(pictures: Pictures, path: Path, fps: float, options: dict[str, str]) -> Path:
    """H.264 at a steady rate: each frame of the result is the first picture at or after its time."""
    rate = Fraction(fps).limit_denominator(1001)
    with av.open(str(path), "w") as output:
        stream, last = output.add_stream("libx264", rate, {"preset": "veryfast", **options}), -1
        for time_s, picture in pictures:
            if (number := int(time_s * fps + 0.01)) > last:
                if last < 0:
                    stream.codec_context.height, stream.codec_context.width = picture.shape[:2]
                frame = av.VideoFrame.from_ndarray(np.ascontiguousarray(picture), format="bgr24")
                frame.pts = last = number
                output.mux(stream.encode(frame))
        output.mux(stream.encode())
    return path


def pictures_of(video: Path, size: tuple[int, int]) -> Iterator[tuple[float, np.ndarray]]:
    return ((frame.time_s, frame.bgr(size)) for frame in read_frames(index_video(probe(video))))


def write_variant(truth_file: Path, variant: Variant, folder: Path) -> Path:
    """The degraded clip, and beside it the truth moved to match, whose path is returned."""
    truth = json.loads(truth_file.read_text())
    source, moved_file = probe(truth_file.with_name(truth["video"])), folder / truth_file.name
    if moved_file.exists():
        return moved_file
    folder.mkdir(parents=True, exist_ok=True)
    zoom = variant.height_px / source.height if variant.height_px else variant.zoom
    width, height = (2 * int(side * zoom / 2) for side in source.size)
    step = -1 if variant.mirrored else 1
    pictures = ((time_s, variant.tone(p)[:, ::step]) for time_s, p in pictures_of(source.path, (width, height)))
    encode(pictures, folder / truth["video"], min(variant.fps or source.fps, source.fps), dict(variant.options))

    def moved(x: float, y: float) -> tuple[int, int]:
        across = min(round(x * zoom), width - 1)
        return width - 1 - across if variant.mirrored else across, round(y * zoom)

    truth["line"] = [*moved(*truth["line"][:2]), *moved(*truth["line"][2:])]
    for crossing in truth["crossings"]:
        crossing["x"], crossing["y"] = moved(crossing["x"], crossing["y"])
    moved_file.write_text(json.dumps(truth))
    return moved_file


def write_painted(clip: Path, rows: range, path: Path) -> Path:
    """With these rows of the picture grey."""
    video = probe(clip)
    is_painted = np.isin(np.arange(video.height), rows)[:, None, None]
    painted = (
        (time_s, np.where(is_painted, np.uint8(110), picture)) for time_s, picture in pictures_of(clip, video.size)
    )
    return encode(painted, path, video.fps, {"crf": "18"})


def write_loop(clip: Path, times: int, path: Path) -> Path:
    """The clip several times over, without encoding it again."""
    with av.open(str(path), "w") as output:
        stream, elapsed = None, 0
        for _ in range(times):
            with av.open(str(clip)) as source:
                pictures = source.streams.video[0]
                stream = stream or output.add_stream_from_template(pictures)
                for packet in source.demux(pictures):
                    if packet.pts is not None and packet.dts is not None:
                        packet.pts, packet.dts, packet.stream = packet.pts + elapsed, packet.dts + elapsed, stream
                        output.mux(packet)
                elapsed += pictures.duration or 0
    return path


def emptied(clip: Path, size: tuple[int, int], fps: float) -> Iterator[tuple[float, np.ndarray]]:
    """The clip's road without its traffic, as the median of its frames, with a camera's noise."""
    index, random = index_video(probe(clip)), np.random.default_rng(0)
    road = np.median([frame.bgr(size) for frame in read_frames(index, rate_hz=1)], axis=0)
    noisy = [(road + random.normal(0, 3, (*road.shape[:2], 1))).clip(0, 255).astype(np.uint8) for _ in range(13)]
    for number in range(round(index.duration_s * fps)):
        yield number / fps, noisy[number % len(noisy)]
