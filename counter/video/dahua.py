"""The times of the frames in a Dahua recording (.dav), read from the header in front of each.

A header holds the wall clock to the second, and a millisecond counter that wraps every 65.5 s. FFmpeg rounds a frame
down to its whole second whenever the second changes or reading begins, so its times depend on where it began.
"""

import datetime as dt
import struct
from collections.abc import Iterable, Iterator
from typing import BinaryIO, NamedTuple

import av

from analysis.base.files import open_patiently
from counter.video.probe import Video

DAHUA = "dhav"
HEADER = struct.Struct("<4s4xI4xIH")  # mark, frame number, wall clock, counter
COUNTER_WRAP_MS = 65_536
AGREEMENT_MS = 2000  # the wall clock's rounding, and a small correction by a time server


class _Header(NamedTuple):
    frame_number: int
    clock_ms: int
    counter_ms: int


def dahua_stamps(packets: Iterable[av.Packet], video: Video) -> Iterator[tuple[av.Packet, float | None]]:
    """Each packet with its seconds since the first. Times are reckoned from the last keyframe, where parts begin."""
    keyframe = previous = None
    keyframe_ms = 0.0
    with open_patiently(video.path) as file:
        for packet in packets:
            if (header := _read_header(file, packet.pos)) is None:
                yield packet, None
                continue
            if keyframe is None or previous is None:
                keyframe = previous = header
            time_ms = keyframe_ms + _elapsed_ms(
                keyframe, previous, header, packet.is_keyframe, video.fps * video.speed_up
            )
            if packet.is_keyframe:
                keyframe, keyframe_ms = header, time_ms
            previous = header
            yield packet, time_ms / 1000


def _elapsed_ms(keyframe: _Header, previous: _Header, header: _Header, is_keyframe: bool, fps: float) -> float:
    by_clock = header.clock_ms - keyframe.clock_ms
    by_counter: float = (header.counter_ms - keyframe.counter_ms) % COUNTER_WRAP_MS
    if not by_counter:  # some recorders never move it
        by_counter = (header.frame_number - keyframe.frame_number) * 1000 / fps
    unwrapped = by_counter + COUNTER_WRAP_MS * round((by_clock - by_counter) / COUNTER_WRAP_MS)
    if abs(unwrapped - by_clock) <= AGREEMENT_MS:
        return unwrapped
    # The clock was set, or the recorder started again. Only a keyframe can follow a pause, and a pause must show.
    runs_on = (header.counter_ms - previous.counter_ms) % COUNTER_WRAP_MS <= AGREEMENT_MS
    return by_counter if not is_keyframe or (runs_on and by_clock < by_counter) else by_clock


def _read_header(file: BinaryIO, position: int | None) -> _Header | None:
    if position is None:
        return None
    file.seek(position)
    try:
        mark, frame_number, clock, counter_ms = HEADER.unpack(file.read(HEADER.size))
    except struct.error:
        return None
    return _Header(frame_number, _clock_ms(clock), counter_ms) if mark == b"DHAV" else None


def _clock_ms(clock: int) -> int:
    """From the top, the bits are 6 for the year since 2000, 4 the month, 5 the day, 5 the hour, and 6 and 6."""
    month = min(max(clock >> 22 & 15, 1), 12)  # a clock that was never set says 0
    days = dt.date(2000 + (clock >> 26), month, 1).toordinal() + (clock >> 17 & 31)
    return 1000 * (((days * 24 + (clock >> 12 & 31)) * 60 + (clock >> 6 & 63)) * 60 + (clock & 63))
