"""Data association: deciding, frame by frame, which box belongs to which track."""

from collections.abc import Iterator

import numpy as np
from scipy.optimize import linear_sum_assignment

from counter.detection.boxes import anchors, extents, sizes
from counter.detection.detections import Detections
from counter.tracking import kalman
from counter.tracking.kalman import POSITION, POSITION_VARIANCE, VELOCITY, VELOCITY_VARIANCE
from counter.tracking.likeness import COLOUR_NOISE, two_wheeled_share, wheels_cost
from counter.tracking.motion import MotionMap

NEW_TRACK_SCORE = 0.2
COAST_S = 1.6
UNCONFIRMED_COAST_S = 0.45
EDGE_NOISE = 0.06  # of the box's size
SPEED_CHANGE = 0.3  # the share of its speed that a vehicle gains or loses over one second
ACCELERATION = 0.35  # box sizes a second, gained or lost over one second
# At a junction, the share of its speed along one axis that passes to the other in a second, for each edge. The
# ground is foreshortened, so more passes to x. Without it, a track runs straight on with another vehicle.
TURNING = np.array([1.0, 0.3, 1.0, 0.3])
MAX_COST = 16.0
MAX_WEAK_COST = 11.0
TAIL = 4.0  # degrees of freedom: an edge hidden by another vehicle must not veto a match
SHAPE_NOISE = 0.16
UNSEEN_COST_PER_S = 3.0  # or a track that is lost would take the box of one that was seen a moment ago
OPPOSITE_EDGE = np.array([2, 3, 0, 1])
OUTWARD = np.array([-1, -1, 1, 1], np.float32)[:, None, None]
NO_TRACK = -1
# Columns of what is remembered of each track and known of each detection.
BOX, CUT, SHAPE, COLOUR, TWO_WHEELED, NOISE, SEEN_S, HITS, ID = (
    slice(0, 4), slice(4, 8), slice(8, 10), slice(10, 16), 16, slice(17, 18), 18, 19, 20,
)  # fmt: skip


