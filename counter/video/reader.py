"""Decoding one part of a video at a chosen rate, and noting which of its seconds were really there."""

import heapq
import itertools
import math
from collections.abc import Iterator
from contextlib import ExitStack

import av

from analysis.base.errors import InputError, os_cause
from analysis.base.wording import note
from counter.video.choosing import FrameChooser, least_step_s
from counter.video.frame import Frame
from counter.video.index import Index, Part
from counter.video.packets import BYTE_STREAMS, Timed, fingerprint, is_unstamped, read_packets, timed
from counter.video.probe import PACKETS_TO_FIRST_FRAME, Video, open_container, picture_stream
from counter.video.spans import Span, subtract, union

MICROSECONDS = 1_000_000
MAX_PAUSE_S = 1.05  # between frames; recorders that save space go down to one frame a second
LOOK_AHEAD_PACKETS = 120
ENTRY_SEARCH_PACKETS = 2000
RUN_UP_BYTES = 65_536  # in a program stream, the tail of the frame before would take the keyframe's stamp
DEBLOCKING_CODECS = ("h264", "hevc")


class PartReader:
    """Iterate for frames, about `rate_hz` a second. Afterwards `footage` and `damage` describe what was read.

    From a damaged frame up to the next keyframe the picture cannot be trusted, so that time is no footage.

    Two shortcuts make decoding cheaper. `uneven` takes a frame early or late where that spares decoding one.
    `blocky` skips the deblocking filter, which a picture that is shrunk does not miss.
    """

    def __init__(
        self, video: Video, part: Part, rate_hz: float = float("inf"), *, uneven: bool = False, blocky: bool = False
    ) -> None:
        self._video, self._part, self._blocky = video, part, blocky
        self._step_s = least_step_s(rate_hz, video.fps)
        self._stamped = not is_unstamped(video)
        self._chooser = FrameChooser(self._step_s, min(1.5 / video.fps, 0.5 / rate_hz) if uneven else 0)
        self._times_s: list[float] = []
        self._wanted: set[float] = set()
        self._unshown_s: list[float] = []
        self._keyframe_s = part.entry_s
        self._unshown_keyframes_s: list[float] = []
        self._broken_since_s: float | None = None
        self._damage: list[Span] = []

    @property
    def damage(self) -> list[Span]:
        open_ended = [] if self._broken_since_s is None else [(self._broken_since_s, self._part.end_s)]
        return union(self._damage + open_ended)

    @property
    def footage(self) -> list[Span]:
        frame_s, end_s = 1 / self._video.fps, self._part.end_s
        frames = [(time_s, min(time_s + frame_s, end_s)) for time_s in self._times_s]
        never_shown = [(time_s, time_s + self._step_s + 1.5 * frame_s) for time_s in self._wanted]
        frames = subtract(frames, never_shown)
        spans = union(frames, bridge_s=max(MAX_PAUSE_S, 2 * frame_s) - frame_s)
        if spans and end_s - spans[-1][1] < MAX_PAUSE_S:
            spans[-1] = (spans[-1][0], end_s)
        return subtract(spans, self.damage)

    def __iter__(self) -> Iterator[Frame]:
        with ExitStack() as files:
            try:
                decoder, packets = self._enter(files)
            except (av.FFmpegError, OSError) as error:
                raise InputError(note("no-longer-readable", cause=os_cause(error)), at=self._video.path) from error
            for batch in self._batches(packets):
                if self._blocky and not decoder.is_open:
                    _spare_deblocking(decoder, batch)
                self._choose(batch)
                for packet, time_s in batch:
                    yield from self._decode(decoder, packet, time_s)
            yield from self._show(self._frames(decoder, None, self._part.end_s))

    def _enter(self, files: ExitStack) -> tuple[av.VideoCodecContext, Iterator[av.Packet]]:
        """A decoder set up from the file's start, and the packets from the part's keyframe on."""
        video, part = self._video, self._part
        container = files.enter_context(open_container(video.path, video.container))
        stream = picture_stream(container)
        if stream is None:
            raise InputError(note("video-changed"), at=video.path)
        decoder = stream.codec_context
        decoder.thread_count = 1  # the cores are busy with other parts, and an error names its own frame
        if part.first_packet:
            try:
                if video.container in BYTE_STREAMS:
                    start = max(0, part.entry - RUN_UP_BYTES * (video.container == "mpeg"))
                    skip = {"skip_initial_bytes": str(start), "analyzeduration": "100000"}
                    container = files.enter_context(open_container(video.path, video.container, **skip))
                else:
                    container.seek(part.entry, stream=stream)
                packets = read_packets(container)
                for packet in itertools.islice(packets, ENTRY_SEARCH_PACKETS):
                    by_position = video.container in BYTE_STREAMS
                    in_place = (
                        (packet.pos or 0) >= part.entry if by_position else part.entry in (packet.pts, packet.dts)
                    )
                    if in_place and packet.is_keyframe and fingerprint(packet) == part.fingerprint:
                        return decoder, itertools.chain([packet], packets)
            except av.FFmpegError:
                pass
            # Seeking fails in some damaged files. Counting packets from the start never does.
            container = files.enter_context(open_container(video.path, video.container))
        return decoder, itertools.islice(read_packets(container), part.first_packet, None)

    def _batches(self, packets: Iterator[av.Packet]) -> Iterator[list[Timed]]:
        """The part's packets, in batches that end where no later packet is shown earlier."""
        stream = timed(packets, self._video, self._part.entry_s, self._part.first_packet)
        batch: list[Timed] = []
        latest_s = -float("inf")
        for packet, time_s in itertools.islice(stream, self._part.packet_count):
            if time_s is None or time_s > latest_s:
                if len(batch) >= LOOK_AHEAD_PACKETS:
                    yield batch
                    batch = []
                latest_s = latest_s if time_s is None else time_s
            batch.append((packet, time_s))
        # In an open group of pictures, the part's last frames are stored after the next keyframe.
        keyframe = list(itertools.islice(stream, 1))
        late = list(itertools.takewhile(lambda pair: pair[1] is not None and self._is_ours(pair[1]), stream))
        yield batch + keyframe + late if late else batch

    def _is_ours(self, time_s: float) -> bool:
        return max(0, self._part.start_s) - 1e-5 <= time_s < self._part.end_s - 1e-5

    def _choose(self, batch: list[Timed]) -> None:
        stored_s = [t for packet, t in batch if t is not None and self._is_ours(t) and not packet.is_discard]
        self._times_s += sorted(stored_s)
        self._wanted.update(self._chooser.choose(stored_s))

    def _decode(self, decoder: av.VideoCodecContext, packet: av.Packet, time_s: float | None) -> Iterator[Frame]:
        if time_s is None or packet.is_corrupt:
            self._break(self._keyframe_s if time_s is None else time_s)
            return
        if packet.is_keyframe:
            if self._broken_since_s is not None:
                self._damage.append((self._broken_since_s, time_s))
            self._keyframe_s, self._broken_since_s = time_s, None
        if self._broken_since_s is not None or time_s < self._part.entry_s - 1e-5:
            return
        if self._stamped:  # a non-reference frame that is not wanted need not be decoded
            decoder.skip_frame = "DEFAULT" if time_s in self._wanted else "NONREF"
        else:
            heapq.heappush(self._unshown_s, time_s)
            self._unshown_keyframes_s += [time_s] * packet.is_keyframe
        packet.pts, packet.dts = round(time_s * MICROSECONDS), None
        yield from self._show(self._frames(decoder, packet, time_s))

    def _frames(self, decoder: av.VideoCodecContext, packet: av.Packet | None, time_s: float) -> list[av.VideoFrame]:
        try:
            return decoder.decode(packet)
        except av.FFmpegError:
            self._break(time_s)
            return []

    def _show(self, frames: list[av.VideoFrame]) -> Iterator[Frame]:
        for frame in frames:
            time_s = (frame.pts or 0) / MICROSECONDS
            if self._unshown_s:
                time_s = self._next_shown_s(time_s)
            if frame.is_corrupt:
                self._break(time_s)
            if time_s in self._wanted and not any(start <= time_s < end for start, end in self.damage):
                self._wanted.remove(time_s)
                yield Frame(time_s, frame, self._video.quarter_turns)

    def _next_shown_s(self, packet_s: float) -> float:
        """The earliest time left. Once a group of pictures begins to show, earlier frames will never come out."""
        while self._unshown_keyframes_s and self._unshown_keyframes_s[0] <= packet_s:
            keyframe_s = self._unshown_keyframes_s.pop(0)
            while len(self._unshown_s) > 1 and self._unshown_s[0] < keyframe_s:
                heapq.heappop(self._unshown_s)
        return heapq.heappop(self._unshown_s)

    def _break(self, time_s: float) -> None:
        if time_s < self._keyframe_s:  # a late frame from before the keyframe that has already ended the damage
            self._damage.append((time_s, self._keyframe_s))
        elif self._broken_since_s is None or time_s < self._broken_since_s:
            self._broken_since_s = time_s


def _spare_deblocking(decoder: av.VideoCodecContext, first_batch: list[Timed]) -> None:
    """The error grows from one keyframe to the next, so they must be no more than a batch apart."""
    keyframes = sum(packet.is_keyframe for packet, _ in first_batch)
    if decoder.name in DEBLOCKING_CODECS and (keyframes > 1 or len(first_batch) < LOOK_AHEAD_PACKETS):
        decoder.options = {"skip_loop_filter": "all"}


def read_frames(
    index: Index, start_s: float = 0, end_s: float = float("inf"), rate_hz: float = float("inf")
) -> Iterator[Frame]:
    """The frames between two times, across parts."""
    for part in index.parts:
        if part.end_s > start_s and part.start_s < end_s:
            for frame in PartReader(index.video, part, rate_hz):
                if frame.time_s >= end_s:
                    return
                if frame.time_s >= start_s:
                    yield frame


def first_frame(video: Video) -> Frame:
    """It takes no index, which would take minutes to make of a night's recording."""
    opening = Part(0, math.inf, 0, PACKETS_TO_FIRST_FRAME, 0, 0, "")
    if (frame := next(iter(PartReader(video, opening)), None)) is None:
        raise InputError(note("damaged-then", seconds=0), at=video.path)
    return frame
