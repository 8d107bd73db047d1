"""Completing the public labels with two teachers, and putting the rider into every two-wheeler's box.

An unlabelled motorcycle teaches a model to ignore motorcycles. What the teachers are sure of becomes a label; what
they only suspect becomes a doubt, where the loss neither rewards nor punishes a find.
"""

import csv
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path

import cv2
import numpy as np

from analysis.base.classes import CLASSES
from counter.detection.boxes import extents, overlaps, shares_inside
from counter.detection.detector import Detector, Found, rider_of, take_in_riders
from counter.detection.kinds import HV, LV, MC, PEDESTRIAN, PERSON, UM, class_scores
from counter.detection.packing import EDGES
from counter.training.dataset import ANY_CLASS, Still, in_pixels
from counter.training.labels import CLASS_OF_LABEL, LABELS

CORRECTIONS = Path(__file__).with_name("class-corrections.csv")
ADDITIONS = Path(__file__).with_name("added-labels.csv")
SETS_WITHOUT_RIDERS = ("id-bandung", "id-yogyakarta", "vn-hanoi")
USUAL_RIDER_SHARE = 0.4  # near the median of the boxes whose rider was found
# Their unlabelled two-wheelers are nearly all motorcycles, whatever a teacher says.
SETS_WITHOUT_BICYCLES = (*SETS_WITHOUT_RIDERS, "ph-manila", "th-highway")
# They hold kinds that a teacher may not know, and would give the wrong class.
SETS_WITH_KINDS = ("bd-dhaka", "id-toll", "np-closeups", "top-drone")
STOCK_ZOOM, TUNED_ZOOM = 1.5, 1.2
SURE_PEDESTRIAN_SCORE = 0.4


@dataclass(frozen=True)
class Opinions:
    """What the teachers found in one still, in its pixels, with scores by class."""

    stock: Found
    people: Found
    tuned: Found


def ask_teachers(picture: np.ndarray, stock: Detector, tuned: Detector) -> Opinions:
    def enlarged(zoom: float) -> np.ndarray:
        return cv2.resize(picture, None, fx=zoom, fy=zoom, interpolation=cv2.INTER_CUBIC)

    (vehicles, scores), (people, people_scores) = stock.vehicles_and_people(enlarged(STOCK_ZOOM))
    ours, our_scores = tuned(enlarged(TUNED_ZOOM))
    rides = our_scores.argmax(axis=1) != PEDESTRIAN
    return Opinions(
        (vehicles / STOCK_ZOOM, class_scores(scores)[:, :PERSON]),
        (people / STOCK_ZOOM, people_scores[:, PEDESTRIAN:]),
        (ours[rides] / TUNED_ZOOM, class_scores(our_scores[rides])[:, :PERSON]),
    )


@cache
def _rows(table: Path, set_name: str) -> list[dict[str, str]]:
    with table.open(encoding="utf-8") as file:
        return [row for row in csv.DictReader(file) if row["set"] == set_name]


def with_additions(set_name: str, still: Still, picture: np.ndarray) -> Still:
    """Add the model-labelled boxes, in pixels: mostly Manila's sidecar tricycles, the nearest thing to a bentor."""
    rows = [row for row in _rows(ADDITIONS, set_name) if row["still"] == still.path.stem]
    boxes = np.reshape([[int(row[edge]) for edge in EDGES] for row in rows], (-1, 4)) / in_pixels(np.ones(4), picture)
    added = np.array([LABELS.index(row["label"]) for row in rows], int)
    return replace(still, boxes=np.vstack([still.boxes, boxes]), classes=np.append(still.classes, added))


def correct_classes(set_name: str, stills: list[Still], corrections: Path = CORRECTIONS) -> list[Still]:
    """Apply the model-labelled class corrections.

    `LV|HV` keeps the first class and leaves the second in doubt. No class at all turns the label into a doubt: it is
    unclear, or one parked bicycle that would outweigh all others.
    """
    rows = _rows(corrections, set_name)

    def corrected(still: Still) -> Still:
        classes, doubts = still.classes.copy(), [still.doubts]
        for row in (row for row in rows if row["still"] == still.path.stem):
            index = int(row["box"])
            named = [CLASSES.index(name) for name in row["class"].split("|")] if row["class"] else [ANY_CLASS] * 2
            classes[index] = named[0]
            doubts += [np.append(still.boxes[index], other) for other in named[1:]]
        return Still(still.path, still.boxes[classes != ANY_CLASS], classes[classes != ANY_CLASS], np.vstack(doubts))

    return [corrected(still) for still in stills]


def with_riders(still: Still, picture: np.ndarray, people: np.ndarray) -> Still:
    """Raise each motorcycle's box to its rider's head, or where no rider was found, by the usual share."""
    boxes = in_pixels(still.boxes, picture)
    for index in np.flatnonzero(still.classes == MC):
        width, height = extents(boxes[index])
        rider = rider_of(boxes[index], people)
        # A box that is already much taller than wide holds its rider.
        usual = np.interp(height / width, (2.4, 2.8), (USUAL_RIDER_SHARE, 0)) * height
        boxes[index, 1] = max(0, boxes[index, 1] - usual if rider is None else min(boxes[index, 1], rider[1]))
    return replace(still, boxes=boxes / in_pixels(np.ones(4), picture))


