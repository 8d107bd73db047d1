"""Arithmetic on arrays of boxes, each `left, top, right, bottom` in pixels."""

import numpy as np


def extents(boxes: np.ndarray) -> np.ndarray:
    """Width and height."""
    return boxes[..., 2:] - boxes[..., :2]


def areas(boxes: np.ndarray) -> np.ndarray:
    return (boxes[..., 2] - boxes[..., 0]) * (boxes[..., 3] - boxes[..., 1])


def sizes(boxes: np.ndarray) -> np.ndarray:
    """The side of a square of the same area: the yardstick for every distance in the picture."""
    return np.sqrt(areas(boxes))


def centres(boxes: np.ndarray) -> np.ndarray:
    return (boxes[..., :2] + boxes[..., 2:]) / 2


def anchors(boxes: np.ndarray) -> np.ndarray:
    """Where each vehicle stands: the bottom centre of its box."""
    points = boxes[..., 2:].copy()
    points[..., 0] = (boxes[..., 0] + boxes[..., 2]) / 2
    return points


def intersections(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """Shared area of every pair, one row for each box of `first`."""
    widths = np.minimum(first[:, 2:3], second[:, 2]) - np.maximum(first[:, 0:1], second[:, 0])
    heights = np.minimum(first[:, 3:4], second[:, 3]) - np.maximum(first[:, 1:2], second[:, 1])
    return np.maximum(widths, 0) * np.maximum(heights, 0)


def overlaps(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """Intersection over union of every pair."""
    shared = intersections(first, second)
    return shared / (areas(first)[:, None] + areas(second) - shared + 1e-9)


def shares_inside(inner: np.ndarray, outer: np.ndarray) -> np.ndarray:
    """The share of each `inner` box that lies in each `outer` box."""
    return intersections(inner, outer) / (areas(inner)[:, None] + 1e-9)
