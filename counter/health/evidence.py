"""Statistics and stills of the picture, taken while its frames are decoded, from which faults are found later."""

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import cv2
import numpy as np

from analysis.base.files import open_patiently, replacing
from counter.health.sway import SwayMeter, slid
from counter.video.frame import Frame

SAMPLE_SIZE, STILL_SIZE = (256, 144), (128, 72)
BAND = slice(24, 120)  # rows of the sample; recorders print their clock and name above and below
CELLS, TILES = (64, 24), (8, 4)  # across and down the band
CELL_COUNT, TILE_COUNT = CELLS[0] * CELLS[1], TILES[0] * TILES[1]
MOVED_LEVEL = 8  # of 255
LIVELY_SHARE = 0.02  # of a tile's points
MOVING_SHARE = 0.2  # of a box's cells
SURE_SCORE = 0.35
JERK_SHARE = 0.25  # of the cells: with so many changed, the camera may have moved
WHITE_LEVEL, WASHED_OUT_LEVEL = 230, 234  # white is 235 in most video
WASH_CELLS = (64, 36)
STILL_S = 4.0
FRAMES_IN_A_STILL = 5
STILL_QUALITY = 55
GAP_S = 2.5  # between frames; beyond this, nothing is known of how the picture got from one to the other


class FrameSigns(NamedTuple):
    """What is noted of one frame."""

    time_s: float
    level: int  # the median brightness of the road, which is what is searched round the lines
    spread: int  # from the darkest twentieth to the brightest
    white_percent: int  # of the road
    moved: int  # cells that differ plainly from the frame before
    lively: int  # tiles that differ at all, as a sensor's noise makes them
    vehicles: int
    moving: int  # vehicles in whose box the picture moved
    shift_x: float = 0  # of the whole picture since the part's first frame, in shares of its width and height
    shift_y: float = 0
    lost: bool = False  # whether optical flow failed to tie this frame to those before
    road_spread: int = 0
    road_moved: int = 0
    road_lively: int = 0


