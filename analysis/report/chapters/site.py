"""The chapter on the site, the survey and the method."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from analysis.base.clock import HOUR_S, clock_text
from analysis.base.record import Settings, SurveyRecord
from analysis.base.wording import Note, note
from analysis.capacity.segment import type_name
from analysis.findings import method, segment_rows
from analysis.flow.lines import without_the_total
from analysis.models.laws import LAWS
from analysis.reading.time_labels import date_of, midnight_s
from analysis.reading.vocabulary import SPAN
from analysis.report.document import ReportTable
from analysis.report.draft import Draft, cite
from analysis.report.site_plots import camera_plots, cross_section_plots
from analysis.results import Analysis
from analysis.site.drawn import Drawn, drawn_in

MOST_STRETCHES = 4
# The method's sentences that open a paragraph. The others go on in the one before.
_OPENING = ("method-density", "method-linear", "method-nonlinear", "method-ranking", "method-recommendation",
            "method-segment", "method-junction", "method-roundabout", "method-los", "method-pm96")  # fmt: skip


def write_site_and_method(draft: Draft) -> None:
    drawn = [drawn_in(folder) for folder in draft.background.folders]
    draft.heading("chapter-site")
    draft.heading("section-site", 2)
    _write_site(draft, drawn)
    draft.heading("section-survey", 2)
    _write_survey(draft, drawn)
    draft.heading("section-method", 2)
    _write_method(draft)


def scope(result: Analysis) -> Note:
    """When traffic was counted, for how long, and how."""
    background = result._background
    days = _days(background.form if len(background.form) else background.turning_form, result)
    dates, hours = [date for date in days["date"] if date], days["observed_h"].sum()
    span = "days/none" if not dates else "days/one" if len(dates) == 1 else "days"
    return note(
        "scope/video" if background.records else "scope",
        days=note(span, count=len(dates), first=dates and dates[0], last=dates and dates[-1]),
        length=_length(hours * 60),
    )


def _length(minutes: float) -> Note:
    key = "length/hours" if minutes >= 120 else "length/minutes" if minutes >= 2 else "length/seconds"
    return note(key, hours=round(minutes / 60, 2), minutes=round(minutes, 1), seconds=round(minutes * 60))


def _days(form: pd.DataFrame, result: Analysis) -> pd.DataFrame:
    """For each day, the times that were to be surveyed, and how much of them has a count."""
    clock, rows = result._background.clock, []
    known = form["motor_vehicles" if "LV" in form else "flow_pcu_h"].notna()
    form = form.assign(observed_h=form["observed_h"].where(known, 0))
    spans = without_the_total(form).groupby(SPAN)["observed_h"].mean().reset_index()
    for _, day in spans.groupby(spans["from_s"].map(midnight_s)):
        from_s, to_s = day["from_s"].to_numpy(), np.maximum.accumulate(day["to_s"].to_numpy())
        starts = np.flatnonzero(np.append(True, from_s[1:] > to_s[:-1]))
        stretches = pd.DataFrame({"from_s": from_s[starts], "to_s": to_s[np.append(starts[1:], len(day)) - 1]})
        times = tuple(clock.times(*stretch) for stretch in stretches.itertuples(index=False))
        coverage = day["observed_h"].sum() * HOUR_S / (day["to_s"] - day["from_s"]).sum()
        asked_h = (stretches["to_s"] - stretches["from_s"]).sum() / HOUR_S
        rows.append(
            {
                "date": date_of(from_s[0]),
                "surveyed": times
                if len(times) <= MOST_STRETCHES
                else note("with-pauses", times=clock.times(from_s[0], to_s[-1])),
                "intervals": len(day),
                "observed_h": coverage * asked_h,
                "coverage_pct": 100 * coverage,
            }
        )
    return pd.DataFrame(rows)


def _write_site(draft: Draft, drawn: list[Drawn]) -> None:
    site, wording, sentences = draft.background.site, draft.plot_wording, list[Note | None]()
    if road := site.road:
        sentences.append(
            note(
                "site-road",
                type=type_name(road),
                layout=note(f"layout:{road.kind.layout}"),
                millions=road.city_population / 1e6,
            )
        )
        sentences.append(cite("see-cross-section", draft.figures(cross_section_plots(draft.result, wording))))
    if meeting := site.meeting:
        kind = "roundabout" if site.roundabout else "signals" if site.junction and site.junction.phases else "priority"
        sentences.append(note("site-meeting", kind=note(f"meeting:{kind}"), count=len(meeting.arms), arms=meeting.arms))
        sentences.append(
            note("site-city", millions=meeting.city_population / 1e6) if meeting.city_population and not road else None
        )
    sentences += [] if sentences else [note("site-unknown")]
    draft.paragraph(*sentences, cite("see-camera", draft.figures(camera_plots(drawn, wording))))


def _write_survey(draft: Draft, drawn: list[Drawn]) -> None:
    background = draft.background
    forms = {"survey-times": background.form, "survey-times/turns": background.turning_form}
    columns = "date surveyed intervals observed_h coverage_pct"
    tables = [draft.table(key, _days(form, draft.result), columns) for key, form in forms.items() if len(form)]
    is_undated = not any(date_of(form["from_s"].iloc[0]) for form in forms.values() if len(form))
    minutes = sorted({length for form in forms.values() for length in form.get("minutes", [])})
    draft.paragraph(
        scope(draft.result),
        note("survey-intervals", lengths=list(map(_length, minutes[:MOST_STRETCHES]))),
        note("times-of-video") if is_undated and any(map(_has_no_clock, background.records)) else None,
        *(sentence for record in background.records for sentence in _corrections_of_time(record.settings)),
        cite("see-survey-times", draft.details(*tables)),
    )
    draft.paragraph(*_how_counted(draft, drawn))
    columns_of_accuracy = [
        ("", "source line direction vehicle_class minutes hand counted error_pct"),
        ("interval_95", "ci_low_pct ci_high_pct"),
        ("", "geh_under_5_share"),
    ]
    accuracy = draft.details(draft.table("accuracy", background.accuracy, columns_of_accuracy))
    draft.paragraph(cite("see-accuracy", accuracy) or note("accuracy-unknown"))


def _has_no_clock(record: SurveyRecord) -> bool:
    return not record.settings.start and len(record.inputs) == 1 and record.inputs[0].start_s == 0


def _corrections_of_time(settings: Settings) -> Iterator[Note]:
    if offset_s := settings.clock_offset_s:
        yield note("clock-moved" if offset_s > 0 else "clock-moved/back", length=clock_text(abs(offset_s)))
    if settings.start_of:
        yield note("starts-typed", count=len(settings.start_of))
    if settings.speed_up != 1:
        yield note("footage-sped-up", factor=settings.speed_up)


def _how_counted(draft: Draft, drawn: list[Drawn]) -> Iterator[Note]:
    background = draft.background
    yield note("counted-from-video" if background.records else "counted-elsewhere")
    for record in background.records:
        values = {"version": record.version, "sha256": record.model_sha256[:12], "corrections": record.corrections}
        yield note("counted-by", **values, model=record.model_name.rpartition(".")[0] or record.model_name)
    if background.timings.empty:
        return
    for camera in drawn:
        for first, second, length_m in camera.traps:
            yield note("trap" if length_m else "trap/calibrated", first=first, second=second, length=length_m)
        if not camera.traps:
            yield note("trap/spot")
    if lengths_m := sorted(set(background.timings.get("distance_m", pd.Series()).dropna())):
        yield note(
            "trap/stopwatch" if len(lengths_m) == 1 else "trap/several", length=lengths_m[0], longest=lengths_m[-1]
        )


def _write_method(draft: Draft) -> None:
    paragraphs: list[list[Any]] = [[]]
    for sentence in method(draft.result):
        paragraphs += [[]] if sentence.code.startswith(_OPENING) else []
        paragraphs[-1].append(sentence)
        if sentence.code in ("method-linear", "method-nonlinear"):
            paragraphs[-1].append(cite("see-laws", _laws(draft)))
    for sentences in paragraphs:
        draft.paragraph(*sentences)
    if not (len(draft.result.flow) or segment_rows(draft.result) or draft.background.meeting.method):
        draft.paragraph(note("method-none"))


def _laws(draft: Draft) -> ReportTable | None:
    wording = draft.wording
    rows = [
        [draft.text(f"law-source:{name}"), *draft.text(f"law:{name}").split(";")]
        for name in LAWS
        if name in set(draft.result.models["model"])
    ]
    return draft.listing(
        "laws", [wording.heading(name) for name in ("model", "speed_density", "x", "y", "capacity")], rows
    )
