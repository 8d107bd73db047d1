"""Tracks that are no vehicle of their own: a second box on the same vehicle, or something that it carries."""

from collections.abc import Callable

import numpy as np

from counter.boxes import areas, extents, sizes
from counter.tracking.matching import two_wheeled_share
from counter.tracking.track import Track, starting_within

MOMENTS = 7
MIN_USUAL_INSIDE, MIN_INSIDE = 0.8, 0.55  # shares of the smaller box
MIN_SIZE_RATIO = {"same kind": 0.55, "other kind": 0.8}
LOAD_HEIGHT = 0.12  # how far above the carrier's foot, in its heights
LOAD_SCORE, LOAD_SIZE = 0.6, 0.7
QUEUE_SHIFT = 0.08  # of the height
LOAD_TIME_SHARE = 0.6


def without_doubles(tracks: list[Track]) -> list[Track]:
    """Takes and gives tracks in order of their start."""
    starts_s, ends_s = np.array([(track.start_s, track.end_s) for track in tracks]).reshape(-1, 2).T
    first, second = starting_within(starts_s, starts_s, ends_s)
    first, second = first[first < second], second[first < second]
    if not len(first):
        return tracks
    from_s, until_s = starts_s[second], np.minimum(ends_s[first], ends_s[second])
    moments_s = from_s[:, None] + (until_s - from_s)[:, None] * np.linspace(0, 1, MOMENTS)
    boxes_of, middle = _interpolator(tracks), [MOMENTS // 2]
    near = _inside(boxes_of(first, moments_s[:, middle]), boxes_of(second, moments_s[:, middle]))[:, 0] > MIN_INSIDE
    first, second, moments_s = first[near], second[near], moments_s[near]
    boxes = np.stack([boxes_of(first, moments_s), boxes_of(second, moments_s)], axis=1)
    inside = _inside(boxes[:, 0], boxes[:, 1])
    kept = dict(enumerate(tracks))
    for pair in np.flatnonzero(np.median(inside, axis=1) > MIN_USUAL_INSIDE):
        order = np.argsort(sizes(boxes[pair]).sum(axis=1))
        small, large = np.array([first[pair], second[pair]])[order]
        if small not in kept or large not in kept:
            continue
        small_boxes, large_boxes = boxes[pair, order]
        if _is_carried(kept[small], small_boxes, large_boxes, np.ptp(moments_s[pair])):
            del kept[small]
        elif inside[pair].min() > MIN_INSIDE and _are_one(kept[small], kept[large], small_boxes, large_boxes):
            double, main = sorted((small, large), key=lambda number: kept[number].evidence)
            kept[main] = kept[main].extended_by(kept.pop(double))
    return sorted(kept.values(), key=lambda track: track.start_s)


def _interpolator(tracks: list[Track]) -> Callable[[np.ndarray, np.ndarray], np.ndarray]:
    """Gives the boxes of numbered tracks at given times. The tracks are laid end to end, to do all in one call."""
    origin_s = tracks[0].start_s
    apart_s = max(track.end_s for track in tracks) - origin_s + 1
    keys = np.concatenate([t.detections.times_s - origin_s + number * apart_s for number, t in enumerate(tracks)])
    edges = np.concatenate([track.detections.boxes for track in tracks]).T

    def boxes_of(numbers: np.ndarray, moments_s: np.ndarray) -> np.ndarray:
        wanted = moments_s - origin_s + numbers[:, None] * apart_s
        return np.stack([np.interp(wanted, keys, edge) for edge in edges], axis=-1)

    return boxes_of


def _inside(ours: np.ndarray, theirs: np.ndarray) -> np.ndarray:
    common = np.minimum(ours[..., 2:], theirs[..., 2:]) - np.maximum(ours[..., :2], theirs[..., :2])
    return np.maximum(common, 0).prod(axis=-1) / (np.minimum(areas(ours), areas(theirs)) + 1e-9)


def _is_carried(small: Track, small_boxes: np.ndarray, large_boxes: np.ndarray, together_s: float) -> bool:
    """Doubtful, hardly seen apart, and off the ground: a car on a transporter, or a picture on a bus."""
    heights = (large_boxes[:, 3] - small_boxes[:, 3]) / (large_boxes[:, 3] - large_boxes[:, 1])
    return bool(
        together_s >= LOAD_TIME_SHARE * (small.end_s - small.start_s)
        and small.evidence < LOAD_SCORE * len(small.detections)
        and np.median(heights) > LOAD_HEIGHT
        and np.median(sizes(small_boxes) / sizes(large_boxes)) < LOAD_SIZE
    )


def _are_one(small: Track, large: Track, small_boxes: np.ndarray, large_boxes: np.ndarray) -> bool:
    """A motorcycle or a car may ride in front of a bus all the way, but is far smaller than it."""
    same_kind = abs(two_wheeled_share(small.votes) - two_wheeled_share(large.votes)) < 0.5
    ratio = np.median(sizes(small_boxes) / sizes(large_boxes))
    # One that follows another has both its top and its foot further on. A part of a vehicle has not.
    tops, feet = np.median((small_boxes - large_boxes)[:, 1::2] / extents(large_boxes)[:, 1:], axis=0)
    follows = tops * feet > 0 and min(abs(tops), abs(feet)) > QUEUE_SHIFT
    return bool(ratio > MIN_SIZE_RATIO["same kind" if same_kind else "other kind"] and not follows)
