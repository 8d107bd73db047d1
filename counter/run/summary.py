"""summary.html: coverage by day and hour, flags with a picture of each, and flow over time. It needs no other file."""

import bisect
import datetime as dt
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import pandas as pd

from analysis.base.classes import CLASSES
from analysis.base.clock import DAY_S, HOUR_S, clock_text, moment_after, parse_date, parse_time_s
from analysis.base.files import write_atomically
from analysis.base.text import shortened
from analysis.base.wording import Wording, note
from analysis.flow.rates import hourly_rates
from analysis.reading.time_labels import TimeLabels
from analysis.report.canvas import Plot, finished, report_style
from analysis.report.templating import templates
from analysis.report.traffic_plots import flow_figure
from counter.archive import listing
from counter.health.judge import FAULTS
from counter.run.context import Run
from counter.survey.measurements import Measurements
from counter.survey.publish import Survey
from counter.survey.tables import stream_totals
from counter.video import spans
from counter.video.index import Index
from counter.video.reader import read_frames
from counter.video.spans import Span
from counter.video.timeline import LISTED_GAP_S, Recording, Timeline
from counter.video.writer import jpeg_bytes
from counter.workers.pool import Pool

PAGE = "summary.html"
THUMBNAIL_WIDTH_PX = 320
MOST_OF_A_FLAG = 12
MOST_ROWS = 200
LEAST_COVERAGE = 0.5  # a flow scaled up from less would be mostly a guess
FLAGS = (*FAULTS, "damaged", "night", "glare")


@dataclass(frozen=True)
class Hour:
    """`share` is of the time asked for in this hour; None if none was."""

    share: float | None
    flags: list[str]

    @property
    def percent(self) -> int:
        """Rounded towards the middle: 100 and 0 mean just that."""
        share = round(self.share or 0, 3)
        return 100 if share >= 1 else min(99, max(math.ceil(self.share or 0), round(100 * share)))


def write_summary(run: Run, survey: Survey, measured: Measurements, files: pd.DataFrame) -> None:
    timeline, wording = measured.timeline, Wording(run.request.lang)
    events = [
        (word, span)
        for word in FLAGS
        for span in sorted(sorted(timeline.flags.get(word, []), key=lambda span: span[0] - span[1])[:MOST_OF_A_FLAG])
    ]
    longest = sorted(timeline.footage, key=lambda span: span[0] - span[1])[:1]
    flagged = [span for word, times in timeline.flags.items() if word not in ("night", "glare") for span in times]
    gaps = spans.subtract(timeline.periods, [*timeline.footage, *flagged])
    pages = templates(Path(__file__).parent, wording)
    pages.filters |= {"moment": partial(_moment, timeline), "duration": lambda seconds: clock_text(round(seconds))}
    page = pages.get_template(PAGE).render(
        name=run.site_file.content.name or run.camera.name,
        record=replace(measured.record, warnings=survey.warnings),
        timeline=timeline,
        asked_s=spans.total_s(timeline.periods),
        counted_s=spans.total_s(timeline.footage),
        totals=stream_totals(survey.counts).astype(object).where(lambda t: t.notna(), None),
        days=coverage_by_hour(timeline),
        plots=_flow_plots(survey.counts, measured.record.settings.interval_s, wording),
        events=events,
        longest=longest,
        pictures=_thumbnails([*longest, *(span for _, span in events)], run.footage.recordings, run.pool),
        flags=[word for word in FLAGS if word in timeline.flags],
        gaps=[gap for gap in gaps if gap[1] - gap[0] >= LISTED_GAP_S],
        statuses=listing.statuses(files),
        noted=files[(files["note"] != "") & (files["status"] != "skipped")].fillna({"start": ""}).to_dict("records"),
        most_rows=MOST_ROWS,
    )
    write_atomically(survey.folder / PAGE, page.encode(errors="replace"))


def flows(counts: pd.DataFrame, interval_s: int) -> pd.DataFrame:
    """Vehicles an hour in each row of counts.csv, over the time that had footage."""
    midnights_s = counts["date"].map({date: parse_date(date).toordinal() * DAY_S for date in set(counts["date"])})
    from_s = midnights_s + counts["start"].map(
        {start: round(parse_time_s(start) or 0) for start in set(counts["start"])}
    )
    covered = counts["coverage"].where(counts["coverage"] >= LEAST_COVERAGE, 0)
    rows = counts.astype(dict.fromkeys(CLASSES, float)).assign(
        from_s=from_s, to_s=from_s + interval_s, coverage=covered
    )
    rates = hourly_rates(rows)
    return rates.assign(all_veh_h=rates[CLASSES].sum(axis=1, min_count=1), scaled=covered.between(0, 1, "neither"))


def _flow_plots(counts: pd.DataFrame, interval_s: int, wording: Wording) -> list[Plot]:
    plots = []
    with report_style():
        for (line, direction), rows in flows(counts, interval_s).groupby(["line", "direction"], sort=False):
            title = note("label-stream", line=shortened(line), direction=shortened(direction))
            layers = {name: rows[name] for name in CLASSES}
            figure = flow_figure(rows, "all_veh_h", layers, title.text(wording.lang), TimeLabels(), wording)
            plots.append(finished(figure, "flow", title))
    return plots


def _moment(timeline: Timeline, time_s: float) -> str:
    assert timeline.first_day
    return str(moment_after(timeline.first_day, round(time_s)))


def coverage_by_hour(timeline: Timeline) -> dict[dt.date, list[Hour]]:
    assert timeline.first_day
    footage = timeline.footage

    def hour(span: Span) -> Hour:
        asked_s = spans.total_s(spans.clipped(timeline.periods, span))
        flags = [word for word, flagged in sorted(timeline.flags.items()) if spans.clipped(flagged, span)]
        return Hour(spans.total_s(spans.clipped(footage, span)) / asked_s if asked_s else None, flags)

    days = sorted(
        {day for start_s, end_s in timeline.periods for day in range(int(start_s // DAY_S), math.ceil(end_s / DAY_S))}
    )
    return {
        timeline.first_day + dt.timedelta(days=day): [
            hour((s, s + HOUR_S)) for s in range(day * DAY_S, (day + 1) * DAY_S, HOUR_S)
        ]
        for day in days
    }


def _thumbnails(stretches: Sequence[Span], recordings: Sequence[Recording], pool: Pool) -> dict[Span, bytes]:
    """From the middle of each stretch. Workers decode them, since this is the footage most likely to be broken."""
    jobs, starts_s = [], [recording.start_s for recording in recordings]
    for stretch in stretches:
        time_s = (stretch[0] + stretch[1]) / 2
        for recording in reversed(recordings[: bisect.bisect_right(starts_s, time_s)]):
            if time_s < recording.start_s + recording.index.duration_s and not recording.unsearched:
                times_s = time_s - recording.start_s, stretch[1] - recording.start_s
                jobs.append((stretch, partial(_thumbnail, recording.index, *times_s)))
                break
    return {stretch: jpeg for stretch, jpeg in pool.run(jobs) if isinstance(jpeg, bytes)}


def _thumbnail(index: Index, start_s: float, end_s: float) -> bytes | None:
    if (frame := next(read_frames(index, start_s, end_s), None)) is None:
        return None
    picture = frame.bgr((THUMBNAIL_WIDTH_PX, max(1, THUMBNAIL_WIDTH_PX * index.video.height // index.video.width)))
    return jpeg_bytes(picture, 75)
