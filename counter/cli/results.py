"""Results as the terminal shows them."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from analysis.base.classes import EVENTS
from analysis.base.clock import HOUR_S, clock_text
from analysis.base.wording import Note, Wording, note
from counter.archive.listing import statuses
from counter.cli.terminal import console, figures_table, warn
from counter.run.count import Batch
from counter.run.forecast import Forecast
from counter.site.layout import Site
from counter.survey.publish import Survey
from counter.survey.speed_table import overall_speed_kmh
from counter.survey.tables import stream_totals


def show_survey(survey: Survey, wording: Wording) -> None:
    screen = console()
    screen.print(figures_table(_totals(survey), wording))
    if survey.side_friction is not None:
        events = survey.side_friction.groupby("segment", sort=False)[EVENTS].sum(min_count=1).astype(float)
        screen.print(figures_table(events.reset_index(names="zone"), wording))
    for remark in _calibration_remarks(survey.site):
        screen.print(remark.text(wording.lang))
    if survey.unfollowed_share is not None:
        screen.print(wording.say("turns-unfollowed", share=survey.unfollowed_share))
    for warning in survey.warnings:
        warn(warning.note, wording)
    screen.print(wording.say("tables-written", folder=survey.folder, preview=survey.folder / "preview.jpg"))


def show_batch(batch: Batch, wording: Wording) -> None:
    screen = console()
    for camera, survey in batch.surveys.items():
        if camera:
            screen.print("\n" + wording.say("camera", camera=camera), style="bold")
        show_survey(survey, wording)
        screen.print(wording.say("summary-written", file=survey.folder / "summary.html"))
    for camera, cause in batch.uncounted.items():
        warn(note("camera-uncounted", camera=camera, cause=cause), wording)
    screen.print(wording.say("file-statuses/listed", statuses=statuses(batch.files)))


def show_forecasts(forecasts: Sequence[Forecast], wording: Wording) -> None:
    screen = console()
    for forecast in forecasts:
        screen.out("\n".join(_forecast_lines(forecast, wording)))
        for warning in forecast.warnings:
            warn(warning.note, wording)
    if needed_s := sum(forecast.needed_s or 0 for forecast in forecasts):
        screen.print(wording.say("time-needed", length=clock_text(needed_s + 1)))


def _forecast_lines(forecast: Forecast, wording: Wording) -> Iterator[str]:
    if forecast.camera:
        yield wording.say("camera", camera=forecast.camera)
    for file in forecast.files.to_dict("records"):
        start, status = "" if pd.isna(file["start"]) else file["start"], wording.term("status", file["status"])
        length = "" if pd.isna(file["duration_s"]) else clock_text(round(file["duration_s"]))
        yield f"{start:23}  {length:8}  {status:11}  {file['file']}  {file['note']}".rstrip()
    for start, end in forecast.gaps:
        yield wording.say("gap", start=start, end=end, length=clock_text((end - start).total_seconds()))
    yield wording.say(
        "forecast/stored" if forecast.stored_s else "forecast",
        statuses=statuses(forecast.files),
        hours=forecast.footage_s / HOUR_S,
        length=clock_text(round(forecast.footage_s)),
        stored=clock_text(round(forecast.stored_s)),
        gaps=len(forecast.gaps),
    )


def _totals(survey: Survey) -> pd.DataFrame:
    totals = stream_totals(survey.counts).astype(float)
    if "pedestrians" in survey.counts:
        totals["PED"] = survey.counts.groupby(["line", "direction"])["pedestrians"].sum(min_count=1).astype(float)
    for line, direction in survey.site.timed_streams:
        ours = survey.vehicles[(survey.vehicles["line"] == line.name) & (survey.vehicles["direction"] == direction)]
        totals.loc[(line.name, direction), "timed"] = ours["speed_kmh"].count()
    if survey.speeds is not None:
        totals["space_mean_kmh"] = overall_speed_kmh(survey.speeds, survey.counts)
    return totals.reset_index()


def _calibration_remarks(site: Site) -> Iterator[Note]:
    if site.ground:
        residual_m = site.ground.residual_m
        if site.scale_error is None:
            yield note("calibration-fit/exact" if residual_m is None else "calibration-fit", metres=residual_m)
        for line in site.lines:
            worth_m = float(np.max(site.ground.metres_per_pixel(np.array([line.segment.middle]))))
            yield note("pixel-worth", line=line.name, metres=worth_m)
        for trap in site.traps:
            yield note("trap-taken-as", first=trap.first.name, second=trap.second.name, metres=trap.length_m)
