"""Signs that a count should not be trusted, each with its cause and its remedy."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from counter.clock import interval_texts
from counter.measure.certainty import DOUBTFUL
from counter.measure.vehicle import Passage
from counter.site.layout import Line, Site
from counter.tracking.track import Track
from counter.video.timeline import Timeline

SMALL_PX = 12  # the size of a box in the video's own pixels
LONG_STEP = 1.5  # box sizes between one detection and the next
LOW_FPS = 4.5
EDGE_SHARE = 0.02  # of the picture's height or width
BREAK_REACH = 0.5  # box sizes from the line
MIN_CASES = 3
TOO_MANY = {"small": 0.25, "jumpy": 0.25, "broken": 0.12, "cut": 0.25}  # shares of the vehicles counted
FAST_ROAD_KMH = 150
MANY_DOUBTFUL, MANY_DOUBTFUL_SHARE, INTERVALS_NAMED = 5, 0.25, 3
FEW_TIMED_SHARE, MIN_TO_JUDGE_TIMING = 0.8, 20  # with fewer timed, the mean has been measured several percent high


@dataclass(frozen=True)
class Caution:
    """A warning. `code` is for programs and stays as it is; `text` is for people."""

    code: str
    text: str


class WarningSigns:
    """Is shown every vehicle's track, and then says what looks wrong."""

    def __init__(self, site: Site, timeline: Timeline) -> None:
        self._site, self._timeline = site, timeline
        self._signs: dict[str, Counter[str]] = {line.name: Counter() for line in site.lines}
        self._moving = 0

    def see(self, track: Track, passages: list[Passage]) -> None:
        crossed = {passage.line: passage for passage in passages}
        if not crossed and np.linalg.norm(track.points[-1] - track.points[0]) < track.sizes_px[0]:
            return
        self._moving += 1
        for line in self._site.lines:
            if line.name in crossed:
                self._see_crossing(track, crossed[line.name].time_s, self._signs[line.name])
            else:
                self._signs[line.name]["broken"] += self._breaks_at(track, line)

    def _see_crossing(self, track: Track, time_s: float, signs: Counter[str]) -> None:
        times_s = track.detections.times_s
        row = min(max(int(np.searchsorted(times_s, time_s)), 1), len(times_s) - 1)
        speed_px_s = np.linalg.norm(track.points[row] - track.points[row - 1]) / (times_s[row] - times_s[row - 1])
        signs["counted"] += 1
        signs["small"] += track.sizes_px[row] < SMALL_PX
        signs["jumpy"] += speed_px_s * np.diff(times_s).min() > LONG_STEP * track.sizes_px[row]
        signs["cut"] += bool(track.detections.cut[row - 1 : row + 1, 3].any())

    def _breaks_at(self, track: Track, line: Line) -> bool:
        for end, beyond_s in ((0, -1), (-1, 1)):
            on_the_line = line.segment.distance_px(track.points[end]) < BREAK_REACH * track.sizes_px[end]
            if on_the_line and self._timeline.shot_at(track.detections.times_s[end] + beyond_s):
                return not track.detections.cut[end].any()
        return False

    def cautions(self, lowest_fps: float, passages: pd.DataFrame) -> list[Caution]:
        by_line = [caution for line in self._site.lines for caution in self.line_cautions(line, passages)]
        return by_line + site_cautions(lowest_fps, passages)

    def line_cautions(self, line: Line, passages: pd.DataFrame) -> list[Caution]:
        signs, found = self._signs[line.name], []

        def often(sign: str) -> bool:
            return signs[sign] >= max(MIN_CASES, TOO_MANY[sign] * signs["counted"])

        def warn(code: str, text: str) -> None:
            found.append(Caution(code, f"Line {line.name}: {text}"))

        if self._moving and not signs["counted"]:
            warn("none-crossed", f"{self._moving} moving vehicles were seen, but none crossed it. Look at preview.jpg.")
        if often("cut") or self._is_at_edge(line):
            warn("line-at-edge", "vehicles are cut off by the edge of the picture as they cross. Move the line inward.")
        if often("small"):
            cause = f"{signs['small']} of {signs['counted']} vehicles were under {SMALL_PX} pixels in size there"
            warn("small-vehicles", f"{cause}, so motorcycles may be missed. Move the line nearer to the camera.")
        if often("jumpy"):
            cause = "the frame rate is too low for the speed of the traffic there, so vehicles may be lost"
            warn("low-frame-rate", f"{cause}. Use --accurate, a line further from the camera, or a faster recording.")
        if often("broken"):
            cause = f"{signs['broken']} tracks broke off near it, against {signs['counted']} counted"
            warn("broken-tracks", f"{cause}. Move the line to where vehicles do not hide each other.")
        for direction in (direction for timed_at, direction in self._site.timed_streams if timed_at.name == line.name):
            timed = self._timed(passages[(passages["line"] == line.name) & (passages["direction"] == direction)])
            if len(timed) >= MIN_TO_JUDGE_TIMING and timed.mean() < FEW_TIMED_SHARE:
                cause = f"only {timed.sum()} of {len(timed)} vehicles going {direction} were timed"
                remedy = "Use a shorter trap, where vehicles do not hide each other"
                warn("few-timed", f"{cause}, so the mean speed may be too high. {remedy}.")
        return found

    def _is_at_edge(self, line: Line) -> bool:
        axis = int(line.segment.is_horizontal)
        share = line.segment.middle[axis] / self._site.picture_size[axis]
        return min(share, 1 - share) <= EDGE_SHARE

    def _timed(self, passages: pd.DataFrame) -> pd.Series:
        """Whether each was timed, leaving out those that the footage began or ended too soon for."""
        travel_s = passages["travel_s"].median() if passages["travel_s"].notna().any() else 0
        shot_at = self._timeline.shot_at
        had_time = [bool(shot_at(time_s - travel_s) and shot_at(time_s + travel_s)) for time_s in passages["time_s"]]
        return passages.loc[had_time, "speed_kmh"].notna()


