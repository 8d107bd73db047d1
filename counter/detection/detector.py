"""From a picture to boxes with a score for each kind of road user."""

from pathlib import Path

import cv2
import numpy as np

from analysis.base.classes import CLASSES, kind_named
from analysis.base.errors import InputError
from analysis.base.wording import note
from counter import bundled
from counter.detection.boxes import anchors, areas, extents, overlaps, shares_inside
from counter.detection.kinds import CLASS_OF_KIND, KINDS, MC, PEDESTRIAN, PERSON, UM, class_of, class_scores
from counter.detection.network import Network, load_network
from counter.detection.second_look import as_input

PADDING_GREY = 114
MIN_SCORE = 0.1
SAME_OBJECT_OVERLAP = 0.6
MAX_CANDIDATES = 1500
PHOTO_MAGNIFICATION = 1.6

Found = tuple[np.ndarray, np.ndarray]  # boxes, and for each a score for every kind


class Detector:
    """Finds road users in a BGR picture at the picture's own scale. Threads may share one.

    Where a model knows only a class, such as HV, all the kinds in it get the same score.
    """

    def __init__(self, network: Network) -> None:
        self._network = network
        ours = [class_of(name) for name in network.class_names]
        named = list(enumerate(zip(ours, map(kind_named, network.class_names), strict=True)))
        self._columns = [
            [column for column, name in named if name in ((in_class, kind), (in_class, None))]
            for kind, in_class in CLASS_OF_KIND.items()
        ]
        self._knows_pedestrians = "pedestrian" in map(kind_named, network.class_names)
        self._from_photographs = PERSON in ours and None in ours

    @classmethod
    def load(cls, path: Path = bundled.MODEL, device: str = "auto") -> "Detector":
        detector = cls(load_network(path, device))
        if not any(detector._columns[:PEDESTRIAN]):
            raise InputError(note("model-without-vehicles", classes=", ".join(CLASSES)), at=path)
        return detector

    @property
    def magnification(self) -> float:
        """A model that knows people and things off the road learnt from photographs, and needs larger vehicles."""
        return PHOTO_MAGNIFICATION if self._from_photographs else 1.0

    @property
    def has_second_look(self) -> bool:
        return self._network.second_look is not None

    def __call__(self, picture: np.ndarray) -> Found:
        """Pedestrians are among them only if the model tells them from riders."""
        if self._knows_pedestrians:
            return merge_overlapping(*self._proposals(picture))
        (boxes, scores), (people, _) = self.vehicles_and_people(picture)
        return take_in_riders(boxes, class_scores(scores), people), scores

    def vehicles_and_people(self, picture: np.ndarray) -> tuple[Found, Found]:
        """Each merged apart, since a rider is a person on a vehicle."""
        boxes, scores = self._proposals(picture)
        is_person = np.arange(len(KINDS)) == PEDESTRIAN
        return merge_overlapping(boxes, scores * ~is_person), merge_overlapping(boxes, scores * is_person)

    def second_look(self, crops: np.ndarray) -> np.ndarray:
        """For each BGR crop, the chance of each kind."""
        assert self._network.second_look
        odds = np.exp(self._network.second_look(as_input(crops)))
        return odds / odds.sum(axis=1, keepdims=True)

    def _proposals(self, picture: np.ndarray) -> Found:
        pixels, zoom = self._fit(picture)
        boxes, scores = self._read(self._network.run(pixels)[0].astype(np.float32, copy=False))
        height, width = picture.shape[:2]
        boxes = np.clip(boxes / zoom, 0, np.array([width, height, width, height], np.float32))
        whole = extents(boxes).min(axis=1) >= 2
        return boxes[whole], scores[whole]

    def _fit(self, picture: np.ndarray) -> tuple[np.ndarray, float]:
        height, width = picture.shape[:2]
        zoom = 1.0
        if size := self._network.fixed_size:
            zoom = min(size[0] / width, size[1] / height)
            width, height = max(1, round(width * zoom)), max(1, round(height * zoom))
            picture = cv2.resize(picture, (width, height))
        else:
            stride_px, least_px = self._network.stride_px, self._network.least_side_px
            size = (max(width + -width % stride_px, least_px), max(height + -height % stride_px, least_px))
        pixels = np.full((1, 3, size[1], size[0]), PADDING_GREY, np.float32)
        pixels[0, :, :height, :width] = cv2.split(picture)[::-1]
        pixels *= 1 / 255
        return pixels, zoom

    def _read(self, output: np.ndarray) -> Found:
        class_count = len(self._network.class_names)
        if output.shape[0] == 4 + class_count and output.shape[1] != 6:  # a column for every anchor
            rows = output[:, output[4:].max(axis=0) >= MIN_SCORE].T
            boxes = np.hstack([rows[:, :2] - rows[:, 2:4] / 2, rows[:, :2] + rows[:, 2:4] / 2])
            scores = rows[:, 4:]
        else:  # an end-to-end head: rows of box, score and class
            boxes = output[:, :4]
            scores = output[:, 4:5] * (output[:, 5:6] == np.arange(class_count))
        return boxes, np.stack([scores[:, columns].max(axis=1, initial=0) for columns in self._columns], axis=1)


