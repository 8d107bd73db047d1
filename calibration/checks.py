"""Refusing calibration points that cannot describe a flat road, and saying which. Messages number them from 1."""

import itertools

import numpy as np
from numpy.typing import ArrayLike

MAX_POINTS = 200
FLATTEST = 0.01  # the height of a triangle of points over its length


class CalibrationError(ValueError):
    """The points cannot calibrate the road. The message says why."""


def checked_points(image: ArrayLike, road: ArrayLike) -> tuple[np.ndarray, np.ndarray]:
    picture, ground = as_points(image, "the picture"), as_points(road, "the road")
    if len(picture) != len(ground):
        raise CalibrationError(f"there are {len(picture)} points in the picture but {len(ground)} on the road.")
    if not 4 <= len(picture) <= MAX_POINTS:
        raise CalibrationError(f"4 to {MAX_POINTS} points are needed, not {len(picture)}.")
    for points, where, apart in ((picture, "in the picture", 1), (ground, "on the road", 0.01)):
        _check_spread(points, where, apart)
    _check_order(picture, ground)
    return picture, ground


def as_points(values: ArrayLike, where: str) -> np.ndarray:
    try:
        points = np.array(values, float).reshape(len(values), 2)  # type: ignore[arg-type]
    except (TypeError, ValueError) as error:
        raise CalibrationError(f"each point of {where} must be two numbers.") from error
    if len(bad := np.flatnonzero(~np.isfinite(points).all(axis=1))):
        raise CalibrationError(f"point {bad[0] + 1} of {where} is not a number.")
    return points


def _listed(indices: ArrayLike) -> str:
    *others, last = (str(index + 1) for index in np.ravel(indices))
    return f"{', '.join(others)} and {last}"


def _cross(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    return first[..., 0] * second[..., 1] - first[..., 1] * second[..., 0]


def _evened(points: np.ndarray) -> np.ndarray:
    """Stretched to be as wide as long, since a trap may be fifty times as long as it is wide."""
    spread = np.linalg.svd(points - points.mean(axis=0), full_matrices=False)
    return (points - points.mean(axis=0)) @ spread.Vh.T / np.maximum(spread.S, spread.S[0] / 30)


def _check_spread(points: np.ndarray, where: str, apart: float) -> None:
    """Four points must be found of which no three are in line, so no line may hold all but one."""
    for pair in itertools.combinations(range(len(points)), 2):
        if np.linalg.norm(points[pair[0]] - points[pair[1]]) < apart:
            raise CalibrationError(f"points {_listed(pair)} are at the same place {where}.")
    even = _evened(points)
    for spared in range(len(points)):
        others = np.delete(np.arange(len(points)), spared)
        length, width = np.linalg.svd(even[others] - even[others].mean(axis=0), compute_uv=False)
        if width < FLATTEST * length:
            raise CalibrationError(
                f"points {_listed(others)} are collinear {where}. Take points on both sides of the road."
            )


def _turns(points: np.ndarray, triples: np.ndarray) -> np.ndarray:
    """1 or -1 for the way that each three points turn; 0 where they are nearly in line."""
    first, second, third = _evened(points)[triples.T]
    area = _cross(second - first, third - first)
    longest = np.max(
        [((a - b) ** 2).sum(axis=1) for a, b in ((first, second), (second, third), (third, first))], axis=0
    )
    return np.sign(area) * (abs(area) > (FLATTEST if len(points) == 4 else 0.08) * longest)


def _check_order(picture: np.ndarray, ground: np.ndarray) -> None:
    """A camera keeps the turn of every three points, or reverses them all if the road's axes are mirrored."""
    triples = np.array(list(itertools.combinations(range(min(len(picture), 24)), 3)))
    turns = _turns(ground, triples)

    def is_consistent(points: np.ndarray) -> bool:
        agreement = _turns(points, triples) * turns
        return not ((agreement > 0).any() and (agreement < 0).any())

    if is_consistent(picture):
        return
    for pair in itertools.combinations(range(triples.max() + 1), 2):
        swapped = picture.copy()
        swapped[list(pair)] = picture[list(pair[::-1])]
        if is_consistent(swapped):
            fault = "the outline is crossed" if len(picture) == 4 else "the points are in the wrong order"
            raise CalibrationError(f"{fault}: points {_listed(pair)} seem to be swapped between picture and road.")
    agreement = _turns(picture, triples) * turns
    odd = triples[agreement == (-1 if agreement.sum() >= 0 else 1)][0]
    raise CalibrationError(
        f"points {_listed(odd)} are in the wrong order: they turn differently in the picture and on the road."
    )
