"""summary.html: coverage by day and hour, flags with a picture of each, and flow over time. It needs no other file."""

import base64
import bisect
import datetime as dt
import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import cv2
import jinja2
import pandas as pd

from counter.archive.when import midnight
from counter.clock import DAY_S, clock_text
from counter.detection.kinds import CLASSES
from counter.files import write_atomically
from counter.health.judge import FAULTS
from counter.run.flow_chart import flow_charts
from counter.survey.measurements import Measurements
from counter.survey.publish import Survey
from counter.video import spans
from counter.video.index import Index
from counter.video.reader import read_frames
from counter.video.spans import Span
from counter.video.timeline import Recording, Timeline
from counter.workers.pool import Pool

PAGE = "summary.html"
THUMBNAIL_WIDTH_PX = 320
MOST_OF_A_FLAG = 12
MOST_ROWS = 200
LISTED_GAP_S = 1.0
MEANINGS = {**FAULTS, "damaged": "the file is damaged", "night": "it was night; this footage is counted"}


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


def write_page(
    survey: Survey, measured: Measurements, files: pd.DataFrame, recordings: Sequence[Recording], name: str, pool: Pool
) -> None:
    timeline = measured.timeline
    events = [
        (word, span)
        for word in MEANINGS
        for span in sorted(sorted(timeline.flags.get(word, []), key=lambda span: span[0] - span[1])[:MOST_OF_A_FLAG])
    ]
    longest = sorted(timeline.footage, key=lambda span: span[0] - span[1])[:1]
    pictures = _thumbnails([*longest, *(span for _, span in events)], recordings, pool)
    flagged = [span for word, times in timeline.flags.items() if word != "night" for span in times]
    gaps = spans.subtract(timeline.periods, [*timeline.footage, *flagged])
    totals = survey.counts.groupby(["line", "direction"], sort=False)[list(CLASSES)].sum(min_count=1)
    pages = jinja2.Environment(loader=jinja2.FileSystemLoader(Path(__file__).parent), autoescape=True, trim_blocks=True)
    pages.filters |= {"moment": partial(_moment, timeline), "duration": lambda seconds: clock_text(round(seconds))}
    page = pages.get_template(PAGE).render(
        name=name,
        record=measured.record,
        timeline=timeline,
        asked_s=spans.total_s(timeline.periods),
        counted_s=spans.total_s(timeline.footage),
        totals=totals.assign(all=totals.sum(axis=1, min_count=1)).astype(object).where(lambda t: t.notna(), None),
        days=coverage_by_hour(timeline),
        charts=flow_charts(survey.counts, measured.record["settings"]["interval_s"]),
        events=events,
        longest=longest,
        pictures=pictures,
        meanings=MEANINGS,
        gaps=[gap for gap in gaps if gap[1] - gap[0] >= LISTED_GAP_S],
        statuses=files["status"].value_counts().sort_index().to_dict(),
        noted=files[(files["note"] != "") & (files["status"] != "skipped")].fillna({"start": ""}).to_dict("records"),
        most_rows=MOST_ROWS,
    )
    write_atomically(survey.folder / PAGE, page.encode(errors="replace"))


def _moment(timeline: Timeline, time_s: float) -> str:
    assert timeline.first_day
    return str(midnight(timeline.first_day) + dt.timedelta(seconds=round(time_s)))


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
            hour((s, s + 3600)) for s in range(day * DAY_S, (day + 1) * DAY_S, 3600)
        ]
        for day in days
    }


def _thumbnails(stretches: Sequence[Span], recordings: Sequence[Recording], pool: Pool) -> dict[Span, str]:
    """From the middle of each stretch. Workers decode them, since this is the footage most likely to be broken."""
    jobs, starts_s = [], [recording.start_s for recording in recordings]
    for stretch in stretches:
        time_s = (stretch[0] + stretch[1]) / 2
        for recording in reversed(recordings[: bisect.bisect_right(starts_s, time_s)]):
            if time_s < recording.start_s + recording.index.duration_s and not recording.unsearched:
                times_s = time_s - recording.start_s, stretch[1] - recording.start_s
                jobs.append((stretch, partial(_thumbnail, recording.index, *times_s)))
                break
    return {stretch: jpeg for stretch, jpeg in pool.run(jobs) if isinstance(jpeg, str)}


def _thumbnail(index: Index, start_s: float, end_s: float) -> str | None:
    if (frame := next(read_frames(index, start_s, end_s), None)) is None:
        return None
    picture = frame.bgr((THUMBNAIL_WIDTH_PX, max(1, THUMBNAIL_WIDTH_PX * index.video.height // index.video.width)))
    return base64.b64encode(cv2.imencode(".jpg", picture, [cv2.IMWRITE_JPEG_QUALITY, 75])[1].tobytes()).decode()