class Matcher:
    """Gives every detection the number of its track. Keeps only the tracks that may still go on."""

    def __init__(self, motion: MotionMap, new_track_score: float = NEW_TRACK_SCORE, is_junction: bool = False) -> None:
        self._motion, self._new_track_score = motion, new_track_score
        self._is_junction = is_junction
        self._state = np.zeros((5, 0, 4))
        self._tracks = np.zeros((0, ID + 1))
        self._time_s = 0.0
        self._next_id = 0

    @property
    def live_ids(self) -> np.ndarray:
        return self._tracks[:, ID].astype(int)

    def match(self, found: Detections, frame_times_s: np.ndarray) -> np.ndarray:
        """The track of each detection, or NO_TRACK. Frames come in order, those without detections too."""
        facts = _facts(found)
        strong = found.scores.max(axis=1, initial=0) >= self._new_track_score
        firsts = np.zeros((5, len(found), 4))
        firsts[:, strong] = self._first_states(facts[strong])
        starts, ends = (np.searchsorted(found.times_s, frame_times_s, side) for side in ("left", "right"))
        facts[:, ID] = NO_TRACK
        for time_s, start, end in zip(frame_times_s.tolist(), starts.tolist(), ends.tolist(), strict=True):
            self._advance(time_s)
            if end > start:
                self._step(facts[start:end], strong[start:end], firsts[:, start:end])
        return facts[:, ID].astype(int)

    def _advance(self, time_s: float) -> None:
        elapsed_s, self._time_s = time_s - self._time_s, time_s
        tracks = self._tracks
        if not len(tracks):
            return
        # A vehicle at the edge of the view is leaving it, and must not be taken for the next to enter.
        settled = (tracks[:, HITS] > 2) & ~tracks[:, CUT].any(axis=1)
        alive = time_s - tracks[:, SEEN_S] <= np.where(settled, COAST_S, max(UNCONFIRMED_COAST_S, min(elapsed_s, 1.1)))
        if not alive.all():
            self._tracks, self._state = tracks[alive], self._state[:, alive]
        state, perspective = self._state, self._motion.perspective
        growth_s = state[VELOCITY, :, 3:] * perspective.growth / perspective.car_px(state[POSITION, :, 3:])
        nearing = 1 / (1 - np.minimum(np.maximum(growth_s * elapsed_s, -0.3), 0.25))
        density = self._tracks[:, NOISE] * (ACCELERATION / EDGE_NOISE) ** 2 + (SPEED_CHANGE * state[VELOCITY]) ** 2
        if self._is_junction:
            density += (TURNING * state[VELOCITY][:, [1, 0, 3, 2]]) ** 2
        kalman.predict(state, elapsed_s, nearing, density)

    def _step(self, facts: np.ndarray, strong: np.ndarray, firsts: np.ndarray) -> None:
        if len(self._tracks):
            costs = self._costs(facts)
            rows, columns = assign(np.where(strong, costs, MAX_COST), MAX_COST)
            if len(rows) < len(costs) and not strong.all():  # the second pass: weak boxes, for tracks still without one
                costs[rows] = costs[:, strong] = MAX_COST
                more_rows, more_columns = assign(costs, MAX_WEAK_COST)
                rows, columns = np.concatenate([rows, more_rows]), np.concatenate([columns, more_columns])
            self._update(rows, facts[columns])
            facts[columns, ID] = self._tracks[rows, ID]
        born = np.flatnonzero(strong & (facts[:, ID] == NO_TRACK))
        if len(born):
            facts[born, ID] = self._next_id + np.arange(len(born))
            self._next_id += len(born)
            self._tracks = np.concatenate([self._tracks, facts[born]])
            self._state = np.concatenate([self._state, firsts[:, born]], axis=1)

    def _costs(self, facts: np.ndarray) -> np.ndarray:
        """Roughly the negative log-likelihood that each detection is each track's."""
        # Quantity by track by detection, in single precision: this is where a day's tracking spends its time.
        ours = self._tracks.T.astype(np.float32, order="C")[:, :, None]
        theirs = facts.T.astype(np.float32, order="C")[:, None]
        edges, variances = (
            self._state[[POSITION, POSITION_VARIANCE]].transpose(0, 2, 1).astype(np.float32, order="C")[..., None]
        )
        variances += ours[NOISE]
        misses = (theirs[BOX] - edges) * OUTWARD
        np.maximum(misses, (theirs[CUT] - 1) * 1e4, out=misses)  # the vehicle may well reach beyond a cut edge
        costs = (TAIL + 1) / 2 * np.log((1 + misses * misses / (TAIL * variances)).prod(axis=0))
        costs += 0.25 * np.log((variances / ours[NOISE]).prod(axis=0))  # a vague track explains less
        whole = (1 - 0.7 * np.maximum(theirs[CUT][:2], theirs[CUT][2:])) / (2**0.5 * SHAPE_NOISE)
        stretch = (theirs[SHAPE] - np.log(np.maximum(edges[2:] - edges[:2], 1))) * whole
        tint = (theirs[COLOUR] - ours[COLOUR]) ** 2
        costs += 1.5 * np.log((1 + stretch * stretch).prod(axis=0) * (1 + tint.sum(axis=0) / (6 * COLOUR_NOISE**2)))
        costs += wheels_cost(theirs[TWO_WHEELED], ours[TWO_WHEELED])
        return costs + UNSEEN_COST_PER_S * (self._time_s - self._tracks[:, SEEN_S, None]).astype(np.float32)

    def _update(self, rows: np.ndarray, facts: np.ndarray) -> None:
        state, tracks = self._state[:, rows], self._tracks[rows]
        was_cut, cut = tracks[:, CUT] > 0, facts[:, CUT] > 0
        kalman.update(state, facts[:, BOX], facts[:, NOISE])
        velocity = state[VELOCITY]
        opposite = velocity[:, OPPOSITE_EDGE]
        # Opposite edges move together, but for the growth that perspective gives. Left free, they drift apart.
        perspective = self._motion.perspective
        growth_s = velocity[:, 3:] * perspective.growth / perspective.car_px(state[POSITION, :, 3:])
        along = opposite + growth_s * (state[POSITION] - state[POSITION][:, OPPOSITE_EDGE])
        unseen = cut | was_cut
        velocity += (along - velocity) * np.where(unseen, 1, 0.3) * ~unseen[:, OPPOSITE_EDGE]
        if unseen.any():
            np.copyto(state[POSITION], facts[:, BOX], where=unseen)
        self._state[:, rows] = state
        share = np.maximum(1 / (tracks[:, HITS, None] + 1), 0.3)
        tracks[:, COLOUR.start : SEEN_S] += share * (facts - tracks)[:, COLOUR.start : SEEN_S]
        tracks[:, CUT], tracks[:, SEEN_S] = cut, self._time_s
        tracks[:, HITS] += 1
        self._tracks[rows] = tracks

    def _first_states(self, facts: np.ndarray) -> np.ndarray:
        boxes, perspective = facts[:, BOX], self._motion.perspective
        points = anchors(boxes)
        velocity, variance = self._motion.at(points)
        growth_s = velocity[:, 1:] * perspective.growth / perspective.car_px(points[:, 1:])
        state = np.zeros((5, len(boxes), 4))
        state[POSITION], state[POSITION_VARIANCE] = boxes, facts[:, NOISE]
        state[VELOCITY] = np.tile(velocity, 2) + growth_s * (boxes - np.tile(points, 2))
        state[VELOCITY_VARIANCE] = np.tile(variance, 2)
        return state


def _facts(found: Detections) -> np.ndarray:
    facts = np.ones((len(found), ID + 1))
    facts[:, BOX], facts[:, CUT], facts[:, COLOUR] = found.boxes, found.cut, found.colours
    facts[:, SHAPE] = np.log(np.maximum(extents(found.boxes), 1))
    facts[:, TWO_WHEELED] = two_wheeled_share(found.scores)
    facts[:, NOISE] = (EDGE_NOISE * sizes(found.boxes)[:, None]) ** 2 + 0.1
    facts[:, SEEN_S] = found.times_s
    return facts


def assign(costs: np.ndarray, limit: float) -> tuple[np.ndarray, np.ndarray]:
    """The cheapest set of pairs, where leaving a row unpaired costs `limit`."""
    rows, columns = linear_sum_assignment(np.minimum(costs, limit))
    good = costs[rows, columns] < limit
    return rows[good], columns[good]


def cheapest_chains(count: int, link_costs: dict[tuple[int, int], float], limit: float) -> Iterator[list[int]]:
    """Numbered pieces in chains, by the cheapest set of links from an earlier to a later one."""
    following: dict[int, int] = {}
    if costs := {link: cost for link, cost in link_costs.items() if cost < limit}:
        (earlier, rows), (later, columns) = (np.unique(side, return_inverse=True) for side in zip(*costs, strict=True))
        table = np.full((len(earlier), len(later)), limit)
        table[rows, columns] = list(costs.values())
        rows, columns = assign(table, limit)
        following = dict(zip(earlier[rows].tolist(), later[columns].tolist(), strict=True))
    for first in sorted(set(range(count)) - set(following.values())):
        chain = [first]
        while chain[-1] in following:
            chain.append(following[chain[-1]])
        yield chain
