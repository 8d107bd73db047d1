"""PED and SMV: people on foot and unmotorised vehicles, each once however often they are hidden."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from counter.detection.boxes import extents
from counter.detection.kinds import IS_IN_CLASS, PERSON, UM
from counter.roadside.movers import Finding, Mover
from counter.site.layout import Zone
from counter.tracking.likeness import COLOUR_COST, colour_mismatch
from counter.tracking.matching import cheapest_chains
from counter.tracking.series import fitted_motion, runs_of
from counter.tracking.track import starting_within

LINGERING_S, LINGERING_SIZES = 10.0, 0.7
LONGEST_HIDDEN_S, OVERLAP_S, END_S = 40.0, 2.0, 3.0
SLACK, SLACK_PER_S, PACE_SLACK = 0.25, 0.03, 0.3  # in its heights; the last is a share of the way that it went unseen
MAX_LINK_COST, SAME_TRACK_COST, KIND_COST = 6.0, 4.0, 1.5
WALKING = 0.4  # heights a second
LEAST_TRAVEL = 1.2  # in its heights
LEAST_EVIDENCE, AMPLE_EVIDENCE = 2.5, 8.0
EDGE_HEIGHTS = 0.25  # feet this near the zone's edge are on it


@dataclass(frozen=True, eq=False)
class _Walk:
    """A stretch of a track in which it did not linger. `ends` has rows of time, place, velocity and height."""

    mover: Mover
    rows: np.ndarray
    ends: np.ndarray
    colour: np.ndarray

    def is_at_edge(self, end: int) -> bool:
        return bool(self.mover.track.detections.cut[self.rows[end]].any())


def slow_movers(movers: Sequence[Mover], zone: Zone) -> Iterator[Finding]:
    """Lingering is cut out first, because a passer-by's track tends to swap with that of one who stands."""
    walks = sorted((walk for mover in movers for walk in _walks(mover)), key=lambda walk: walk.ends[0, 0])
    for chain in cheapest_chains(len(walks), _link_costs(walks), MAX_LINK_COST):
        yield _judged([(walks[number].mover, walks[number].rows) for number in chain], zone)


def _walks(mover: Mover) -> Iterator[_Walk]:
    found, points, goes = mover.track.detections, mover.track.points, np.ones(len(mover.times_s), bool)
    for rows in mover.standing_rows(LINGERING_S, LINGERING_SIZES):
        middle_px, size_px = np.median(points[rows], axis=0), mover.track.sizes_px[rows].mean()
        if np.linalg.norm(np.ptp(points[rows], axis=0)) < 2 * size_px:
            goes[rows] = np.linalg.norm(points[rows] - middle_px, axis=1) > LINGERING_SIZES * size_px
    for rows in runs_of(goes):
        if len(rows) > 1:
            yield _Walk(
                mover, rows, np.array([_end(mover, rows), _end(mover, rows[::-1])]), found.colours[rows].mean(axis=0)
            )


def _end(mover: Mover, rows: np.ndarray) -> np.ndarray:
    elapsed_s = mover.times_s[rows] - mover.times_s[rows[0]]
    count = max(np.count_nonzero(abs(elapsed_s) <= END_S), 2)
    point, velocity = fitted_motion(elapsed_s[:count], mover.track.points[rows[:count]], 0.1)
    height_px = extents(mover.track.detections.boxes[rows[:count]])[:, 1].mean()
    return np.array([mover.times_s[rows[0]], *point, *velocity, height_px])


def _link_costs(walks: Sequence[_Walk]) -> dict[tuple[int, int], float]:
    starts_s, ends_s = np.reshape([walk.ends[:, 0] for walk in walks], (-1, 2)).T
    pairs = zip(*starting_within(starts_s, ends_s - OVERLAP_S, ends_s + LONGEST_HIDDEN_S), strict=True)
    costs = {
        (int(lost), int(found)): _link_cost(walks[lost], walks[found])
        for lost, found in pairs
        if starts_s[found] > starts_s[lost] and ends_s[found] > ends_s[lost]
    }
    last_of: dict[Mover, int] = {}
    for number, walk in enumerate(walks):
        if walk.mover in last_of:
            pair = last_of[walk.mover], number
            costs[pair] = min(costs.get(pair, np.inf), SAME_TRACK_COST)
        last_of[walk.mover] = number
    return costs


def _link_cost(earlier: _Walk, later: _Walk) -> float:
    """Roughly the negative log-likelihood that they are one. It may have gone on as before, or waited unseen."""
    last, first = earlier.ends[1], later.ends[0]
    gap_s, height_px = first[0] - last[0], np.sqrt(last[5] * first[5])
    step, before, after = (first[1:3] - last[1:3]) / height_px, last[3:5] / last[5], first[3:5] / first[5]
    expected = (before + after) / 2 * gap_s
    expected *= np.clip(step @ expected / (expected @ expected + 1e-9), 0, 1)
    slack = SLACK + SLACK_PER_S * abs(gap_s) + PACE_SLACK * np.linalg.norm(expected)
    cost = np.sum((step - expected) ** 2) / slack**2 / 2 + np.log(slack / SLACK)
    cost += 2 * np.log1p(np.sum((before - after) ** 2) / (0.02 + 0.25 * (before @ before + after @ after)))
    cost += COLOUR_COST * colour_mismatch(later.colour, earlier.colour)
    is_opposed = before @ after < -(WALKING**2)
    if gap_s > END_S and (is_opposed or earlier.is_at_edge(-1) or later.is_at_edge(0)):  # one has left, another come
        return np.inf
    return float(cost + KIND_COST * np.sum(((later.mover.chances - earlier.mover.chances) @ IS_IN_CLASS) ** 2))


def _judged(parts: list[tuple[Mover, np.ndarray]], zone: Zone) -> Finding:
    times_s = np.concatenate([mover.times_s[rows] for mover, rows in parts])
    points = np.vstack([mover.track.points[rows] for mover, rows in parts])
    heights_px = np.concatenate([extents(mover.track.detections.boxes[rows])[:, 1] for mover, rows in parts])
    evidence = np.array([mover.track.detections.scores[rows].max(axis=1).sum() for mover, rows in parts])
    inside = np.flatnonzero(
        np.any([zone.holds(points + np.outer(heights_px, (0, by))) for by in (-EDGE_HEIGHTS, 0, EDGE_HEIGHTS)], axis=0)
    )
    travel = np.linalg.norm(np.ptp(points, axis=0)) / np.median(heights_px)
    if not len(inside) or travel < LEAST_TRAVEL or evidence.sum() < LEAST_EVIDENCE:
        return Finding("", parts)
    by_class = evidence @ np.array([mover.chances for mover, _ in parts]) @ IS_IN_CLASS / evidence.sum()
    certainty = by_class[[UM, PERSON]].max() * min(evidence.sum() / AMPLE_EVIDENCE, 1) ** 0.5
    kind = "PED" if by_class[PERSON] > by_class[UM] else "SMV"
    return Finding(kind, parts, times_s[inside[0]], tuple(points[inside[0]]), certainty=certainty)