def site_cautions(lowest_fps: float, passages: pd.DataFrame) -> list[Caution]:
    found = []
    if lowest_fps < LOW_FPS:
        text = f"The frame rate is only {lowest_fps:.3g} a second, so vehicles may be lost between frames."
        found.append(Caution("low-frame-rate", f"{text} Use a recording with 6 or more."))
    if (median_kmh := passages["speed_kmh"].dropna().median()) > FAST_ROAD_KMH:
        text = f"The median speed is {median_kmh:.0f} km/h. Check the lengths given, and the video's frame rate."
        found.append(Caution("implausible-speeds", text))
    return found


def doubt_cautions(passages: pd.DataFrame, timeline: Timeline, interval_s: int) -> Iterator[Caution]:
    for line, rows in passages.groupby("line", sort=False):
        tally = (rows["certainty"] < DOUBTFUL).groupby(rows["time_s"] // interval_s).agg(["sum", "size"])
        tally = tally[(tally["sum"] >= MANY_DOUBTFUL) & (tally["sum"] > MANY_DOUBTFUL_SHARE * tally["size"])]
        if len(tally):
            named = (interval_texts(timeline.first_day, int(n) * interval_s, interval_s) for n in tally.index)
            starts = [f"{date} {start}".strip() for date, start, _ in named]
            more = f" and {len(starts) - INTERVALS_NAMED} more" if len(starts) > INTERVALS_NAMED else ""
            where = f"in the interval{'s' * (len(starts) > 1)} from {', '.join(starts[:INTERVALS_NAMED])}{more}"
            cause = f"{tally['sum'].sum()} of {tally['size'].sum()} crossings {where} are doubtful"
            yield Caution("doubtful-crossings", f"Line {line}: {cause}. The review shows them first.")
