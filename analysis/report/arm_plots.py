"""The flows of a roundabout or a junction as a diagram."""

import itertools
import math
from collections.abc import Iterator
from typing import cast

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from analysis.base.text import shortened
from analysis.base.wording import Wording, note
from analysis.findings import when
from analysis.report.canvas import COLOURS, INK, Plot, finished
from analysis.results import Analysis
from analysis.site.clockwise import compass_bearing
from analysis.site.junction import Junction

# Longer ones do not fit inside the ring, and the arms on either side tell which section it is.
_LONGEST_SECTION_NAME = 11
_HALF_ROAD, _ROAD = 0.6, "#ececec"


def ring_plots(result: Analysis, wording: Wording) -> Iterator[Plot]:
    site, movements = result._background.site.roundabout, result.movements
    if not site or "from_arm" not in movements:
        return
    sections = result.capacity.tail(len(site.arms)).to_dict("records")
    busiest = max(section["peak_flow_pcu_h"] for section in sections) or 1
    figure, axes = _sheet()
    step = 2 * np.pi / len(site.arms)
    for index, (arm, section) in enumerate(zip(site.arms, sections, strict=True)):
        bearing = index * step
        width = 1.5 + 13 * section["peak_flow_pcu_h"] / busiest
        arc = _at(np.linspace(bearing + 0.04, bearing + step - 0.04, 40), 1.25)
        axes.plot(*arc, color=COLOURS[0], linewidth=width, solid_capstyle="butt")
        _arrow(figure, _at(bearing + step / 2 - 0.2, 1.48), _at(bearing + step / 2 + 0.2, 1.48), INK)
        lines = [section["direction"]] if len(section["direction"]) <= _LONGEST_SECTION_NAME else []
        lines += [f"Q {wording.cell('flow_pcu_h', section['peak_flow_pcu_h'])}"]
        lines.append(f"{wording.heading('ds').replace('_', '')} {wording.cell('ds', section['ds'])}")
        x, y = _at(bearing + step / 2, 0.72)
        axes.text(x, y, "\n".join(lines), ha="center", va="center", fontsize=7.5)
        # Traffic keeps left, so it enters on the side towards which the ring turns.
        side = _at(bearing + np.pi / 2, 0.1)
        _arrow(figure, _at(bearing, 1.95) + side, _at(bearing, 1.38) + side, COLOURS[2])
        _arrow(figure, _at(bearing, 1.38) - side, _at(bearing, 1.95) - side, COLOURS[1])
        _label_arm(figure, bearing, shortened(arm), _flows_of(arm, movements, wording))
    yield finished(figure, "roundabout", note("roundabout-figure", when=when(sections[0])))


def junction_plots(result: Analysis, wording: Wording) -> Iterator[Plot]:
    site, movements = result._background.site.junction, result.movements
    if not site or "from_arm" not in movements:
        return
    (figure, axes), bearings = _sheet(), _bearings(site)
    busiest, colours = movements["flow_pcu_h"].max() or 1, (*COLOURS, INK)
    for arm, bearing in bearings.items():
        side = _at(bearing + np.pi / 2, _HALF_ROAD)
        axes.fill(
            *np.transpose([side, side + _at(bearing, 1.95), _at(bearing, 1.95) - side, -side]), color=_ROAD, linewidth=0
        )
        _label_arm(figure, bearing, shortened(arm), _flows_of(arm, movements, wording), clear=_HALF_ROAD)
    axes.fill(*_at(np.linspace(0, 2 * np.pi, 40), _HALF_ROAD), color=_ROAD, linewidth=0)
    for row in movements[movements["flow_pcu_h"] > 0].to_dict("records"):
        path = _movement_path(bearings[row["from_arm"]], bearings[row["to_arm"]])
        colour, width = colours[site.arms.index(row["from_arm"])], 0.6 + 6 * row["flow_pcu_h"] / busiest
        axes.plot(*path.T, color=colour, linewidth=width, solid_capstyle="butt", alpha=0.9)
        head = np.array([[0, 0.16], [0.04 + width / 110, 0], [-0.04 - width / 110, 0]])
        heading = _at(bearings[row["to_arm"]], 1)
        axes.fill(*(path[-1] + head @ [heading[::-1] * (1, -1), heading]).T, color=colour, linewidth=0)
    yield finished(figure, "junction", note("junction-figure", when=when(movements.to_dict("records")[0])))


