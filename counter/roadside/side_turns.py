"""EEV: vehicles that enter or leave by the side of the road."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from counter.detection.boxes import anchors, overlaps
from counter.roadside.lanes import Lanes
from counter.roadside.movers import Finding, Mover
from counter.roadside.stops import SHORTEST_STOP_S, Halt
from counter.site.layout import Zone

OFF_ROAD_M, AT_THE_LANE_M = 1.2, 1.8  # beyond the outermost lane: where its way must end, and where it must reach
LEAST_SIDEWAYS_M, LEAST_SLANT = 1.2, 0.2  # across the road, and as a share of the way along it
LEAST_BOXES = 4
SAME_TURN_S, SAME_TURN_M = 1.5, 3.0  # a track may break in the turn
AT_A_HALT_OVERLAP, AT_A_HALT_S = 0.15, 6.0


def side_turns(vehicles: Sequence[Mover], halts: Sequence[Halt], lanes: Lanes, zone: Zone) -> Iterator[Finding]:
    """One that pulls in to park within the zone, or out again, is a stop and no turn."""
    stops = [
        halt
        for halt in halts
        if halt.end_s - halt.start_s >= SHORTEST_STOP_S and zone.holds(anchors(halt.box)[None])[0]
    ]
    last: list[tuple[float, np.ndarray]] = []
    for mover in vehicles:
        rows = np.arange(len(mover.times_s))
        whole = rows[~mover.track.detections.cut[:, [0, 2, 3]].any(axis=1)]  # a box that is cut off seems to swerve
        for inward in (whole, whole[::-1]) if len(whole) > 1 and len(rows) >= LEAST_BOXES else ():
            if (turn := _turn(mover, inward, lanes)) is None:
                continue
            row, certainty = turn
            is_again = any(
                abs(time_s - mover.times_s[row]) < SAME_TURN_S and math.dist(place_m, mover.road_m[row]) < SAME_TURN_M
                for time_s, place_m in last
            )
            if (
                zone.holds(mover.track.points[[row]])[0]
                and not is_again
                and not any(_is_at(halt, mover, inward) for halt in stops)
            ):
                last.append((mover.times_s[row], mover.road_m[row]))
                yield Finding(
                    "EEV", [(mover, rows)], mover.times_s[row], tuple(mover.track.points[row]), certainty=certainty
                )


def _turn(mover: Mover, inward: np.ndarray, lanes: Lanes) -> tuple[int, float] | None:
    """The row at which it crosses the road's edge, if this end of its way lies off the road; and how sure that is."""
    end_m = mover.road_m[inward[0]]
    if (section := lanes.section_at(end_m)) is None or (
        off_m := section.beside_m(end_m, mover.half_width_m)
    ) < OFF_ROAD_M:
        return None
    for row in inward[1:]:
        place_m = mover.road_m[row]
        sideways_m, along_m = (abs(float(way(place_m) - way(end_m))) for way in (section.across_m, section.along_m))
        if (
            (here := lanes.section_at(place_m))
            and here.beside_m(place_m, mover.half_width_m) < AT_THE_LANE_M
            and sideways_m >= LEAST_SIDEWAYS_M
        ):
            return (int(row), min(0.5 + 0.15 * off_m, 0.95)) if sideways_m > LEAST_SLANT * along_m else None
    return None


def _is_at(halt: Halt, mover: Mover, inward: np.ndarray) -> bool:
    """Whether this end of its way is in the halt, or is where the halt ends or begins."""
    time_s, box, is_last = mover.times_s[inward[0]], mover.track.detections.boxes[inward[:1]], inward[0] > inward[1]
    is_own = any(own is mover for own, _ in halt.parts)
    is_then = is_own or abs(time_s - (halt.start_s if is_last else halt.end_s)) < AT_A_HALT_S
    return bool(is_then and overlaps(box, halt.box[None])[0, 0] > AT_A_HALT_OVERLAP)
