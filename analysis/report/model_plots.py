"""Figures of the models: the fundamental diagrams, modelled against observed values, and capacities."""

from collections.abc import Iterator, Mapping
from itertools import islice, product
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from analysis.base.text import shortened
from analysis.base.wording import Wording, note
from analysis.findings import fit_subject, manual_capacities
from analysis.models.fit import equations
from analysis.models.laws import LAWS
from analysis.models.worksheet import regression_worksheet
from analysis.report.canvas import COLOURS, INK, Plot, finished, number_axes, panels
from analysis.results import Analysis, fits_of

MAX_DIAGRAMS = 16
MAX_IN_FULL = 7  # fits: a week, day by day
MANY_POINTS = 1000
DIAGRAMS = {
    "speed_density": ("density_pcu_km", "speed_kmh"),
    "flow_density": ("density_pcu_km", "flow_pcu_h"),
    "flow_speed": ("flow_pcu_h", "speed_kmh"),
}
_MODELLED = {"speed_kmh": "modelled_kmh", "flow_pcu_h": "modelled_pcu_h"}
COLOUR_OF = dict(zip(LAWS, COLOURS, strict=True))
_PLATE = {"facecolor": "white", "edgecolor": "none", "alpha": 0.8, "pad": 1}
# A capacity far beyond the data would squeeze them into a corner.
_WIDEST_EXTRAPOLATION = 4


def model_plots(result: Analysis, wording: Wording) -> Iterator[Plot]:
    """Each fit's three diagrams side by side, with all its models."""
    for number, fit in enumerate(islice(fits_of(result), MAX_DIAGRAMS), 1):
        figure, row = panels(2.5, 3)
        _draw(dict(zip(DIAGRAMS, row, strict=True)), fit.points, fit.models, wording)
        yield finished(figure, f"models-{number}", note("models-figure", who=fit_subject(fit.direction, fit.date)))


def full_size_plots(result: Analysis, wording: Wording) -> Iterator[Plot]:
    """Each diagram of each model by itself."""
    for number, fit in enumerate(islice(fits_of(result), MAX_IN_FULL), 1):
        for (name, model), diagram in product(fit.models.groupby("model", sort=False), DIAGRAMS):
            figure, (axes,) = panels(2.6)
            _draw({diagram: axes}, fit.points, model, wording)
            if equation := equations(model.to_dict("records")[0], wording)[diagram]:
                axes.text(1, 1.01, equation, transform=axes.transAxes, ha="right", va="top", bbox=_PLATE)
            caption = note(f"diagram:{diagram}", model=name, who=fit_subject(fit.direction, fit.date))
            yield finished(figure, f"models-{number}-{name}-{diagram.replace('_', '-')}", caption)


def modelled_plots(result: Analysis, wording: Wording) -> Iterator[Plot]:
    """Modelled against observed speed and flow."""
    for number, fit in enumerate(islice(fits_of(result), MAX_IN_FULL), 1):
        figure, row = panels(2.9, 2)
        for axes, (observed, modelled) in zip(row, _MODELLED.items(), strict=True):
            for model in fit.models.to_dict("records"):
                values = regression_worksheet(model, fit.points)[[observed, modelled]].to_numpy().T
                look = {"color": COLOUR_OF[model["model"]], "label": wording.term("model", model["model"])}
                axes.plot(*values, ".", ms=3, alpha=0.7, rasterized=len(fit.points) > MANY_POINTS, **look)
            ends = min(axes.get_xlim()[0], axes.get_ylim()[0]), max(axes.get_xlim()[1], axes.get_ylim()[1])
            axes.plot(ends, ends, color=INK, linewidth=0.7)
            axes.set(xlim=ends, ylim=ends)
            name = wording.heading(observed)
            number_axes(axes, wording, x=wording.say("observed-axis", of=name), y=wording.say("modelled-axis", of=name))
        yield finished(figure, f"modelled-{number}", note("modelled-figure", who=fit_subject(fit.direction, fit.date)))


