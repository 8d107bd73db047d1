"""The arms of a roundabout or junction, of which one may be out of view."""

from collections.abc import Mapping, Sequence

import numpy as np

from analysis.site.clockwise import clockwise
from calibration import Segment
from counter.site.layout import Line


def unseen_arm(name: str, names: Sequence[str], drawn: Mapping[str, Line]) -> Line:
    """A line that closes the ring between the arm's two neighbours. Nothing is counted at it."""
    places = [{"name": line.name, "points": (line.segment.start, line.segment.end)} for line in drawn.values()]
    order = clockwise(names, {"lines": places})
    middle, number = np.mean([line.segment.middle for line in drawn.values()], axis=0), order.index(name)

    def ends_clockwise(neighbour: str) -> list[tuple[float, float]]:
        segment = drawn[neighbour].segment
        (x0, y0), (x1, y1) = np.subtract([segment.start, segment.end], middle)
        return [segment.start, segment.end][:: 1 if x0 * y1 > x1 * y0 else -1]

    return Line(
        name, Segment(ends_clockwise(order[number - 1])[1], ends_clockwise(order[(number + 1) % len(order)])[0])
    )
