"""Scouting: detecting in a few frames, to learn how large vehicles are at the lines."""

import itertools
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

import numpy as np

from calibration.geometry import Segment
from counter.detection.boxes import anchors, sizes
from counter.detection.detections import Detections
from counter.detection.detector import Detector
from counter.detection.kinds import PEDESTRIAN
from counter.detection.perspective import Perspective, fit_perspective
from counter.detection.plan import USUAL, View, plan_views, whole_picture
from counter.detection.search import search_view
from counter.video.frame import Frame
from counter.video.index import Part
from counter.video.probe import Video
from counter.video.reader import PartReader

Source = tuple[Video, Part]
Look = tuple[Source, list[float]]  # and the moments to look at
Item = TypeVar("Item")

FIRST_LOOKS, MOST_LOOKS = 8, 32
ENOUGH_VEHICLES = 20
SURE_SCORE = 0.35
SMALL_CAR_PX = 26  # as the detector sees it; below this it misses the smaller vehicles, and sizes come out too large
LOOK_EVERY_S = 1.0
SHORT_FOOTAGE_S, EVEN_LOOKS = 60, 10


def scout(
    sources: Sequence[Source],
    lines: Sequence[Segment],
    picture_size: tuple[int, int],
    detector: Detector,
    thread_count: int = 1,
    with_pedestrians: bool = False,
) -> Perspective:
    whole, terms = whole_picture(picture_size), (picture_size, detector, thread_count, with_pedestrians)
    found = _look(sources, [whole], lines, *terms)
    perspective = _fit(found, lines, picture_size)
    far = [line for line in lines if perspective.car_px(line.middle[1]) * whole.zoom < SMALL_CAR_PX]
    if lines and (far or not perspective.measured):
        views = plan_views(far or lines, [], perspective, USUAL, picture_size).views
        found = Detections.join([found, _look(sources, views, far or lines, *terms)])
        perspective = _fit(found, lines, picture_size)
    return perspective


def spread(sources: Sequence[Item]) -> Iterator[Item]:
    """The sources in an order of which any beginning is spread over the whole footage."""
    for number in sorted(range(len(sources)), key=lambda number: f"{number:024b}"[::-1]):
        yield sources[number]


def _look(
    sources: Sequence[Source],
    views: Sequence[View],
    lines: Sequence[Segment],
    picture_size: tuple[int, int],
    detector: Detector,
    thread_count: int,
    with_pedestrians: bool,
) -> Detections:
    """Until enough vehicles have been seen near the lines."""

    def look_at(look: Look) -> list[Detections]:
        return [search_view(detector, frame, view, picture_size) for frame in _frames(*look) for view in views]

    found = Detections.empty()
    with ThreadPoolExecutor(thread_count) as threads:
        for looks in _rounds(sources):
            found = Detections.join([found, *itertools.chain.from_iterable(threads.map(look_at, looks))])
            scores = found.scores if with_pedestrians else found.scores[:, :PEDESTRIAN]
            found = found[(scores.max(axis=1) > SURE_SCORE) & ~found.cut.any(axis=1)]
            if _nearness(found, lines).sum() >= ENOUGH_VEHICLES:
                break
    return found


def _rounds(sources: Sequence[Source]) -> Iterator[list[Look]]:
    """Long footage is looked at from its keyframes, which cost nothing to reach.

    Short footage has too few. It is looked at in even steps, which are the same however it is cut into files.
    """
    ends_s = np.cumsum([part.end_s - part.start_s for _, part in sources]).round(3)
    if ends_s[-1] <= SHORT_FOOTAGE_S:
        moments_s = (np.arange(EVEN_LOOKS) + 0.37) / EVEN_LOOKS * ends_s[-1]
        owners = np.searchsorted(ends_s, moments_s)
        yield [(sources[n], list(moments_s[owners == n] - ends_s[n] + sources[n][1].end_s)) for n in np.unique(owners)]
        return
    steps_s = LOOK_EVERY_S * np.arange(-(-FIRST_LOOKS // len(sources)))
    waiting = itertools.islice(spread(sources), MOST_LOOKS)
    while batch := list(itertools.islice(waiting, FIRST_LOOKS)):
        yield [(source, list(source[1].start_s + steps_s)) for source in batch]


def _frames(source: Source, moments_s: list[float]) -> Iterator[Frame]:
    """The frame that is showing at each moment."""
    for frame in PartReader(*source):
        if len(later_s := [moment_s for moment_s in moments_s if moment_s >= frame.time_s + 1 / source[0].fps]) < len(
            moments_s
        ):
            yield frame
        if not (moments_s := later_s):
            return


def _nearness(found: Detections, lines: Sequence[Segment]) -> np.ndarray:
    """1 for a vehicle on a line, falling off over a few of its own lengths."""
    if not lines:
        return np.ones(len(found))
    distance_px = np.min([line.distance_px(anchors(found.boxes)) for line in lines], axis=0)
    return 1 / (1 + (distance_px / sizes(found.boxes) / 3) ** 2)


def _fit(found: Detections, lines: Sequence[Segment], picture_size: tuple[int, int]) -> Perspective:
    weights = _nearness(found, lines) * found.scores.max(axis=1)
    return fit_perspective(found.boxes, found.scores.argmax(axis=1), weights, picture_size[0])
