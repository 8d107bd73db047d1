"""The distance driven and the time spent inside each trap, which give speed and density by Edie's definition."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from calibration.lens import Lens
from calibration.ruler import Ruler
from counter.detection.perspective import Perspective
from counter.measure.classify import Vehicle
from counter.measure.fragments import Fragment, fragment_of
from counter.measure.journeys import Journey, journeys_of
from counter.measure.parking import without_parking
from counter.measure.passages import Passage, table_of
from counter.measure.road_course import road_vanishing_point
from counter.site.layout import Site, Trap
from counter.video.spans import clipped
from counter.video.timeline import Timeline

BLOCK_S, MARGIN_S = 1200.0, 300.0  # journeys are settled a block at a time, so that memory stays flat


@dataclass(slots=True)
class Stay:
    """One vehicle in one trap during one interval. `line` and `direction` are those at which the trap is tallied."""

    track: int
    start_s: float
    line: str
    direction: str
    vehicle_class: str
    distance_m: float
    spent_s: float
    seen_m: float


def stays_table(stays: Sequence[Stay] = ()) -> pd.DataFrame:
    return table_of(stays, Stay)


def ruler_for(trap: Trap, vehicles: Sequence[Vehicle], site: Site) -> Ruler | None:
    """From the trap's near line. None if these vehicles do not show where the road runs."""
    ends, lens = (trap.near.segment, trap.far.segment), site.ground.lens if site.ground else Lens()
    vanishing = road_vanishing_point((vehicle.track for vehicle in vehicles), ends, lens)
    ruler = None if vanishing is None else Ruler(*ends, trap.length_m, vanishing, lens)
    return ruler if ruler and ruler.is_possible else None


class TrapWatch:
    """Takes every vehicle, and gives each one that was counted at the near line a whole journey through the trap.

    So the vehicles that the camera loses weigh as much as those that it follows.
    """

    def __init__(self, trap: Trap, ruler: Ruler, perspective: Perspective, timeline: Timeline, interval_s: int) -> None:
        self._trap, self._ruler, self._perspective, self._interval_s = trap, ruler, perspective, interval_s
        self._timeline, self._footage = timeline, timeline.footage
        self._fragments: list[Fragment] = []
        self._unsettled: set[int] = set()  # tracks that were counted
        self._settled_s = self._footage[0][0] - MARGIN_S if self._footage else 0.0
        self._tables: list[pd.DataFrame] = []

    def see(self, vehicle: Vehicle, number: int, passages: Sequence[Passage]) -> None:
        crossed_s = {passage.line: passage.time_s for passage in passages}
        near_s, far_s = crossed_s.get(self._trap.near.name), crossed_s.get(self._trap.far.name)
        if fragment := fragment_of(vehicle, number, self._ruler, self._perspective, near_s, far_s):
            self._fragments.append(fragment)
        if near_s is not None:
            self._unsettled.add(number)
        if (until_s := vehicle.track.end_s - MARGIN_S) > self._settled_s + BLOCK_S:
            self._settle(until_s)

    def stays(self) -> pd.DataFrame:
        self._settle(math.inf)
        return pd.concat(self._tables, ignore_index=True)

    def _settle(self, until_s: float) -> None:
        stays: list[Stay] = []
        for is_leaving in (True, False):
            if (direction := self._trap.direction_from_near(is_leaving)) not in self._trap.directions:
                continue
            fragments = [fragment for fragment in self._fragments if fragment.is_leaving == is_leaving]
            fragments = [piece for moving in without_parking(fragments) for piece in moving.split_at_breaks()]
            for journey in journeys_of(fragments, self._trap.length_m) if fragments else ():
                if self._is_due(journey, until_s):
                    stays += self._stays_of(journey, direction)
        self._tables.append(stays_table(stays))
        self._fragments = [fragment for fragment in self._fragments if fragment.times_s[-1] > until_s - MARGIN_S]
        self._settled_s = until_s

    def _is_due(self, journey: Journey, until_s: float) -> bool:
        """One that was not counted is a stray piece of one that was, unless it passed the line outside the footage."""
        if (counted := journey.counted) and counted.counted_s is not None:
            if is_due := counted.track in self._unsettled and counted.counted_s < until_s:
                self._unsettled.remove(counted.track)
            return is_due
        first = journey.fragments[0]
        passed_s = journey.trajectory.times_s[0 if first.is_leaving else -1]
        return self._settled_s <= first.times_s[0] < until_s and not self._timeline.shot_at(passed_s)

    def _stays_of(self, journey: Journey, direction: str) -> Iterator[Stay]:
        named, times_s = journey.counted or journey.fragments[0], journey.trajectory.times_s
        for number in range(int(times_s[0] // self._interval_s), int(times_s[-1] // self._interval_s) + 1):
            start_s = number * self._interval_s
            within = max(times_s[0], start_s), min(times_s[-1], start_s + self._interval_s)
            if within[1] > within[0] and len(filmed_s := np.array(clipped(self._footage, within))):
                distance_m, spent_s = np.diff(journey.trajectory.at(filmed_s)).sum(), np.diff(filmed_s).sum()
                seen_m = min(journey.seen_m(*within), distance_m)
                who = self._trap.first.name, direction, named.vehicle_class
                yield Stay(named.track, start_s, *who, distance_m, spent_s, seen_m)
