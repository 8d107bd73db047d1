"""Results as the terminal shows them."""

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from rich import box
from rich.table import Table

from counter.cli.terminal import console
from counter.clock import clock_text
from counter.detection.kinds import CLASSES
from counter.site.layout import Site
from counter.survey.publish import Survey
from counter.survey.tables import space_mean_speed_kmh

if TYPE_CHECKING:
    from counter.run.count import Batch
    from counter.run.forecast import Forecast


def show_survey(survey: Survey) -> None:
    screen = console()
    screen.print(_totals(survey))
    for remark in (*_calibration_remarks(survey.site), *_turning_remarks(survey)):
        screen.print(remark)
    for caution in survey.warnings:
        console(stderr=True).print(f"Warning: {caution.text}", style="yellow")
    screen.print(f"The tables are in {survey.folder}. Check the lines in {survey.folder / 'preview.jpg'}.")


def show_batch(batch: "Batch") -> None:
    screen = console()
    for camera, survey in batch.surveys.items():
        if camera:
            screen.print(f"\nCamera {camera}", style="bold")
        show_survey(survey)
        screen.print(f"Coverage, flags and flow are summed up in {survey.folder / 'summary.html'}.")
    for camera, cause in batch.uncounted.items():
        console(stderr=True).print(f"Warning: camera {camera} was not counted. {cause}", style="yellow")
    screen.print(f"Files: {_statuses(batch.files)}. See files.csv.")


def show_forecasts(forecasts: "Sequence[Forecast]") -> None:
    screen = console()
    for forecast in forecasts:
        lines = [f"Camera {forecast.camera}"] if forecast.camera else []
        for file in forecast.files.to_dict("records"):
            start = "" if pd.isna(file["start"]) else file["start"]
            length = "" if pd.isna(file["duration_s"]) else clock_text(round(file["duration_s"]))
            lines.append(f"{start:23}  {length:8}  {file['status']:10}  {file['file']}  {file['note']}".rstrip())
        lines += [
            f"Gap: {start} to {end} ({clock_text((end - start).total_seconds())})" for start, end in forecast.gaps
        ]
        footage = f"{forecast.footage_s / 3600:.2f} hours ({clock_text(round(forecast.footage_s))})"
        stored = f", of which {clock_text(round(forecast.stored_s))} is detected already" if forecast.stored_s else ""
        lines.append(f"Files: {_statuses(forecast.files)}. Footage: {footage}{stored}. Gaps: {len(forecast.gaps):,}.")
        screen.out("\n".join(lines))
        for caution in forecast.warnings:
            console(stderr=True).print(f"Warning: {caution.text}", style="yellow")
    if needed_s := sum(forecast.needed_s or 0 for forecast in forecasts):
        screen.print(f"Estimated time needed: about {clock_text(needed_s + 1)}, going by a few seconds of the footage.")


def _statuses(files: pd.DataFrame) -> str:
    return ", ".join(f"{count:,} {status}" for status, count in files["status"].value_counts().items()) or "none"


def _totals(survey: Survey) -> Table:
    table = Table("line", "direction", box=box.SIMPLE_HEAD)
    timed = [(line.name, direction) for line, direction in survey.site.timed_streams]
    for heading in (*CLASSES, "all", *(("timed", "space-mean km/h") if timed else ())):
        table.add_column(heading, justify="right")
    for (line, direction), rows in survey.counts.groupby(["line", "direction"], sort=False):
        totals = [rows[name].sum() for name in CLASSES]
        cells = [f"{total:,}" if rows["coverage"].any() else "" for total in (*totals, sum(totals))]
        if (line, direction) in timed:
            ours = survey.vehicles[(survey.vehicles["line"] == line) & (survey.vehicles["direction"] == direction)]
            speeds_kmh = ours["speed_kmh"].dropna().to_numpy()
            cells += [f"{len(speeds_kmh):,}", f"{space_mean_speed_kmh(speeds_kmh):.1f}" if len(speeds_kmh) else ""]
        table.add_row(line, direction, *cells)
    return table


def _calibration_remarks(site: Site) -> Iterator[str]:
    if site.ground:
        residual_m = site.ground.residual_m
        exact = "these points fit exactly, so they cannot check each other; look at calibration.jpg"
        yield f"Calibration: {exact if residual_m is None else f'the points agree to {residual_m:.2f} m'}."
        for line in site.lines:
            worth_m = float(np.max(site.ground.metres_per_pixel(np.array([line.segment.middle]))))
            yield f"At line {line.name}, one pixel is {worth_m:.2f} m of road."
        for trap in site.traps:
            yield f"The trap from {trap.first.name} to {trap.second.name} is taken as {trap.length_m:.1f} m long."


def _turning_remarks(survey: Survey) -> Iterator[str]:
    if survey.unfollowed_share is not None:
        yield f"Turning movements: {survey.unfollowed_share:.0%} of the vehicles entering were not followed through."
