"""Reading a file's header and its index, in a worker. An index is kept, so that a file is read through only once."""

import hashlib
import json
import math
from collections.abc import Callable
from dataclasses import asdict, astuple, dataclass
from pathlib import Path

import av
import numpy as np

from analysis.base.errors import InputError, os_cause
from analysis.base.files import open_patiently, write_atomically
from analysis.base.wording import note
from counter.health.evidence import STILL_SIZE
from counter.health.matching import Edges, Relation, relation
from counter.video.index import Index, Part, index_keyframes, joined_parts
from counter.video.probe import NOT_RECORDINGS, RAW_FORMATS, Video, check_size, open_container, picture_stream, probe
from counter.video.reader import PartReader
from counter.workers.jobs import beat

FORMAT = 2  # raise it when the same file would get another index
LONG_PART_S = 60.0  # the most footage that a worker loses when it is stopped
INDEXES = "indexes"  # their folder, among the detections
SAMPLE_BYTES = 16_384
WITHOUT_DECODING = {"probesize": "32", "codec_whitelist": "none"}


@dataclass(frozen=True)
class Header:
    duration_s: float | None
    created: str | None
    modified_s: float


@dataclass(frozen=True)
class Indexed:
    index: Index
    signature: str


def read_header(path: Path, fps: float | None) -> Header:
    """As little reading as will do, since an archive may have thousands of files."""
    try:
        if path.is_file():
            with open_container(path, None, **WITHOUT_DECODING) as container:
                stream, kind = picture_stream(container), container.format.name
                is_video = stream or kind == "mpeg"  # a program stream names its codec only further in
                if is_video and container.duration and kind not in (*RAW_FORMATS, *NOT_RECORDINGS):
                    if stream:
                        check_size(path, stream.codec_context.width, stream.codec_context.height)
                    created = {**(stream.metadata if stream else {}), **container.metadata}.get("creation_time")
                    return Header(container.duration / av.time_base, created, path.stat().st_mtime)
    except (av.FFmpegError, OSError):
        pass  # the full probe names the cause
    video = probe(path, fps)
    return Header(video.duration_s, video.created, path.stat().st_mtime)


def opening(video: Video, length_s: float) -> Part:
    """The first seconds of a video, which can be read without an index."""
    return Part(0, length_s, 0, math.ceil(length_s * video.fps), 0, 0, "opening")


def show_one_view(first: Path, second: Path, fps: float | None) -> bool:
    videos = probe(first, fps), probe(second, fps)
    stills = [next(iter(PartReader(video, opening(video, 4)))).luma(STILL_SIZE) for video in videos]
    return np.array_equal(stills[0], stills[1]) or relation(*map(Edges.of, stills)) == Relation.SAME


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


def kept_index(path: Path, fps: float | None, index_folder: Path) -> Indexed | None:
    try:
        saved = json.loads(_place(path, index_folder).read_bytes())
        if saved["key"] != _key(path, fps) or saved["signature"] != signature(path):
            return None
        index = Index(Video(**{**saved["video"], "path": path}), tuple(Part(*part) for part in saved["parts"]))
        return Indexed(index, saved["signature"])
    except (OSError, ValueError, KeyError, TypeError):
        return None


def read_index(path: Path, fps: float | None, is_alone: bool, is_detected: Callable[[Part], bool]) -> Indexed:
    """A video that is counted alone is cut finely enough to keep every core busy. An archive needs no such care.

    A video is cut the other way if it has been detected so, since detections are stored by part.
    """
    signed, keyframes = signature(path), index_keyframes(probe(path, fps), beat)
    check_unchanged(path, signed)
    cuts = [joined_parts(keyframes, part_s) for part_s in ((None, LONG_PART_S) if is_alone else (LONG_PART_S, None))]
    return Indexed(next((cut for cut in cuts if any(map(is_detected, cut.parts))), cuts[0]), signed)


def read_index_once(path: Path, fps: float | None, index_folder: Path, is_detected: Callable[[Part], bool]) -> Indexed:
    """For an archive, whose files would take hours to read through again."""
    if kept := kept_index(path, fps, index_folder):
        return kept
    signature(path)  # names the cause if the file has gone
    key, indexed = _key(path, fps), read_index(path, fps, False, is_detected)
    video, parts = {**asdict(indexed.index.video), "path": str(path)}, [astuple(part) for part in indexed.index.parts]
    saved = {"key": key, "signature": indexed.signature, "video": video, "parts": parts}
    write_atomically(_place(path, index_folder), json.dumps(saved))
    return indexed


def _place(path: Path, index_folder: Path) -> Path:
    return index_folder / f"{hashlib.sha256(bytes(path)).hexdigest()[:32]}.json"


def _key(path: Path, fps: float | None) -> list[object]:
    """The change time betrays an edit after which the modification time was set back."""
    facts = path.stat()
    return [FORMAT, av.__version__, fps, facts.st_mtime_ns, facts.st_ctime_ns]
