"""Training pictures for the second look: one road user each, as a poor camera and a loose box would show it."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import cv2
import numpy as np

from counter.detection.boxes import centres, extents, overlaps, shares_inside, sizes
from counter.detection.second_look import CROP_PX, crop_regions
from counter.training.dataset import ANY_CLASS, Still, in_pixels
from counter.training.labels import ALLOWED_KINDS, LABELS
from counter.training.weather import degrade

MIN_SIZE_PX = 13
KEPT_SIZE_PX = 72  # a larger box is kept shrunk
CLEAR_SIZE_PX = 40  # a smaller box is drawn less often, since its label is less sure
COARSE_CHANCE, COARSEST_PX = 0.4, 24  # a near photograph must not always be sharper than a far camera
MOST_HIDDEN_SHARE = 0.5
MOST_PER_GROUP = 3000
BOX_NOISE = 0.06  # of its width and height
APPEAL = {
    "LV": 2.2, "HV": 0.5, "truck": 0.8, "bus": 0.6, "MC": 2, "motorcycle": 2.2, "three-wheeler": 1.2,
    "UM": 1, "bicycle": 2, "rickshaw": 1, "pedestrian": 1.4,
}  # fmt: skip


@dataclass(frozen=True)
class Patch:
    """A labelled box with room round it."""

    picture: np.ndarray
    box: np.ndarray
    label: int
    kinds: np.ndarray  # whether it may be of each kind


def _patches_of(still: Still, wanted: np.ndarray) -> list[Patch]:
    picture, found = still.picture(), []
    doubts = still.doubts[still.doubts[:, 4] != ANY_CLASS]
    doubted = (overlaps(still.boxes, doubts[:, :4]) > 0.9) @ ALLOWED_KINDS[doubts[:, 4].astype(int)]
    boxes = in_pixels(still.boxes, picture)
    hidden = (shares_inside(boxes, boxes) * (boxes[:, 3:] < boxes[:, 3])).sum(axis=1) > MOST_HIDDEN_SHARE
    for index in np.flatnonzero((sizes(boxes) >= MIN_SIZE_PX) & ~hidden & wanted):
        box, label = boxes[index], int(still.classes[index])
        room = crop_regions(box) + 0.25 * extents(box).max() * np.array([-1, -1, 1, 1])
        left, top, right, bottom = room.clip(0, picture.shape[1::-1] * 2).round().astype(int)
        zoom = min(1.0, KEPT_SIZE_PX / float(sizes(box)))
        patch = cv2.resize(picture[top:bottom, left:right], None, fx=zoom, fy=zoom, interpolation=cv2.INTER_AREA)
        found.append(Patch(patch, (box - (left, top) * 2) * zoom, label, ALLOWED_KINDS[label] | doubted[index]))
    return found


class Crops:
    """Draws the labels in balance, and each from all the sources that have it: no camera may give a kind away."""

    def __init__(self, sources: Sequence[Sequence[Still]]) -> None:
        groups: dict[tuple[int, int], list[Patch]] = defaultdict(list)
        for number, stills in enumerate(sources):
            for still, wanted in zip(stills, _within_limit(stills), strict=True):
                for patch in _patches_of(still, wanted):
                    groups[patch.label, number].append(patch)
        self._patches = [patch for group in groups.values() for patch in group]
        clarity = [np.minimum([sizes(patch.box) for patch in group], CLEAR_SIZE_PX) ** 1.5 for group in groups.values()]
        weights = np.concatenate([np.zeros(0), *(each / np.sqrt(each.sum()) for each in clarity)])
        labels = np.array([patch.label for patch in self._patches], int)
        appeal = np.array([APPEAL[label] for label in LABELS])
        self._edges = np.cumsum(weights * appeal[labels] / np.bincount(labels, weights)[labels])

    def __len__(self) -> int:
        return len(self._patches)

    def draw(self, random: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
        """A crop, and whether it may be of each kind."""
        patch = self._patches[np.searchsorted(self._edges, random.uniform(0, self._edges[-1]))]
        return _crop(patch, random), patch.kinds


def _within_limit(stills: Sequence[Still]) -> list[np.ndarray]:
    """For each still, the boxes to keep, so that the commonest labels do not fill the memory."""
    counts = np.bincount(np.concatenate([still.classes for still in stills]), minlength=len(LABELS))
    random = np.random.default_rng(0)
    return [random.random(len(still.classes)) * counts[still.classes] < MOST_PER_GROUP for still in stills]


def _crop(patch: Patch, random: np.random.Generator) -> np.ndarray:
    box = patch.box + np.tile(extents(patch.box), 2) * random.normal(0, BOX_NOISE, 4).clip(-0.2, 0.2)
    region, stretch = crop_regions(box), np.exp(random.uniform(-0.1, 0.1))
    zoom = CROP_PX / extents(region) * (stretch, 1 / stretch)
    degrees = random.normal(0, 8) if random.random() < 0.5 else 0
    turn = cv2.getRotationMatrix2D((0, 0), degrees, 1)[:, :2] * (zoom * (random.choice([-1, 1]), 1))[:, None]
    shift = (CROP_PX - 1) / 2 - turn @ (centres(region) - 0.5)
    crop = cv2.warpAffine(
        patch.picture, np.column_stack([turn, shift]), (CROP_PX,) * 2, borderMode=cv2.BORDER_REPLICATE
    )
    shown = CROP_PX / 2 + np.tile(extents(box) * zoom, 2) * (-0.5, -0.5, 0.5, 0.5)
    crop = degrade(crop, np.append(shown, patch.label)[None], random)
    if random.random() < COARSE_CHANCE:
        side_px = int(random.integers(COARSEST_PX, CROP_PX * 2 // 3))
        crop = cv2.resize(cv2.resize(crop, (side_px,) * 2, interpolation=cv2.INTER_AREA), (CROP_PX,) * 2)
    return crop