_WIDE_FIELDS = {"time_s": "f8", "moved": "u2", "road_moved": "u2", "shift_x": "f4", "shift_y": "f4"}
MOMENT = np.dtype([(name, _WIDE_FIELDS.get(name, "u1")) for name in FrameSigns._fields])
STILL = np.dtype(
    [
        ("start_s", "f8"),
        ("end_s", "f8"),
        ("colour", "u1"),
        ("jpeg_end", "u4"),
        ("washed_out", "u1", math.prod(WASH_CELLS) // 8),
    ]
)


@dataclass(frozen=True)
class Evidence:
    """Of one part. A still is the median of a few seconds, which leaves out most of what moved.

    The frames of a still are aligned to its first, so that it is sharp even if the camera sways.
    """

    moments: np.ndarray
    stills: np.ndarray
    jpegs: np.ndarray
    end_cells: np.ndarray  # of the first and the last frame, to compare with the neighbouring parts
    first_boxes: np.ndarray  # in cells

    @classmethod
    def empty(cls) -> "Evidence":
        cells = np.zeros((0, *CELLS[::-1]), np.uint8)
        return cls(np.zeros(0, MOMENT), np.zeros(0, STILL), np.zeros(0, np.uint8), cells, np.zeros((0, 4), int))

    @classmethod
    def load(cls, path: Path) -> "Evidence":
        with open_patiently(path) as file, np.load(file) as arrays:
            return cls(**arrays)

    def save(self, path: Path) -> None:
        with replacing(path) as partial, partial.open("wb") as file:
            np.savez_compressed(file, **vars(self))

    def picture(self, number: int) -> np.ndarray:
        start = self.stills["jpeg_end"][number - 1] if number else 0
        return np.asarray(cv2.imdecode(self.jpegs[start : self.stills["jpeg_end"][number]], cv2.IMREAD_GRAYSCALE))

    def washed_out(self, number: int) -> np.ndarray:
        """Which cells of a still's whole picture have lost all detail to the light."""
        return np.unpackbits(self.stills["washed_out"][number]).reshape(WASH_CELLS[::-1])


class EvidenceRecorder:
    """Takes the frames of one part in turn. `roads` are the boxes that are searched, by default the whole picture."""

    def __init__(
        self, start_s: float, end_s: float, picture_size: tuple[int, int], roads: Sequence[Sequence[int]] = ()
    ) -> None:
        self._road = _road_in_sample(np.reshape(roads or (0, 0, *picture_size), (-1, 4)) / np.tile(picture_size, 2))
        self._last_road: tuple[np.ndarray, np.ndarray] | None = None
        self._washed_out: list[np.ndarray] = []
        self._start_s, self._picture_size = start_s, picture_size
        self._still_s = max(end_s - start_s, 1e-3) / max(1, round((end_s - start_s) / STILL_S))
        self._moments: list[tuple[Any, ...]] = []
        self._stills: list[tuple[float, float, int]] = []
        self._jpegs: list[np.ndarray] = []
        self._samples: list[np.ndarray] = []
        self._still_number, self._sway, self._still_shift = -1, SwayMeter(), np.zeros(2)
        self._boxes = np.zeros((0, 4), int)
        self._first: tuple[np.ndarray, np.ndarray] | None = None
        self._last: tuple[np.ndarray, np.ndarray] | None = None

    def see(self, frame: Frame, boxes: np.ndarray | None) -> None:
        """`boxes` are those with SURE_SCORE. A frame that was not searched, because nothing had changed, has none."""
        sample = frame.sampled_luma(SAMPLE_SIZE)
        points = sample[BAND]
        cells = cv2.resize(points, CELLS, interpolation=cv2.INTER_AREA)
        if boxes is not None:
            self._boxes = self._in_cells(boxes)
        last_points, last_cells = self._last or (points, cells)
        moved, moving = movement(last_cells, cells, self._boxes)
        level, white_percent, *of_the_road = self._see_road(sample[self._road])
        vehicles = self._boxes * (SAMPLE_SIZE[0] // CELLS[0])
        self._sway.see(frame.time_s, points, vehicles, has_changed=moved > JERK_SHARE * CELL_COUNT)
        signs = (
            level,
            _brightness(cells)[1],
            white_percent,
            moved,
            _lively_tiles(last_points, points),
            len(self._boxes),
            moving,
        )
        self._moments.append((frame.time_s, *signs, *self._sway.shift / SAMPLE_SIZE, self._sway.is_lost, *of_the_road))
        self._first, self._last = self._first or (cells, self._boxes), (points, cells)
        self._add_to_still(frame, sample)

    def evidence(self) -> Evidence:
        if not (self._first and self._last):
            return Evidence.empty()
        self._close_still()
        ends = itertools.accumulate(map(len, self._jpegs))
        stills = np.array(
            [(*still, *rest) for still, *rest in zip(self._stills, ends, self._washed_out, strict=True)], STILL
        )
        moments, cells = np.sort(np.array(self._moments, MOMENT)), np.stack([self._first[0], self._last[1]])
        return Evidence(moments, stills, np.concatenate(self._jpegs), cells, self._first[1])

    def _see_road(self, points: np.ndarray) -> tuple[int, ...]:
        size = (max(1, points.shape[1] * CELLS[0] // SAMPLE_SIZE[0]), max(1, len(points) * CELLS[0] // SAMPLE_SIZE[0]))
        cells = cv2.resize(points, size, interpolation=cv2.INTER_AREA)
        (last_points, last_cells), self._last_road = self._last_road or (points, cells), (points, cells)
        level, spread = _brightness(cells)
        white_percent = 100 * int(np.count_nonzero(cells >= WHITE_LEVEL)) // cells.size
        moved = movement(last_cells, cells, np.zeros((0, 4), int))[0]
        return level, white_percent, spread, moved, _lively_tiles(last_points, points)

    def _in_cells(self, boxes: np.ndarray) -> np.ndarray:
        points = boxes[:255] / np.tile(self._picture_size, 2) * np.tile(SAMPLE_SIZE, 2) - (0, BAND.start) * 2
        cells = np.round(points * CELLS[0] / SAMPLE_SIZE[0]).clip(0, CELLS * 2).astype(int)
        return cells[(cells[:, 2:] > cells[:, :2]).all(axis=1)]

    def _add_to_still(self, frame: Frame, sample: np.ndarray) -> None:
        number, into_s = divmod(frame.time_s - self._start_s, self._still_s)
        if number > self._still_number:
            self._close_still()
            self._still_number, end_s = int(number), self._start_s + (number + 1) * self._still_s
            colour = int(np.ptp(frame.bgr((32, 18)), axis=2).std() * 4)  # a tint is no colour
            self._stills.append((frame.time_s, end_s, min(colour, 255)))
            self._still_shift = self._sway.shift
        if not self._samples or into_s >= len(self._samples) * self._still_s / FRAMES_IN_A_STILL:
            aligned = slid(sample, self._still_shift - self._sway.shift, cv2.BORDER_REPLICATE)
            self._samples.append(cv2.resize(aligned, STILL_SIZE, interpolation=cv2.INTER_AREA))

    def _close_still(self) -> None:
        if self._samples:
            quality = [cv2.IMWRITE_JPEG_QUALITY, STILL_QUALITY, cv2.IMWRITE_JPEG_OPTIMIZE, 1]
            still = _median(self._samples)
            self._jpegs.append(cv2.imencode(".jpg", _stretched(still), quality)[1].ravel())
            cells = cv2.resize(still, WASH_CELLS, interpolation=cv2.INTER_AREA)
            self._washed_out.append(np.packbits(cells >= WASHED_OUT_LEVEL))
            self._samples = []


def _road_in_sample(boxes: np.ndarray) -> tuple[slice, slice]:
    """Boxes are in shares of the picture. The rows of a recorder's clock are left out, unless they are most of it."""
    left, top = np.floor(boxes[:, :2].min(axis=0).clip(0, 0.95) * SAMPLE_SIZE).astype(int)
    right, bottom = np.ceil(boxes[:, 2:].max(axis=0).clip(0.05, 1) * SAMPLE_SIZE).astype(int)
    rows = slice(max(top, BAND.start), min(bottom, BAND.stop))
    return rows if 2 * (rows.stop - rows.start) > bottom - top else slice(top, bottom), slice(left, right)


def _brightness(cells: np.ndarray) -> tuple[int, int]:
    """The median, and the spread."""
    dark, level, bright = np.sort(cells, None, "stable")[[cells.size // 20, cells.size // 2, -cells.size // 20]]
    return int(level), int(bright - dark)


def _lively_tiles(before: np.ndarray, after: np.ndarray) -> int:
    differing = cv2.resize(cv2.compare(after, before, cv2.CMP_NE), TILES, interpolation=cv2.INTER_AREA)
    return int(np.count_nonzero(differing > 255 * LIVELY_SHARE))


def _median(pictures: list[np.ndarray]) -> np.ndarray:
    """By a bubble sort of whole pictures, which for so few is ten times as fast as NumPy's."""
    for end in range(len(pictures) - 1, 0, -1):
        for low in range(end):
            pictures[low : low + 2] = np.minimum(*pictures[low : low + 2]), np.maximum(*pictures[low : low + 2])
    return pictures[len(pictures) // 2]


def _stretched(picture: np.ndarray) -> np.ndarray:
    """JPEG would flatten what little there is to see at night."""
    mean, deviation = (float(value[0, 0]) for value in cv2.meanStdDev(picture))
    gain = min(4, max(1, 35 / max(deviation, 1)))
    return picture if gain == 1 else cv2.addWeighted(picture, gain, picture, 0, 110 - gain * mean)


def movement(before: np.ndarray, after: np.ndarray, boxes: np.ndarray) -> tuple[int, int]:
    """How many cells moved from one frame to the next, and how many of the later frame's vehicles."""
    moved = cv2.absdiff(before, after) > MOVED_LEVEL
    if not (count := int(np.count_nonzero(moved))):
        return 0, 0
    insides = (moved[top:bottom, left:right] for left, top, right, bottom in boxes.tolist())
    return count, sum(int(np.count_nonzero(inside)) >= max(2, MOVING_SHARE * inside.size) for inside in insides)
