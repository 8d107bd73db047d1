"""Training pictures: mosaics of crops in which vehicles have the sizes that counting really shows the detector."""

from collections.abc import Sequence
from dataclasses import dataclass

import cv2
import numpy as np

from counter.detection.boxes import areas, centres, extents, intersections, sizes
from counter.detection.detector import PADDING_GREY
from counter.detection.kinds import LV, PERSON
from counter.training.dataset import ANY_CLASS, Still, in_pixels
from counter.training.labels import LABELS
from counter.training.weather import degrade

MOSAIC_WIDTH_PX, MOSAIC_HEIGHT_PX = 384, 256
# The least and greatest size in pixels, and the appeal: rare labels are put in the middle of a crop more often.
_SHOWN = {
    "LV": (22, 105, 1), "HV": (36, 170, 4), "truck": (36, 170, 4), "bus": (36, 170, 2),
    "MC": (13, 60, 2), "motorcycle": (13, 60, 2), "three-wheeler": (20, 85, 3),
    "UM": (15, 60, 5), "bicycle": (15, 60, 8), "rickshaw": (20, 80, 2.5), "pedestrian": (12, 55, 2),
}  # fmt: skip
SIZES_PX, APPEAL = np.array([_SHOWN[label][:2] for label in LABELS]), np.array([_SHOWN[label][2] for label in LABELS])
ZOOM_RANGE = (0.12, 2.2)
MIN_LABEL_PX = 7
MIN_VISIBLE_SHARE = 0.35
PASTE_CHANCE = 0.35


@dataclass(frozen=True)
class Mosaic:
    """`labels` and `doubts` are rows of box, in pixels, and class."""

    picture: np.ndarray
    labels: np.ndarray
    doubts: np.ndarray


class Mosaics:
    def __init__(
        self, stills: Sequence[Still], weights: np.ndarray | None = None, donors: Sequence[Still] = ()
    ) -> None:
        """Vehicles to paste in come from `donors`, or from all the stills."""
        self._stills = stills
        weights = np.ones(len(stills)) if weights is None else weights
        self._chances = weights / weights.sum()
        # Motorcycles are pasted too, or the seam would give the rare kinds away.
        holding = {label: [s for s in donors or stills if label in s.classes] for label in range(len(LABELS))}
        self._donors = [(label, held) for label, held in holding.items() if held and label != LV]

    def draw(self, random: np.random.Generator) -> Mosaic:
        split_x = int(random.uniform(0.35, 0.65) * MOSAIC_WIDTH_PX) if random.random() < 0.75 else MOSAIC_WIDTH_PX
        picture = np.empty((MOSAIC_HEIGHT_PX, MOSAIC_WIDTH_PX, 3), np.uint8)
        labels, doubts = [], []
        for left, right in _spans(split_x, MOSAIC_WIDTH_PX):
            split_y = int(random.uniform(0.35, 0.65) * MOSAIC_HEIGHT_PX) if random.random() < 0.4 else MOSAIC_HEIGHT_PX
            for top, bottom in _spans(split_y, MOSAIC_HEIGHT_PX):
                tile = self._tile(right - left, bottom - top, random)
                picture[top:bottom, left:right] = degrade(tile.picture, tile.labels, random)
                shift = np.array([left, top, left, top, 0])
                labels.append(tile.labels + shift)
                doubts.append(tile.doubts + shift)
        return Mosaic(picture, np.vstack(labels), np.vstack(doubts))

    def _tile(self, width: int, height: int, random: np.random.Generator) -> Mosaic:
        tile = _crop(self._stills[random.choice(len(self._stills), p=self._chances)], width, height, random)
        if self._donors and random.random() < PASTE_CHANCE:
            label, donors = self._donors[random.integers(len(self._donors))]
            return _paste(tile, donors[random.integers(len(donors))], label, random)
        return tile


def _spans(split: int, end: int) -> list[tuple[int, int]]:
    return [(0, split), (split, end)] if split < end else [(0, end)]


def _pick(still: Still, picture: np.ndarray, random: np.random.Generator) -> tuple[np.ndarray, float]:
    """One vehicle of the still: its box, and a zoom that gives it a useful size."""
    boxes = in_pixels(still.boxes, picture)
    _, members, counts = np.unique(still.classes, return_inverse=True, return_counts=True)
    appeal = APPEAL[still.classes] * np.minimum(sizes(boxes), 40) ** 2 / np.sqrt(counts[members])
    index = random.choice(len(boxes), p=appeal / appeal.sum())
    size_px = np.exp(random.uniform(*np.log(SIZES_PX[still.classes[index]])))
    return boxes[index], float(np.clip(size_px / sizes(boxes[index]), *ZOOM_RANGE))


