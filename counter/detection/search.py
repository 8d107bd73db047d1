"""Searching the views of a frame, and skipping those in which nothing has changed."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace

import cv2
import numpy as np

from counter.detection.boxes import extents, overlaps, shares_inside
from counter.detection.detections import Detections, Searched
from counter.detection.detector import Detector
from counter.detection.kinds import KINDS
from counter.detection.plan import View
from counter.detection.second_look import CROP_PX, LookSchedule, crop_regions
from counter.video.frame import Frame, Shares, shrink

EDGE_PX = 3  # a box this near the edge of a view is taken to be cut off by it
CHANGE_LEVEL = 10  # of 255, in a picture a quarter the size of the view
CHANGED_PIXELS = 3
STILL_REPEAT_S = 0.5
PLAIN_SCORE = 0.5
DISTANT_STEPS = 1.5  # calm steps. After more, the tracker would give up a new track
CALM_SHIFT = 0.8  # in the box's own widths and heights


class Search:
    """Finds the road users in the successive frames of one part of a video."""

    def __init__(
        self,
        detector: Detector,
        views: Sequence[View],
        picture_size: tuple[int, int],
        calm_rate_hz: float = math.inf,
        least_s: float = 0,
    ) -> None:
        """About `least_s` passes between two searches, however fast the traffic is."""
        self._detector, self._views, self._picture_size = detector, views, picture_size
        self._calm_step_s, self._least_s = 1 / calm_rate_hz, least_s
        self._found: dict[float, Detections] = {}
        self._searched: dict[View, tuple[np.ndarray, Detections]] = {}
        self._reported = dict.fromkeys(views, (-math.inf, Detections.empty()))
        self._reported_s = -math.inf
        self._may_wait_until_s: dict[View, float] = {}
        self._offered_s = (-math.inf, -math.inf)
        self._safe_step_s = 0.0
        self._look_schedule = LookSchedule()

    def __call__(self, frame: Frame) -> Detections | None:
        """None for a frame that is not needed, or repeats the last: its boxes would say that traffic had stopped."""
        elapsed_s, step_s = frame.time_s - self._reported_s, (frame.time_s - self._offered_s[0]) / 2  # steps alternate
        self._offered_s = self._offered_s[1], frame.time_s
        if elapsed_s + step_s <= self._safe_step_s or elapsed_s + min(step_s, elapsed_s) / 2 < self._least_s:
            return None
        next_s = frame.time_s + max(self._safe_step_s - step_s / 2, step_s)
        views = [view for view in self._views if next_s > self._may_wait_until_s.get(view, -math.inf)]
        changed = [self._refresh(frame, view) for view in views]
        if not any(changed) and elapsed_s < STILL_REPEAT_S:
            return None
        found, self._reported_s = merge_views([self._searched[view][1] for view in views]), frame.time_s
        self._plan_next(views, frame.time_s)
        looks, due = np.zeros_like(found.looks), self._look_schedule.due(found, frame.time_s)
        looks[due] = look_again(self._detector, frame, found.boxes[due], self._picture_size)
        self._found[frame.time_s] = replace(found, times_s=np.full(len(found), frame.time_s), looks=looks)
        return self._found[frame.time_s]

    @property
    def so_far(self) -> Searched:
        times_s = sorted(self._found)
        return Detections.join([self._found[time_s] for time_s in times_s]), np.array(times_s)

    def through(self, frames: Iterable[Frame]) -> Searched:
        for frame in frames:
            self(frame)
        return self.so_far

    def _plan_next(self, views: Sequence[View], time_s: float) -> None:
        self._safe_step_s = self._calm_step_s
        for view in views:
            (before_s, before), now = self._reported[view], self._searched[view][1]
            self._reported[view], overlapping_s = (time_s, now), _overlapping_for_s(before, now, time_s - before_s)
            if view.is_distant:
                self._may_wait_until_s[view] = time_s + min(DISTANT_STEPS * self._calm_step_s, overlapping_s)
            else:
                self._safe_step_s = min(self._safe_step_s, overlapping_s)

    def _refresh(self, frame: Frame, view: View) -> bool:
        luma = frame.sampled_luma(view.size, _shares(view, self._picture_size))
        glance = shrink(luma, (view.size[0] // 4, view.size[1] // 4))
        if view in self._searched:
            difference = cv2.absdiff(glance, self._searched[view][0])
            level = CHANGE_LEVEL * min(1, max(0.4, float(cv2.mean(glance)[0]) / 100))  # dark pictures change less
            if np.count_nonzero(difference > level) < CHANGED_PIXELS:
                return False
        self._searched[view] = glance, search_view(self._detector, frame, view, self._picture_size)
        return True


def _overlapping_for_s(before: Detections, now: Detections, elapsed_s: float) -> float:
    """How long every vehicle in plain view will still overlap its present box."""
    boxes = now.boxes[(now.scores.max(axis=1) > PLAIN_SCORE) & ~now.cut.any(axis=1)]
    if not len(boxes) or not len(before):
        return 0
    shifts = abs(boxes[:, None] - before.boxes) / np.tile(extents(boxes), 2)[:, None]
    nearest = (shifts.sum(axis=2) / 2).min(axis=1)
    return elapsed_s * CALM_SHIFT / max(float(nearest.max()), 1e-3)


def _shares(view: View, picture_size: tuple[int, int]) -> Shares:
    (left, top, right, bottom), (width, height) = view.region, picture_size
    return left / width, top / height, right / width, bottom / height


def search_view(detector: Detector, frame: Frame, view: View, picture_size: tuple[int, int]) -> Detections:
    picture = frame.bgr(view.size, _shares(view, picture_size))
    boxes, scores = detector(picture)
    cut = np.hstack([boxes[:, :2] < EDGE_PX, boxes[:, 2:] > np.subtract(view.size, EDGE_PX)])
    corner, extent = view.region[:2], np.subtract(view.region[2:], view.region[:2])
    placed = (boxes * np.tile(extent / view.size, 2) + np.tile(corner, 2)).astype(np.float32)
    return Detections(
        np.full(len(boxes), frame.time_s), placed, scores, cut, _colours(picture, boxes), np.zeros_like(scores)
    )


def look_again(detector: Detector, frame: Frame, boxes: np.ndarray, picture_size: tuple[int, int]) -> np.ndarray:
    """The second look at each box, or zeros if the model has none. Beyond the picture, its edge is repeated."""
    if not (detector.has_second_look and len(boxes)):
        return np.zeros((len(boxes), len(KINDS)), np.float32)
    regions, crops = crop_regions(boxes), []
    for region, inside in zip(regions, regions.clip(0, picture_size * 2), strict=True):
        left, top, right, bottom = (abs(inside - region) * np.tile(CROP_PX / extents(region), 2)).astype(int).tolist()
        crop = frame.bgr(
            (CROP_PX - left - right, CROP_PX - top - bottom), tuple((inside / (picture_size * 2)).tolist())
        )
        crops.append(cv2.copyMakeBorder(crop, top, bottom, left, right, cv2.BORDER_REPLICATE))
    return detector.second_look(np.stack(crops))


def _colours(picture: np.ndarray, boxes: np.ndarray) -> np.ndarray:
    """Sampled on a grid in the middle of each box, where there is least background."""
    across, down = np.linspace(0.3, 0.7, 5), np.linspace(0.15, 0.85, 10)
    xs = (boxes[:, :1] + across * (boxes[:, 2:3] - boxes[:, :1])).astype(int)
    ys = (boxes[:, 1:2] + down * (boxes[:, 3:4] - boxes[:, 1:2])).astype(int)
    samples = picture[ys[:, :, None], xs[:, None, :]].reshape(len(boxes), 2, 25, 3)
    return samples.mean(axis=2).reshape(len(boxes), 6).astype(np.uint8)


def merge_views(views: Sequence[Detections]) -> Detections:
    """Where views overlap, keep each vehicle's best box: a whole one before a cut one, then the surer."""
    found = Detections.join(views)
    if len(views) < 2:
        return found
    view_of = np.repeat(np.arange(len(views)), [len(view) for view in views])
    is_cut = found.cut.max(axis=1)
    piece_of = (shares_inside(found.boxes, found.boxes) > 0.7) & is_cut[:, None]
    same = ((overlaps(found.boxes, found.boxes) > 0.45) | piece_of) & (view_of[:, None] != view_of)
    kept = np.zeros(len(found), bool)
    for index in np.argsort(found.cut.sum(axis=1) - found.scores.max(axis=1), kind="stable"):
        kept[index] = not (same[index] & kept).any()
    return found[kept]
