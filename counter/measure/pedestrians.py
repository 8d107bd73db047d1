"""People on foot who cross a line. They are never part of the flow."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import pandas as pd

from counter.detection.perspective import Perspective
from counter.measure.crossings import net_crossing
from counter.measure.passages import table_of
from counter.site.layout import Site
from counter.tracking.track import Track
from counter.video.timeline import Timeline


@dataclass(slots=True)
class FootCrossing:
    time_s: float
    line: str
    direction: str


def pedestrians_table(crossings: Sequence[FootCrossing] = ()) -> pd.DataFrame:
    return table_of(crossings, FootCrossing)


def foot_crossings(track: Track, site: Site, perspective: Perspective, timeline: Timeline) -> Iterator[FootCrossing]:
    for line in site.lines:
        if (
            line.counts_pedestrians
            and (at := net_crossing(track, line.segment, perspective))
            and timeline.shot_at(at.time_s)
        ):
            yield FootCrossing(at.time_s, line.name, line.direction(at.sign))
