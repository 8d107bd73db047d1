"""Cutting a video at keyframes into parts that can be decoded apart, without decoding anything."""

import hashlib
import itertools
import struct
from collections.abc import Callable
from dataclasses import dataclass, replace

import av

from counter.errors import InputError
from counter.video.packets import BYTE_STREAMS, fingerprint, read_packets, timed
from counter.video.probe import Video, open_container

MIN_PART_S, MAX_PART_S = 4.0, 120.0
PARTS_OF_A_SHORT_VIDEO = 16  # enough to keep a laptop's cores evenly busy
CUT_SHORT_BY_S = 2.0


@dataclass(frozen=True)
class Part:
    """From one keyframe up to another. Times are seconds from the video's first frame."""

    start_s: float
    end_s: float
    first_packet: int
    packet_count: int
    entry: int  # the keyframe's byte position in a byte stream, else its timestamp
    fingerprint: int
    digest: str  # of the content


@dataclass(frozen=True)
class Index:
    video: Video
    parts: tuple[Part, ...]

    @property
    def duration_s(self) -> float:
        return self.parts[-1].end_s

    @property
    def digest(self) -> str:
        return _joined_digest(self.parts)

    @property
    def is_cut_short(self) -> bool:
        """Whether the footage ends before the header says that it does."""
        return self.duration_s < (self.video.duration_s or 0) - CUT_SHORT_BY_S


def index_video(video: Video, part_s: float | None = None, on_keyframe: Callable[[], None] = lambda: None) -> Index:
    """Read the whole file once. Without `part_s`, a shorter video gets shorter parts."""
    return joined_parts(index_keyframes(video, on_keyframe), part_s)


def index_keyframes(video: Video, on_keyframe: Callable[[], None] = lambda: None) -> Index:
    """An index with the shortest parts there can be, for jumping about in the video."""
    try:
        pieces = _pieces(video, on_keyframe)
    except (av.FFmpegError, OSError) as error:
        raise InputError(f"{video.path}: it cannot be read through: {error.strerror}.") from error
    if not pieces:
        raise InputError(f"{video.path}: it holds no keyframe, so no picture can be decoded.")
    return Index(video, tuple(pieces))


def joined_parts(keyframes: Index, part_s: float | None = None) -> Index:
    video, pieces = keyframes.video, keyframes.parts
    length_s = part_s or min(MAX_PART_S, max(MIN_PART_S, pieces[-1].end_s / PARTS_OF_A_SHORT_VIDEO))
    groups = (tuple(group) for _, group in itertools.groupby(pieces, lambda piece: max(0, piece.start_s) // length_s))
    parts = (
        replace(g[0], end_s=g[-1].end_s, packet_count=sum(p.packet_count for p in g), digest=_joined_digest(g))
        for g in groups
    )
    return Index(video, tuple(parts))


def _joined_digest(parts: tuple[Part, ...]) -> str:
    """A sum, so that it is the same however the video is cut into parts. Each digest already covers its times."""
    return f"{sum(int(part.digest, 16) for part in parts) % 16**32:032x}"


def _pieces(video: Video, on_keyframe: Callable[[], None]) -> list[Part]:
    """A part for each keyframe, or for every few where they come thick."""
    pieces: list[Part] = []
    first_shown_s, latest_s = float("inf"), 0.0
    digest = hashlib.sha256()

    def close(end_s: float, packet_number: int) -> None:
        count = packet_number - pieces[-1].first_packet
        pieces[-1] = replace(pieces[-1], end_s=end_s, packet_count=count, digest=digest.hexdigest()[:32])

    with open_container(video.path, video.container) as container:
        packets = read_packets(container)
        for number, packet in enumerate(packets):  # noqa: B007
            if packet.is_keyframe:
                break
        else:
            return []
        for packet, time_s in timed(itertools.chain([packet], packets), video):  # noqa: B020
            if time_s is not None:
                stamp = packet.pts if packet.pts is not None else packet.dts
                entry = packet.pos if video.container in BYTE_STREAMS else stamp
                due = not pieces or (entry is not None and time_s >= max(pieces[-1].start_s + 1.9, latest_s))
                if packet.is_keyframe and due:
                    on_keyframe()
                    if pieces:
                        close(time_s, number)
                    pieces.append(Part(time_s, time_s, number, 0, entry or 0, fingerprint(packet), ""))
                    digest = hashlib.sha256(f"{video.size} {video.quarter_turns} {first_shown_s}".encode())
                if time_s >= 0 and not packet.is_discard:  # an edit list hides the frames before its cut
                    first_shown_s, latest_s = min(first_shown_s, time_s), max(latest_s, time_s)
                digest.update(struct.pack("d?", time_s, packet.is_discard))
            digest.update(packet)
            number += 1
        close(latest_s + 1 / video.fps, number)
    if first_shown_s > latest_s:
        return []
    return [
        replace(p, start_s=round(p.start_s - first_shown_s, 6), end_s=round(p.end_s - first_shown_s, 6)) for p in pieces
    ]
