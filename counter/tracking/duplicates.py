"""Duplicate tracks: a second box on the same vehicle, or its trailer."""

from collections.abc import Callable

import numpy as np

from counter.detection.boxes import anchors, areas, extents, sizes
from counter.tracking.likeness import two_wheeled_share
from counter.tracking.series import interpolated
from counter.tracking.track import Track, starting_within

MOMENTS = 7
MIN_USUAL_INSIDE, MIN_INSIDE = 0.8, 0.55  # shares of the smaller box
MIN_SIZE_RATIO = {"same kind": 0.55, "other kind": 0.8}
WEAK_EVIDENCE, WEAK_LOG_SIZE = 0.5, 0.6  # beside the better track
WEAK_SHARE = 0.7  # of its moments
MOST_TWO_WHEELED = 0.25  # riders do follow that closely
TOWED_HEADWAY_S, TOWED_TIME_SHARE = 0.45, 0.6
TOWED_OFFSET, TOWED_TRAVEL, TOWED_INSIDE = 0.35, 0.5, 0.1  # shares of a box


def with_duplicates_merged(tracks: list[Track]) -> list[Track]:
    """Takes and gives tracks in order of their start."""
    first, second, moments_s = _concurrent_pairs(tracks)
    if not len(first):
        return tracks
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
        if inside[pair].min() > MIN_INSIDE and _are_one(kept[small], kept[large], small_boxes, large_boxes):
            double, main = sorted((small, large), key=lambda number: kept[number].evidence)
            kept[main] = kept[main].extended_by(kept.pop(double))
    return sorted(kept.values(), key=lambda track: track.start_s)


def without_weak_duplicates(tracks: list[Track]) -> list[Track]:
    """Drops a weak track that always lies on better ones of about its size, such as a box round two riders."""
    first, second, _ = _concurrent_pairs(tracks)
    if not len(first):
        return tracks
    evidence, starts_s, ends_s = np.array([(track.evidence, track.start_s, track.end_s) for track in tracks]).T
    weak, strong = np.append(first, second), np.append(second, first)
    weak, strong = (numbers[evidence[weak] < WEAK_EVIDENCE * evidence[strong]] for numbers in (weak, strong))
    seen_s = [track.detections.times_s for track in tracks]
    moments_s = np.array([own[np.linspace(0, len(own) - 1, MOMENTS).astype(int)] for own in seen_s])[weak]
    boxes_of = _interpolator(tracks)
    ours, theirs = boxes_of(weak, moments_s), boxes_of(strong, moments_s)
    on_it = (_inside(ours, theirs) > MIN_USUAL_INSIDE) & (abs(np.log(sizes(ours) / sizes(theirs))) < WEAK_LOG_SIZE)
    explained = np.zeros((len(tracks), MOMENTS), bool)
    np.logical_or.at(
        explained, weak, on_it & (moments_s >= starts_s[strong, None]) & (moments_s <= ends_s[strong, None])
    )
    return [track for track, moments in zip(tracks, explained, strict=True) if moments.mean() < WEAK_SHARE]


def with_trailers_joined(tracks: list[Track]) -> list[Track]:
    """Takes and gives tracks in order of their start. The one that was better seen stands for both."""
    wide = [track for track in tracks if two_wheeled_share(track.votes) < MOST_TWO_WHEELED]
    first, second, moments_s = _concurrent_pairs(wide)
    if not len(first):
        return tracks
    boxes_of = _interpolator(wide)
    towing = _are_coupled(boxes_of(first, moments_s), boxes_of(second, moments_s), np.ptp(moments_s, axis=1))
    lesser = set()
    for one, other, shared_s in zip(first[towing], second[towing], moments_s[towing], strict=True):
        track = min(wide[one], wide[other], key=lambda track: track.evidence)
        if np.ptp(shared_s) > TOWED_TIME_SHARE * (track.end_s - track.start_s):  # else it has a way of its own
            lesser.add(track)
    return [track for track in tracks if track not in lesser]


def _are_coupled(ours: np.ndarray, theirs: np.ndarray, together_s: np.ndarray) -> np.ndarray:
    """Overlapping all the way, in the same wheel tracks, and closer behind than any driver follows."""
    way = (anchors(ours) + anchors(theirs))[:, [0, -1]] / 2
    travel = way[:, 1] - way[:, 0]
    travel_px = np.linalg.norm(travel, axis=1) + 1e-9
    heading, apart = (travel / travel_px[:, None])[:, None], anchors(ours) - anchors(theirs)
    headway_s = np.median(abs((apart * heading).sum(axis=2)), axis=1) * together_s / travel_px
    across = heading[..., ::-1] * (1, -1)
    breadth_px = np.minimum(*(np.linalg.norm(extents(boxes) * across, axis=2) for boxes in (ours, theirs)))
    in_line = np.median(abs((apart * across).sum(axis=2)) / (breadth_px + 1e-9), axis=1) < TOWED_OFFSET
    moves = travel_px > TOWED_TRAVEL * sizes(ours).mean(axis=1)
    return moves & in_line & (headway_s < TOWED_HEADWAY_S) & (_inside(ours, theirs) > TOWED_INSIDE).all(axis=1)


def _concurrent_pairs(tracks: list[Track]) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The numbers of every two tracks that were in view together, and moments spread over that time."""
    starts_s, ends_s = np.array([(track.start_s, track.end_s) for track in tracks]).reshape(-1, 2).T
    first, second = starting_within(starts_s, starts_s, ends_s)
    first, second = first[first < second], second[first < second]
    from_s, until_s = starts_s[second], np.minimum(ends_s[first], ends_s[second])
    return first, second, from_s[:, None] + (until_s - from_s)[:, None] * np.linspace(0, 1, MOMENTS)


def _interpolator(tracks: list[Track]) -> Callable[[np.ndarray, np.ndarray], np.ndarray]:
    """Gives the boxes of numbered tracks at given times. The tracks are laid end to end, to do all in one call."""
    origin_s = tracks[0].start_s
    apart_s = max(track.end_s for track in tracks) - origin_s + 1
    keys = np.concatenate([t.detections.times_s - origin_s + number * apart_s for number, t in enumerate(tracks)])
    boxes = np.concatenate([track.detections.boxes for track in tracks])

    def boxes_of(numbers: np.ndarray, moments_s: np.ndarray) -> np.ndarray:
        return interpolated(moments_s - origin_s + numbers[:, None] * apart_s, keys, boxes)

    return boxes_of


def _inside(ours: np.ndarray, theirs: np.ndarray) -> np.ndarray:
    common = np.minimum(ours[..., 2:], theirs[..., 2:]) - np.maximum(ours[..., :2], theirs[..., :2])
    return np.maximum(common, 0).prod(axis=-1) / (np.minimum(areas(ours), areas(theirs)) + 1e-9)


def _are_one(small: Track, large: Track, small_boxes: np.ndarray, large_boxes: np.ndarray) -> bool:
    """A motorcycle or a car may ride in front of a bus all the way, but is far smaller than it."""
    same_kind = abs(two_wheeled_share(small.votes) - two_wheeled_share(large.votes)) < 0.5
    ratio = np.median(sizes(small_boxes) / sizes(large_boxes))
    return bool(ratio > MIN_SIZE_RATIO["same kind" if same_kind else "other kind"])
