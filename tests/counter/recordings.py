"""Real video files for tests, written with PyAV."""

import datetime as dt
import struct
from fractions import Fraction

import av
import numpy as np

from counter.video import spans
from counter.video.index import index_video
from counter.video.probe import probe
from counter.video.reader import PartReader

SIZE = (192, 128)
BITS = 12
CODEC_OPTIONS = {
    "libx264": {"preset": "veryfast", "x264-params": "keyint={0}:min-keyint={0}:scenecut=0:threads=1"},
    "libx265": {
        "preset": "ultrafast",
        "x265-params": "keyint={0}:scenecut=0:log-level=none:pools=none:frame-threads=1",
    },
}


def write_video(path, pictures, fps=10, codec="libx264", container=None, times_s=None, keyframe_every=10, **extras):
    """Extras: `params` for the encoder, `muxing` options, `rotation` in degrees, `pixel_shape`, `pix_fmt`,
    `b_frames` for other encoders than x264 and x265, and `sound`, the name of an audio codec."""
    options = {key: value.format(keyframe_every) for key, value in CODEC_OPTIONS.get(codec, {}).items()}
    if "params" in extras:
        options[f"{codec[3:]}-params"] += ":" + extras["params"]
    if "b_frames" in extras:
        options["bf"] = str(extras["b_frames"])
    tick = Fraction(1, 1000) if times_s is not None else 1 / Fraction(fps)
    with av.open(str(path), "w", format=container, options=extras.get("muxing", {})) as output:
        stream = output.add_stream(codec, Fraction(fps), options)
        sound = output.add_stream(extras["sound"], 32_000, layout="mono") if "sound" in extras else None
        for number, picture in enumerate(pictures):
            if not number:
                stream.codec_context.height, stream.codec_context.width = picture.shape[:2]
                stream.codec_context.pix_fmt = extras.get("pix_fmt", "yuv420p")
                stream.codec_context.time_base, stream.codec_context.gop_size = tick, keyframe_every
                if "pixel_shape" in extras:
                    stream.codec_context.sample_aspect_ratio = extras["pixel_shape"]
            frame = av.VideoFrame.from_ndarray(np.ascontiguousarray(picture), format="bgr24")
            frame.pts, frame.time_base = number if times_s is None else round(times_s[number] * 1000), tick
            output.mux(stream.encode(frame))
            if sound:
                silence = av.AudioFrame.from_ndarray(np.zeros((1, int(32_000 / fps)), np.int16), "s16", "mono")
                silence.sample_rate, silence.pts = 32_000, number * silence.samples
                output.mux(sound.encode(silence))
        output.mux(stream.encode())
    if "rotation" in extras:  # older versions of PyAV cannot write an MP4's display matrix
        content, turn = bytearray(path.read_bytes()), np.radians(extras["rotation"])
        cos, sin = round(65536 * np.cos(turn)), round(65536 * np.sin(turn))
        struct.pack_into(">5i", content, content.rindex(b"tkhd") + 44, cos, -sin, 0, sin, cos)
        path.write_bytes(content)
    return path


def write_dav(path, source, clock_s, counter_ms=None, sound=False):
    """The frames of a transport stream as a Dahua recorder frames them, each at its second of `clock_s`.

    The counter of milliseconds follows the clock, and wraps after three seconds, unless it is given.
    """
    counter_ms = np.round(1000 * np.array(clock_s)) - 3000 if counter_ms is None else counter_ms

    def framed(kind, number, facts, content):
        at = dt.datetime(2026, 2, 28, 23, 59, 58) + dt.timedelta(seconds=float(clock_s[number]))
        fields = zip(
            (at.year - 2000, at.month, at.day, at.hour, at.minute, at.second), (26, 22, 17, 12, 6, 0), strict=True
        )
        size, clock = 32 + len(facts) + len(content), sum(value << shift for value, shift in fields)
        header = struct.pack(
            "<4sB3xIIIHBx", b"DHAV", kind, number, size, clock, int(counter_ms[number]) % 65536, len(facts)
        )
        return header + facts + content + struct.pack("<4sI", b"dhav", size)

    with av.open(str(source)) as container, path.open("wb") as file:
        stream = container.streams.video[0]
        codec = stream.codec_context
        size, codec_number = (codec.width // 8, codec.height // 8), {"h264": 8, "hevc": 12}[codec.name]
        facts = bytes([0x80, 0, *size, 0x81, 0, codec_number, round(float(stream.average_rate))])
        for number, packet in enumerate(packet for packet in container.demux(stream) if packet.size):
            file.write(framed(0xFD if packet.is_keyframe else 0xFC, number, facts, bytes(packet)))
            if sound:
                file.write(framed(0xF0, number, bytes([0x83, 1, 0x0E, 2]), bytes(320)))
    return path


def numbered(count):
    """Pictures whose upper half spells their number in stripes, over moving texture."""
    texture = (
        np.random.default_rng(0).integers(0, 255, (SIZE[1] // 4, SIZE[0] // 4, 3), np.uint8).repeat(4, 0).repeat(4, 1)
    )
    for number in range(count):
        picture = np.roll(texture, 3 * number, axis=1)
        picture[: SIZE[1] // 2] = (255 * (number >> np.arange(BITS) & 1)).repeat(SIZE[0] // BITS)[:, None]
        yield picture


def number_in(frame):
    stripes = frame.bgr(SIZE)[SIZE[1] // 4, SIZE[0] // BITS // 2 :: SIZE[0] // BITS, 1]
    return int((stripes > 128) @ (1 << np.arange(BITS)))


def read(path, fps=None, rate_hz=float("inf"), part_s=2, **shortcuts):
    """Each frame's number and time, and the spans of footage, read part by part."""
    index = index_video(probe(path, fps), part_s)
    readers = [PartReader(index.video, part, rate_hz, **shortcuts) for part in index.parts]
    frames = {number_in(frame): frame.time_s for reader in readers for frame in reader}
    return frames, spans.union([span for reader in readers for span in reader.footage], 0.001), index