def merge_overlapping(boxes: np.ndarray, scores: np.ndarray) -> Found:
    """Class-agnostic non-maximum suppression, in which the suppressed boxes vote on the edges of the one kept."""
    best = scores.max(axis=1)
    order = np.argsort(-best, kind="stable")[:MAX_CANDIDATES]
    order = order[best[order] >= MIN_SCORE]
    boxes, scores, best = boxes[order], scores[order], best[order]
    if not len(boxes):
        return boxes.astype(np.float32), scores
    leaders = cv2.dnn.NMSBoxes(
        np.hstack([boxes[:, :2], extents(boxes)]).tolist(), best.tolist(), 0, SAME_OBJECT_OVERLAP
    )
    overlap = overlaps(boxes[leaders], boxes)
    same = overlap > SAME_OBJECT_OVERLAP
    same[:, leaders] = np.eye(len(leaders))
    members = same & (same.cumsum(axis=0) == 1)  # of the surest leader that they overlap
    votes = members * best * np.square(np.square(overlap))
    merged = votes @ boxes / votes.sum(axis=1, keepdims=True)
    kind_scores = (members[:, None] * np.ascontiguousarray(scores.T)).max(axis=2)  # fastest along the last axis
    return merged.astype(np.float32), kind_scores


def take_in_riders(boxes: np.ndarray, scores: np.ndarray, people: np.ndarray) -> np.ndarray:
    """Extend each two-wheeler's box up to its rider's head, which a COCO model leaves out. `scores` are by class."""
    if not len(people):
        return boxes
    boxes = boxes.copy()
    for index in np.flatnonzero(np.isin(scores.argmax(axis=1), (MC, UM))):
        rider = rider_of(boxes[index], people)
        if rider is not None:
            boxes[index, 1] = min(boxes[index, 1], rider[1])
    return boxes


def rider_of(two_wheeler: np.ndarray, people: np.ndarray) -> np.ndarray | None:
    """The box of the person who sits on this two-wheeler, if anyone does."""
    left, top, right, bottom = two_wheeler
    height = bottom - top
    seats = anchors(people)
    inside = shares_inside(people, two_wheeler[None])[:, 0]
    seated = (
        (abs(seats[:, 0] - (left + right) / 2) < 0.35 * (right - left))
        & (seats[:, 1] > top + 0.2 * height)
        & (seats[:, 1] < bottom + 0.15 * height)
        & (people[:, 1] > top - height)
        & (areas(people) > 0.2 * areas(two_wheeler))
        & (inside > 0.25)
    )
    return people[np.argmax(overlaps(people, two_wheeler[None])[:, 0] * seated)] if seated.any() else None
