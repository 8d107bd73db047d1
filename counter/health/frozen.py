"""Telling a frozen picture from an empty road and from a standing queue.

Stillness proves nothing, since compression can make the frames of a quiet road identical. What gives a freeze away is
how it begins: vehicles stop dead, or the sensor's noise does.
"""

import statistics
from collections import deque
from dataclasses import dataclass
from typing import NamedTuple

from counter.health.evidence import CELL_COUNT, TILE_COUNT
from counter.spans import Span

GAP_S = 2.5  # between frames; beyond this, nothing is known of how the picture got from one to the other
QUIET_CELLS = 1
BLIP_CELLS = 0.04 * CELL_COUNT  # a clock's tick, or a keyframe
CUT_CELLS = 0.02 * CELL_COUNT
DEAD_TILES, NOISY_TILES = 0.15 * TILE_COUNT, 0.75 * TILE_COUNT
DEAD_SHARE = 0.5  # of the frames; an encoder goes on refining a still picture after each keyframe
SEVERAL = 3
LAST_STEPS_S, HISTORY_S = 0.7, 6.0
SHORTEST_S = 2.0
SHORTEST_WITHOUT_VEHICLES_S = 8.0
SHORTEST_WITHOUT_ONSET_S = 60.0
LONGEST_STILL_ROAD_S = 3600.0


class Moment(NamedTuple):
    """One row of the evidence, on the timeline."""

    time_s: float
    level: int
    spread: int
    white_percent: int
    moved: int
    lively: int
    vehicles: int
    moving: int


@dataclass
class _Stillness:
    before: list[Moment]  # the last of these is the picture that stays
    first: Moment
    last: Moment
    frames: int = 0
    dead_frames: int = 0


class Freezes:
    """Is shown every moment in order."""

    def __init__(self) -> None:
        self._spans: list[Span] = []
        self._recent: deque[Moment] = deque()
        self._still: _Stillness | None = None
        self._stir: Moment | None = None  # a change that ends the stillness unless it proves to be a blip

    def see(self, moment: Moment) -> None:
        if self._recent and moment.time_s - self._recent[-1].time_s > GAP_S:
            self._end(None)
            self._recent.clear()
        if moment.moved <= QUIET_CELLS:
            self._still, self._stir = self._still or _Stillness(list(self._recent), moment, moment), None
            self._still.last = moment
            self._still.frames += 1
            self._still.dead_frames += moment.lively <= DEAD_TILES
        elif self._still and (self._stir or moment.moved > BLIP_CELLS or moment.moving > 1):
            self._end(self._stir or moment)
        elif self._still:
            self._stir = moment
        self._recent.append(moment)
        while moment.time_s - self._recent[0].time_s > HISTORY_S:
            self._recent.popleft()

    def found(self) -> list[Span]:
        self._end(None)
        return self._spans

    def _end(self, thaw: Moment | None) -> None:
        if (still := self._still) and _is_frozen(still, thaw):
            self._spans.append((still.first.time_s, thaw.time_s if thaw else still.last.time_s + GAP_S / 2))
        self._still = self._stir = None


def _is_frozen(still: _Stillness, thaw: Moment | None) -> bool:
    length_s = still.last.time_s - still.first.time_s
    if length_s < SHORTEST_S or still.dead_frames < DEAD_SHARE * still.frames:
        return False
    if length_s >= LONGEST_STILL_ROAD_S:
        return True
    jumps_on = thaw is not None and thaw.moved >= CUT_CELLS
    if len(still.before) < 3:
        return still.first.vehicles >= SEVERAL and (length_s >= SHORTEST_WITHOUT_ONSET_S or (jumps_on and _swept(thaw)))
    *earlier, onset = still.before
    last_steps = [moment for moment in earlier if onset.time_s - moment.time_s <= LAST_STEPS_S] or earlier[-1:]
    was_noisy = statistics.median(moment.lively for moment in earlier) >= NOISY_TILES
    stopped_dead = min(onset.moving, max(moment.moving for moment in last_steps))
    if stopped_dead >= SEVERAL or (stopped_dead and (was_noisy or jumps_on)):
        return True
    usual_cells = statistics.median(moment.moved for moment in last_steps)
    if onset.moved > 2 * usual_cells + CUT_CELLS:  # a cut to another picture, which is frozen if it has traffic in it
        return onset.moving >= 2
    in_full_motion = usual_cells >= CUT_CELLS / 2 and 3 * onset.moved >= usual_cells
    return (in_full_motion and (was_noisy or jumps_on)) or (was_noisy and length_s >= SHORTEST_WITHOUT_VEHICLES_S)


def _swept(thaw: Moment | None) -> bool:
    """Whether several vehicles are somewhere else at once."""
    return thaw is not None and thaw.moving >= SEVERAL