def capacity_plots(result: Analysis, wording: Wording) -> Iterator[Plot]:
    """The models' capacities as bars, beside the manual's and the highest flow seen."""
    fits = [fit for fit in islice(fits_of(result), MAX_DIAGRAMS) if fit.models["capacity_pcu_h"].notna().any()]
    if not fits:
        return
    manual = manual_capacities(result)
    marks = np.array([(fit.points["flow_pcu_h"].max(), manual.get(fit.direction, np.nan)) for fit in fits])
    widest = 1.2 * min(max(result.models["capacity_pcu_h"].max(), np.nanmax(marks)), 2.5 * np.nanmax(marks))
    count, places = len(fits[0].models), np.arange(len(fits))
    figure, (axes,) = panels(min(0.95 + 0.16 * (count + 1) * len(fits), 8), left_in=1.2)
    for at, name in enumerate(fits[0].models["model"]):
        capacities = np.array([fit.models["capacity_pcu_h"].iloc[at] for fit in fits])
        offset = (at - (count - 1) / 2) / (count + 1)
        look = {"color": COLOUR_OF[name], "label": wording.term("model", name)}
        bars = axes.barh(places + offset, np.nan_to_num(capacities).clip(max=widest), 1 / (count + 1), **look)
        texts = [wording.cell("capacity_pcu_h", value) + " →" * bool(value > widest) for value in capacities]
        for bar, text in zip(bars, texts, strict=True):
            axes.text(
                0.01 * widest,
                bar.get_center()[1],
                text,
                va="center_baseline",
                fontsize=7,
                color="white" if bar.get_width() > widest / 12 else INK,
            )
    for values, name, style in zip(marks.T, ("highest-flow", "manual-capacity"), ("dotted", "solid"), strict=True):
        if np.isfinite(values).any():
            axes.vlines(values, places - 0.47, places + 0.47, "black", linestyle=style, label=wording.say(name))
    names = [f"{shortened(wording.term('direction', fit.direction), 18)}\n{fit.date}".strip() for fit in fits]
    axes.set_yticks(places, names)
    axes.set(xlim=(0, widest), ylim=(len(fits) - 0.5, -0.5))
    number_axes(axes, wording, x=wording.heading("capacity_pcu_h"))
    yield finished(figure, "capacities", note("capacities-figure"))


def _draw(diagrams: dict[str, Axes], points: pd.DataFrame, models: pd.DataFrame, wording: Wording) -> None:
    limits, label = frame_limits(points, models), wording.say("observed")
    for name, axes in diagrams.items():
        x, y = DIAGRAMS[name]
        axes.plot(
            points[x], points[y], ".", color=INK, ms=3, alpha=0.5, label=label, rasterized=len(points) > MANY_POINTS
        )
        axes.set(xlim=(0, limits[x]), ylim=(0, limits[y]))
        number_axes(axes, wording, x=wording.heading(x), y=wording.heading(y))
        axes.locator_params("x", nbins=3 if len(diagrams) > 1 else 8)
    for model in models.to_dict("records"):
        _draw_model(diagrams, model, limits["density_pcu_km"], wording.term("model", model["model"]))


def frame_limits(points: pd.DataFrame, models: pd.DataFrame) -> dict[str, float]:
    densest = points["density_pcu_km"].max()
    jam = models["jam_density_pcu_km"].fillna(2 * models["density_at_capacity_pcu_km"]).fillna(0).iloc[0]
    density = float(np.clip(jam, densest, _WIDEST_EXTRAPOLATION * densest)) * 1.05
    in_frame = models.loc[models["density_at_capacity_pcu_km"] <= density, "capacity_pcu_h"]
    return {
        "density_pcu_km": density,
        "flow_pcu_h": 1.2 * max([points["flow_pcu_h"].max(), *in_frame]),
        "speed_kmh": 1.15 * max(points["speed_kmh"].max(), models["free_speed_kmh"].fillna(0).iloc[0]),
    }


def _draw_model(diagrams: dict[str, Axes], model: Mapping[str, Any], widest: float, label: str) -> None:
    low, high, critical = model["min_density_pcu_km"], model["max_density_pcu_km"], model["density_at_capacity_pcu_km"]
    pieces: list[tuple[np.ndarray, dict[str, Any]]] = [(np.linspace(low, high, 60), {"label": label})]
    if np.isfinite(model["capacity_pcu_h"]):
        beyond = np.concatenate([np.linspace(low / 200, low, 40), [np.nan], np.linspace(high, widest, 80)])
        pieces += [(beyond, {"linestyle": "--"}), (np.array([critical]), {"marker": "D", "ms": 3.5})]
    for density, style in pieces:
        speed = LAWS[model["model"]].speed_kmh(model["a"], model["b"], density)
        values = {"density_pcu_km": density, "speed_kmh": speed, "flow_pcu_h": density * speed}
        for name, axes in diagrams.items():
            axes.plot(
                *(values[axis] for axis in DIAGRAMS[name]), color=COLOUR_OF[model["model"]], linewidth=1.1, **style
            )
