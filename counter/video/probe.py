"""Opening a video by its content, and what its header says."""

import itertools
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, NamedTuple

import av
import numpy as np
from av.container import InputContainer
from av.video.stream import VideoStream

from analysis.base.errors import InputError, os_cause
from analysis.base.files import patiently
from analysis.base.wording import Note, note
from counter.video.restamping import BUNCHED_S, Knots
from counter.video.segments import is_segment, with_header

MAX_SIDE_PX, MAX_PIXELS = 8192, 8192 * 4320
MIN_SIDE_PX = 32
RAW_FORMATS = ("h264", "hevc", "m4v", "mpegvideo", "mjpeg")
# Playlists and descriptors would make FFmpeg open other files or the network; `tty` shows text files as video.
NOT_RECORDINGS = ("tty", "concat", "hls", "dash", "sdp", "image2", "bin", "xbin", "adf", "idf", "imf")
NEARLY_SQUARE = 0.02  # resizing to even sides leaves pixel shapes such as 0.997, which no one means
PACKETS_TO_FIRST_FRAME, PACKETS_FOR_THE_RATE = 3000, 40
STILL_CODECS = ("mjpeg", "png", "bmp", "gif", "webp")
# Before version 19, PyAV fails on metadata that is not UTF-8, unless told otherwise.
_LENIENCE: dict[str, Any] = {"metadata_errors": "replace"} if int(av.__version__.partition(".")[0]) < 19 else {}


class TimeScale(NamedTuple):
    """What the user says of a video's time."""

    fps: float | None = None  # of a raw stream, which has no timestamps
    speed_up: float = 1


@dataclass(frozen=True)
class Video:
    """Width and height are of the picture as a player shows it: upright, with square pixels."""

    path: Path
    width: int
    height: int
    fps: float
    duration_s: float | None  # as the header claims; the index measures it
    container: str
    quarter_turns: int = 0  # anticlockwise
    created: str | None = None
    speed_up: float = 1  # it plays so many times as fast as life. All its times here are those of life
    knots: Knots = ()  # by the numbers of packets. If there are any, they take the place of its stamps

    @property
    def size(self) -> tuple[int, int]:
        return self.width, self.height

    def sped_up(self, factor: float) -> "Video":
        duration_s = self.duration_s and self.duration_s * factor
        return replace(self, fps=self.fps / factor, duration_s=duration_s, speed_up=self.speed_up * factor)


def open_container(path: Path, container: str | None = None, **options: str) -> InputContainer:
    options["protocol_whitelist"] = "file"
    name = container.split(",")[0] if container else None
    if name == "mov":  # its header says all, and FFmpeg would decode frames to make sure, on every opening
        options |= {"codec_whitelist": "none", "probesize": "32"}
    source = with_header(path) or f"file:{path.resolve()}"
    return patiently(lambda: av.open(source, format=name, container_options=options, **_LENIENCE))


def picture_stream(container: InputContainer) -> VideoStream | None:
    """The one that a player shows: no cover picture or thumbnail, and the default or else the largest."""

    def merit(stream: VideoStream) -> tuple[bool, bool, int]:
        codec = stream.codec_context
        is_still = stream.frames == 1 or codec.name in STILL_CODECS
        return not is_still, bool(stream.disposition & av.stream.Disposition.default), codec.width * codec.height

    moving = [s for s in container.streams.video if not s.disposition & av.stream.Disposition.attached_pic]
    return max((stream for stream in moving if stream.codec_context is not None), key=merit, default=None)


def probe(path: Path, fps: float | None = None, speed_up: float = 1) -> Video:
    """Read a video's header and first frame. The other arguments are those of `TimeScale`."""
    try:
        if path.is_dir():
            raise InputError(note("video-is-a-folder"), at=path)
        if not path.is_file():
            raise InputError(note("no-such-file"), at=path)
        if not path.stat().st_size:
            raise InputError(note("file-empty"), at=path)
        with open_container(path) as container:
            return _describe(path, container, fps).sped_up(speed_up)
    except PermissionError as error:
        raise InputError(note("no-permission"), at=path) from error
    except (av.FFmpegError, OSError) as error:
        raise InputError(_why_unreadable(path), at=path) from error


def _why_unreadable(path: Path) -> Note:
    try:
        with path.open("rb") as file:
            is_mp4 = file.read(8)[4:] == b"ftyp"
    except OSError as error:
        return note("cannot-read", cause=os_cause(error))
    return note("mp4-without-index" if is_mp4 else "not-a-video")


def _describe(path: Path, container: InputContainer, fps: float | None) -> Video:
    name, stream = container.format.name, picture_stream(container)
    if name in NOT_RECORDINGS or name.endswith("_pipe"):
        raise InputError(note("not-a-video/picture"), at=path)
    if stream is None:
        raise InputError(note("no-picture/sound" if container.streams.audio else "no-picture"), at=path)
    check_size(path, stream.codec_context.width, stream.codec_context.height)
    frame = _first_frame(container, stream)
    if frame is None:
        raise InputError(note("no-frame"), at=path)
    check_size(path, frame.width, frame.height)
    if name in RAW_FORMATS:
        rate = fps or stream.codec_context.framerate
        if not rate:
            raise InputError(note("no-frame-rate"), at=path)
    else:
        rate = _rate_without_gaps(container, stream, float(stream.average_rate or stream.guessed_rate or 25))
    pixel_shape = float(stream.sample_aspect_ratio or 1)
    width = frame.width if abs(pixel_shape - 1) < NEARLY_SQUARE else round(frame.width * pixel_shape)
    height = frame.height
    turns = round(frame.rotation / 90) % 4
    if turns % 2:
        width, height = height, width
    duration_s = container.duration / av.time_base if container.duration else None
    if stream.duration and stream.time_base:
        duration_s = float(stream.duration * stream.time_base)
    if name == "avi" and stream.frames and stream.time_base:  # FFmpeg scales a cut file's duration down to fit
        duration_s = float(stream.frames * stream.time_base)
    created = container.metadata.get("creation_time") or stream.metadata.get("creation_time")
    duration_s = None if name in RAW_FORMATS or is_segment(path) else duration_s
    return Video(path, width, height, float(rate), duration_s, name, turns, created)


def _rate_without_gaps(container: InputContainer, stream: VideoStream, stated: float) -> float:
    """A header gives frames over duration, so that with a long gap each frame would seem to last for minutes."""
    stamps = []
    with suppress(av.FFmpegError, IndexError):
        for packet in itertools.islice(container.demux(stream), PACKETS_FOR_THE_RATE):
            stamps += [] if packet.pts is None else [float(packet.pts * packet.time_base)]
    step_s = float(np.median(np.diff(sorted(stamps)))) if len(stamps) > 3 else 0
    return round(1 / step_s, 3) if BUNCHED_S < step_s < 0.5 / stated else stated


def check_size(path: Path, width: int, height: int) -> None:
    if max(width, height) > MAX_SIDE_PX or width * height > MAX_PIXELS:
        raise InputError(note("picture-too-large", width=width, height=height), at=path)
    if 0 < min(width, height) < MIN_SIDE_PX:
        raise InputError(note("picture-too-small", width=width, height=height), at=path)


def _first_frame(container: InputContainer, stream: VideoStream) -> av.VideoFrame | None:
    stream.codec_context.thread_count = 1
    for _, packet in zip(range(PACKETS_TO_FIRST_FRAME), container.demux(stream), strict=False):
        try:
            if frames := stream.codec_context.decode(packet):
                return frames[0]
        except av.FFmpegError:
            continue
    return None
