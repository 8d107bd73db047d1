"""Each vehicle's movement through a roundabout or junction, also where it was not followed all the way."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from analysis.base.wording import Note, note
from counter.detection.perspective import Perspective
from counter.measure.classify import Vehicle
from counter.measure.movement_paths import MovementPaths
from counter.measure.passages import table_of
from counter.measure.passing_through import Way, way_through
from counter.measure.rough_ground import RoughGround
from counter.site.layout import Site
from counter.tracking.likeness import colour_mismatch, wheels_cost
from counter.tracking.matching import cheapest_chains
from counter.tracking.track import starting_within
from counter.video.timeline import Timeline

FOLLOWED, BY_PATH, ESTIMATED, CORRECTED = "followed", "path", "estimated", "corrected"
SURE_CHANCE = 0.7
LONGEST_HIDDEN_S, OVERLAP_S = 45.0, 2.0
MAX_LINK_COST, SURE_LINK_COST, WAIT_COST_PER_S, BEND_COST = 9.0, 5.0, 0.15, 2.0
TOP_SPEED_MPS, PLACE_SLACK_M = 12.0, 4.0
LATE_SLACK_S, HALT_S, CRAWL_MPS = 1.0, 5.0, 1.0  # one that is later than HALT_S has stood, for however long
MEET_M, MEET_S = 5.0, 1.0  # a track that broke, and was never out of sight
BLOCK_S, MARGIN_S = 1200.0, 400.0  # pieces are settled a block at a time, so that memory stays flat
NO_TRACK = -(2**31)
MANY_SHARE, LEAST_TO_WARN = 0.2, 5


@dataclass(slots=True)
class Turn:
    """`time_s` is that of entry. The track at each end is NO_TRACK if that end was not seen."""

    track: int
    vehicle_class: str
    time_s: float
    from_arm: str
    to_arm: str
    basis: str
    entry_track: int
    exit_track: int


def turns_table(turns: Sequence[Turn] = ()) -> pd.DataFrame:
    return table_of(turns, Turn)


@dataclass(frozen=True, eq=False)
class _Piece:
    way: Way
    chances: np.ndarray  # of each arm, for the end that it lacks
    is_plain: bool  # its path alone tells which
    is_cut_off: bool  # by the start or end of the footage


class TurnWatch:
    """Takes every vehicle. Each that enters makes one turn, and so does each that only leaves and matches none."""

    def __init__(self, site: Site, perspective: Perspective, timeline: Timeline) -> None:
        self._site, self._perspective, self._timeline = site, perspective, timeline
        self._ground = RoughGround(perspective, site.picture_size)
        self._paths = MovementPaths(
            np.array([self._ground.to_road(np.array([arm.segment.start, arm.segment.end])) for arm in site.arms])
        )
        self._turns: list[Turn] = []
        self._unsettled: list[Way] = []
        self._owed: dict[object, np.ndarray] = defaultdict(lambda: np.zeros(len(site.arms)))

    def see(self, vehicle: Vehicle, number: int) -> None:
        if (way := way_through(vehicle, number, self._site, self._ground, self._perspective)) is None:
            return
        if way.entry is None or way.exit is None:
            self._unsettled.append(way)
            if way.end_s - self._unsettled[0].end_s > BLOCK_S + MARGIN_S:
                self._settle(way.end_s - MARGIN_S)
        else:
            self._paths.learn(way.entry, way.exit, way.path)
            self._add(way, way.entry, way.exit, FOLLOWED, way)

    def turns(self) -> pd.DataFrame:
        self._settle(np.inf)
        return turns_table(self._turns)

    def _settle(self, until_s: float) -> None:
        """Sure joins are learnt first: the movements on which tracks break would otherwise seem the rare ones."""
        ways = self._without_sure_joins(sorted(self._unsettled, key=lambda way: way.start_s), until_s)
        pieces, self._unsettled = list(map(self._piece, ways)), []
        costs = {(a, b): cost + _disagreement(pieces[a], pieces[b]) for (a, b), cost in _gap_costs(ways).items()}
        for chain in cheapest_chains(len(pieces), costs, MAX_LINK_COST):
            first, last = pieces[chain[0]], pieces[chain[-1]]
            if first.way.end_s >= until_s:
                self._unsettled += [ways[number] for number in chain]
            elif first.way.entry is not None and last.way.exit is not None:
                agrees = first.is_plain and first.chances.argmax() == last.way.exit
                agrees |= last.is_plain and last.chances.argmax() == first.way.entry
                self._add(first.way, first.way.entry, last.way.exit, BY_PATH if agrees else ESTIMATED, last.way)
            else:
                self._add_alone(first)

    def _without_sure_joins(self, ways: list[Way], until_s: float) -> list[Way]:
        joined: set[int] = set()
        costs = {(a, b): cost for (a, b), cost in _gap_costs(ways).items() if _meet(ways[a], ways[b])}
        for chain in cheapest_chains(len(ways), costs, SURE_LINK_COST):
            first, last = ways[chain[0]], ways[chain[-1]]
            if first.entry is not None and last.exit is not None and first.end_s < until_s:
                self._paths.learn(first.entry, last.exit, np.vstack([first.path, last.path]))
                self._add(first, first.entry, last.exit, BY_PATH, last)
                joined.update(chain)
        return [way for number, way in enumerate(ways) if number not in joined]

    def _piece(self, way: Way) -> _Piece:
        beyond_s = way.start_s - OVERLAP_S if way.entry is None else way.end_s + OVERLAP_S
        is_cut_off = not self._timeline.shot_at(beyond_s)
        chances, alone = self._paths.chances(way, is_cut_off)
        return _Piece(way, chances, bool(min(alone[chances.argmax()], chances.max()) >= SURE_CHANCE), is_cut_off)

    def _add_alone(self, piece: _Piece) -> None:
        way, arm = piece.way, int(piece.chances.argmax())
        if way.entry is None and piece.is_cut_off:
            return  # it entered before the footage began
        if not piece.is_plain:
            arm = deal(self._owed[way.entry, way.exit, way.vehicle_class], piece.chances)
        self._add(way, *way.movement(arm), BY_PATH if piece.is_plain else ESTIMATED, way)

    def _add(self, way: Way, entry: int, exit_arm: int, basis: str, last: Way) -> None:
        if self._timeline.shot_at(way.start_s):
            names = self._site.arms[entry].name, self._site.arms[exit_arm].name
            tracks = NO_TRACK if way.entry is None else way.track, NO_TRACK if last.exit is None else last.track
            self._turns.append(Turn(way.track, way.vehicle_class, way.start_s, *names, basis, *tracks))


def deal(owed: np.ndarray, chances: np.ndarray) -> int:
    """An arm for one more vehicle that nothing decides, such that over many each gets its share. Updates `owed`."""
    owed += chances
    owed[arm := int(owed.argmax())] -= 1
    return arm


def _gap_costs(ways: Sequence[Way]) -> dict[tuple[int, int], float]:
    """Of each way that only leaves being the rest of one that only enters."""
    starts_s, ends_s = np.reshape([(way.start_s, way.end_s) for way in ways], (-1, 2)).T
    return {
        (int(lost), int(found)): _gap_cost(ways[lost], ways[found])
        for lost, found in zip(*starting_within(starts_s, ends_s - OVERLAP_S, ends_s + LONGEST_HIDDEN_S), strict=True)
        if ways[lost].entry is not None and ways[found].exit is not None
    }


def _meet(earlier: Way, later: Way) -> bool:
    return math.dist(earlier.path[-1, :2], later.path[0, :2]) < MEET_M and abs(later.start_s - earlier.end_s) < MEET_S


def _disagreement(earlier: _Piece, later: _Piece) -> float:
    """How unlikely each one's path makes the other's arm."""
    return float(-np.log(earlier.chances[later.way.exit] * later.chances[earlier.way.entry] + 1e-9) / 2)


def _gap_cost(earlier: Way, later: Way) -> float:
    """Roughly the negative log-likelihood that they are one vehicle, by time and place, heading and look."""
    last, first, gap_s = earlier.path[-1], later.path[0], later.start_s - earlier.end_s
    step_m = first[:2] - last[:2]
    distance_m = float(np.hypot(*step_m))
    cost = WAIT_COST_PER_S * abs(gap_s) + (max(distance_m - TOP_SPEED_MPS * max(gap_s, 0), 0) / PLACE_SLACK_M) ** 2
    late_s = gap_s - distance_m / max((earlier.speed_mps + later.speed_mps) / 2, CRAWL_MPS)
    cost += np.log1p((min(late_s, HALT_S) / LATE_SLACK_S) ** 2)
    cost += BEND_COST * (2 * distance_m - step_m @ (last[2:] + first[2:])) / (distance_m + PLACE_SLACK_M)
    cost += colour_mismatch(later.colour, earlier.colour)
    return float(cost + wheels_cost(later.two_wheeled, earlier.two_wheeled))


def turn_warnings(turns: pd.DataFrame, site: Site) -> Iterator[Note]:
    for arm in site.arms:
        entered = turns[turns["from_arm"] == arm.name]
        missed = int((entered["entry_track"] == NO_TRACK).sum())
        if arm in site.unseen_arms:
            yield note("arm-out-of-view", arm=arm.name)
        elif missed >= max(LEAST_TO_WARN, MANY_SHARE * len(entered)):
            yield note("entries-missed", line=arm.name, missed=missed, entered=len(entered))
