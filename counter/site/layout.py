"""A survey site: its lines, traps, zones and road plane, in pixels of the video at hand."""

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import ClassVar

import numpy as np

from analysis.base.classes import CLASSES, EVENTS, IN_THE_ZONE, USUAL_CLASSES
from analysis.base.errors import InputError
from analysis.base.wording import note
from calibration import GroundPlane, Segment
from calibration.geometry import Point, is_inside

MAX_LINES, MAX_ZONES = 32, 8
MIN_LINE_PX = 5
TRAP_LENGTHS_M = (1, 2000)
ZONE_LENGTHS_M = (1, 1000)
MIN_ZONE_PX = 16  # the side of a square of its area


@dataclass(frozen=True)
class Line:
    name: str
    segment: Segment
    direction_names: dict[str, str] = field(default_factory=dict)
    counts_pedestrians: bool = False
    classes: ClassVar[list[str]] = CLASSES

    @property
    def plain_directions(self) -> tuple[str, str]:
        """With the segment's normal, and against it."""
        return ("down", "up") if self.segment.is_horizontal else ("right", "left")

    @property
    def directions(self) -> tuple[str, str]:
        forward, backward = (self.direction_names.get(plain, plain) for plain in self.plain_directions)
        return forward, backward

    def direction(self, sign: int) -> str:
        return self.directions[sign < 0]

    def nearest(self, point: Point) -> Point:
        return self.segment.nearest(point)


@dataclass(frozen=True)
class Trap:
    """Vehicles are tallied at `first`, whichever line they reach first. `direction` is as named there."""

    first: Line
    second: Line
    length_m: float
    direction: str | None = None

    @property
    def near(self) -> Line:
        """The line that is clearly lower in the picture, or else the first. Fewer vehicles are hidden there."""
        is_lower = self.second.segment.middle[1] - self.first.segment.middle[1] > 0.1 * self.first.segment.length_px
        return self.second if is_lower else self.first

    @property
    def far(self) -> Line:
        return self.second if self.near is self.first else self.first

    @property
    def inward_sign(self) -> int:
        """Of a crossing of the first line toward the second."""
        return int(np.sign(self.first.segment.offset_px(np.array(self.second.segment.middle))))

    def direction_from_near(self, is_leaving: bool) -> str:
        """The name of the direction that leaves the near line for the far one, or of the other."""
        return self.first.direction(self.inward_sign * (1 if is_leaving == (self.near is self.first) else -1))

    @property
    def directions(self) -> tuple[str, ...]:
        return (self.direction,) if self.direction else self.first.directions


@dataclass(frozen=True, eq=False)
class Zone:
    """A stretch of road with its edges, watched for side friction. It is reviewed as a line with one direction."""

    name: str
    corners: np.ndarray
    length_m: float
    classes: ClassVar[list[str]] = EVENTS
    directions: ClassVar[tuple[str]] = (IN_THE_ZONE,)
    plain_directions: ClassVar[tuple[str]] = directions

    @property
    def segment(self) -> Segment:
        """Its diagonal, by which it is known again."""
        (left, top), (right, bottom) = self.corners.min(axis=0).tolist(), self.corners.max(axis=0).tolist()
        return Segment((left, top), (right, bottom))

    def nearest(self, point: Point) -> Point:
        corners = [(x, y) for x, y in self.corners.tolist()]
        edges = (Segment(start, end) for start, end in itertools.pairwise([*corners, corners[0]]) if start != end)
        on_edge = min((edge.nearest(point) for edge in edges), key=partial(math.dist, point))
        return point if self.holds(np.array([point]))[0] else on_edge

    def holds(self, points: np.ndarray) -> np.ndarray:
        return is_inside(points, [self.corners])

    def chord(self, share: float) -> Segment:
        """The level line across it, from 0 at its top to 1 at its bottom."""
        (x0, y0), (x1, y1) = self.corners.T, np.roll(self.corners, 1, axis=0).T
        y = float(y0.min() + np.clip(share, 0.001, 0.999) * np.ptp(y0))
        cut = (y0 > y) != (y1 > y)
        xs = x0[cut] + (y - y0[cut]) * (x1 - x0)[cut] / (y1 - y0)[cut]
        return Segment((float(xs.min()), y), (float(xs.max()), y))


