"""Telling a parked vehicle, whose time is no part of the traffic's, from one that waits in a queue."""

from collections.abc import Sequence

import numpy as np

from counter.measure.fragments import Fragment
from counter.tracking.series import runs_of

STANDING_M, STANDING_S = 2.0, 10.0  # it moves less than this far in this time
SHORTEST_S, ALWAYS_S = 60.0, 300.0
FLOWING_SHARE, MIN_PASSING = 0.5, 3


def without_parking(fragments: Sequence[Fragment]) -> list[Fragment]:
    """Of one direction. A vehicle is parked if it stands for minutes, or for one while traffic flows past it."""
    return [piece for fragment in fragments for piece in _moving_pieces(fragment, fragments)]


def _moving_pieces(fragment: Fragment, everyone: Sequence[Fragment]) -> list[Fragment]:
    times_s, along_m = fragment.times_s, fragment.along_m
    if times_s[-1] - times_s[0] < SHORTEST_S:
        return [fragment]
    before_m, after_m = np.interp(times_s + np.array([[-STANDING_S], [STANDING_S]]), times_s, along_m)
    is_standing = (np.minimum(after_m - along_m, along_m - before_m) < STANDING_M).astype(int)
    runs = np.split(np.arange(len(times_s)), np.flatnonzero(np.diff(is_standing)) + 1)
    kept = np.ones(len(times_s), bool)
    for run in runs:
        start_s, end_s = times_s[run[[0, -1]]]
        kept[run] = not (is_standing[run[0]] and _is_parked(start_s, end_s, along_m[run].mean(), everyone))
    if kept.all():
        return [fragment]
    if not kept.any():
        return [] if fragment.counted_s is None else fragment.pieces([np.arange(2)])
    return fragment.pieces(runs_of(kept))


def _is_parked(start_s: float, end_s: float, place_m: float, everyone: Sequence[Fragment]) -> bool:
    """Only the second half of the halt is judged, by when a queue has filled all lanes."""
    if not SHORTEST_S <= end_s - start_s < ALWAYS_S:
        return end_s - start_s >= ALWAYS_S
    passed_s = np.array(
        [
            each.times_s[np.argmax(each.along_m > place_m)]
            for each in everyone
            if each.along_m[0] < place_m < each.along_m[-1]
        ]
    )
    passing = np.count_nonzero((passed_s > (start_s + end_s) / 2) & (passed_s < end_s))
    return bool(
        passing >= MIN_PASSING and passing / (end_s - start_s) * 2 >= FLOWING_SHARE * len(passed_s) / np.ptp(passed_s)
    )