def _bearings(site: Junction) -> dict[str, float]:
    """Arms that are named after the compass lie that way. With three, the major road runs straight."""
    compass = [compass_bearing(arm) for arm in site.arms]
    if None not in compass and len(set(compass)) == len(compass):
        named = dict(zip(site.arms, cast(list[float], compass), strict=True))
        turning = [(named[b] - named[a]) % (2 * np.pi) for a, b in itertools.pairwise([*site.arms, site.arms[0]])]
        if sum(turning) < 3 * np.pi:  # else the names are not in the order of the lines
            return named
    if len(site.arms) == 3 and site.major:
        stem = next(number for number, arm in enumerate(site.arms) if arm not in site.major)
        return {site.arms[(stem + step) % 3]: quarters * np.pi / 2 for step, quarters in enumerate((2, 3, 1))}
    return {arm: 2 * np.pi * number / len(site.arms) for number, arm in enumerate(site.arms)}


def _movement_path(entry: float, exit: float) -> np.ndarray:
    """Traffic keeps left, and the further left it turns, the nearer the kerb it runs."""
    offset = _HALF_ROAD * (0.9 - 0.8 * ((exit - entry - 0.01) % (2 * np.pi)) / (2 * np.pi))
    way_in, way_out = _at(entry + np.pi / 2, offset), _at(exit - np.pi / 2, offset)
    reach = 0.9 if entry == exit else 0.25 + 0.7 * abs(np.cos((exit - entry) / 2)) * (offset > _HALF_ROAD / 2)
    controls = [
        _at(entry, 1.1) + way_in,
        _at(entry, reach) + way_in,
        _at(exit, reach) + way_out,
        _at(exit, 1.1) + way_out,
    ]
    share = np.linspace(0, 1, 30)[:, None]
    bend = sum(math.comb(3, n) * share**n * (1 - share) ** (3 - n) * point for n, point in enumerate(controls))
    return np.vstack([_at(entry, 1.9) + way_in, bend, _at(exit, 1.7) + way_out])


def _sheet() -> tuple[Figure, Axes]:
    figure = Figure(figsize=(7.2, 4.89))
    axes = figure.add_axes((0, 0, 1, 1), xlim=(-4.2, 4.2), ylim=(-2.85, 2.85))
    axes.set_axis_off()
    return figure, axes


def _flows_of(arm: str, movements: pd.DataFrame, wording: Wording) -> list[str]:
    own = movements[movements["from_arm"] == arm]
    leaving = movements.loc[movements["to_arm"] == arm, "flow_pcu_h"].sum()
    totals = f"{wording.say('entering')} {own['flow_pcu_h'].sum():.0f}, {wording.say('leaving')} {leaving:.0f}"
    return [totals, *(f"→ {shortened(row.to_arm)}: {row.flow_pcu_h:.0f}" for row in own.itertuples())]


def _at(bearing: float | np.ndarray, radius: float) -> np.ndarray:
    """Bearings run clockwise from the top, as the traffic does."""
    return radius * np.array([np.sin(bearing), np.cos(bearing)])


def _arrow(figure: Figure, start: np.ndarray, end: np.ndarray, colour: str) -> None:
    style = {"arrowstyle": "-|>", "color": colour, "linewidth": 1.4}
    figure.axes[0].annotate("", (end[0], end[1]), (start[0], start[1]), arrowprops=style)


def _label_arm(figure: Figure, bearing: float, name: str, lines: list[str], clear: float = 0.2) -> None:
    """Beside the arm's tip. The top and bottom arms have their labels to the right, where there is room."""
    x, y = _at(bearing, 2.1)
    if abs(x) < 0.1:
        x, y = clear, y + np.sign(y) * 0.2
    align = "left" if x > 0 else "right"
    x += 0.1 * np.sign(x)
    figure.axes[0].text(x, y + 0.36, name, ha=align, va="center", fontsize=9, weight="bold")
    figure.axes[0].text(x, y + 0.25, "\n".join(lines), ha=align, va="top", fontsize=7)
