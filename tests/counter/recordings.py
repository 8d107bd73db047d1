"""Real video files for tests, written with PyAV."""

from fractions import Fraction

import av
import numpy as np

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
    """Extras: `params` for the encoder, `muxing` options, `rotation` in degrees, `pixel_shape`, `pix_fmt`."""
    options = {key: value.format(keyframe_every) for key, value in CODEC_OPTIONS.get(codec, {}).items()}
    if "params" in extras:
        options[f"{codec[3:]}-params"] += ":" + extras["params"]
    tick = Fraction(1, 1000) if times_s is not None else 1 / Fraction(fps)
    with av.open(str(path), "w", format=container, options=extras.get("muxing", {})) as output:
        stream = output.add_stream(codec, Fraction(fps), options)
        for number, picture in enumerate(pictures):
            if not number:
                stream.height, stream.width = picture.shape[:2]
                stream.pix_fmt = extras.get("pix_fmt", "yuv420p")
                stream.codec_context.time_base, stream.codec_context.gop_size = tick, keyframe_every
                if "rotation" in extras:
                    stream.set_display_rotation(extras["rotation"])
                if "pixel_shape" in extras:
                    stream.codec_context.sample_aspect_ratio = extras["pixel_shape"]
            frame = av.VideoFrame.from_ndarray(np.ascontiguousarray(picture), format="bgr24")
            frame.pts, frame.time_base = number if times_s is None else round(times_s[number] * 1000), tick
            output.mux(stream.encode(frame))
        output.mux(stream.encode())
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
