"""Figures of what was observed: flow through the day, composition and speeds."""

from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from analysis.base.classes import CLASSES, MOTOR_CLASSES
from analysis.base.clock import HOUR_S, time_text
from analysis.base.wording import Wording, note
from analysis.models.diagnostics import subject
from analysis.reading.time_labels import TimeLabels, date_of, midnight_s
from analysis.reading.vocabulary import BOTH
from analysis.report.canvas import COLOURS, INK, Plot, finished, number_axes, panels, short
from analysis.results import Analysis

MAX_DIRECTIONS = 4
_TICKS = 8
_LONGEST_GAP_S = HOUR_S


def flow_plots(result: Analysis, wording: Wording) -> Iterator[Plot]:
    intervals, labels = result._background.intervals, result._background.clock
    for number, direction in enumerate(result.flow["direction"].unique()[:MAX_DIRECTIONS], 1):
        rows = intervals[intervals["direction"] == direction]
        layers = {"flow_pcu_h": rows["flow_pcu_h"]}
        if "LV" in rows:
            layers = {name: rows[name] * rows[f"emp_{name}"] for name in CLASSES if (rows[f"emp_{name}"] > 0).any()}
            # The total's equivalents are nominal where the two carriageways differ in theirs.
            layers = {name: layer * rows["flow_pcu_h"] / sum(layers.values()) for name, layer in layers.items()}
        figure = flow_figure(rows, "flow_pcu_h", layers, short(wording.term("direction", direction)), labels, wording)
        yield finished(figure, f"flow-{number}", note("flow-figure", who=subject(direction)))


def flow_figure(
    rows: pd.DataFrame, total: str, layers: Mapping[str, pd.Series], title: str, labels: TimeLabels, wording: Wording
) -> Figure:
    """The column `total` through time, stacked from `layers`. It is grey where unknown, and hatched where `scaled`."""
    figure, (axes,) = panels(2.2)
    edges = _time_axis(axes, rows, labels, wording)
    top = np.zeros(len(edges))
    for (name, layer), colour in zip(layers.items(), COLOURS, strict=False):
        base, top = top, top + _steps(layer)
        axes.fill_between(edges, base, top, color=colour, linewidth=0, label=wording.heading(name))
    highest = max(top.max(), 1) * 1.05
    axes.fill_between(
        edges, 0, top * _steps(rows["scaled"]), facecolor="none", edgecolor="white", hatch="////", linewidth=0
    )
    axes.fill_between(edges, 0, highest * (1 - _steps(rows[total].notna())), color="#dddddd", linewidth=0, zorder=0)
    axes.set_ylim(0, highest)
    axes.set_title(title, loc="left", weight="bold", pad=9)
    number_axes(axes, wording, y=wording.heading(total))
    return figure


def composition_plots(result: Analysis, wording: Wording) -> Iterator[Plot]:
    totals = result.composition.groupby("direction", sort=False).tail(1).head(MAX_DIRECTIONS)
    if totals.empty or not totals["motor_vehicles"].any():
        return
    figure, (axes,) = panels(0.9 + 0.28 * len(totals), left_in=1.5)
    places, left = np.arange(len(totals)), np.zeros(len(totals))
    for name, colour in zip(MOTOR_CLASSES, COLOURS, strict=False):
        shares = totals[f"{name}_pct"].fillna(0).to_numpy()
        bars = axes.barh(places, shares, left=left, color=colour, label=wording.heading(name))
        texts = [wording.format_field(share, ".1f") if share > 5 else "" for share in shares]
        axes.bar_label(bars, texts, label_type="center", color="white")
        left = left + shares
    axes.set_yticks(places, [short(wording.term("direction", name)) for name in totals["direction"]])
    axes.set(xlim=(0, 100), ylim=(len(totals) - 0.5, -0.5))
    number_axes(axes, wording, x=wording.say("share-axis"))
    yield finished(figure, "composition", note("composition-figure"))


def speed_plots(result: Analysis, wording: Wording) -> Iterator[Plot]:
    samples = result._background.speed_samples
    singles = len(samples) > 0
    if not singles and len(result.flow):
        samples = result._background.intervals.dropna(subset="speed_kmh")
        samples = samples if (samples["direction"] == BOTH).all() else samples[samples["direction"] != BOTH]
    if samples.empty:
        return
    groups = list(samples.groupby("direction", sort=False)["speed_kmh"])[:MAX_DIRECTIONS]
    figure, row = panels(2.1, len(groups))
    low, high = np.floor(samples["speed_kmh"].min()), np.floor(samples["speed_kmh"].max()) + 1
    width = np.ceil((high - low) / 25)
    for axes, (direction, speeds) in zip(row, groups, strict=True):
        axes.stairs(*np.histogram(speeds, np.arange(low, high + width, width)), fill=True, color=COLOURS[0])
        title = f"{short(wording.term('direction', direction))}, n = {len(speeds)}"
        if singles:
            percentiles = np.percentile(speeds, [15, 50, 85])
            axes.vlines(percentiles, 0, 1, INK, "dashed", transform=axes.get_xaxis_transform(), linewidth=0.8)
            title += f"\nP15; P50; P85 = {wording.format_field(tuple(percentiles), '.1f')}"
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


def _steps(values: pd.Series) -> np.ndarray:
    """Heights for the edges of `_time_axis`: down to zero, up to the value, across, and down again."""
    heights = np.nan_to_num(values.to_numpy(float))
    return np.column_stack([0 * heights, heights, heights, 0 * heights]).ravel()


def _time_axis(axes: Axes, rows: pd.DataFrame, clock: TimeLabels, wording: Wording) -> np.ndarray:
    """Time runs evenly, but a long pause between rows shrinks to an hour. Returns four edges for each row."""
    from_s, to_s = rows["from_s"].to_numpy(), rows["to_s"].to_numpy()
    pauses = np.concatenate([[0], from_s[1:] - to_s[:-1]])
    left = from_s - from_s[0] - np.cumsum(np.maximum(pauses - _LONGEST_GAP_S, 0))
    right = left + to_s - from_s
    axes.set_xlim(0, right[-1])
    dates = np.array([wording.term("date", date_of(moment)) for moment in from_s])
    candidates = np.flatnonzero(from_s % HOUR_S == 0)
    if len(set(dates)) > 2:
        candidates = np.sort(np.unique(dates, return_index=True)[1])
    elif (pauses > _LONGEST_GAP_S).any():
        candidates = np.flatnonzero((pauses > 0) | (left == 0))
    elif len(candidates) < 3:
        candidates = np.arange(len(rows))
    ticks = candidates[:: -(-len(candidates) // _TICKS)]
    since_midnight = [from_s[tick] - midnight_s(from_s[tick]) for tick in ticks]
    labels = [str(moment // clock.period_s + 1) if clock.period_s else time_text(moment) for moment in since_midnight]
    if len(set(dates)) > 1:
        labels = [f"{label}\n{dates[tick]}" for label, tick in zip(labels, ticks, strict=True)]
    else:
        axes.set_xlabel(wording.heading("period") if clock.period_s else dates[0])
    axes.set_xticks(left[ticks], labels)
    return np.column_stack([left, left, right, right]).ravel()
