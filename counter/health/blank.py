"""Pictures with nothing to see in them: black, washed out, or one flat colour."""

import bisect
from dataclasses import dataclass

import numpy as np

from counter.health.evidence import GAP_S, FrameSigns
from counter.video.spans import Span

FLAT_SPREAD = 4
BLACK_LEVEL = 40
WHITE_PERCENT = 70
SHORTEST_S = {"black": 1.0, "blinded": 2.0}  # a white lorry may fill the view for a moment
SHORTEST_WITHOUT_A_ROAD_S = 60.0
PLAIN_SPREAD = 12
PLAIN_LEVELS = 10
PLAIN_SIGHTINGS = 5
DEAD_SPREAD = 1
UNLIT_BLANKS, UNLIT_WITHIN_S = 5, 1800.0  # a road that goes black so often is only unlit between vehicles


@dataclass
class _Blank:
    word: str
    level: int
    start_s: float
    end_s: float
    is_road_only: bool


class Blanks:
    """Takes every frame in order. An unlit or featureless road is no fault, and is known by its vehicles."""

    def __init__(self) -> None:
        self._found: list[_Blank] = []
        self._open: _Blank | None = None
        self._plain_sightings = np.zeros(256, int)  # by brightness
        self._has_detail = False

    def see(self, moment: FrameSigns) -> None:
        word = blank_word(moment)
        is_road_only = (
            not word and moment.road_spread <= DEAD_SPREAD and moment.level <= BLACK_LEVEL and not moment.moving
        )
        word = "black" if is_road_only else word
        self._has_detail |= moment.spread > PLAIN_SPREAD
        if moment.moving and moment.spread <= PLAIN_SPREAD:
            self._plain_sightings[moment.level] += 1
        if self._open and moment.time_s - self._open.end_s > GAP_S:
            self._close(GAP_S / 2)
        elif self._open:
            self._open.end_s = moment.time_s
            if word != self._open.word:
                self._close(0)
        if word and not self._open:
            self._open = _Blank(word, moment.level, moment.time_s, moment.time_s, is_road_only)

    def found(self, word: str) -> list[Span]:
        self._close(GAP_S / 2)
        return [(blank.start_s, blank.end_s) for blank in self._found if blank.word == word and self._is_fault(blank)]

    def _close(self, last_frame_s: float) -> None:
        if self._open and self._open.end_s - self._open.start_s >= SHORTEST_S[self._open.word]:
            self._open.end_s += last_frame_s
            self._found.append(self._open)
        self._open = None

    def _is_fault(self, blank: _Blank) -> bool:
        if (
            self._plain_sightings[max(0, blank.level - PLAIN_LEVELS) : blank.level + PLAIN_LEVELS].sum()
            >= PLAIN_SIGHTINGS
        ):
            return False
        if blank.is_road_only:
            first, last = (
                bisect.bisect(self._found, blank.start_s + reach_s, key=lambda other: other.start_s)
                for reach_s in (-UNLIT_WITHIN_S, UNLIT_WITHIN_S)
            )
            return last - first < UNLIT_BLANKS
        is_grey = BLACK_LEVEL < blank.level < 220
        return not is_grey or self._has_detail or blank.end_s - blank.start_s >= SHORTEST_WITHOUT_A_ROAD_S


def blank_word(moment: FrameSigns) -> str:
    if moment.white_percent >= WHITE_PERCENT:
        return "blinded"
    if moment.spread > FLAT_SPREAD or moment.road_spread > PLAIN_SPREAD or moment.moving:
        return ""
    return "black" if moment.level <= BLACK_LEVEL else "blinded"
