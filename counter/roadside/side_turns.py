"""EEV: vehicles that enter or leave by the side of the road."""

from collections.abc import Iterator, Sequence

import numpy as np

from counter.detection.boxes import overlaps
from counter.roadside.halts import Halt
from counter.roadside.lanes import Lanes
from counter.roadside.movers import Finding, Mover
from counter.site.layout import Zone

OFF_ROAD_M, AT_THE_LANE_M = 1.2, 1.8  # beyond the outermost lane: where its way must end, and where it must reach
LEAST_SIDEWAYS_M, LEAST_SLANT = 1.2, 0.2  # across the road, and as a share of the way along it
LEAST_BOXES = 4
SAME_TURN_S, SAME_TURN_M = 1.5, 3.0  # a track may break in the turn
AT_A_HALT_OVERLAP, AT_A_HALT_S = 0.15, 6.0


def side_turns(vehicles: Sequence[Mover], halts: Sequence[Halt], lanes: Lanes, zone: Zone) -> Iterator[Finding]:
    """One that pulls in to park within the zone, or out again, is a stop and no turn."""
    stops = [halt for halt in halts if halt.is_a_stay_in(zone)]
    turned = np.zeros((0, 3))  # time and place
    for mover, inward in _from_each_end(vehicles):
        if (turn := _turn(mover, inward, lanes)) is None or any(_is_at(halt, mover, inward) for halt in stops):
            continue
        row, certainty = turn
        time_s, place_m, point = mover.times_s[row], mover.road_m[row], mover.track.points[row]
        is_again = (abs(turned[:, 0] - time_s) < SAME_TURN_S) & (np.hypot(*(turned[:, 1:] - place_m).T) < SAME_TURN_M)
        if zone.holds(point[None])[0] and not is_again.any():
            turned = np.vstack([turned, (time_s, *place_m)])
            yield Finding("EEV", [(mover, np.arange(len(mover.times_s)))], time_s, tuple(point), certainty=certainty)


def _from_each_end(vehicles: Sequence[Mover]) -> Iterator[tuple[Mover, np.ndarray]]:
    """Their rows, forward and backward. A box that is cut off seems to swerve, and is left out."""
    for mover in vehicles:
        whole = np.flatnonzero(~mover.track.detections.is_anchor_cut)
        if len(whole) > 1 and len(mover.times_s) >= LEAST_BOXES:
            yield from ((mover, whole), (mover, whole[::-1]))


def _turn(mover: Mover, inward: np.ndarray, lanes: Lanes) -> tuple[int, float] | None:
    """The row at which it crosses the road's edge, if this end of its way lies off the road; and how sure that is."""
    end_m = mover.road_m[inward[0]]
    section, off_m = lanes.section_at(end_m), lanes.beside_m(end_m, mover)
    if section is None or off_m < OFF_ROAD_M:
        return None
    for row in inward[1:]:
        place_m = mover.road_m[row]
        sideways_m, along_m = (abs(float(way(place_m) - way(end_m))) for way in (section.across_m, section.along_m))
        if sideways_m >= LEAST_SIDEWAYS_M and lanes.beside_m(place_m, mover) < AT_THE_LANE_M:
            return (int(row), min(0.5 + 0.15 * off_m, 0.95)) if sideways_m > LEAST_SLANT * along_m else None
    return None


def _is_at(halt: Halt, mover: Mover, inward: np.ndarray) -> bool:
    """Whether this end of its way is in the halt, or is where the halt ends or begins."""
    time_s, box, is_last = mover.times_s[inward[0]], mover.track.detections.boxes[inward[:1]], inward[0] > inward[1]
    is_own = any(own is mover for own, _ in halt.parts)
    is_then = is_own or abs(time_s - (halt.start_s if is_last else halt.end_s)) < AT_A_HALT_S
    return bool(is_then and overlaps(box, halt.box[None])[0, 0] > AT_A_HALT_OVERLAP)
