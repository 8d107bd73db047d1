"""Each vehicle's movement through a roundabout or junction, also where it was not followed all the way."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from counter.detection.perspective import Perspective
from counter.measure.classify import Vehicle
from counter.measure.movement_paths import MovementPaths
from counter.measure.passages import table_of
from counter.measure.passing_through import Way, way_through
from counter.measure.rough_ground import RoughGround
from counter.site.layout import Site
from counter.tracking.matching import CLASS_COST, COLOUR_NOISE, cheapest_chains
from counter.tracking.track import starting_within
from counter.video.timeline import Timeline

FOLLOWED, BY_PATH, ESTIMATED = "followed", "path", "estimated"
SURE_CHANCE = 0.7
LONGEST_HIDDEN_S, OVERLAP_S = 45.0, 2.0
MAX_LINK_COST, SURE_LINK_COST, WAIT_COST_PER_S, BEND_COST = 9.0, 3.0, 0.15, 2.0
TOP_SPEED_MPS, PLACE_SLACK_M = 12.0, 4.0
BLOCK_S, MARGIN_S = 1200.0, 400.0  # pieces are settled a block at a time, so that memory stays flat
NO_TRACK = -(2**31)


@dataclass(slots=True)
class Turn:
    """`time_s` is that of entry. `exit_track` differs from `track` where two pieces were joined."""

    track: int
    vehicle_class: str
    time_s: float
    from_arm: str
    to_arm: str
    basis: str = FOLLOWED
    exit_track: int = NO_TRACK


def turns_table(turns: Sequence[Turn] = ()) -> pd.DataFrame:
    return table_of(turns, Turn)


@dataclass(frozen=True, eq=False)
class _Piece:
    way: Way
    chances: np.ndarray  # of each arm, for the end that it lacks
    is_plain: bool  # its path alone tells which


class TurnWatch:
    """Takes every vehicle. Each that enters makes one turn, and so does each that only leaves and matches none."""

    def __init__(self, site: Site, perspective: Perspective, timeline: Timeline) -> None:
        self._arms, self._perspective, self._timeline = site.arms, perspective, timeline
        self._ground = RoughGround(perspective, site.picture_size)
        self._paths = MovementPaths(self._ground.to_road(np.array([arm.segment.middle for arm in site.arms])))
        self._turns: list[Turn] = []
        self._unsettled: list[Way] = []
        self._owed: dict[object, np.ndarray] = defaultdict(lambda: np.zeros(len(site.arms)))

    def see(self, vehicle: Vehicle, number: int) -> None:
        if (way := way_through(vehicle, number, self._arms, self._ground, self._perspective)) is None:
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
        pieces = [self._piece(way) for way in sorted(self._unsettled, key=lambda way: way.start_s)]
        costs, self._unsettled = dict(_link_costs(pieces)), []
        for chain in cheapest_chains(len(pieces), costs, MAX_LINK_COST):
            first, last = pieces[chain[0]], pieces[chain[-1]]
            if first.way.end_s >= until_s:
                self._unsettled += [pieces[number].way for number in chain]
            elif first.way.entry is not None and last.way.exit is not None:
                agrees = first.is_plain and first.chances.argmax() == last.way.exit
                agrees |= last.is_plain and last.chances.argmax() == first.way.entry
                basis = BY_PATH if agrees or costs[chain[0], chain[1]] < SURE_LINK_COST else ESTIMATED
                self._add(first.way, first.way.entry, last.way.exit, basis, last.way)
            else:
                self._add_alone(first)

    def _piece(self, way: Way) -> _Piece:
        chances, alone = self._paths.chances(way)
        return _Piece(way, chances, bool(min(alone[chances.argmax()], chances.max()) >= SURE_CHANCE))

    def _add_alone(self, piece: _Piece) -> None:
        """Those that nothing decides are dealt out in turn, so that each movement gets its share of them."""
        way, arm = piece.way, int(piece.chances.argmax())
        if way.entry is None and not self._timeline.shot_at(way.start_s - OVERLAP_S):
            return  # it entered before the footage began
        if not piece.is_plain:
            owed = self._owed[way.entry, way.exit, way.vehicle_class]
            owed += piece.chances
            owed[arm := int(owed.argmax())] -= 1
        entry, exit_arm = (arm if end is None else end for end in (way.entry, way.exit))
        self._add(way, entry, exit_arm, BY_PATH if piece.is_plain else ESTIMATED, way)

    def _add(self, way: Way, entry: int, exit_arm: int, basis: str, last: Way) -> None:
        if self._timeline.shot_at(way.start_s):
            names = self._arms[entry].name, self._arms[exit_arm].name
            self._turns.append(Turn(way.track, way.vehicle_class, way.start_s, *names, basis, last.track))


def _link_costs(pieces: Sequence[_Piece]) -> Iterator[tuple[tuple[int, int], float]]:
    """Of a piece that only leaves being the rest of one that only enters."""
    starts_s, ends_s = np.reshape([(piece.way.start_s, piece.way.end_s) for piece in pieces], (-1, 2)).T
    for lost, found in zip(*starting_within(starts_s, ends_s - OVERLAP_S, ends_s + LONGEST_HIDDEN_S), strict=True):
        earlier, later = pieces[lost], pieces[found]
        if earlier.way.entry is not None and later.way.exit is not None:
            agreement = earlier.chances[later.way.exit] * later.chances[earlier.way.entry]
            yield (int(lost), int(found)), _gap_cost(earlier.way, later.way) - np.log(agreement + 1e-9) / 2


def _gap_cost(earlier: Way, later: Way) -> float:
    """Roughly the negative log-likelihood that they are one vehicle, by time and place, heading and look."""
    last, first, gap_s = earlier.path[-1], later.path[0], later.start_s - earlier.end_s
    step_m = first[:2] - last[:2]
    distance_m = float(np.hypot(*step_m))
    cost = WAIT_COST_PER_S * abs(gap_s) + (max(distance_m - TOP_SPEED_MPS * max(gap_s, 0), 0) / PLACE_SLACK_M) ** 2
    cost += BEND_COST * (2 * distance_m - step_m @ (last[2:] + first[2:])) / (distance_m + PLACE_SLACK_M)
    cost += np.log1p(((later.colour - earlier.colour) ** 2).mean() / COLOUR_NOISE**2)
    return float(cost + CLASS_COST * (later.two_wheeled - earlier.two_wheeled) ** 2)
