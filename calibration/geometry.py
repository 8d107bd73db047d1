"""Points, line segments and polygons in the picture."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

Point = tuple[float, float]
Region = tuple[int, int, int, int]  # left, top, right, bottom


@dataclass(frozen=True)
class Segment:
    """A straight line between two points of the picture.

    Args:
        start: One end, as (x, y) in pixels, with y growing downward.
        end: The other end.

    >>> line = Segment((100, 300), (500, 300))
    >>> line.middle, line.offset_px(np.array([[200, 320], [200, 250]])).tolist()
    ((300.0, 300.0), [20.0, -50.0])
    """

    start: Point
    end: Point

    @property
    def length_px(self) -> float:
        return math.dist(self.start, self.end)

    @property
    def middle(self) -> Point:
        return self.at(0.5)

    @property
    def is_horizontal(self) -> bool:
        """Nearer horizontal than vertical."""
        return abs(self.end[0] - self.start[0]) >= abs(self.end[1] - self.start[1])

    @property
    def normal(self) -> Point:
        """The unit vector across the line: downward for a horizontal line, else to the right."""
        x, y = (self.start[1] - self.end[1]) / self.length_px, (self.end[0] - self.start[0]) / self.length_px
        return (x, y) if (y if self.is_horizontal else x) > 0 else (-x, -y)

    def at(self, share: float) -> Point:
        """The point at this share of the way from start to end."""
        (x0, y0), (x1, y1) = self.start, self.end
        return x0 + share * (x1 - x0), y0 + share * (y1 - y0)

    def offset_px(self, points: np.ndarray) -> np.ndarray:
        """Signed distance of each point from the endless line, positive on the side of the normal."""
        return (points - self.start) @ np.array(self.normal)

    def share_along(self, points: np.ndarray) -> np.ndarray:
        """Where each point lies along the line: 0 at its start, 1 at its end."""
        return (points - self.start) @ np.subtract(self.end, self.start) / self.length_px**2

    def nearest(self, point: Point) -> Point:
        """The point of the segment that is nearest to this one."""
        return self.at(float(np.clip(self.share_along(np.array(point)), 0, 1)))

    def distance_px(self, points: np.ndarray) -> np.ndarray:
        """Distance of each point from the nearest point of the segment."""
        share = self.share_along(points)
        return np.hypot(self.offset_px(points), (share - share.clip(0, 1)) * self.length_px)


def is_inside(points: np.ndarray, polygons: Iterable[np.ndarray]) -> np.ndarray:
    """Whether each point lies in any polygon: a ray from it then crosses that one's outline an odd number of times."""
    inside, x, y = np.zeros(len(points), bool), points[:, :1], points[:, 1:]
    for polygon in polygons:
        (x0, y0), (x1, y1) = polygon.T, np.roll(polygon, 1, axis=0).T
        crossed = ((y0 > y) != (y1 > y)) & (((x - x0) * (y1 - y0) < (x1 - x0) * (y - y0)) == (y1 > y0))
        inside |= crossed.sum(axis=1) % 2 == 1
    return inside
