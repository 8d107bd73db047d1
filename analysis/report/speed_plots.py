"""Figures of speeds: through time with density, as a histogram, and as cumulative curves."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from analysis.base.classes import ALL_CLASSES, MOTOR_CLASSES
from analysis.base.text import shortened
from analysis.base.wording import Wording, note
from analysis.findings import overall_speeds
from analysis.flow.class_speeds import PERCENTILES, of_direction
from analysis.flow.lines import without_the_total
from analysis.report.canvas import COLOURS, INK, MAX_DIRECTIONS, Plot, finished, number_axes, panels, stacked_panels
from analysis.report.traffic_plots import time_axis
from analysis.results import Analysis

CURVE_POINTS = 400


def speed_time_plots(result: Analysis, wording: Wording) -> Iterator[Plot]:
    intervals, clock = result._background.intervals, result._background.clock
    timed = [each for each in intervals.groupby("direction", sort=False) if each[1]["speed_kmh"].count() > 1]
    for number, (direction, rows) in enumerate(timed[:MAX_DIRECTIONS], 1):
        figure, row = stacked_panels(3.7, 2)
        edges = time_axis(row[-1], rows, clock, wording).reshape(-1, 4)
        # The line is broken at a pause, and wherever nothing was timed.
        pauses = np.flatnonzero(rows["from_s"].to_numpy()[1:] > rows["to_s"].to_numpy()[:-1]) + 1
        middles = np.insert(edges.mean(axis=1), pauses, np.nan)
        for axes, name, colour in zip(row, ("speed_kmh", "density_pcu_km"), COLOURS, strict=False):
            axes.plot(
                middles,
                np.insert(rows[name].to_numpy(float), pauses, np.nan),
                ".-",
                color=colour,
                ms=2.5,
                linewidth=0.9,
            )
            axes.set_ylim(0, 1.1 * np.nan_to_num(rows[name].max()) or 1)
            number_axes(axes, wording, y=wording.heading(name))
        yield finished(figure, f"speed-time-{number}", note("speed-time-figure", direction=direction))


def cumulative_plots(result: Analysis, wording: Wording) -> Iterator[Plot]:
    background = result._background
    limit_kmh, overall = background.site.options.speed_limit_kmh, overall_speeds(result)
    overall = overall.dropna(subset="p85_kmh") if "p85_kmh" in overall else overall[:0]
    for number, row in enumerate(overall.head(MAX_DIRECTIONS).to_dict("records"), 1):
        figure, (axes,) = panels(2.7)
        samples = of_direction(background.speed_samples, row["direction"])
        for name, colour in zip([*MOTOR_CLASSES, ALL_CLASSES], [*COLOURS[:3], INK], strict=True):
            if len(own := samples if name == ALL_CLASSES else samples[samples["vehicle_class"] == name]):
                shares_pct = np.linspace(0, 100, CURVE_POINTS + 1)
                look: dict[str, Any] = {"color": colour, "linewidth": 1.6 if name == ALL_CLASSES else 0.9}
                axes.plot(
                    np.percentile(own["speed_kmh"], shares_pct),
                    shares_pct,
                    label=f"{wording.term('vehicle_class', name)} (n = {len(own)})",
                    **look,
                )
        axes.set(xlim=axes.get_xlim(), ylim=(0, 102))
        axes.plot([0, row["p85_kmh"], row["p85_kmh"]], [85, 85, 0], "--", color=INK, linewidth=0.8)
        axes.annotate(wording.say("p85-mark", **row), (row["p85_kmh"], 4), xytext=(3, 0), textcoords="offset points")
        if limit_kmh:
            axes.axvline(limit_kmh, color=COLOURS[3], linestyle=":", label=wording.say("limit-mark", limit=limit_kmh))
        number_axes(axes, wording, x=wording.heading("speed_kmh"), y=wording.say("cumulative-axis"))
        yield finished(figure, f"speed-curve-{number}", note("cumulative-figure", direction=row["direction"]))


def speed_plots(result: Analysis, wording: Wording) -> Iterator[Plot]:
    samples = result._background.speed_samples
    singles = len(samples) > 0
    if not singles and len(result.flow):
        samples = without_the_total(result._background.intervals.dropna(subset="speed_kmh"))
    if samples.empty:
        return
    groups = list(samples.groupby("direction", sort=False)["speed_kmh"])[:MAX_DIRECTIONS]
    figure, row = panels(2.1, len(groups))
    low, high = np.floor(samples["speed_kmh"].min()), np.floor(samples["speed_kmh"].max()) + 1
    width = np.ceil((high - low) / 25)
    for axes, (direction, speeds) in zip(row, groups, strict=True):
        axes.stairs(*np.histogram(speeds, np.arange(low, high + width, width)), fill=True, color=COLOURS[0])
        title = f"{shortened(wording.term('direction', direction))}, n = {len(speeds)}"
        if singles:
            percentiles = np.percentile(speeds, PERCENTILES)
            axes.vlines(percentiles, 0, 1, INK, "dashed", transform=axes.get_xaxis_transform(), linewidth=0.8)
        axes.set_title(title, pad=2)
        number_axes(
            axes,
            wording,
            x=wording.heading("speed_kmh"),
            y=wording.say("vehicles-axis" if singles else "intervals-axis"),
        )
    column = result._background.site.options.speed_column
    of_intervals = note("interval-speeds-figure/chosen" if column else "interval-speeds-figure", column=column)
    yield finished(figure, "speeds", note("vehicle-speeds-figure") if singles else of_intervals)
