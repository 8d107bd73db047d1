"""From stored detections to finished tracks, a window of time after another, so that memory stays flat."""

import itertools
from collections.abc import Iterable, Iterator

import numpy as np

from counter.detection.boxes import anchors
from counter.detection.detections import Detections, Searched
from counter.detection.perspective import Perspective
from counter.tracking.matching import NEW_TRACK_SCORE, NO_TRACK, Matcher
from counter.tracking.motion import MotionMap
from counter.tracking.stitching import Stitcher
from counter.tracking.track import Track, thinned

WINDOW_S = 60.0
WARM_UP_PASSES = 2
LONGEST_WAIT_S = 300.0


def follow(
    searched: Iterable[Searched],
    picture_size: tuple[int, int],
    perspective: Perspective,
    step_s: float = 0,
    new_track_score: float = NEW_TRACK_SCORE,
    is_junction: bool = False,
) -> Iterator[Track]:
    """Tracks, each as soon as nothing later can change it. How `searched` is cut up makes no difference."""
    motion = MotionMap(picture_size, perspective, step_s)
    windows = _windows(searched)
    opening = list(itertools.islice(windows, 1))
    for found, frame_times_s in opening * WARM_UP_PASSES:  # so that the first vehicles, too, have a motion map
        motion.learn(*_by_track(found, Matcher(motion, new_track_score, is_junction).match(found, frame_times_s)))
    matcher, stitcher = Matcher(motion, new_track_score, is_junction), Stitcher(perspective)

    def finished(track: Track) -> Track:
        return Track(track.detections, motion.agreement(anchors(track.detections.boxes)))

    growing: dict[int, Detections] = {}
    waiting: list[Track] = []
    for found, frame_times_s in itertools.chain(opening, windows):
        followed, track_ids = _by_track(found, matcher.match(found, frame_times_s))
        motion.learn(followed, track_ids)
        numbers, starts = np.unique(track_ids, return_index=True)
        for number, (start, end) in zip(numbers.tolist(), itertools.pairwise([*starts, len(followed)]), strict=True):
            before = [growing[number]] if number in growing else []
            growing[number] = thinned(Detections.join([*before, followed[start:end]]))
        ended = sorted(growing.keys() - set(matcher.live_ids.tolist()))
        waiting = stitcher.stitch(waiting + _tracks(growing.pop(number) for number in ended))
        now_s = frame_times_s[-1]
        starts_s = np.array([now_s, *(detections.times_s[0] for detections in growing.values())])
        held = []
        for track in waiting:
            until_s = stitcher.waits_until_s(track)
            may_go_on = until_s > now_s or ((starts_s >= track.start_s - 5) & (starts_s <= until_s)).any()
            if may_go_on and now_s < until_s + LONGEST_WAIT_S:
                held.append(track)
            else:
                yield finished(track)
        waiting = held
    yield from map(finished, stitcher.stitch(waiting + _tracks(growing.values())))


def _tracks(pieces: Iterable[Detections]) -> list[Track]:
    return [Track(piece) for piece in pieces if len(piece) > 1]


def _by_track(found: Detections, track_ids: np.ndarray) -> tuple[Detections, np.ndarray]:
    order = np.argsort(track_ids, kind="stable")[np.count_nonzero(track_ids == NO_TRACK) :]
    return found[order], track_ids[order]


def _windows(searched: Iterable[Searched]) -> Iterator[Searched]:
    found, frame_times_s = Detections.empty(), np.zeros(0)
    for more, more_times_s in searched:
        found, frame_times_s = Detections.join([found, more]), np.concatenate([frame_times_s, more_times_s])
        while len(frame_times_s) and frame_times_s[-1] >= (end_s := frame_times_s[0] + WINDOW_S):
            rows, frames = np.searchsorted(found.times_s, end_s), np.searchsorted(frame_times_s, end_s)
            yield found[:rows], frame_times_s[:frames]
            found, frame_times_s = found[rows:], frame_times_s[frames:]
    if len(frame_times_s):
        yield found, frame_times_s
