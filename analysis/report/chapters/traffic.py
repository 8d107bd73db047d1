"""Results on volume and speed, with the count forms as an appendix."""

from collections.abc import Iterator

import pandas as pd

from analysis.base.classes import CLASSES
from analysis.base.wording import note
from analysis.capacity.assessment import RATE_COLUMNS
from analysis.findings import fit_subject, overall_speeds
from analysis.flow.count_form import PCU_COLUMNS, count_form
from analysis.report.canvas import MAX_DIRECTIONS
from analysis.report.chapters.summary import findings_of
from analysis.report.document import ReportTable
from analysis.report.draft import Draft, cite
from analysis.report.speed_plots import cumulative_plots, speed_plots, speed_time_plots
from analysis.report.traffic_plots import composition_plots, flow_plots

MOST_DAYS, MOST_FORM_ROWS = 7, 100
SUMMED = [*CLASSES, "motor_vehicles", *PCU_COLUMNS, "pcu"]
FORM_COLUMNS = [
    ("vehicles", "LV HV MC motor_vehicles=total UM"),
    ("in_pcu", " ".join(f"{name}_pcu={name}" for name in CLASSES) + " pcu_total=total"),
]


def write_volume(draft: Draft) -> None:
    result, wording = draft.result, draft.plot_wording
    if result.flow.empty:
        return
    draft.heading("section-volume", 2)
    peaks = "direction date peak start end period=first_period flow_pcu_h peak_hour_factor split_pct speed_kmh"
    many = draft.background.form["direction"].nunique() > MAX_DIRECTIONS
    draft.paragraph(
        *(findings_of(result, "found-peak") or [note("no-peak-hour")]),
        cite("see-flow", draft.figures(flow_plots(result, wording))),
        note("directions-left-out", count=MAX_DIRECTIONS) if many else None,
        cite("see-peaks", draft.details(draft.table("peaks", result.peaks, peaks))),
        note("rolling-or-clock") if result.peaks["peak"].nunique() > 1 else None,
    )
    totals = [
        ("", "direction date observed_h"),
        ("vehicles", "LV HV MC motor_vehicles=total UM"),
        ("", "pcu direction_pct"),
    ]
    draft.paragraph(
        *findings_of(result, "found-composition"),
        cite("see-composition", draft.figures(composition_plots(result, wording))),
        cite("see-totals", draft.details(draft.table("composition-table", result.composition, totals))),
    )
    forms = list(_interval_forms(draft))
    with draft.appendix("counts"):
        draft.paragraph(cite("see-forms/appendix" if len(result.count_form) else "see-forms/flows", forms))
    movements = f"date start end period direction movement {RATE_COLUMNS} flow_pcu_h"
    by_movement = draft.table("movements", result.movements, movements) if "direction" in result.movements else None
    draft.paragraph(
        cite("see-hours", draft.details(*_hour_forms(draft))),
        cite("see-forms", forms),
        cite("see-movements", draft.details(by_movement)),
    )


def with_totals(form: pd.DataFrame) -> tuple[pd.DataFrame, dict[str, float]]:
    """A count form as it is printed, and its last row: the sums of the rows that are complete."""
    complete = form[form["motor_vehicles"].notna()] if "LV" in form else form
    sums = complete[[name for name in SUMMED if name in form]].sum(min_count=1).to_dict()
    form = form.assign(coverage=form["coverage"].mask(pd.Series((form["coverage"] == 1).all(), form.index)))
    return form.assign(pcu_total=form.get("pcu")), sums | ({"pcu_total": sums["pcu"]} if sums else {})


def _by_direction(form: pd.DataFrame) -> list[tuple[str, pd.DataFrame]]:
    return list(form.groupby("direction", sort=False))[:MAX_DIRECTIONS]


def _interval_forms(draft: Draft) -> Iterator[ReportTable]:
    columns = [("", "start end period coverage"), *FORM_COLUMNS, ("", "flow_pcu_h=v speed_kmh=s density_pcu_km=d")]
    for direction, form in _by_direction(draft.background.clock.label(draft.background.form)):
        days = list(form.groupby("date", sort=False))
        for date, day in days[:MOST_DAYS]:
            rows, total = with_totals(day)
            title = note("form-table" if "LV" in form else "form-table/flows", who=fit_subject(direction, date))
            yield from filter(None, [draft.table(title, rows, columns, total, MOST_FORM_ROWS)])
        if len(days) > MOST_DAYS:
            with draft.appendix("counts"):
                draft.paragraph(note("days-left-out", who=fit_subject(direction), shown=MOST_DAYS, count=len(days)))


def _hour_forms(draft: Draft) -> Iterator[ReportTable | None]:
    """As hourly rates, so a partly covered hour is scaled up."""
    hours = draft.background.hours[draft.background.hours["on_the_hour"]]
    if hours.empty:
        return
    form = count_form(hours.assign(coverage=1.0)).assign(coverage=hours["coverage"])
    columns = [("", "date start end period=first_period coverage"), *FORM_COLUMNS]
    columns.append(("", "speed_kmh=s" if "LV" in form else "flow_pcu_h speed_kmh"))
    for direction, rows in _by_direction(draft.background.clock.label(form)):
        yield draft.table(note("hour-table", who=fit_subject(direction)), with_totals(rows)[0], columns)


def write_speeds(draft: Draft) -> None:
    result, wording, background = draft.result, draft.plot_wording, draft.background
    if result.class_speeds.empty:
        return
    draft.heading("section-speeds", 2)
    overall = overall_speeds(result).dropna(subset="speed_kmh")
    means = [note("speed-for", **row) for row in overall.to_dict("records")]
    draft.paragraph(
        note("mean-speeds", each=means) if means else None,
        *findings_of(result, "found-estimated"),
        cite("see-speed-time", draft.figures(speed_time_plots(result, wording))),
    )
    limit_kmh, has_singles = background.site.options.speed_limit_kmh, len(background.speed_samples) > 0
    columns = (
        "direction vehicle_class timed=number_timed speed_kmh=mean_speed_kmh p15_kmh p50_kmh p85_kmh over_limit_pct"
    )
    draft.paragraph(
        cite("see-class-speeds", draft.table("class_speeds", result.class_speeds, columns)),
        note("speeds-of-samples") if has_singles and len(result.class_speeds) > len(overall) else None,
        None if has_singles else note("speeds-of-means"),
        note("speed-limit" if limit_kmh else "speed-limit/none", limit=limit_kmh) if has_singles else None,
        cite("see-cumulative", draft.figures(cumulative_plots(result, wording))),
        cite("see-histogram", draft.figures(speed_plots(result, wording))),
    )
