"""Which way round a junction its arms are listed. Left and right turns depend on it."""

import math
from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any

from analysis.site.opening import named_tables

_COMPASS = {
    (0, -1): "north n utara u",
    (1, 0): "east e timur t",
    (0, 1): "south s selatan",
    (-1, 0): "west w barat b",
}
_PLACES = {name: place for place, names in _COMPASS.items() for name in names.split()}


def compass_bearing(arm: str) -> float | None:
    """In radians, clockwise from north."""
    place = _PLACES.get(arm.casefold())
    return None if place is None else math.atan2(place[0], -place[1]) % math.tau


def clockwise(arms: Sequence[str], content: Mapping[str, Any]) -> list[str]:
    """By their lines in the picture if three are drawn, or else by their names if all are compass points."""
    drawn: dict[str, tuple[float, float]] = {}
    with suppress(TypeError, ValueError, KeyError, AttributeError):  # lines are the counter's to check
        for name, line in named_tables(content, "lines").items():
            (x0, y0), (x1, y1) = line["points"]
            drawn[name] = float(x0) + float(x1), float(y0) + float(y1)
    places = [drawn[arm] for arm in arms if arm in drawn]
    if len(places) < 3:
        places = [_PLACES[arm.casefold()] for arm in arms] if all(arm.casefold() in _PLACES for arm in arms) else []
    area = sum(x0 * y1 - x1 * y0 for (x0, y0), (x1, y1) in zip(places, places[1:] + places[:1], strict=True))
    return [arms[0], *arms[:0:-1]] if area < 0 else list(arms)  # y runs down the picture
