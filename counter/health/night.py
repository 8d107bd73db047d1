"""When it was night: the picture is dark, or the camera has changed from colour to infrared."""

from counter.video import spans
from counter.video.spans import Span

DARK_LEVEL = 55
GREY, COLOURED = 4, 12  # as the evidence measures colour
SETTLING_SHARE = 0.2  # of each still in the running brightness, so that headlights bring no day
SHORTEST_S = 30.0
PAUSE_S = 30.0


class Nights:
    def __init__(self) -> None:
        self._level, self._seen_s = 0.0, -float("inf")
        self._dark: list[Span] = []
        self._grey: list[Span] = []
        self._seen: list[Span] = []
        self._has_colour = False

    def see(self, span: Span, level: int, colour: int) -> bool:
        """Whether this still, taken alone, looks like night."""
        self._level += (level - self._level) * (1 if span[0] - self._seen_s > PAUSE_S else SETTLING_SHARE)
        self._seen_s = span[1]
        self._has_colour |= colour >= COLOURED
        for found, holds in ((self._dark, self._level < DARK_LEVEL), (self._grey, colour <= GREY), (self._seen, True)):
            if holds:
                spans.add_latest(found, span, PAUSE_S)
        return level < DARK_LEVEL or colour <= GREY

    def found(self) -> list[Span]:
        """A camera that never shows colour is not in night mode. A brief night counts only at the footage's end."""
        edges_s = {edge_s for span in self._seen for edge_s in span}
        nights = spans.union(self._dark + (self._grey if self._has_colour else []), PAUSE_S)
        return [span for span in nights if span[1] - span[0] >= SHORTEST_S or edges_s & set(span)]
