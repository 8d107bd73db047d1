"""Finding the crossing that a correction is about, in a run that may have seen the traffic a little differently."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from counter.site.layout import Line, Zone
from counter.survey.anchors import Anchors, direction_of
from counter.survey.corrections import Correction
from counter.survey.measurements import Measurements

REACH_S = 0.5
REACH_SHARE = 0.025  # of the picture's longer side: less than half a lane
EVENT_REACHES = 6  # an event has no sharp moment or place
NEIGHBOURHOOD = 2  # in reaches
Place = tuple[float, float, float]  # time_s, x, y

OTHER_FOOTAGE, NO_LINE, NOT_FOUND, NOW_COUNTED, NO_DOUBLE = (
    "other-footage", "no-line", "not-found", "now-counted", "no-double"
)  # fmt: skip


@dataclass(frozen=True)
class Match:
    """`row` is the position in the measured crossings; an added crossing has none."""

    time_s: float
    line: Line | Zone
    direction: str
    row: int | None


class Rematcher:
    def __init__(self, measured: Measurements) -> None:
        self.anchors = Anchors(measured)
        self._reach_px = REACH_SHARE * max(measured.site.picture_size)
        self._places = measured.crossings[["time_s", "x", "y"]].to_numpy(float)
        self._streams = {}
        for stream, rows in measured.crossings.groupby(["line", "direction"]).indices.items():
            in_order = rows[np.argsort(self._places[rows, 0])]
            self._streams[stream] = (self._places[in_order, 0], in_order)
        self._zone_names = {zone.name for zone in measured.site.zones}
        self._arm_names = {arm.name for arm in measured.site.arms}
        self._known: dict[Correction, Match | str] = {}

    def neighbours(self, line: str, direction: str, place: Place, but_row: int | None) -> tuple[Place, ...]:
        """What a new correction keeps of its surroundings."""
        near = [other for row, other in self._near(line, direction, place, NEIGHBOURHOOD).items() if row != but_row]
        return tuple((round(time_s - place[0], 3), round(x, 1), round(y, 1)) for time_s, x, y in near)

    def find(self, correction: Correction) -> Match | str:
        """Where it applies, or why it is stale."""
        if correction not in self._known:
            self._known[correction] = self._find(correction)
        return self._known[correction]

    def other_arm(self, correction: Correction) -> str | None:
        if (drawn := correction.other_arm) is None:
            return None
        name = (self.anchors.line(drawn) or drawn).name
        return name if name in self._arm_names else None

    def _find(self, correction: Correction) -> Match | str:
        time_s = self.anchors.time_s(correction.at)
        if time_s is None or self.anchors.shot_near(time_s) is None:
            return OTHER_FOOTAGE
        # A line that was only lengthened keeps its corrections, since each is still checked by its place.
        line = self.anchors.line(correction.line) or self.anchors.line_named(correction.line.name)
        direction = line and direction_of(line, correction.way)
        if not line or not direction or (correction.kind == "movement" and not self.other_arm(correction)):
            return NO_LINE
        place, reaches = (time_s, correction.x, correction.y), self._measure(line.name)
        if reaches(place, (time_s, *line.nearest(place[1:]))) > 1:
            return NO_LINE
        neighbours = [(time_s + later_s, x, y) for later_s, x, y in correction.neighbours]
        now = self._near(line.name, direction, place, NEIGHBOURHOOD + 1)
        if correction.kind == "add":
            known = _pairs(neighbours, now, reaches).values()
            is_counted = any(reaches(place, other) <= 1 for row, other in now.items() if row not in known)
            return NOW_COUNTED if is_counted else Match(time_s, line, direction, None)
        pairs = _pairs([*neighbours, place], now, reaches)
        if (row := pairs.get(len(neighbours))) is None:
            return NOT_FOUND
        close = [number for number, other in enumerate(neighbours) if reaches(place, other) <= 1]
        if correction.kind == "remove" and any(number not in pairs for number in close):
            return NO_DOUBLE
        return Match(now[row][0], line, direction, row)

    def _near(self, line: str, direction: str, place: Place, reaches: float) -> dict[int, Place]:
        times_s, rows = self._streams.get((line, direction), (np.zeros(0), np.zeros(0, int)))
        apart, span_s = self._measure(line), reaches * REACH_S * EVENT_REACHES
        first, last = np.searchsorted(times_s, (place[0] - span_s, place[0] + span_s))
        timely = zip(rows[first:last].tolist(), self._places[rows[first:last]].tolist(), strict=True)
        return {row: tuple(other) for row, other in timely if apart(place, other) <= reaches}

    def _measure(self, line: str) -> Callable[[Place, Place], float]:
        """How many reaches apart two places are."""
        wider = EVENT_REACHES if line in self._zone_names else 1
        return lambda a, b: math.hypot((a[0] - b[0]) / REACH_S, math.dist(a[1:], b[1:]) / self._reach_px) / wider


def _pairs(then: list[Place], now: dict[int, Place], reaches: Callable[[Place, Place], float]) -> dict[int, int]:
    """The row for each earlier place that has one within reach, nearest pairs first."""
    pairs: dict[int, int] = {}
    for apart, number, row in sorted((reaches(a, b), n, row) for n, a in enumerate(then) for row, b in now.items()):
        if apart <= 1 and number not in pairs and row not in pairs.values():
            pairs[number] = row
    return pairs
