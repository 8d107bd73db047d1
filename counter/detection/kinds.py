"""Kinds and classes as columns of the detector's scores."""

import numpy as np

from analysis.base.classes import CLASSES, ON_FOOT, PEOPLE, USUAL_CLASSES, VEHICLE_KINDS, class_named

LV, HV, MC, UM, PERSON = range(len(CLASSES) + 1)
KINDS = (*VEHICLE_KINDS, ON_FOOT)
PEDESTRIAN = KINDS.index(ON_FOOT)


def class_of(name: str) -> int | None:
    """The column of the class that a model's or dataset's label stands for; None for anything else."""
    return [*CLASSES, PEOPLE].index(found) if (found := class_named(name)) else None


CLASS_OF_KIND = {kind: CLASSES.index(name) for kind, name in USUAL_CLASSES.items()} | {ON_FOOT: PERSON}
IS_IN_CLASS = np.array([[ours == wanted for wanted in range(PERSON + 1)] for ours in CLASS_OF_KIND.values()])


def class_scores(scores: np.ndarray) -> np.ndarray:
    """From a score for each kind to one for each class and PERSON: that of its best kind."""
    return (scores[..., None] * IS_IN_CLASS).max(axis=-2)


def likeliest(chances: np.ndarray) -> tuple[int, str]:
    """From the chance of each kind, the likeliest class (or PERSON) and its likeliest kind, which is empty in a tie."""
    found_class = int((chances @ IS_IN_CLASS).argmax())
    within = chances * IS_IN_CLASS[:, found_class]
    return found_class, KINDS[within.argmax()] if np.count_nonzero(within == within.max()) == 1 else ""
