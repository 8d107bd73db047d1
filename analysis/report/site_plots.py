"""Figures of the site: the camera's picture with its lines, and a sketch of the cross-section."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Polygon, Rectangle
from PIL import Image

from analysis.base.text import shortened
from analysis.base.wording import Wording, note
from analysis.report.canvas import INK, WIDTH_IN, Plot, finished
from analysis.results import Analysis
from analysis.site.drawn import Drawn
from analysis.site.keys import Road

PICTURE_PX, TALLEST_IN = 1100, 3.7
_LINE, _ZONE = "#3cff78", "#ffbe46"
_PLATE = {"facecolor": "#141414", "edgecolor": "none", "pad": 1.5}
_FILLS = {"lane": "#555555", "shoulder": "#c9b896", "kerb": "#bbbbbb", "median": "#8fbf8f"}
_MEDIAN_M, _NARROWEST_M = 1.2, 0.6  # as they are drawn


def camera_plots(cameras: Sequence[Drawn], wording: Wording) -> Iterator[Plot]:
    for number, drawn in enumerate(cameras, 1):
        try:
            with Image.open(drawn.picture) as opened:
                picture = opened.convert("RGB")
        except (OSError, ValueError, Image.DecompressionBombError):
            continue  # the report stands without it
        picture.thumbnail((PICTURE_PX, PICTURE_PX))
        figure = Figure(figsize=(WIDTH_IN, min(WIDTH_IN * picture.height / picture.width, TALLEST_IN)))
        axes = figure.add_axes((0, 0, 1, 1), xlim=(0, picture.width), ylim=(picture.height, 0))
        axes.imshow(np.asarray(picture), extent=(0, picture.width, picture.height, 0))
        axes.set_axis_off()
        for shapes, key, colour in ((drawn.zones, "label-zone", _ZONE), (drawn.lines, "label-line", _LINE)):
            for name, shares in shapes.items():
                axes.add_patch(Polygon(shares * picture.size, fill=False, edgecolor=colour, linewidth=1.6))
                x, y = (shares[shares[:, 1].argmin()] if shapes is drawn.zones else shares.mean(axis=0)).clip(
                    0.06, 0.94
                ) * picture.size
                text = wording.say(key, line=shortened(name), zone=shortened(name))
                axes.annotate(
                    text, (x, y), xytext=(0, 5), textcoords="offset points", ha="center", color=colour, bbox=_PLATE
                )
        name = drawn.picture.parent.resolve().name
        yield finished(
            figure, f"camera-{number}", note("camera-figure/named" if cameras[1:] else "camera-figure", name=name)
        )


class _Strip(NamedTuple):
    kind: str
    width_m: float | None  # None if it is not known
    way: str = ""  # of a lane's traffic: an arrow


def cross_section_plots(result: Analysis, wording: Wording) -> Iterator[Plot]:
    if not (road := result._background.site.road):
        return
    sides = [road.towards(name) for name in result.capacity["direction"][: 2 * bool(road.directions)]]
    strips = _strips(*[*sides, road, road][:2])
    drawn_m = np.array([max(_MEDIAN_M if each.width_m is None else each.width_m, _NARROWEST_M) for each in strips])
    figure = Figure(figsize=(WIDTH_IN, 1.35))
    axes = figure.add_axes((0.05, 0, 0.9, 1), xlim=(-0.1, drawn_m.sum() + 0.1), ylim=(-1.1, 1.5))
    axes.set_axis_off()
    for strip, left_m, width_m in zip(strips, drawn_m.cumsum() - drawn_m, drawn_m, strict=True):
        _draw_strip(axes, strip, left_m, width_m, wording)
    caption = "cross-section-figure/kerb" if road.edge == "kerb" else "cross-section-figure"
    yield finished(figure, "cross-section", note(caption))


def _strips(left: Road, right: Road) -> list[_Strip]:
    """Looking along the road. Traffic keeps left, so that on the left goes away."""

    def half(road: Road, way: str) -> list[_Strip]:
        lanes = road.kind.lanes // 2 if road.kind.undivided else road.kind.lanes
        width_m = road.width_m / 2 if road.type == "2/2UD" else road.width_m
        return [_Strip(road.edge, road.edge_width_m), *[_Strip("lane", width_m, way)] * lanes]

    if left.kind.layout == "one-way":
        return [*half(left, "↑"), half(left, "")[0]]
    return [*half(left, "↑"), *[_Strip("median", None)] * (not left.kind.undivided), *half(right, "↓")[::-1]]


def _draw_strip(axes: Axes, strip: _Strip, left_m: float, width_m: float, wording: Wording) -> None:
    top, middle_m = 0.5 if strip.kind in ("kerb", "median") else 0.3, left_m + width_m / 2
    axes.add_patch(Rectangle((left_m, 0), width_m, top, facecolor=_FILLS[strip.kind], edgecolor="white"))
    axes.text(middle_m, 0.45, strip.way, ha="center", fontsize=14)
    axes.text(middle_m, 1.1, wording.say(f"strip:{strip.kind}"), ha="center")
    if strip.width_m is not None:
        arrow = {
            "arrowstyle": "|-|, widthA=0.3, widthB=0.3",
            "color": INK,
            "linewidth": 0.7,
            "shrinkA": 0,
            "shrinkB": 0,
        }
        axes.annotate("", (left_m, -0.3), (left_m + width_m, -0.3), arrowprops=arrow)
        axes.text(middle_m, -0.5, f"{wording.format_field(strip.width_m, '.2f')} m", ha="center", va="top")