def _crop(still: Still, width: int, height: int, random: np.random.Generator) -> Mosaic:
    picture = still.picture()
    centre, zoom = random.random(2), random.uniform(300, 900) / picture.shape[1]
    if len(still.boxes) and random.random() < 0.9:
        box, zoom = _pick(still, picture, random)
        centre = centres(box) / picture.shape[1::-1]
    zoom = max(zoom, 0.8 * min(width / picture.shape[1], height / picture.shape[0]))
    stretch = np.exp(random.uniform(-0.15, 0.15))
    scaled = np.ceil(np.multiply(picture.shape[1::-1], (zoom * stretch, zoom / stretch))).astype(int)
    picture = cv2.resize(picture, scaled.tolist(), interpolation=cv2.INTER_AREA if zoom < 0.6 else cv2.INTER_LINEAR)
    half = np.array([width, height]) / 2
    centre = centre * scaled + random.uniform(-0.7, 0.7, 2) * half
    centre = centre.clip(np.minimum(half, scaled - half), np.maximum(half, scaled - half))
    degrees = random.normal(0, random.choice([0, 7, 16], p=(0.5, 0.35, 0.15)))
    turn = cv2.getRotationMatrix2D((0, 0), degrees, 1)[:, :2] * [[random.choice([-1, 1])], [1]]
    shift = np.round(half - turn @ centre)
    # OpenCV places a pixel at its centre, and a box at its corner.
    warp = np.column_stack([turn, shift + turn @ (0.5, 0.5) - 0.5])
    tile = cv2.warpAffine(picture, warp, (width, height), borderValue=(PADDING_GREY,) * 3)

    def moved(boxes: np.ndarray) -> np.ndarray:
        boxes = in_pixels(boxes, picture)
        middles = centres(boxes) @ turn.T + shift
        reach = np.sqrt(extents(boxes) ** 2 @ turn.T**2) / 2  # as an ellipse turns: corners would loosen the box
        return np.hstack([middles - reach, middles + reach])

    whole = moved(still.boxes)
    boxes = whole.clip(0, [width, height] * 2)
    clear = (areas(boxes) > MIN_VISIBLE_SHARE * areas(whole)) & (sizes(boxes) >= MIN_LABEL_PX)
    doubts = [
        np.column_stack([moved(still.doubts[:, :4]).clip(0, [width, height] * 2), still.doubts[:, 4]]),
        np.column_stack([boxes, np.full(len(boxes), ANY_CLASS)])[~clear],
    ]
    return Mosaic(tile, np.column_stack([boxes, still.classes])[clear], np.vstack(doubts))


def _paste(tile: Mosaic, donor: Still, label: int, random: np.random.Generator) -> Mosaic:
    """Blend one unobstructed vehicle with this label into a free place of the tile, if there is one."""
    source = donor.picture()
    wanted = donor.classes == label
    box, zoom = _pick(Still(donor.path, donor.boxes[wanted], donor.classes[wanted]), source, random)
    margin = 0.15 * sizes(box)
    patch_box = np.round(box + margin * np.array([-1, -1, 1, 1])).astype(int)
    size = np.round(extents(patch_box) * zoom).astype(int)
    room = np.subtract(tile.picture.shape[1::-1], size)
    crowded = intersections(patch_box[None], in_pixels(donor.boxes, source)).sum() > 1.15 * areas(box)
    cut_off = patch_box.min() < 0 or (patch_box[2:] > source.shape[1::-1]).any()
    if crowded or cut_off or room.min() <= 0 or size.min() < MIN_LABEL_PX:
        return tile
    corners = random.integers(0, room, (8, 2))
    places = np.hstack([corners, corners + size])
    taken = np.vstack([tile.labels, tile.doubts[tile.doubts[:, 4] != PERSON]])
    free = places[~intersections(places, taken[:, :4]).any(axis=1)]
    if not len(free):
        return tile
    left, top, right, bottom = free[0]
    patch = cv2.resize(source[patch_box[1] : patch_box[3], patch_box[0] : patch_box[2]], size.tolist())
    ramps = [np.minimum(np.arange(n), np.arange(n)[::-1]) / (margin * zoom) for n in size]
    opacity = np.minimum(ramps[1][:, None], ramps[0]).clip(0, 1)[..., None]
    picture = tile.picture.copy()
    picture[top:bottom, left:right] = patch * opacity + picture[top:bottom, left:right] * (1 - opacity)
    pasted = (box - np.tile(patch_box[:2], 2)) * zoom + (left, top, left, top)
    return Mosaic(picture, np.vstack([tile.labels, [*pasted, label]]), tile.doubts)