def with_pedestrians(set_name: str, still: Still, picture: np.ndarray, opinions: Opinions) -> Still:
    """The stock model's people who are on no vehicle become labels if it is sure of them, and else doubts."""
    boxes, (people, scores) = in_pixels(still.boxes, picture), opinions.people
    rides = np.isin(CLASS_OF_LABEL[still.classes], (MC, UM))
    shares = shares_inside(people, boxes)
    below_roof = people[:, 3:] < boxes[:, 3] - 0.15 * extents(boxes)[:, 1]
    on_board = (shares[:, rides] > 0.5).any(axis=1) | ((shares > 0.9) & below_roof).any(axis=1)
    new = ~on_board & (overlaps(people, boxes[still.classes == PERSON]).max(axis=1, initial=0) < 0.4)
    two_wheelers = np.vstack([boxes[rides], opinions.stock[0][opinions.stock[1].argmax(axis=1) >= MC]])
    width, height = extents(people).T
    sure = (scores[:, 0] > SURE_PEDESTRIAN_SCORE) & (height > 1.9 * width)
    sure &= shares_inside(people, two_wheelers).max(axis=1, initial=0) < 0.15
    sure &= set_name not in (*SETS_WITHOUT_RIDERS, "th-highway")  # where many riders have no box
    people = people / in_pixels(np.ones(4), picture)
    return Still(
        still.path,
        np.vstack([still.boxes, people[new & sure]]),
        np.append(still.classes, np.full((new & sure).sum(), PERSON)),
        np.vstack([still.doubts, np.insert(people[new & ~sure], 4, PERSON, axis=1)]),
    )


def completed(set_name: str, still: Still, picture: np.ndarray, opinions: Opinions) -> Still:
    boxes, classes = in_pixels(still.boxes, picture), CLASS_OF_LABEL[still.classes]
    stock = take_in_riders(*opinions.stock, opinions.people[0]), opinions.stock[1]
    doubts = []
    # Tricycles everywhere, not all of them labelled, which a teacher may take for cars.
    has_tricycles = (set_name, still.path.stem[:4]) == ("ph-manila", "cam1")
    trusts_teachers = set_name not in SETS_WITH_KINDS and not has_tricycles
    for (theirs, scores), other in ((opinions.tuned, stock), (stock, opinions.tuned)):
        for box, score, seconded in zip(theirs, scores, _scores_at(theirs, other), strict=True):
            if overlaps(box[None], boxes).max(initial=0) > 0.45:
                continue
            may_walk = overlaps(box[None], opinions.people[0]).max(initial=0) > 0.7 and seconded[MC] < 0.15
            if trusts_teachers and not may_walk and _is_certain(box, score, seconded, boxes, classes):
                boxes, classes = np.vstack([boxes, box]), np.append(classes, (score + seconded).argmax())
                if (
                    classes[-1] in (LV, HV)
                    and max(score[LV + HV - classes[-1]], seconded[LV + HV - classes[-1]]) > 0.25
                ):
                    doubts.append([*box, LV + HV - classes[-1]])
            elif (score + seconded).max() > 0.2 and not _is_part_of_label(box, score.argmax(), boxes, classes):
                suspected = [*np.flatnonzero(score + seconded > 0.2), *[MC, PERSON] * has_tricycles]
                doubts += [
                    [*box, MC if found == UM and set_name in SETS_WITHOUT_BICYCLES else found] for found in suspected
                ]
    if set_name in SETS_WITHOUT_BICYCLES:  # the stock model often sees only the rider
        people = opinions.people[0][shares_inside(opinions.people[0], boxes).max(axis=1, initial=0) < 0.7]
        people = people + np.tile(extents(people), 2) * (-0.25, 0, 0.25, 0.5)
        doubts += [[*box, MC] for box in people]
    to_shares = 1 / in_pixels(np.ones(4), picture)
    new_doubts = np.reshape(doubts, (-1, 5)) * np.append(to_shares, 1)
    labels = np.append(still.classes, classes[len(still.classes) :])
    return Still(still.path, boxes * to_shares, labels, np.vstack([still.doubts, new_doubts]))


def _scores_at(boxes: np.ndarray, found: Found) -> np.ndarray:
    return ((overlaps(boxes, found[0]) > 0.5)[:, :, None] * found[1]).max(axis=1, initial=0)


def _is_part_of_label(box: np.ndarray, found_class: int, boxes: np.ndarray, classes: np.ndarray) -> bool:
    """A lorry's cab or a wheel, found as a vehicle of its own: a mistake that the loss should punish."""
    kin = np.isin(classes, (LV, HV) if found_class in (LV, HV) else (MC, UM))
    off_the_ground = np.isin(classes, (LV, HV)) & (box[3] < boxes[:, 3] - 0.1 * extents(boxes)[:, 1])
    return bool(shares_inside(box[None], boxes[kin | off_the_ground]).max(initial=0) > 0.85)


def _is_certain(
    box: np.ndarray, score: np.ndarray, seconded: np.ndarray, boxes: np.ndarray, classes: np.ndarray
) -> bool:
    found = int((score + seconded).argmax())
    agreed = min(score[found], seconded[found]) > 0.15 and score[found] + seconded[found] > 0.65
    # To the stock model every van is a truck, and many a motorcycle a bicycle.
    if found == UM or (found == HV and min(score[HV], seconded[HV]) < 0.3):
        return False
    holds_labels = shares_inside(boxes[classes == found], box[None]).max(initial=0) > 0.7
    return bool(
        (agreed or score[found] > 0.55) and not holds_labels and not _is_part_of_label(box, found, boxes, classes)
    )
