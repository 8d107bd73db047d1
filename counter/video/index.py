"""Cutting a video at keyframes into parts that can be decoded apart, without decoding anything."""

import array
import hashlib
import itertools
import math
import struct
from collections.abc import Callable
from dataclasses import dataclass, replace

import av
import numpy as np

from analysis.base.errors import InputError, os_cause
from analysis.base.wording import note
from counter.video.dahua import DAHUA
from counter.video.packets import (
    BYTE_STREAMS,
    demuxer_stamps,
    fingerprint,
    is_unstamped,
    may_open_a_group,
    needs_run_up,
    read_packets,
    steadied,
    timed,
)
from counter.video.probe import Video, open_container
from counter.video.restamping import spread_out

MIN_PART_S, MAX_PART_S = 4.0, 120.0
PARTS_OF_A_SHORT_VIDEO = 16  # enough to keep a laptop's cores evenly busy
CUT_SHORT_BY_S = 2.0


@dataclass(frozen=True)
class Part:
    """From one keyframe up to another. Times are seconds from the video's first frame.

    Decoding begins at the entry, which is the part's own keyframe unless `lead_in_s` is above zero.
    """

    start_s: float
    end_s: float
    first_packet: int
    packet_count: int
    entry: int  # the keyframe's byte position in a byte stream, else its timestamp
    fingerprint: int
    digest: str  # of the content
    lead_in_s: float = 0

    @property
    def entry_s(self) -> float:
        return round(self.start_s - self.lead_in_s, 6)

    @property
    def end_packet(self) -> int:
        return self.first_packet + self.packet_count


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
    """An index with the shortest parts there can be, for jumping about in the video. Bunched stamps are mended."""
    stamped = video.sped_up(1 / video.speed_up)
    try:
        pieces, times_s = _pieces(stamped, on_keyframe)
        if pieces and video.container != DAHUA and (mended := spread_out(times_s)):
            knots = tuple((pieces[0].first_packet + number, time_s) for number, time_s in mended[0])
            video = replace(video, knots=knots, fps=mended[1] / video.speed_up, duration_s=None)
        if pieces and (video.knots or video.speed_up != 1):
            pieces = _under_digest(_pieces(video, on_keyframe)[0], _joined_digest(tuple(pieces)))
        if pieces and video.container == DAHUA:
            pieces = _retimed(pieces, video, on_keyframe)
    except (av.FFmpegError, OSError) as error:
        raise InputError(note("cannot-read-through", cause=os_cause(error)), at=video.path) from error
    if not pieces:
        raise InputError(note("no-keyframe"), at=video.path)
    later = (_led_in(before, part) if part.lead_in_s else part for before, part in itertools.pairwise(pieces))
    return Index(video, (pieces[0], *later))


def _under_digest(pieces: list[Part], digest: str) -> list[Part]:
    """Surveys know a video by the sum of its parts' digests, which must not change when its times are mended."""
    others = int(_joined_digest(tuple(pieces[:-1])), 16)
    return [*pieces[:-1], replace(pieces[-1], digest=f"{(int(digest, 16) - others) % 16**32:032x}")]


def joined_parts(keyframes: Index, part_s: float | None = None) -> Index:
    video, pieces = keyframes.video, keyframes.parts
    length_s = part_s or min(MAX_PART_S, max(MIN_PART_S, pieces[-1].end_s / PARTS_OF_A_SHORT_VIDEO))
    groups = (tuple(group) for _, group in itertools.groupby(pieces, lambda piece: max(0, piece.start_s) // length_s))
    parts = (
        replace(g[0], end_s=g[-1].end_s, packet_count=g[-1].end_packet - g[0].first_packet, digest=_joined_digest(g))
        for g in groups
    )
    return Index(video, tuple(parts))


def _joined_digest(parts: tuple[Part, ...]) -> str:
    """A sum, so that it is the same however the video is cut into parts. Each digest already covers its times."""
    return f"{sum(int(part.digest, 16) for part in parts) % 16**32:032x}"


def _led_in(before: Part, part: Part) -> Part:
    """Decoded from the keyframe before. Without presentation times, an open GOP's frames are numbered only so."""
    entry = replace(before, packet_count=part.end_packet - before.first_packet, lead_in_s=part.start_s - before.start_s)
    return replace(entry, start_s=part.start_s, end_s=part.end_s, digest=part.digest)


def _retimed(pieces: list[Part], video: Video, on_keyframe: Callable[[], None]) -> list[Part]:
    """The same parts at their true times. Their digests stay, since stored surveys know the video by them."""
    keyframes_s, latest_s, first = {}, 0.0, pieces[0].first_packet
    with open_container(video.path, video.container) as container:
        packets = itertools.islice(read_packets(container), first, None)
        for number, (packet, time_s) in enumerate(timed(packets, video), start=first):
            latest_s = max(latest_s, time_s or 0)
            if packet.is_keyframe:
                on_keyframe()
                keyframes_s[number] = latest_s
    edges_s = [*(keyframes_s[piece.first_packet] for piece in pieces), round(latest_s + 1 / video.fps, 6)]
    return [replace(piece, start_s=edges_s[n], end_s=edges_s[n + 1]) for n, piece in enumerate(pieces)]


def _pieces(video: Video, on_keyframe: Callable[[], None]) -> tuple[list[Part], np.ndarray]:
    """A part for each keyframe, or for every few where they come thick. One that needs a lead-in has an endless one.

    Also gives the time of every frame, unless some frame has none.
    """
    pieces: list[Part] = []
    times_s = array.array("d")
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
            return [], np.zeros(0)
        for packet, time_s in steadied(demuxer_stamps(itertools.chain([packet], packets), video, number), video):  # noqa: B020
            if time_s is not None:
                stamp = packet.pts if packet.pts is not None else packet.dts
                entry = packet.pos if video.container in BYTE_STREAMS else stamp
                due = not pieces or (entry is not None and time_s >= max(pieces[-1].start_s + 1.9, latest_s))
                if packet.is_keyframe and due:
                    on_keyframe()
                    if pieces:
                        close(time_s, number)
                    is_led_in = pieces and (needs_run_up(packet) or (is_unstamped(video) and may_open_a_group(packet)))
                    lead_in_s = math.inf if is_led_in else 0
                    pieces.append(Part(time_s, time_s, number, 0, entry or 0, fingerprint(packet), "", lead_in_s))
                    digest = hashlib.sha256(f"{video.size} {video.quarter_turns} {first_shown_s}".encode())
                if time_s >= 0 and not packet.is_discard:  # an edit list hides the frames before its cut
                    first_shown_s, latest_s = min(first_shown_s, time_s), max(latest_s, time_s)
                    times_s.append(time_s)
                digest.update(struct.pack("d?", time_s, packet.is_discard))
            digest.update(packet)
            number += 1
        close(latest_s + 1 / video.fps, number)
    if first_shown_s > latest_s:
        return [], np.zeros(0)
    from_zero = [
        replace(p, start_s=round(p.start_s - first_shown_s, 6), end_s=round(p.end_s - first_shown_s, 6)) for p in pieces
    ]
    return from_zero, np.array(times_s if len(times_s) == number - pieces[0].first_packet else [])
