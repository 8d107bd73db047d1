"""Writing video that any browser plays."""

from collections.abc import Iterable
from fractions import Fraction
from pathlib import Path

import av
import cv2
import numpy as np

from analysis.base.files import replacing

MILLISECOND = Fraction(1, 1000)


def write_mp4(pictures: Iterable[tuple[float, np.ndarray]], size: tuple[int, int], fps: float, path: Path) -> None:
    """H.264 with its index in front, from BGR pictures and their times in seconds."""
    with (
        replacing(path) as partial,
        av.open(f"file:{partial}", "w", format="mp4", options={"movflags": "+faststart"}) as mp4,
    ):
        stream = mp4.add_stream("libx264", Fraction(fps).limit_denominator(1001), {"preset": "veryfast", "crf": "25"})
        encoder = stream.codec_context
        encoder.width, encoder.height = size
        encoder.pix_fmt = "yuv420p"
        encoder.time_base = stream.time_base = MILLISECOND
        last_ms = -1
        for time_s, picture in pictures:
            frame = av.VideoFrame.from_ndarray(picture, format="bgr24")
            frame.pts = last_ms = max(round(time_s * 1000), last_ms + 1)
            frame.time_base = MILLISECOND
            mp4.mux(stream.encode(frame))
        mp4.mux(stream.encode())


def jpeg_bytes(picture: np.ndarray, quality: int = 90) -> bytes:
    return cv2.imencode(".jpg", picture, [cv2.IMWRITE_JPEG_QUALITY, quality])[1].tobytes()
