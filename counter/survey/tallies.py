"""A person's counts of stretches of the survey, from the audit or from a tally sheet, and where they lie now."""

from dataclasses import dataclass
from typing import Annotated

from pydantic import Field

from analysis.base.clock import moment_text
from counter.site.layout import Line, Zone
from counter.survey.anchors import Anchors, DrawnLine, VehicleClass, VideoTime, Way, direction_of
from counter.survey.measurements import Measurements
from counter.survey.saved import SavedList, Strict
from counter.video import spans

MAX_TALLY = 1_000_000
SAME_FOOTAGE_SHARE = 0.05
SAME_S = 0.5
Counts = dict[VehicleClass, Annotated[int, Field(ge=0, le=MAX_TALLY)]]


class Tally(Strict):
    """It begins at a moment with footage, and `footage_s` of its `duration_s` have footage."""

    at: VideoTime
    duration_s: float = Field(gt=0)
    footage_s: float = Field(gt=0)
    line: DrawnLine
    way: Way | None = None  # both, if there is none
    counts: Counts | None = None  # a class that was not tallied is absent; a minute that waits has no counts
    discarded: bool = False
    drawn_from_s: float | None = None  # how much footage the survey had when this minute was drawn from it
    clock: str | None = None  # a sheet is tied to the footage only by the clock, so it falls with the clock


AUDIT, HANDCOUNT = SavedList("audit.json", Tally), SavedList("handcount.json", Tally)


@dataclass(frozen=True)
class LocatedTally:
    """A tally in its place in this run."""

    tally: Tally
    start_s: float
    line: Line | Zone
    direction: str | None

    @property
    def end_s(self) -> float:
        return self.start_s + self.tally.duration_s


class TallyLocator:
    def __init__(self, measured: Measurements) -> None:
        self.anchors, self.footage = Anchors(measured), measured.timeline.footage
        self.total_footage_s, self._first_day = spans.total_s(self.footage), measured.timeline.first_day

    def footage_in(self, start_s: float, end_s: float) -> list[spans.Span]:
        return spans.clipped(self.footage, (start_s, end_s))

    def clock(self, time_s: float) -> str:
        return moment_text(self._first_day, round(time_s, 4))

    def place(self, tally: Tally) -> LocatedTally | None:
        """None if this run has other footage there, another line or clock, or another whole to be sampled."""
        start_s, line = self.anchors.time_s(tally.at), self.anchors.line(tally.line)
        if start_s is None or line is None or (tally.way and not direction_of(line, tally.way)):
            return None
        footage_s = spans.total_s(self.footage_in(start_s, start_s + tally.duration_s))
        if abs(footage_s - tally.footage_s) > SAME_S or tally.clock not in (None, self.clock(start_s)):
            return None
        if tally.drawn_from_s and abs(self.total_footage_s / tally.drawn_from_s - 1) > SAME_FOOTAGE_SHARE:
            return None
        return LocatedTally(tally, start_s, line, tally.way and direction_of(line, tally.way))

    def placed(self, tallies: tuple[Tally, ...]) -> list[LocatedTally]:
        return [stretch for tally in tallies if (stretch := self.place(tally))]
