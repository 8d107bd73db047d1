"""Stitching tracklets: joining the fragments of one vehicle's track, once both are known."""

import numpy as np

from counter.detection.boxes import extents
from counter.detection.perspective import Perspective
from counter.tracking.duplicates import with_duplicates_merged, with_trailers_joined, without_weak_duplicates
from counter.tracking.likeness import (
    COLOUR_COST,
    colour_mismatch,
    two_wheeled_share,
    wheels_cost,
)
from counter.tracking.series import fitted_motion
from counter.tracking.track import Track, starting_within

MAX_GAP_S = 3.0
MAX_STANDING_GAP_S = 90.0  # a red light
MAX_OVERLAP_S = 0.3
END_S = 0.8  # the stretch at each end of a track that gives its motion there
STANDING_SIZES_S = 0.25
# The cost of a join is roughly its negative log-likelihood.
MAX_JOIN_COST = 7.0
GAP_COST_PER_S = 0.6
REVERSAL_COST = 6.0
AT_EDGE_COST = 3.0  # one that leaves the view is seldom the one that enters it next
SHAPE_COST, SHAPE_NOISE = 1.5, 0.22
SLACK, SLACK_PER_S = 0.2, 0.1  # in box sizes, round the place where a piece points
TURN_SLACK, PACE_SLACK = 0.1, 0.25  # shares of the way that it went unseen
# Columns that describe one end of a track.
TIME, POINT, VELOCITY, SHAPE, COLOUR, TWO_WHEELED, SIZE, DOUBT, AT_EDGE = (
    0, slice(1, 3), slice(3, 5), slice(5, 7), slice(7, 13), 13, 14, 15, 16,
)  # fmt: skip


class Stitcher:
    def __init__(self, perspective: Perspective) -> None:
        self._perspective = perspective
        self._ends: dict[Track, np.ndarray] = {}

    def stitch(self, tracks: list[Track]) -> list[Track]:
        tracks = with_duplicates_merged(sorted(tracks, key=lambda track: track.start_s))
        self._ends = {track: self._ends[track] if track in self._ends else _both_ends(track) for track in tracks}
        if len(tracks) < 2:
            return tracks
        firsts, lasts = np.array([self._ends[track] for track in tracks]).transpose(1, 0, 2)
        earlier, later = starting_within(
            firsts[:, TIME], lasts[:, TIME] - MAX_OVERLAP_S, lasts[:, TIME] + _patience_s(lasts)
        )
        ordered = (firsts[later, TIME] > firsts[earlier, TIME]) & (lasts[later, TIME] > lasts[earlier, TIME])
        earlier, later = earlier[ordered], later[ordered]
        costs = self._join_costs(lasts[earlier], firsts[later])
        following: dict[int, int] = {}
        continued: set[int] = set()
        for pair in np.argsort(costs, kind="stable")[: np.count_nonzero(costs < MAX_JOIN_COST)]:
            if earlier[pair] not in following and later[pair] not in continued:
                following[earlier[pair]] = later[pair]
                continued.add(later[pair])
        chains = [_chain(tracks, first, following) for first in range(len(tracks)) if first not in continued]
        return with_trailers_joined(without_weak_duplicates(chains))

    def waits_until_s(self, track: Track) -> float:
        """The latest time at which another piece of this vehicle may begin."""
        ends = self._ends[track] if track in self._ends else _both_ends(track)
        return track.end_s + float(_patience_s(ends[1:])[0])

    def _join_costs(self, lasts: np.ndarray, firsts: np.ndarray) -> np.ndarray:
        """Both pieces must point at each other: the earlier run forward, and the later run backward."""
        gap_s, size_px = firsts[:, TIME] - lasts[:, TIME], np.sqrt(firsts[:, SIZE] * lasts[:, SIZE])
        growth = self._perspective.car_px(firsts[:, 2]) / self._perspective.car_px(lasts[:, 2])
        step = firsts[:, POINT] - lasts[:, POINT]
        standing = _is_standing(lasts) & _is_standing(firsts)
        moving_s = np.minimum(abs(gap_s), np.where(standing, 0.5, np.inf))
        costs = GAP_COST_PER_S * moving_s + np.where((gap_s > MAX_GAP_S) & ~standing, np.inf, 0)
        for end, stretch in ((lasts, growth), (firsts, 1 / growth)):
            expected = end[:, VELOCITY] * (np.where(standing, 0, gap_s) * stretch)[:, None]
            travel_px = np.linalg.norm(expected, axis=1)
            slack_px = size_px * (SLACK + moving_s * (SLACK_PER_S + end[:, DOUBT]))
            miss = step - expected
            along_px = (miss * expected).sum(axis=1) / (travel_px + 1e-6)  # speed changes more than heading does
            across = ((miss**2).sum(axis=1) - along_px**2) / (slack_px + TURN_SLACK * travel_px) ** 2
            along = along_px**2 / (slack_px + PACE_SLACK * travel_px) ** 2
            costs += (across + along) / 2 + np.log(slack_px / size_px / SLACK)
        speeds = [end[:, VELOCITY] / end[:, SIZE, None] for end in (lasts, firsts)]
        costs += np.where((speeds[0] * speeds[1]).sum(axis=1) < -0.25, REVERSAL_COST, 0)
        stretch = firsts[:, SHAPE] - lasts[:, SHAPE] - np.log(growth)[:, None]
        costs += SHAPE_COST * np.log1p(stretch**2 / (2 * SHAPE_NOISE**2)).sum(axis=1)
        costs += COLOUR_COST * colour_mismatch(firsts[:, COLOUR], lasts[:, COLOUR])
        costs += wheels_cost(firsts[:, TWO_WHEELED], lasts[:, TWO_WHEELED])
        return costs + AT_EDGE_COST * (lasts[:, AT_EDGE] + firsts[:, AT_EDGE]) * ~standing


