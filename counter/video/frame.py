"""One decoded frame. Cropping and scaling come before colour conversion, which costs more than either."""

from dataclasses import dataclass, field
from typing import cast

import av
import cv2
import numpy as np

Shares = tuple[float, float, float, float]  # left, top, right, bottom, as shares of the upright picture
WHOLE: Shares = (0, 0, 1, 1)
PLANAR_FORMATS = ("yuv420p", "yuvj420p", "yuv422p", "yuvj422p", "yuv444p", "yuvj444p")
FULL_RANGE = 2


def _yuv_to_bgr(luma_black: float, luma_gain: float, chroma_gain: float) -> np.ndarray:
    """BT.601. HD footage would be truer in BT.709, by less than cameras differ from each other."""
    matrix = np.array([[1, 1.772, 0], [1, -0.344, -0.714], [1, 0, 1.402]]) * (luma_gain, chroma_gain, chroma_gain)
    return np.column_stack([matrix, -matrix @ (luma_black, 128, 128)])


_FROM_FULL_RANGE, _FROM_TV_RANGE = _yuv_to_bgr(0, 1, 1), _yuv_to_bgr(16, 255 / 219, 255 / 224)


@dataclass(frozen=True)
class Frame:
    time_s: float
    decoded: av.VideoFrame
    quarter_turns: int = 0
    _lumas: dict[tuple[tuple[int, int], Shares], np.ndarray] = field(default_factory=dict, compare=False, repr=False)

    def bgr(self, size: tuple[int, int], region: Shares = WHOLE) -> np.ndarray:
        """A region of the upright picture, scaled to `size` (width, height)."""
        planar = self._planar()
        yuv = cv2.merge([self.luma(size, region), *(self._cut(plane, size, region) for plane in planar.planes[1:])])
        full_range = "j" in planar.format.name or planar.color_range == FULL_RANGE
        return cv2.transform(yuv, _FROM_FULL_RANGE if full_range else _FROM_TV_RANGE)

    def luma(self, size: tuple[int, int], region: Shares = WHOLE) -> np.ndarray:
        """Brightness alone, as the video holds it: black is usually 16."""
        if (size, region) not in self._lumas:
            self._lumas[size, region] = self._cut(self._planar().planes[0], size, region)
        return self._lumas[size, region]

    def sampled_luma(self, size: tuple[int, int]) -> np.ndarray:
        """The whole picture's brightness at a grid of points: aliased, but as cheap in 4K as in any size."""
        plane = self._planar().planes[0]
        rows = np.frombuffer(cast(bytes, plane), np.uint8).reshape(plane.height, -1)[:, : plane.width]
        sampled = cv2.resize(rows, size[::-1] if self.quarter_turns % 2 else size)
        return np.ascontiguousarray(np.rot90(sampled, self.quarter_turns)) if self.quarter_turns else sampled

    def _planar(self) -> av.VideoFrame:
        return self.decoded if self.decoded.format.name in PLANAR_FORMATS else self.decoded.reformat(format="yuv420p")

    def _cut(self, plane: av.video.plane.VideoPlane, size: tuple[int, int], region: Shares) -> np.ndarray:
        rows = np.frombuffer(cast(bytes, plane), np.uint8).reshape(plane.height, -1)[:, : plane.width]
        for _ in range(self.quarter_turns):
            left, top, right, bottom = region
            region, size = (1 - bottom, left, 1 - top, right), (size[1], size[0])
        x0, y0, x1, y1 = (round(share * side) for share, side in zip(region, rows.shape[::-1] * 2, strict=True))
        cut = shrink(rows[y0 : max(y1, y0 + 1), x0 : max(x1, x0 + 1)], size)
        return np.ascontiguousarray(np.rot90(cut, self.quarter_turns)) if self.quarter_turns else cut


def shrink(picture: np.ndarray, size: tuple[int, int]) -> np.ndarray:
    """Resize without aliasing. OpenCV averages areas quickly only by a factor of two, so get there first."""
    if picture.shape[1] <= 1.6 * size[0]:
        return cv2.resize(picture, size)
    return cv2.resize(shrink(picture, (2 * size[0], 2 * size[1])), size, interpolation=cv2.INTER_AREA)
