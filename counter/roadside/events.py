"""The roadside events of a survey, from the detections in its zones."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from counter.detection.detections import Detections, Searched
from counter.detection.detector import MIN_SCORE
from counter.detection.plan import Plan
from counter.measure.certainty import presence
from counter.measure.passages import table_of
from counter.measure.rough_ground import RoughGround
from counter.measure.traffic import without_ignored
from counter.roadside.halts import BRIDGED_S, halts_of, lanes_of
from counter.roadside.movers import Finding, Mover
from counter.roadside.side_turns import side_turns
from counter.roadside.stops import StopJudge
from counter.roadside.walkers import slow_movers
from counter.site.layout import Site, Zone
from counter.tracking.follow import LONGEST_WAIT_S, follow
from counter.video.timeline import Timeline

BLOCK_S = 1200.0  # events are settled a block at a time, so that memory stays flat
MARGIN_S = BRIDGED_S[0] + LONGEST_WAIT_S
CONTEXT_S = 300.0  # of earlier traffic, to judge a halt by
FIRST_TRACK = 2**30  # events are numbered apart from vehicles


@dataclass(slots=True)
class Event:
    """`duration_s` is of a stop, as far as it was seen."""

    track: int
    time_s: float
    zone: str
    kind: str
    x: float
    y: float
    duration_s: float
    certainty: float


def events_table(events: Sequence[Event] = ()) -> pd.DataFrame:
    return table_of(events, Event)


def find_events(
    searched: Iterable[Searched],
    site: Site,
    plan: Plan,
    timeline: Timeline,
    on_event: Callable[[int, Detections], None] = lambda number, found: None,
) -> pd.DataFrame:
    """`on_event` is given each event's number and its boxes."""
    events: list[Event] = []
    for zone, finding in _settled(_movers(searched, site, plan), site.zones, timeline):
        if finding.kind and timeline.shot_at(finding.time_s):
            figures = *finding.point, finding.duration_s, finding.certainty
            events.append(Event(FIRST_TRACK + len(events), finding.time_s, zone.name, finding.kind, *figures))
            boxes = Detections.join([mover.track.detections[rows] for mover, rows in finding.parts])
            on_event(events[-1].track, boxes[np.unique(boxes.times_s, return_index=True)[1]])
    return events_table(events)


def _movers(searched: Iterable[Searched], site: Site, plan: Plan) -> Iterator[Mover]:
    """Any box may begin a track, and a faint walker is kept, since pieces add up. A faint vehicle is not."""
    ground, step_s = RoughGround(plan.perspective, site.picture_size), 1 / plan.effort.rate_hz
    for track in follow(without_ignored(searched, site), site.picture_size, plan.perspective, step_s, MIN_SCORE):
        mover = Mover.of(track, ground, plan.perspective)
        if not mover.is_motorised or presence(track) > 0.5:
            yield mover


def _settled(movers: Iterable[Mover], zones: Sequence[Zone], timeline: Timeline) -> Iterator[tuple[Zone, Finding]]:
    """Each finding once, when no later track can add to it."""
    held: list[Mover] = []
    done: set[tuple[Mover, int, Zone]] = set()

    def settle(until_s: float) -> Iterator[tuple[Zone, Finding]]:
        kept, earlier = {mover for mover in held if mover.track.end_s >= until_s - CONTEXT_S}, set(done)
        for zone, finding in _findings(held, zones, timeline):
            parts = {(mover, int(rows[0]), zone) for mover, rows in finding.parts}
            if any(mover.track.end_s >= until_s for mover, _ in finding.parts):
                kept.update(mover for mover, _ in finding.parts)
            elif not parts & earlier:
                done.update(parts)
                yield zone, finding
        held[:] = [mover for mover in held if mover in kept]
        done.difference_update([part for part in done if part[0] not in kept])

    settled_s = timeline.footage[0][0] if timeline.footage else 0.0
    for mover in movers:
        held.append(mover)
        if mover.track.end_s - MARGIN_S > settled_s + BLOCK_S:
            yield from settle(settled_s := mover.track.end_s - MARGIN_S)
    yield from settle(math.inf)


def _findings(movers: Sequence[Mover], zones: Sequence[Zone], timeline: Timeline) -> Iterator[tuple[Zone, Finding]]:
    """Slow vehicles are a flow past the site, so each counts in only one zone, and not if it counts as a turn."""
    vehicles, slow = [each for each in movers if each.is_motorised], [each for each in movers if not each.is_motorised]
    halts, taken = halts_of(vehicles), set[Mover]()
    lanes = lanes_of(vehicles, halts)
    judge = StopJudge(halts, vehicles, lanes, timeline)
    for zone in zones:
        turns = side_turns([each for each in movers if not each.is_on_foot], halts, lanes, zone)
        for finding in (*judge.stops(zone), *turns, *slow_movers(slow, zone)):
            own = {mover for mover, _ in finding.parts}
            yield zone, replace(finding, kind="") if finding.kind == "SMV" and own & taken else finding
            taken |= own if finding.kind in ("EEV", "SMV") else set()
