"""Figures of what was observed: flow through the day, composition and speeds."""

from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from analysis.base.classes import MOTOR_CLASSES
from analysis.base.clock import HOUR_S, time_text
from analysis.base.text import shortened
from analysis.base.wording import Note, Wording, note
from analysis.capacity.friction import of_one_method
from analysis.flow.count_form import pcu_by_class
from analysis.manuals import urban
from analysis.reading.time_labels import TimeLabels, date_of, midnight_s
from analysis.report.canvas import COLOURS, INK, MAX_DIRECTIONS, Plot, finished, number_axes, panels
from analysis.report.terms import ManualWording
from analysis.results import Analysis

_TICKS = 8
_LONGEST_GAP_S = HOUR_S


def flow_plots(result: Analysis, wording: Wording) -> Iterator[Plot]:
    intervals, labels = result._background.intervals, result._background.clock
    for number, direction in enumerate(result.flow["direction"].unique()[:MAX_DIRECTIONS], 1):
        rows = intervals[intervals["direction"] == direction]
        layers = {"flow_pcu_h": rows["flow_pcu_h"]}
        if "LV" in rows:
            parts = pcu_by_class(intervals).loc[rows.index].where(rows["flow_pcu_h"].notna(), axis=0)
            layers = {name.removesuffix("_pcu"): part for name, part in parts.items()}
        figure = flow_figure(
            rows, "flow_pcu_h", layers, shortened(wording.term("direction", direction)), labels, wording
        )
        caption = _with_key(note("flow-figure", direction=direction), rows, "flow_pcu_h")
        yield finished(figure, f"flow-{number}", caption)


def flow_figure(
    rows: pd.DataFrame, total: str, layers: Mapping[str, pd.Series], title: str, labels: TimeLabels, wording: Wording
) -> Figure:
    """The column `total` through time, stacked from `layers`. It is grey where unknown, and hatched where `scaled`."""
    figure, (axes,) = panels(2.2)
    edges = time_axis(axes, rows, labels, wording)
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
    axes.set_yticks(places, [shortened(wording.term("direction", name)) for name in totals["direction"]])
    axes.set(xlim=(0, 100), ylim=(len(totals) - 0.5, -0.5))
    number_axes(axes, wording, x=wording.say("share-axis"))
    yield finished(figure, "composition", note("composition-figure"))


def friction_plots(result: Analysis, wording: Wording) -> Iterator[Plot]:
    rates = result._background.events
    if len(rates) < 2:
        return
    rates = of_one_method(rates).sort_values("from_s").assign(scaled=lambda rows: rows["seen"] < 1)
    layers = {name: rates[name] * weight for name, weight in urban.EVENT_WEIGHTS.items()}
    figure = flow_figure(rates, "weighted_events", layers, "", result._background.clock, wording)
    figure.axes[0].hlines(urban.FRICTION_CLASS_STARTS, *figure.axes[0].get_xlim(), INK, "dashed", linewidth=0.7)
    yield finished(
        figure,
        "friction",
        _with_key(note("friction-figure", starts=list(urban.FRICTION_CLASS_STARTS)), rates, "weighted_events"),
    )


def _with_key(caption: Note, rows: pd.DataFrame, total: str) -> Note:
    """The caption of a `flow_figure`, with what its shading means."""
    has_gaps = rows[total].isna().any() or (rows["from_s"] > rows["to_s"].shift()).any()
    marks = [note("flow-figure/grey")] * bool(has_gaps) + [note("flow-figure/hatched")] * bool(rows["scaled"].any())
    return note("sentences", each=[caption, *marks])


def _day_text(date: str, wording: Wording) -> str:
    return wording.date_text(date, 3) if isinstance(wording, ManualWording) else wording.term("date", date)


def _steps(values: pd.Series) -> np.ndarray:
    """Heights for the edges of `time_axis`: down to zero, up to the value, across, and down again."""
    heights = np.nan_to_num(values.to_numpy(float))
    return np.column_stack([0 * heights, heights, heights, 0 * heights]).ravel()


def time_axis(axes: Axes, rows: pd.DataFrame, clock: TimeLabels, wording: Wording) -> np.ndarray:
    """Time runs evenly, but a long pause between rows shrinks to an hour. Returns four edges for each row."""
    from_s, to_s = rows["from_s"].to_numpy(), rows["to_s"].to_numpy()
    pauses = np.concatenate([[0], from_s[1:] - to_s[:-1]])
    left = from_s - from_s[0] - np.cumsum(np.maximum(pauses - _LONGEST_GAP_S, 0))
    right = left + to_s - from_s
    axes.set_xlim(0, right[-1])
    dates = np.array([_day_text(date_of(moment), wording) for moment in from_s])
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
