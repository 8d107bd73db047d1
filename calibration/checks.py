"""Refusing calibration points that cannot describe a flat road, and saying which. Messages number them from 1."""

import itertools

import numpy as np
from numpy.typing import ArrayLike

from analysis.base.errors import InputError
from analysis.base.wording import Note, note

MAX_POINTS = 200
FLATTEST = 0.01  # the height of a triangle of points over its length


class CalibrationError(InputError):
    """The points cannot calibrate the road. The message says why."""


def checked_points(image: ArrayLike, road: ArrayLike) -> tuple[np.ndarray, np.ndarray]:
    picture, ground = as_points(image, note("in-the-picture")), as_points(road, note("on-the-road"))
    if len(picture) != len(ground):
        raise CalibrationError(note("points-unequal", picture=len(picture), road=len(ground)))
    if not 4 <= len(picture) <= MAX_POINTS:
        raise CalibrationError(note("points-needed", most=MAX_POINTS, count=len(picture)))
    for points, where, apart in ((picture, note("in-the-picture"), 1), (ground, note("on-the-road"), 0.01)):
        _check_spread(points, where, apart)
    _check_order(picture, ground)
    return picture, ground


def as_points(values: ArrayLike, where: Note) -> np.ndarray:
    try:
        points = np.array(values, float).reshape(len(values), 2)  # type: ignore[arg-type]
    except (TypeError, ValueError) as error:
        raise CalibrationError(note("point-not-a-pair", where=where)) from error
    if len(bad := np.flatnonzero(~np.isfinite(points).all(axis=1))):
        raise CalibrationError(note("point-not-a-number", point=bad[0] + 1, where=where))
    return points


def _numbers(indices: ArrayLike) -> list[int]:
    return (np.ravel(indices) + 1).tolist()


def _cross(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    return first[..., 0] * second[..., 1] - first[..., 1] * second[..., 0]


def _evened(points: np.ndarray) -> np.ndarray:
    """Stretched to be as wide as long, since a trap may be fifty times as long as it is wide."""
    spread = np.linalg.svd(points - points.mean(axis=0), full_matrices=False)
    return (points - points.mean(axis=0)) @ spread.Vh.T / np.maximum(spread.S, spread.S[0] / 30)


def _check_spread(points: np.ndarray, where: Note, apart: float) -> None:
    """Four points must be found of which no three are in line, so no line may hold all but one."""
    for pair in itertools.combinations(range(len(points)), 2):
        if np.linalg.norm(points[pair[0]] - points[pair[1]]) < apart:
            raise CalibrationError(note("points-coincide", points=_numbers(pair), where=where))
    even = _evened(points)
    for spared in range(len(points)):
        others = np.delete(np.arange(len(points)), spared)
        length, width = np.linalg.svd(even[others] - even[others].mean(axis=0), compute_uv=False)
        if width < FLATTEST * length:
            raise CalibrationError(note("points-collinear", points=_numbers(others), where=where))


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
            fault = "points-swapped/outline" if len(picture) == 4 else "points-swapped"
            raise CalibrationError(note(fault, points=_numbers(pair)))
    agreement = _turns(picture, triples) * turns
    odd = triples[agreement == (-1 if agreement.sum() >= 0 else 1)][0]
    raise CalibrationError(note("points-out-of-order", points=_numbers(odd)))
