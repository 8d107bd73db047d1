"""How unlike two pieces of a track look, as a cost of joining them: roughly a negative log-likelihood."""

import numpy as np

from counter.detection.kinds import KINDS

COLOUR_NOISE, COLOUR_COST = 17.0, 1.5
CLASS_COST = 5.0
# How like a motorcycle each kind is, against a car. The detector takes those in between for either.
_LIKENESS = {"motorcycle": 1, "bicycle": 1, "pedestrian": 1, "rickshaw": 0.75, "three-wheeler": 0.5}
TWO_WHEELED_BY_KIND = np.array([_LIKENESS.get(kind, 0) for kind in KINDS], np.float32)


def two_wheeled_share(scores: np.ndarray) -> np.ndarray:
    return scores @ TWO_WHEELED_BY_KIND / (scores.sum(axis=-1) + 1e-9)


def colour_mismatch(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    return np.log1p(((first - second) ** 2).mean(axis=-1) / COLOUR_NOISE**2)


def wheels_cost(first: np.ndarray | float, second: np.ndarray | float) -> np.ndarray | float:
    """Between two results of `two_wheeled_share`."""
    return CLASS_COST * (first - second) ** 2
