"""events.csv and side_friction.csv."""

from collections import Counter

import pandas as pd

from analysis.base.classes import BY_VIDEO, EVENTS
from counter.site.layout import Site
from counter.survey.tables import WHEN, Intervals, with_counts, with_moments
from counter.video.timeline import Timeline

EVENT_COLUMNS = ["time", "file", "video_s", "zone", "kind", "x", "y", "duration_s", "certainty", "correction"]


def events_listing(events: pd.DataFrame, timeline: Timeline) -> pd.DataFrame:
    """From the corrected events."""
    table = with_moments(events, timeline)
    kinds, was = table["vehicle_class"], table["was"]
    marks = ("was " + was).where(was != kinds, "").mask(was == "", "added")
    table = table.assign(
        zone=table["line"], kind=kinds, correction=marks, duration_s=table["duration_s"].where(kinds == "PSV")
    )
    return (
        table[EVENT_COLUMNS]
        .round({"video_s": 3, "x": 1, "y": 1, "duration_s": 1, "certainty": 2})
        .reset_index(drop=True)
    )


def side_friction_table(events: pd.DataFrame, site: Site, intervals: Intervals) -> pd.DataFrame:
    """As seen: scaled neither to 200 m nor for missing footage."""
    tally = Counter(zip(intervals.numbers(events["time_s"]), events["line"], events["vehicle_class"], strict=True))
    rows = [
        (
            *when,
            zone.name,
            zone.length_m,
            *intervals.tallies(n, tally, zone.name, names=EVENTS),
            intervals.coverage(n),
            intervals.flags(n),
            BY_VIDEO,
        )
        for n, when in intervals
        for zone in site.zones
    ]
    return with_counts(rows, [*WHEN, "segment", "length_m", *EVENTS, "coverage", "flags", "method"], EVENTS)
