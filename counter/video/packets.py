"""A video's packets, each with a time that never jumps back."""

import zlib
from collections.abc import Iterable, Iterator

import av
from av.container import InputContainer

from counter.video.probe import RAW_FORMATS, Video, picture_stream

# These have no index and no checked timestamps, so they are entered by byte position.
BYTE_STREAMS = (*RAW_FORMATS, "mpegts", "mpeg", "dhav")
# These lack presentation times for some or all frames. The n-th frame shown gets the n-th packet's decoding time.
UNSTAMPED = (*RAW_FORMATS, "mpeg", "avi", "asf")
MAX_ERRORS_IN_A_ROW = 100
SUSPECT_JUMP_S = 10
IMPOSSIBLE_JUMP_S = 86_400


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


def timed(packets: Iterable[av.Packet], video: Video, first_s: float = 0) -> Iterator[tuple[av.Packet, float | None]]:
    """Each packet with its time, starting at `first_s`; None for a packet whose stamp is nonsense.

    A recorder's clock that is set back, or wraps round, carries on from the frame before. A jump forward is a gap.
    """
    frame_s = 1 / video.fps
    shift_s: float | None = None
    latest_s = first_s - frame_s
    for packet in packets:
        stamp = None if video.container in RAW_FORMATS else packet.dts if video.container in UNSTAMPED else packet.pts
        time_s = latest_s + frame_s
        if stamp is not None and packet.time_base:
            stamp_s = stamp * packet.time_base.numerator / packet.time_base.denominator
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
