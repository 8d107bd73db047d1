"""Telling a frozen picture from an empty road and from a standing queue.

Stillness proves nothing, since compression can make the frames of a quiet road identical. What gives a freeze away is
how it begins: vehicles stop dead, or the sensor's noise does.
"""

import bisect
import statistics
from collections import deque
from dataclasses import dataclass

from counter.health.evidence import CELL_COUNT, GAP_S, TILE_COUNT, FrameSigns
from counter.video.spans import Span

QUIET_CELLS = 1
SHIMMER_CELLS = 8  # what an encoder makes of a picture that has just stopped
BLIP_CELLS = 0.04 * CELL_COUNT  # a clock's tick, or a keyframe
CUT_CELLS = 0.02 * CELL_COUNT
DEAD_TILES, NOISY_TILES = 0.15 * TILE_COUNT, 0.75 * TILE_COUNT
DEAD_SHARE = 0.5  # of the frames; an encoder goes on refining a still picture after each keyframe
STEADY_SHARE = 0.9  # of the frames before, for noise alone to prove anything
ALIVE_S = 1.5  # of unbroken noise
SEVERAL = 3
SETTLING_S, LAST_STEPS_S, HISTORY_S = 0.35, 0.7, 6.0
SHORTEST_S = 2.0
SHORTEST_HOLD_S = 0.6  # a stream that buffers holds its picture, and then jumps
SHORTEST_BY_NOISE_S = 8.0
SHORTEST_WITHOUT_ONSET_S = 60.0
LONGEST_STILL_ROAD_S = 3600.0
HABIT_S = 1800.0  # a camera that falls still by itself within this time may do so again


@dataclass
class _Stillness:
    before: list[FrameSigns]  # up to the picture that stays
    first: FrameSigns
    last: FrameSigns
    frames: int = 0
    dead_frames: int = 0


class Freezes:
    """Takes the signs of every frame in order."""

    def __init__(self) -> None:
        self._endless: list[Span] = []
        self._stopped: list[Span] = []
        self._by_noise: list[Span] = []
        self._harmless_s: list[float] = []
        self._recent: deque[FrameSigns] = deque()
        self._still: _Stillness | None = None
        self._stir: FrameSigns | None = None  # a change that ends the stillness unless it proves to be a blip
        self._noisy_since: FrameSigns | None = None

    def see(self, moment: FrameSigns) -> None:
        if self._recent and moment.time_s - self._recent[-1].time_s > GAP_S:
            self._end(None)
            self._recent.clear()
        is_quiet = moment.moved <= QUIET_CELLS or (self._still is not None and _is_shimmer(moment))
        self._noisy_since = (self._noisy_since or moment) if is_quiet and moment.lively >= NOISY_TILES else None
        if self._noisy_since and moment.time_s - self._noisy_since.time_s >= ALIVE_S:
            self._end(self._noisy_since)
        elif is_quiet:
            self._still, self._stir = self._still or _Stillness(self._onset(moment), moment, moment), None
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

        def is_habit(span: Span) -> bool:
            earliest = bisect.bisect(self._harmless_s, span[0] - HABIT_S)
            return earliest < bisect.bisect(self._harmless_s, span[1] + HABIT_S)

        return sorted(self._stopped + self._endless + [span for span in self._by_noise if not is_habit(span)])

    def of_traffic(self) -> list[Span]:
        """Only those in which vehicles stopped dead."""
        self._end(None)
        return self._stopped

    def _onset(self, first: FrameSigns) -> list[FrameSigns]:
        before = list(self._recent)
        while before and _is_shimmer(before[-1]) and first.time_s - before[-1].time_s <= SETTLING_S:
            before.pop()
        return before

    def _end(self, thaw: FrameSigns | None) -> None:
        still, self._still, self._stir = self._still, None, None
        if still is None or still.dead_frames < DEAD_SHARE * still.frames:
            return
        span = still.first.time_s, thaw.time_s if thaw else still.last.time_s + GAP_S / 2
        if (length_s := min(span[1], still.last.time_s) - span[0]) < SHORTEST_S:
            if length_s >= SHORTEST_HOLD_S and thaw and _is_hold(still, thaw):
                self._stopped.append(span)
            return
        if _holds_stopped_traffic(still, thaw, length_s):
            self._stopped.append(span)
        elif length_s >= LONGEST_STILL_ROAD_S:
            self._endless.append(span)
        elif _lost_its_noise(still, length_s):
            self._by_noise.append(span)
        else:
            self._harmless_s.append(span[0])


def _is_shimmer(moment: FrameSigns) -> bool:
    return moment.moved <= SHIMMER_CELLS and not moment.moving


def _last_steps(still: _Stillness) -> list[FrameSigns]:
    *earlier, onset = still.before
    return [moment for moment in earlier if onset.time_s - moment.time_s <= LAST_STEPS_S] or earlier[-1:]


def _is_cut(still: _Stillness) -> bool:
    """Whether the picture that stays is another than the one before it."""
    return still.before[-1].moved > 2 * statistics.median(moment.moved for moment in _last_steps(still)) + CUT_CELLS


def _holds_stopped_traffic(still: _Stillness, thaw: FrameSigns | None, length_s: float) -> bool:
    jumps_on = thaw is not None and thaw.moved >= CUT_CELLS
    if len(still.before) < SEVERAL:  # it was still from the start of the footage
        all_leap = jumps_on and thaw is not None and thaw.moving >= SEVERAL
        return still.first.vehicles >= SEVERAL and (length_s >= SHORTEST_WITHOUT_ONSET_S or all_leap)
    onset = still.before[-1]
    stayed = max(0, onset.moving - max(0, onset.vehicles - still.first.vehicles))
    stopped_dead = min(stayed, max(moment.moving for moment in _last_steps(still)))
    was_noisy = statistics.median(moment.lively for moment in still.before) >= NOISY_TILES
    return stopped_dead >= (1 if was_noisy or jumps_on else SEVERAL) or (stayed >= 2 and _is_cut(still))


def _is_hold(still: _Stillness, thaw: FrameSigns) -> bool:
    """Traffic stopped dead, and leapt on further than it goes in a step."""
    if len(still.before) < SEVERAL or not still.first.vehicles:
        return False
    steps = (*_last_steps(still), still.before[-1])
    was_moving = (
        any(moment.moving for moment in steps[-2:]) and min(moment.moved for moment in steps[-2:]) > QUIET_CELLS
    )
    return was_moving and thaw.moved > max(SHIMMER_CELLS, statistics.median(moment.moved for moment in steps))


def _lost_its_noise(still: _Stillness, length_s: float) -> bool:
    if len(still.before) < SEVERAL or _is_cut(still):
        return False
    steps = (*_last_steps(still), still.before[-1])
    if any(moment.moving and moment.vehicles > still.first.vehicles for moment in steps):
        return False  # the traffic has gone, not stopped
    noisy_share = statistics.mean(moment.lively >= NOISY_TILES for moment in still.before[1:])
    usual_cells = statistics.median(moment.moved for moment in steps)
    if usual_cells >= CUT_CELLS / 2 and steps[-1].moved >= usual_cells / 2:  # in full motion to the last
        return noisy_share >= 0.5
    return noisy_share >= STEADY_SHARE and length_s >= SHORTEST_BY_NOISE_S
