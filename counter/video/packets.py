"""A video's packets, each with a time that never jumps back."""

import itertools
import re
import zlib
from collections.abc import Iterable, Iterator
from typing import cast

import av
import numpy as np
from av.container import InputContainer

from counter.video.dahua import DAHUA, dahua_stamps
from counter.video.probe import RAW_FORMATS, Video, picture_stream

# These have no index and no checked timestamps, so they are entered by byte position.
BYTE_STREAMS = (*RAW_FORMATS, "mpegts", "mpeg", DAHUA)
# These lack presentation times for some or all frames. The n-th frame shown gets the n-th packet's decoding time.
UNSTAMPED = (*RAW_FORMATS, "mpeg", "avi", "asf", DAHUA)
MAX_ERRORS_IN_A_ROW = 100
SUSPECT_JUMP_S = 10
IMPOSSIBLE_JUMP_S = 86_400
IDR_SLICES = {"h264": re.compile(rb"\0\0\x01[\x25\x45\x65]"), "hevc": re.compile(rb"\0\0\x01[\x26\x28]\x01")}
# H.264's recovery point message, with a count of frames above zero.
GRADUAL_RECOVERY = re.compile(rb"\0\0(?:\x01|\0[\x05-\x0a])\x06\x06[\x01-\x04][\x01-\x7f]")

Timed = tuple[av.Packet, float | None]


def read_packets(container: InputContainer) -> Iterator[av.Packet]:
    """The picture stream's packets, read on past damage for as long as the demuxer recovers."""
    stream, errors = picture_stream(container), 0
    while stream is not None and errors < MAX_ERRORS_IN_A_ROW:
        try:
            for packet in container.demux(stream):
                if packet.size:
                    errors = 0
                    yield packet
            return
        except (av.FFmpegError, IndexError):  # PyAV raises IndexError when damage looks like a new stream
            errors += 1


def fingerprint(packet: av.Packet) -> int:
    """Of the packet's end only: a stream entered midway may glue stray bytes to its start."""
    return zlib.crc32(memoryview(packet)[-256:])


def may_open_a_group(keyframe: av.Packet) -> bool:
    """Whether this keyframe may begin an open GOP, whose leading frames refer to the GOP before."""
    codec = cast(av.VideoCodecContext, keyframe.stream.codec_context)
    idr_slice = IDR_SLICES.get(codec.name)
    return codec.has_b_frames and not (idr_slice and idr_slice.search(memoryview(keyframe)))


def needs_run_up(keyframe: av.Packet) -> bool:
    """Whether the picture is whole only some frames later, as when an encoder refreshes it strip by strip."""
    return keyframe.stream.codec_context.name == "h264" and bool(GRADUAL_RECOVERY.search(memoryview(keyframe)[:2000]))


def is_unstamped(video: Video) -> bool:
    return video.container in UNSTAMPED or bool(video.knots)


def demuxer_stamps(packets: Iterable[av.Packet], video: Video, first_packet: int) -> Iterator[Timed]:
    """Each packet with the seconds that FFmpeg gives it, if any, or else with its mended stamp."""
    if video.knots:
        numbers, times_s = np.transpose(video.knots).copy()
        yield from ((packet, float(np.interp(n, numbers, times_s))) for n, packet in enumerate(packets, first_packet))
        return
    by_decoding_time = video.container in UNSTAMPED and video.container != DAHUA
    for packet in packets:
        stamp = None if video.container in RAW_FORMATS else packet.dts if by_decoding_time else packet.pts
        base = packet.time_base
        yield packet, stamp * base.numerator / base.denominator if stamp is not None and base else None


def timed(packets: Iterable[av.Packet], video: Video, first_s: float = 0, first_packet: int = 0) -> Iterator[Timed]:
    """Each packet with its time, starting at `first_s`; None for a packet whose stamp is nonsense."""
    stamped = dahua_stamps(packets, video) if video.container == DAHUA else demuxer_stamps(packets, video, first_packet)
    steady = steadied(stamped, video, first_s)
    return _told_apart(steady) if video.container == "mpeg" else steady


def _told_apart(packets: Iterable[Timed]) -> Iterator[Timed]:
    """Small frames share a program stream's packets, and FFmpeg may give one the stamp of the next."""
    before_s = None
    for (packet, time_s), (_, next_s) in itertools.pairwise(itertools.chain(packets, [(av.Packet(), None)])):
        is_twin = time_s == next_s
        before_s = round((before_s + time_s) / 2, 6) if is_twin and before_s and time_s else time_s
        yield packet, before_s


def steadied(stamped: Iterable[Timed], video: Video, first_s: float = 0) -> Iterator[Timed]:
    """Monotonic timestamps: a clock that is set back, or wraps round, carries on. A jump forward is a gap."""
    frame_s = 1 / video.fps
    shift_s: float | None = None
    latest_s = first_s - frame_s
    for packet, stamp_s in stamped:
        time_s = latest_s + frame_s
        if stamp_s is not None:
            stamp_s *= video.speed_up
            jump_s = 0 if shift_s is None else stamp_s + shift_s - latest_s
            went_back = jump_s < -max(1, 8 * frame_s)  # further than reordered frames do
            if not packet.is_keyframe and (went_back or (jump_s > SUSPECT_JUMP_S and video.container in BYTE_STREAMS)):
                yield packet, None
                continue
            if shift_s is None or went_back or jump_s > IMPOSSIBLE_JUMP_S:
                shift_s = time_s - stamp_s
            time_s = stamp_s + shift_s
        latest_s = max(latest_s, time_s)
        yield packet, round(time_s, 6)
