"""From the tables as read to the traffic on one stretch of road."""

from dataclasses import dataclass, field

import pandas as pd

from analysis.base.errors import InputError
from analysis.base.wording import Note, note
from analysis.flow.lines import choose_lines, in_streams, streams_in, without_empty_directions
from analysis.flow.rates import flow_as_given, flow_from_counts, flow_warnings, with_speeds
from analysis.reading.tables import Tables
from analysis.reading.vocabulary import BOTH
from analysis.site.facts import SiteFacts, Stream


@dataclass(frozen=True)
class Stretch:
    """`flow` has every direction and their total; `streams` are the (line, direction) pairs behind it."""

    flow: pd.DataFrame
    streams: list[tuple[str, str]]
    speeds: pd.DataFrame | None  # the rows that were read for those streams
    warnings: list[Note] = field(default_factory=list)


def stretch_of(tables: Tables, site: SiteFacts) -> Stretch | None:
    """None for a roundabout alone: the lines across its arms are not a stretch of road."""
    options, speeds, counted = site.options, tables.frames.get("speeds"), "counts" in tables.frames
    rows = tables.frames.get("counts", tables.frames.get("flow"))
    if rows is None and "turning" not in tables.frames:
        source = next(iter(tables.frames.values()))["source"].iloc[0]
        raise InputError(note("no-counts"), at=source)
    if rows is None or ("turning" in tables.frames and rows["line"].nunique() > 1 and not (site.road or options.lines)):
        return None
    if counted and "flow" in tables.frames:
        sources = rows["source"].iloc[0], tables.frames["flow"]["source"].iloc[0]
        raise InputError(note("counts-and-flows", counts=sources[0], flows=sources[1]))

    rows, warnings = choose_lines(rows, speeds, options.lines)
    if counted:
        rows, more = without_empty_directions(rows)
        flow = flow_from_counts(rows, site.road, options)
        more += _about_equivalents(site, rows)
    else:
        flow, more = flow_as_given(rows, options)
        more += [note("flow-given")] * bool(options.emp)
    streams = streams_in(rows)
    if speeds is not None and rows["line"].ne("").any():
        speeds = speeds_of(streams, speeds, site)
    flow = with_speeds(flow, speeds, options)
    if "speeds" in tables.frames and flow["speed_kmh"].isna().all():
        more.append(note("speeds-unmatched"))
    elif options.speed_average != "space-mean":
        more.append(note("plain-speeds"))
    more += [note("speed-column", column=options.speed_column)] if options.speed_column else []
    return Stretch(flow, streams, speeds, [*warnings, *more, *flow_warnings(flow, tables.clock, options)])


def speeds_of(streams: list[Stream], speeds: pd.DataFrame, site: SiteFacts) -> pd.DataFrame:
    """A survey lists a trap's speeds under one of its lines, and they are as true of the other."""
    timed = set(streams_in(speeds))
    borrowed = [
        speeds[in_streams(speeds, [site.twins[stream]])].assign(line=stream[0], direction=stream[1])
        for stream in streams
        if stream not in timed and stream in site.twins and site.twins[stream] not in streams
    ]
    return pd.concat([speeds[(speeds["line"] == "") | in_streams(speeds, streams)], *borrowed], ignore_index=True)


def directions_to_fit(flow: pd.DataFrame, site: SiteFacts) -> list[str]:
    """An undivided road is also fitted as a whole, since that is how its manual capacity is given."""
    present = list(flow["direction"].unique())
    each = [direction for direction in present if direction != BOTH]
    if site.options.directions == "both":
        if BOTH not in present:
            raise InputError(note("no-two-way-total", directions=", ".join(each)))
        return [BOTH]
    if site.options.directions == "each" or not each:
        return each or present
    if flow.loc[flow["direction"] != BOTH, "speed_kmh"].isna().all() and flow["speed_kmh"].notna().any():
        return [BOTH]
    return present if site.road and site.road.kind.undivided else each


def _about_equivalents(site: SiteFacts, counts: pd.DataFrame) -> list[Note]:
    emp = site.options.emp
    if emp and emp.UM:
        if counts["UM"].isna().all():
            raise InputError(note("um-not-counted"), at=counts["source"].iloc[0])
        return [note("um-in-flow")]
    return [] if emp or site.road else [note("emp-assumed/meeting" if site.meeting else "emp-assumed")]
