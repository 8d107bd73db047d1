"""Reading a file's header and its index, in a worker. An index is kept, so that a file is read through only once."""

import hashlib
import json
from collections.abc import Callable
from dataclasses import asdict, astuple, dataclass
from pathlib import Path

import av
import cv2
import numpy as np

from analysis.base.errors import InputError, os_cause
from analysis.base.files import open_patiently, write_atomically
from analysis.base.wording import note
from counter.health.evidence import STILL_SIZE
from counter.health.matching import Edges, Relation, relation
from counter.video.index import Index, Part, index_keyframes, joined_parts
from counter.video.packets import read_packets
from counter.video.probe import (
    NOT_RECORDINGS,
    RAW_FORMATS,
    TimeScale,
    Video,
    check_size,
    open_container,
    picture_stream,
    probe,
)
from counter.video.reader import first_frame, read_frames
from counter.video.segments import is_segment
from counter.workers.jobs import beat

FORMAT = 3  # raise it when the same file would get another index
LONG_PART_S = 60.0  # the most footage that a worker loses when it is stopped
INDEXES = "indexes"  # their folder, among the detections
SAMPLE_BYTES = 16_384
CLOCK_LEEWAY_S, CHANGED_LEVEL, SAME_SHARE = 2.5, 20, 0.001
WITHOUT_DECODING = {"probesize": "32", "codec_whitelist": "none"}


@dataclass(frozen=True)
class Header:
    duration_s: float | None
    created: str | None
    modified_s: float
    first_stamp_s: float | None = None  # where stamps may run on from file to file


@dataclass(frozen=True)
class Indexed:
    index: Index
    signature: str


def read_header(path: Path, time_scale: TimeScale) -> Header:
    """As little reading as will do, since an archive may have thousands of files."""
    try:
        if path.is_file() and is_segment(path):
            return Header(None, None, path.stat().st_mtime, _first_stamp_s(path, time_scale))
        if path.is_file():
            with open_container(path, None, **WITHOUT_DECODING) as container:
                stream, kind = picture_stream(container), container.format.name
                is_video = stream or kind == "mpeg"  # a program stream names its codec only further in
                if is_video and container.duration and kind not in (*RAW_FORMATS, *NOT_RECORDINGS):
                    if stream:
                        check_size(path, stream.codec_context.width, stream.codec_context.height)
                    created = {**(stream.metadata if stream else {}), **container.metadata}.get("creation_time")
                    duration_s = container.duration / av.time_base * time_scale.speed_up
                    first_stamp_s = _first_stamp_s(path, time_scale) if kind == "mpegts" else None
                    return Header(duration_s, created, path.stat().st_mtime, first_stamp_s)
    except (av.FFmpegError, OSError):
        pass  # the full probe names the cause
    video = probe(path, *time_scale)
    first_stamp_s = _first_stamp_s(path, time_scale) if video.container == "mpegts" else None
    return Header(video.duration_s, video.created, path.stat().st_mtime, first_stamp_s)


def _first_stamp_s(path: Path, time_scale: TimeScale) -> float | None:
    with open_container(path, None, **WITHOUT_DECODING) as container:
        packet = next(read_packets(container), None)
        if packet is None or packet.pts is None:
            return None
        return float(packet.pts * packet.time_base) * time_scale.speed_up


def show_one_view(first: Path, second: Path, time_scale: TimeScale) -> bool:
    stills = [first_frame(probe(path, *time_scale)).luma(STILL_SIZE) for path in (first, second)]
    return np.array_equal(stills[0], stills[1]) or relation(*map(Edges.of, stills)) == Relation.SAME


def show_one_moment(first: Index, first_s: float, second: Index, second_s: float) -> bool:
    """Whether the first video has, at about that time, the very picture that the second has at its own."""
    if not (frame := next(read_frames(second, second_s), None)):
        return True  # nothing is lost
    picture = frame.luma(STILL_SIZE)
    frames = read_frames(first, first_s - CLOCK_LEEWAY_S, first_s + CLOCK_LEEWAY_S)
    changed = [np.mean(cv2.absdiff(picture, other.luma(STILL_SIZE)) > CHANGED_LEVEL) for other in frames]
    return not changed or bool(min(changed) <= max(SAME_SHARE, np.median(changed) / 3))


def signature(path: Path) -> str:
    """Tells cheaply, and alike on every machine that shares the disk, that a file is no longer what it was."""
    try:
        facts = path.stat()
        digest = hashlib.sha256(f"{facts.st_size} {int(facts.st_mtime)}".encode())
        with open_patiently(path) as file:
            for quarter in range(5):
                file.seek(max(0, facts.st_size - SAMPLE_BYTES) * quarter // 4)
                digest.update(file.read(SAMPLE_BYTES))
    except OSError as error:
        raise InputError(note("no-longer-readable", cause=os_cause(error)), at=path) from error
    return digest.hexdigest()


def check_unchanged(path: Path, earlier_signature: str) -> None:
    if signature(path) != earlier_signature:
        raise InputError(note("changed-while-counted"), at=path)


def kept_index(path: Path, time_scale: TimeScale, index_folder: Path) -> Indexed | None:
    try:
        saved = json.loads(_place(path, index_folder).read_bytes())
        if saved["key"] != _key(path, time_scale) or saved["signature"] != signature(path):
            return None
        index = Index(
            Video(**{**saved["video"], "path": path, "knots": tuple(map(tuple, saved["video"]["knots"]))}),
            tuple(Part(*part) for part in saved["parts"]),
        )
        return Indexed(index, saved["signature"])
    except (OSError, ValueError, KeyError, TypeError):
        return None


def read_index(path: Path, time_scale: TimeScale, is_alone: bool, is_detected: Callable[[Part], bool]) -> Indexed:
    """A video that is counted alone is cut finely enough to keep every core busy. An archive needs no such care.

    A video is cut the other way if it has been detected so, since detections are stored by part.
    """
    signed, keyframes = signature(path), index_keyframes(probe(path, *time_scale), beat)
    check_unchanged(path, signed)
    cuts = [joined_parts(keyframes, part_s) for part_s in ((None, LONG_PART_S) if is_alone else (LONG_PART_S, None))]
    return Indexed(next((cut for cut in cuts if any(map(is_detected, cut.parts))), cuts[0]), signed)


def read_index_once(
    path: Path, time_scale: TimeScale, index_folder: Path, is_detected: Callable[[Part], bool]
) -> Indexed:
    """For an archive, whose files would take hours to read through again."""
    if kept := kept_index(path, time_scale, index_folder):
        return kept
    signature(path)  # names the cause if the file has gone
    key, indexed = _key(path, time_scale), read_index(path, time_scale, False, is_detected)
    video, parts = {**asdict(indexed.index.video), "path": str(path)}, [astuple(part) for part in indexed.index.parts]
    saved = {"key": key, "signature": indexed.signature, "video": video, "parts": parts}
    write_atomically(_place(path, index_folder), json.dumps(saved))
    return indexed


def _place(path: Path, index_folder: Path) -> Path:
    return index_folder / f"{hashlib.sha256(bytes(path)).hexdigest()[:32]}.json"


def _key(path: Path, time_scale: TimeScale) -> list[object]:
    """The change time betrays an edit after which the modification time was set back."""
    facts = path.stat()
    return [FORMAT, av.__version__, *time_scale, facts.st_mtime_ns, facts.st_ctime_ns]