@dataclass(frozen=True)
class Site:
    picture_size: tuple[int, int]
    lines: tuple[Line, ...]
    traps: tuple[Trap, ...] = ()
    ground: GroundPlane | None = None
    ignored: tuple[np.ndarray, ...] = ()  # polygons
    arms: tuple[Line, ...] = ()
    speed_limit_kmh: float | None = None
    class_of_kind: dict[str, str] = field(default_factory=USUAL_CLASSES.copy)
    scale_error: float | None = None  # of a self-calibration: the half-width of its 95% interval, as a share
    zones: tuple[Zone, ...] = ()

    @property
    def estimate(self) -> str:
        """What the tables say beside a speed whose scale was not measured on the ground."""
        return "" if self.scale_error is None else f"self-calibrated +/-{self.scale_error:.0%}"

    @property
    def lines_and_zones(self) -> tuple[Line | Zone, ...]:
        return *self.lines, *self.zones

    @property
    def segments(self) -> list[Segment]:
        return [line.segment for line in self.lines]

    @property
    def main_segments(self) -> list[Segment]:
        """Where vehicles must be seen well. The far lines of traps are only there to time by."""
        far = {trap.far.name for trap in self.traps} - {line.name for line in self.arms}
        far -= {line.name for trap in self.traps for line in (trap.first, trap.near)}
        return [line.segment for line in (*self.lines, *self.unseen_arms) if line.name not in far]

    @property
    def unseen_arms(self) -> list[Line]:
        return [arm for arm in self.arms if arm not in self.lines]

    def inward_sign(self, arm: Line) -> int:
        """To enter is to cross an arm toward the middle of all the arms."""
        return 1 if arm.segment.offset_px(np.mean([each.segment.middle for each in self.arms], axis=0)) > 0 else -1

    @property
    def entries(self) -> list[tuple[str, str]]:
        """Each arm, with its direction that leads in."""
        return [(arm.name, arm.direction(self.inward_sign(arm))) for arm in self.arms]

    @property
    def line_pairs(self) -> list[tuple[Segment, Segment]]:
        """Pairs of lines between which a vehicle must keep its identity."""
        pairs = [(trap.first, trap.second) for trap in self.traps]
        pairs += [(arm, other) for number, arm in enumerate(self.arms) for other in self.arms[:number]]
        return [(first.segment, second.segment) for first, second in pairs]

    def trap_at(self, line: Line, direction: str) -> Trap | None:
        return next((trap for trap in self.traps if trap.first == line and direction in trap.directions), None)

    @property
    def timed_streams(self) -> list[tuple[Line, str]]:
        """Each line and direction at which speeds are tallied."""
        if self.traps:
            return [(trap.first, direction) for trap in self.traps for direction in trap.directions]
        return [(line, direction) for line in self.lines for direction in line.directions] if self.ground else []


def coordinates_text(numbers: Sequence[float]) -> str:
    """As --line takes them, in every language."""
    return ",".join(f"{number:g}" for number in numbers)


def check_line(segment: Segment, picture_size: tuple[int, int]) -> None:
    _check_inside((segment.start, segment.end), picture_size)
    if segment.length_px < MIN_LINE_PX:
        raise InputError(note("line-too-short", least=MIN_LINE_PX))


def check_zone(zone: Zone, picture_size: tuple[int, int]) -> None:
    _check_inside(zone.corners.tolist(), picture_size)
    starts, steps = zone.corners, np.roll(zone.corners, -1, axis=0) - zone.corners
    normals = steps[:, ::-1] * (1, -1)
    sides = np.einsum("ik,ijk->ij", normals, starts[None] - starts[:, None])
    parts = sides * np.roll(sides, -1, axis=1) < 0  # [i, j]: the ends of edge j lie either side of edge i
    if (parts & parts.T).any():
        raise InputError(note("zone-crossed"))
    if abs((starts * normals).sum()) / 2 < MIN_ZONE_PX**2:
        raise InputError(note("zone-too-small"))


def _check_inside(points: Sequence[Sequence[float]], picture_size: tuple[int, int]) -> None:
    width, height = picture_size
    for x, y in points:
        if not (0 <= x <= width and 0 <= y <= height):
            raise InputError(note("line-outside", point=coordinates_text((x, y)), width=width, height=height))


def check_trap(trap: Trap) -> None:
    low, high = TRAP_LENGTHS_M
    if not low <= trap.length_m <= high:
        raise InputError(note("trap-length", length=trap.length_m, low=low, high=high))
    for line, other in ((trap.first.segment, trap.second.segment), (trap.second.segment, trap.first.segment)):
        offsets_px = line.offset_px(np.array([other.start, other.end]))
        if offsets_px.prod() > 0 and abs(offsets_px).min() >= 1:
            return
    raise InputError(note("trap-crossed", first=trap.first.name, second=trap.second.name))