def _is_standing(ends: np.ndarray) -> np.ndarray:
    return np.linalg.norm(ends[:, VELOCITY], axis=1) < STANDING_SIZES_S * ends[:, SIZE]


def _patience_s(lasts: np.ndarray) -> np.ndarray:
    return np.where(_is_standing(lasts) & (lasts[:, DOUBT] < 0.5), MAX_STANDING_GAP_S, MAX_GAP_S)


def _both_ends(track: Track) -> np.ndarray:
    found, ends = track.detections, np.empty((2, AT_EDGE + 1))
    first_rows, last_rows = np.searchsorted(found.times_s, (track.start_s + END_S, track.end_s - END_S))
    for end, row, rows in zip(
        ends, (0, -1), (slice(max(first_rows, 2)), slice(min(last_rows, len(found) - 2), None)), strict=True
    ):
        elapsed_s, end[TIME] = found.times_s[rows] - found.times_s[row], found.times_s[row]
        end[POINT], end[VELOCITY] = fitted_motion(elapsed_s, track.points[rows], 1e-4)
        count = len(elapsed_s)
        spread_s2 = count * float(elapsed_s.var())
        end[SHAPE] = np.log(np.maximum(extents(found.boxes[rows]).sum(axis=0) / count, 1))
        end[COLOUR] = found.colours[rows].sum(axis=0) / count
        end[DOUBT], end[AT_EDGE] = min(0.1 / (spread_s2 + 1e-4) ** 0.5, 2), found.cut[row].any()
    ends[:, SIZE], ends[:, TWO_WHEELED] = np.exp(ends[:, SHAPE].sum(axis=1) / 2), two_wheeled_share(track.votes)
    return ends


def _chain(tracks: list[Track], first: int, following: dict[int, int]) -> Track:
    track = tracks[first]
    while first in following:
        first = following[first]
        track = track.extended_by(tracks[first])
    return track
