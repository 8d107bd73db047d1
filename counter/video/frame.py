"""One decoded frame. Cropping and scaling come before colour conversion, which costs more than either."""

from collections.abc import Callable
from typing import cast

import av
import cv2
import numpy as np

Shares = tuple[float, float, float, float]  # left, top, right, bottom, as shares of the upright picture
Scale = Callable[[np.ndarray, tuple[int, int]], np.ndarray]
WHOLE: Shares = (0, 0, 1, 1)
PLANAR_FORMATS = ("yuv420p", "yuvj420p", "yuv422p", "yuvj422p", "yuv444p", "yuvj444p")
FULL_RANGE = 2


def _yuv_to_bgr(luma_black: float, luma_gain: float, chroma_gain: float) -> np.ndarray:
    """BT.601. HD footage would be truer in BT.709, by less than cameras differ from each other."""
    matrix = np.array([[1, 1.772, 0], [1, -0.344, -0.714], [1, 0, 1.402]]) * (luma_gain, chroma_gain, chroma_gain)
    return np.column_stack([matrix, -matrix @ (luma_black, 128, 128)])


_FROM_FULL_RANGE, _FROM_TV_RANGE = _yuv_to_bgr(0, 1, 1), _yuv_to_bgr(16, 255 / 219, 255 / 224)


class Frame:
    def __init__(self, time_s: float, decoded: av.VideoFrame, quarter_turns: int = 0) -> None:
        self.time_s, self._decoded, self._quarter_turns = time_s, decoded, quarter_turns

    def bgr(self, size: tuple[int, int], region: Shares = WHOLE) -> np.ndarray:
        """A region of the upright picture, scaled to `size` (width, height)."""
        planar = self._planar
        yuv = cv2.merge([self._cut(plane, size, region, shrink) for plane in planar.planes])
        full_range = "j" in planar.format.name or planar.color_range == FULL_RANGE
        return cv2.transform(yuv, _FROM_FULL_RANGE if full_range else _FROM_TV_RANGE)

    def luma(self, size: tuple[int, int], region: Shares = WHOLE) -> np.ndarray:
        """Brightness alone, as the video holds it: black is usually 16."""
        return self._cut(self._planar.planes[0], size, region, shrink)

    def sampled_luma(self, size: tuple[int, int], region: Shares = WHOLE) -> np.ndarray:
        """Brightness at a grid of points: aliased, but as cheap in 4K as in any size."""
        return self._cut(self._planar.planes[0], size, region, cv2.resize)

    @property
    def _planar(self) -> av.VideoFrame:
        if self._decoded.format.name not in PLANAR_FORMATS:
            self._decoded = self._decoded.reformat(format="yuv420p")
        return self._decoded

    def _cut(self, plane: av.video.plane.VideoPlane, size: tuple[int, int], region: Shares, scale: Scale) -> np.ndarray:
        rows = np.frombuffer(cast(bytes, plane), np.uint8).reshape(plane.height, -1)[:, : plane.width]
        for _ in range(self._quarter_turns):
            left, top, right, bottom = region
            region, size = (1 - bottom, left, 1 - top, right), (size[1], size[0])
        x0, y0, x1, y1 = (round(share * side) for share, side in zip(region, rows.shape[::-1] * 2, strict=True))
        cut = scale(rows[y0 : max(y1, y0 + 1), x0 : max(x1, x0 + 1)], size)
        return np.ascontiguousarray(np.rot90(cut, self._quarter_turns)) if self._quarter_turns else cut


def shrink(picture: np.ndarray, size: tuple[int, int]) -> np.ndarray:
    """Resize without aliasing. OpenCV averages areas quickly only by a factor of two, so get there first."""
    if picture.shape[1] <= 1.6 * size[0]:
        return cv2.resize(picture, size)
    return cv2.resize(shrink(picture, (2 * size[0], 2 * size[1])), size, interpolation=cv2.INTER_AREA)
