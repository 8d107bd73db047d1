"""What was drawn on a survey's picture, for the report to show. The counter has checked it."""

from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from analysis.base.errors import InputError
from analysis.base.record import MEASURED
from analysis.site.opening import named_tables, open_site, tables_in, trap_lines


@dataclass
class Drawn:
    """Points are shares of the picture's width and height. A trap is its two lines and its length, if that is given."""

    picture: Path
    lines: dict[str, np.ndarray] = field(default_factory=dict)
    zones: dict[str, np.ndarray] = field(default_factory=dict)
    traps: list[tuple[str, str, float | None]] = field(default_factory=list)


def drawn_in(folder: Path) -> Drawn:
    """From the site as it was counted. What makes no sense in it is passed over."""
    drawn = Drawn(folder / "site.jpg")
    with suppress(InputError, TypeError, ValueError, KeyError, AttributeError):
        content = open_site(folder / MEASURED / "site.toml")[1]
        for key, shapes in (("lines", drawn.lines), ("roadside", drawn.zones)):
            for name, shape in named_tables(content, key).items():
                shapes[name] = np.array(shape["points"], float) / np.array(content["picture_size"], float)
        drawn.traps = [(*trap_lines(trap), trap.get("length_m")) for trap in tables_in(content, "trap")]
    return drawn
