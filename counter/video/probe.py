"""Opening a video by its content, and what its header says."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import av
from av.container import InputContainer
from av.video.stream import VideoStream

from analysis.base.files import patiently
from counter.errors import InputError

MAX_SIDE_PX, MAX_PIXELS = 8192, 8192 * 4320
MIN_SIDE_PX = 32
RAW_FORMATS = ("h264", "hevc", "m4v", "mpegvideo", "mjpeg")
# Playlists and descriptors would make FFmpeg open other files or the network; `tty` shows text files as video.
NOT_RECORDINGS = ("tty", "concat", "hls", "dash", "sdp", "image2", "bin", "xbin", "adf", "idf", "imf")
NEARLY_SQUARE = 0.02  # resizing to even sides leaves pixel shapes such as 0.997, which no one means
PACKETS_TO_FIRST_FRAME = 3000
# Before version 19, PyAV fails on metadata that is not UTF-8, unless told otherwise.
_LENIENCE: dict[str, Any] = {"metadata_errors": "replace"} if int(av.__version__.partition(".")[0]) < 19 else {}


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

    @property
    def size(self) -> tuple[int, int]:
        return self.width, self.height


def open_container(path: Path, container: str | None = None, **options: str) -> InputContainer:
    options["protocol_whitelist"] = "file"
    name = container.split(",")[0] if container else None
    if name == "mov":  # its header says all, and FFmpeg would decode frames to make sure, on every opening
        options |= {"codec_whitelist": "none", "probesize": "32"}
    return patiently(lambda: av.open(f"file:{path.resolve()}", format=name, container_options=options, **_LENIENCE))


def picture_stream(container: InputContainer) -> VideoStream | None:
    moving = [s for s in container.streams.video if not s.disposition & av.stream.Disposition.attached_pic]
    return next((stream for stream in moving if stream.codec_context is not None), None)


def probe(path: Path, fps: float | None = None) -> Video:
    """Read a video's header and first frame. `fps` is the rate of a raw stream, which has no timestamps."""
    try:
        if path.is_dir():
            raise InputError(f"{path}: this is a folder. Use `count batch` for a folder of videos.")
        if not path.is_file():
            raise InputError(f"{path}: there is no such file.")
        if not path.stat().st_size:
            raise InputError(f"{path}: the file is empty.")
        with open_container(path) as container:
            return _describe(path, container, fps)
    except PermissionError as error:
        raise InputError(f"{path}: there is no permission to read it, or another program holds it.") from error
    except (av.FFmpegError, OSError) as error:
        raise InputError(f"{path}: {_why_unreadable(path)}") from error


def _why_unreadable(path: Path) -> str:
    try:
        with path.open("rb") as file:
            is_mp4 = file.read(8)[4:] == b"ftyp"
    except OSError as error:
        return f"it cannot be read: {error.strerror}."
    if is_mp4:
        return "this MP4 has lost its index, as happens when a recording or a copy is cut short. It cannot be read."
    return "this is not a video, or it is damaged from the start."


def _describe(path: Path, container: InputContainer, fps: float | None) -> Video:
    name, stream = container.format.name, picture_stream(container)
    if name in NOT_RECORDINGS or name.endswith("_pipe"):
        raise InputError(f"{path}: this is not a video, but a picture, a text or a playlist.")
    if stream is None:
        raise InputError(f"{path}: it holds {'only sound' if container.streams.audio else 'no video'}.")
    check_size(path, stream.codec_context.width, stream.codec_context.height)
    frame = _first_frame(container, stream)
    if frame is None:
        raise InputError(f"{path}: no frame of it can be decoded. It is not a video, or is damaged or encrypted.")
    check_size(path, frame.width, frame.height)
    if name in RAW_FORMATS:
        rate = fps or stream.codec_context.framerate
        if not rate:
            raise InputError(f"{path}: this raw stream does not say its frame rate. Give it, as in --fps 25.")
    else:
        rate = stream.average_rate or stream.guessed_rate or 25
    pixel_shape = float(stream.sample_aspect_ratio or 1)
    width, height = (
        frame.width if abs(pixel_shape - 1) < NEARLY_SQUARE else round(frame.width * pixel_shape),
        frame.height,
    )
    turns = round(frame.rotation / 90) % 4
    if turns % 2:
        width, height = height, width
    duration_s = container.duration / av.time_base if container.duration else None
    if stream.duration and stream.time_base:
        duration_s = float(stream.duration * stream.time_base)
    if name == "avi" and stream.frames and stream.time_base:  # FFmpeg scales a cut file's duration down to fit
        duration_s = float(stream.frames * stream.time_base)
    created = container.metadata.get("creation_time") or stream.metadata.get("creation_time")
    return Video(path, width, height, float(rate), None if name in RAW_FORMATS else duration_s, name, turns, created)


def check_size(path: Path, width: int, height: int) -> None:
    if max(width, height) > MAX_SIDE_PX or width * height > MAX_PIXELS:
        raise InputError(f"{path}: its picture of {width}x{height} is larger than the limit, 8K (8192x4320).")
    if 0 < min(width, height) < MIN_SIDE_PX:
        raise InputError(f"{path}: its picture of {width}x{height} is too small to hold a vehicle.")


def _first_frame(container: InputContainer, stream: VideoStream) -> av.VideoFrame | None:
    stream.codec_context.thread_count = 1
    for _, packet in zip(range(PACKETS_TO_FIRST_FRAME), container.demux(stream), strict=False):
        try:
            if frames := stream.codec_context.decode(packet):
                return frames[0]
        except av.FFmpegError:
            continue
    return None
