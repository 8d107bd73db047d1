"""A roundabout's flows as a diagram."""

from collections.abc import Iterator

import numpy as np
from matplotlib.figure import Figure

from analysis.base.wording import Wording, note
from analysis.findings import when
from analysis.report.canvas import COLOURS, INK, WIDTH_IN, Plot, finished, short
from analysis.results import Analysis

# Longer ones do not fit inside the ring, and the arms on either side tell which section it is.
_LONGEST_SECTION_NAME = 11


def ring_plots(result: Analysis, wording: Wording) -> Iterator[Plot]:
    site, movements = result._background.site.roundabout, result.movements
    if not site or "from_arm" not in movements:
        return
    sections = result.capacity.tail(len(site.arms)).to_dict("records")
    busiest = max(section["peak_flow_pcu_h"] for section in sections) or 1
    figure = Figure(figsize=(WIDTH_IN, 4.89))
    axes = figure.add_axes((0, 0, 1, 1), xlim=(-4.2, 4.2), ylim=(-2.85, 2.85))
    axes.set_axis_off()
    step = 2 * np.pi / len(site.arms)
    for index, (arm, section) in enumerate(zip(site.arms, sections, strict=True)):
        bearing = index * step
        width = 1.5 + 13 * section["peak_flow_pcu_h"] / busiest
        arc = _at(np.linspace(bearing + 0.04, bearing + step - 0.04, 40), 1.25)
        axes.plot(*arc, color=COLOURS[0], linewidth=width, solid_capstyle="butt")
        _arrow(figure, _at(bearing + step / 2 - 0.2, 1.48), _at(bearing + step / 2 + 0.2, 1.48), INK)
        lines = [section["direction"]] if len(section["direction"]) <= _LONGEST_SECTION_NAME else []
        lines += [f"Q {wording.cell('flow_pcu_h', section['peak_flow_pcu_h'])}"]
        lines.append(f"{wording.heading('ds')} {wording.cell('ds', section['ds'])}")
        x, y = _at(bearing + step / 2, 0.72)
        axes.text(x, y, "\n".join(lines), ha="center", va="center", fontsize=7.5)
        # Traffic keeps left, so it enters on the side towards which the ring turns.
        side = _at(bearing + np.pi / 2, 0.1)
        _arrow(figure, _at(bearing, 1.95) + side, _at(bearing, 1.38) + side, COLOURS[2])
        _arrow(figure, _at(bearing, 1.38) - side, _at(bearing, 1.95) - side, COLOURS[1])
        own = movements[movements["from_arm"] == arm]
        leaving = movements.loc[movements["to_arm"] == arm, "flow_pcu_h"].sum()
        totals = f"{wording.say('entering')} {own['flow_pcu_h'].sum():.0f}, {wording.say('leaving')} {leaving:.0f}"
        turns = [f"→ {short(row.to_arm)}: {row.flow_pcu_h:.0f}" for row in own.itertuples()]
        _label_arm(figure, bearing, short(arm), [totals, *turns])
    yield finished(figure, "roundabout", note("roundabout-figure", when=when(sections[0])))


def _at(bearing: float | np.ndarray, radius: float) -> np.ndarray:
    """Bearings run clockwise from the top, as the traffic does."""
    return radius * np.array([np.sin(bearing), np.cos(bearing)])


def _arrow(figure: Figure, start: np.ndarray, end: np.ndarray, colour: str) -> None:
    style = {"arrowstyle": "-|>", "color": colour, "linewidth": 1.4}
    figure.axes[0].annotate("", (end[0], end[1]), (start[0], start[1]), arrowprops=style)


def _label_arm(figure: Figure, bearing: float, name: str, lines: list[str]) -> None:
    """Beside the arm's tip. The top and bottom arms have their labels to the right, where there is room."""
    x, y = _at(bearing, 2.1)
    if abs(x) < 0.1:
        x, y = 0.2, y + np.sign(y) * 0.2
    align = "left" if x > 0 else "right"
    x += 0.1 * np.sign(x)
    figure.axes[0].text(x, y + 0.36, name, ha=align, va="center", fontsize=9, weight="bold")
    figure.axes[0].text(x, y + 0.25, "\n".join(lines), ha=align, va="top", fontsize=7)
