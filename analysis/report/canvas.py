"""What all figures share: size, colours, number format and saving."""

import io
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import matplotlib as mpl
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator

from analysis.base.wording import Note, Wording

WIDTH_IN = 6.5  # the text of an A4 page
MAX_DIRECTIONS = 4
# Okabe and Ito's colours, which stay apart for colour-blind readers.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7")
INK = "#333333"
_STYLE: dict[Any, Any] = {
    "font.size": 8,
    "font.family": "sans-serif",
    "font.sans-serif": ["DejaVu Sans", "Verdana", "Arial"],
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.titlesize": 8,
    "legend.frameon": False,
    "hatch.linewidth": 0.5,
    "text.parse_math": False,  # a dollar sign in a user's name is a dollar sign
    "svg.fonttype": "none",
    "svg.hashsalt": "report",
}


@dataclass(frozen=True)
class Plot:
    name: str
    caption: Note
    svg: bytes
    png: bytes


@contextmanager
def report_style() -> Iterator[None]:
    with mpl.rc_context(_STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        yield


def panels(height_in: float, count: int = 1, left_in: float = 0.68) -> tuple[Figure, list[Axes]]:
    """Side by side, with room for a legend above. Fixed margins draw several times faster than a layout engine."""
    figure = Figure(figsize=(WIDTH_IN, height_in))
    figure.subplots_adjust(left_in / WIDTH_IN, 0.48 / height_in, 0.965, 1 - 0.34 / height_in, wspace=0.45)
    return figure, list(figure.subplots(1, count, squeeze=False)[0])


def stacked_panels(height_in: float, count: int) -> tuple[Figure, list[Axes]]:
    """One above the other, with their x axis in common."""
    figure, _ = panels(height_in)
    figure.axes[0].remove()
    return figure, list(figure.subplots(count, 1, sharex=True, gridspec_kw={"hspace": 0.12}))


def number_axes(axes: Axes, wording: Wording, **labels: str) -> None:
    """Label the axes named x and y, and write their ticks with the language's decimal mark."""
    for name, label in labels.items():
        axis = getattr(axes, f"{name}axis")
        axis.set_label_text(label)
        axis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
        axis.set_major_formatter(FuncFormatter(lambda value, _: wording.format_field(value, "g")))


def finished(figure: Figure, name: str, caption: Note) -> Plot:
    handles, labels = figure.axes[0].get_legend_handles_labels()
    if handles:
        figure.legend(handles, labels, loc="upper center", ncols=len(handles), columnspacing=1.2)
    svg, png = io.BytesIO(), io.BytesIO()
    figure.savefig(svg, format="svg", metadata={"Date": None, "Creator": None})
    figure.savefig(png, format="png", dpi=200, pil_kwargs={"compress_level": 3})
    return Plot(name, caption, svg.getvalue(), png.getvalue())
