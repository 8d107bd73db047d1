"""The three fundamental diagrams, with the data and every model."""

from collections.abc import Iterator, Mapping
from itertools import islice
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from analysis.base.wording import Wording, note
from analysis.models.diagnostics import fit_groups, subject
from analysis.models.laws import LAWS
from analysis.report.canvas import COLOURS, INK, Plot, finished, number_axes, panels
from analysis.results import Analysis

MAX_DIAGRAMS = 16
_DIAGRAMS = (("density_pcu_km", "speed_kmh"), ("density_pcu_km", "flow_pcu_h"), ("flow_pcu_h", "speed_kmh"))
# A capacity far beyond the data would squeeze them into a corner.
_WIDEST_EXTRAPOLATION = 4


def model_plots(result: Analysis, wording: Wording) -> Iterator[Plot]:
    """In the order of the fits in `result.models`."""
    if result.models.empty:
        return
    background = result._background
    points = {
        (direction, date): rows
        for direction, date, rows in fit_groups(background.fitted, background.site.options.per_day)
    }
    for number, (key, models) in enumerate(
        islice(result.models.groupby(["direction", "date"], sort=False), MAX_DIAGRAMS), 1
    ):
        figure, row = panels(2.7, 3)
        limits = _limits(points[key], models)
        for axes, (x, y) in zip(row, _DIAGRAMS, strict=True):
            label, many = wording.say("observed"), len(points[key]) > 1000
            axes.plot(points[key][x], points[key][y], ".", color=INK, ms=3, alpha=0.5, label=label, rasterized=many)
            axes.set(xlim=(0, limits[x]), ylim=(0, limits[y]))
            number_axes(axes, wording, x=wording.heading(x), y=wording.heading(y))
        for model, colour in zip(models.to_dict("records"), COLOURS, strict=True):
            _draw_model(row, model, limits["density_pcu_km"], colour, wording.term("model", model["model"]))
        yield finished(figure, f"models-{number}", note("models-figure", who=subject(*key)))


def _limits(points: pd.DataFrame, models: pd.DataFrame) -> dict[str, float]:
    densest = points["density_pcu_km"].max()
    jam = models["jam_density_pcu_km"].fillna(0).iloc[0]
    density = float(np.clip(jam, densest, _WIDEST_EXTRAPOLATION * densest)) * 1.05
    in_frame = models.loc[models["density_at_capacity_pcu_km"] <= density, "capacity_pcu_h"]
    return {
        "density_pcu_km": density,
        "flow_pcu_h": 1.2 * max([points["flow_pcu_h"].max(), *in_frame]),
        "speed_kmh": 1.15 * max(points["speed_kmh"].max(), models["free_speed_kmh"].fillna(0).iloc[0]),
    }


def _draw_model(row: list[Axes], model: Mapping[str, Any], widest: float, colour: str, label: str) -> None:
    low, high, critical = model["min_density_pcu_km"], model["max_density_pcu_km"], model["density_at_capacity_pcu_km"]
    pieces: list[tuple[np.ndarray, dict[str, Any]]] = [(np.linspace(low, high, 60), {"label": label})]
    if np.isfinite(model["capacity_pcu_h"]):
        beyond = np.concatenate([np.linspace(low / 200, low, 40), [np.nan], np.linspace(high, widest, 80)])
        pieces += [(beyond, {"linestyle": "--"}), (np.array([critical]), {"marker": "D", "ms": 3.5})]
    for density, style in pieces:
        speed = LAWS[model["model"]].speed_kmh(model["a"], model["b"], density)
        values = {"density_pcu_km": density, "speed_kmh": speed, "flow_pcu_h": density * speed}
        for axes, (x, y) in zip(row, _DIAGRAMS, strict=True):
            axes.plot(values[x], values[y], color=colour, linewidth=1.1, **style)
