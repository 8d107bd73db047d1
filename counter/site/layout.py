"""A survey site: its lines, traps and road plane, in pixels of the video at hand."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from analysis.base.classes import USUAL_CLASSES
from analysis.base.errors import InputError
from analysis.base.wording import note
from calibration import GroundPlane, Segment

MAX_LINES = 32
MIN_LINE_PX = 5
TRAP_LENGTHS_M = (1, 2000)


@dataclass(frozen=True)
class Line:
    name: str
    segment: Segment
    direction_names: dict[str, str] = field(default_factory=dict)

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

    @property
    def estimate(self) -> str:
        """What the tables say beside a speed whose scale was not measured on the ground."""
        return "" if self.scale_error is None else f"self-calibrated +/-{self.scale_error:.0%}"

    @property
    def segments(self) -> list[Segment]:
        return [line.segment for line in self.lines]

    @property
    def main_segments(self) -> list[Segment]:
        """All but the far lines of traps, which are there to time by."""
        far = {trap.far.name for trap in self.traps} - {line.name for line in self.arms}
        far -= {line.name for trap in self.traps for line in (trap.first, trap.near)}
        return [line.segment for line in self.lines if line.name not in far]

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
    width, height = picture_size
    for x, y in (segment.start, segment.end):
        if not (0 <= x <= width and 0 <= y <= height):
            raise InputError(note("line-outside", point=coordinates_text((x, y)), width=width, height=height))
    if segment.length_px < MIN_LINE_PX:
        raise InputError(note("line-too-short", least=MIN_LINE_PX))


def check_trap(trap: Trap) -> None:
    low, high = TRAP_LENGTHS_M
    if not low <= trap.length_m <= high:
        raise InputError(note("trap-length", length=trap.length_m, low=low, high=high))
    for line, other in ((trap.first.segment, trap.second.segment), (trap.second.segment, trap.first.segment)):
        offsets_px = line.offset_px(np.array([other.start, other.end]))
        if offsets_px.prod() > 0 and abs(offsets_px).min() >= 1:
            return
    raise InputError(note("trap-crossed", first=trap.first.name, second=trap.second.name))
