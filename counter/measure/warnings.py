"""Signs that a count should not be trusted, each with its cause and its remedy."""

from collections import Counter
from collections.abc import Iterator

import numpy as np
import pandas as pd

from analysis.base.clock import interval_texts
from analysis.base.wording import Note, listed, note
from counter.measure.certainty import DOUBTFUL
from counter.measure.passages import Passage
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
TOO_MANY |= {"beyond": 0.08, "along": 0.15, "waiting": 0.2}
BEYOND_SIZES = 3.0  # past a line's end: a lane or two
SAME_WAY_SHARE = 0.2  # of those counted. Traffic that goes the other way is on a carriageway that was not meant
ALONG_FACTOR, ALONG_SIZES = 3.0, 2.0
WAITING_S = 4.0
FAST_ROAD_KMH = 150
MANY_DOUBTFUL, MANY_DOUBTFUL_SHARE, INTERVALS_NAMED = 5, 0.25, 3
LITTLE_SEEN_SHARE = 0.6
FEW_TIMED_SHARE, MIN_TO_JUDGE_TIMING = 0.8, 20  # with fewer timed, the mean has been measured several percent high


class WarningSigns:
    """Takes every vehicle's track, and then says what looks wrong."""

    def __init__(self, site: Site, timeline: Timeline, is_placed: bool = False) -> None:
        """`is_placed` says that the program chose the line, so that no one has seen where it lies."""
        self._site, self._timeline, self._is_placed = site, timeline, is_placed
        self._signs: dict[str, Counter[str]] = {line.name: Counter() for line in site.lines}
        self._moving = 0

    def see(self, track: Track, passages: list[Passage]) -> None:
        crossed = {passage.line: passage for passage in passages}
        if not crossed and np.linalg.norm(track.points[-1] - track.points[0]) < track.sizes_px[0]:
            return
        self._moving += 1
        for line in self._site.lines:
            self._see_course(track, line, line.name in crossed, is_counted=bool(crossed))
            if line.name in crossed:
                self._see_crossing(track, crossed[line.name].time_s, self._signs[line.name])
            else:
                self._signs[line.name]["broken"] += self._breaks_at(track, line)

    def _see_course(self, track: Track, line: Line, has_crossed: bool, is_counted: bool) -> None:
        length_px, signs = line.segment.length_px, self._signs[line.name]
        along_px, across_px = line.segment.share_along(track.points) * length_px, line.segment.offset_px(track.points)
        past_px, way = np.maximum(-along_px, along_px - length_px), int(across_px[-1] > across_px[0])
        is_near = (abs(across_px) < BREAK_REACH * track.sizes_px) & (past_px < 0)
        if has_crossed:
            signs[f"way {way}"] += 1
            signs["waiting"] += is_near.any() and np.ptp(track.detections.times_s[is_near]) > WAITING_S
        elif not is_counted and across_px[0] * across_px[-1] < 0:
            row = int(np.argmin(abs(across_px)))
            signs[f"beyond {way}"] += 0 < past_px[row] < BEYOND_SIZES * track.sizes_px[row]
        runs_px = abs(along_px[-1] - along_px[0])
        is_along = runs_px > max(ALONG_FACTOR * abs(across_px[-1] - across_px[0]), ALONG_SIZES * track.sizes_px.mean())
        signs["along"] += bool(is_along and is_near.any())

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

    def warnings(self, lowest_fps: float, passages: pd.DataFrame, stays: pd.DataFrame) -> list[Note]:
        """Those about one line have its name among their values, as `line`."""
        found = [warning for line in self._site.lines for warning in self._about_line(line)]
        found += [each for stream in self._site.timed_streams for each in self._about_timing(*stream, passages, stays)]
        if lowest_fps < LOW_FPS:
            found.append(note("low-frame-rate", fps=lowest_fps))
        if (median_kmh := passages["speed_kmh"].dropna().median()) > FAST_ROAD_KMH:
            found.append(note("implausible-speeds", median=median_kmh))
        return found

    def _about_line(self, line: Line) -> Iterator[Note]:
        signs, name = self._signs[line.name], line.name

        def often(sign: str) -> bool:
            return signs[sign] >= max(MIN_CASES, TOO_MANY[sign] * signs["counted"])

        if self._moving and not signs["counted"]:
            yield note("none-crossed", line=name, moving=self._moving)
        if often("cut") or self._is_at_edge(line):
            yield note("line-at-edge", line=name)
        ways = [way for way in (0, 1) if signs[f"way {way}"] > SAME_WAY_SHARE * signs["counted"]]
        signs["beyond"] = sum(signs[f"beyond {way}"] for way in ways)
        if often("beyond"):
            yield note("passes-line-end", line=name, passed=signs["beyond"], counted=signs["counted"])
        if self._is_placed and often("along"):
            yield note("line-in-junction", line=name)
        if self._is_placed and often("waiting"):
            yield note("line-in-queue", line=name)
        if often("small"):
            yield note("small-vehicles", line=name, small=signs["small"], counted=signs["counted"], pixels=SMALL_PX)
        if often("jumpy"):
            yield note("low-frame-rate/at-line", line=name)
        if often("broken"):
            yield note("broken-tracks", line=name, broken=signs["broken"], counted=signs["counted"])

    def _about_timing(self, line: Line, direction: str, passages: pd.DataFrame, stays: pd.DataFrame) -> Iterator[Note]:
        passages, stays = (
            rows[(rows["line"] == line.name) & (rows["direction"] == direction)] for rows in (passages, stays)
        )
        timed, stream = self._timed(passages), {"line": line.name, "direction": direction}
        if len(timed) >= MIN_TO_JUDGE_TIMING and timed.mean() < FEW_TIMED_SHARE:
            code = "few-timed/followed" if len(stays) else "few-timed"
            yield note(code, **stream, timed=timed.sum(), counted=len(timed))
        if len(stays) >= MIN_CASES and (share := stays["seen_m"].sum() / stays["distance_m"].sum()) < LITTLE_SEEN_SHARE:
            yield note("little-seen", **stream, share=share)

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


def doubt_warnings(passages: pd.DataFrame, timeline: Timeline, interval_s: int) -> Iterator[Note]:
    for line, rows in passages.groupby("line", sort=False):
        tally = (rows["certainty"] < DOUBTFUL).groupby(rows["time_s"] // interval_s).agg(["sum", "size"])
        tally = tally[(tally["sum"] >= MANY_DOUBTFUL) & (tally["sum"] > MANY_DOUBTFUL_SHARE * tally["size"])]
        if len(tally):
            named = (interval_texts(timeline.first_day, int(n) * interval_s, interval_s) for n in tally.index)
            starts = [f"{date} {start}".strip() for date, start, _ in named]
            yield note(
                "doubtful-crossings" if len(starts) > 1 else "doubtful-crossings/one",
                line=line,
                doubtful=tally["sum"].sum(),
                counted=tally["size"].sum(),
                starts=listed(starts, INTERVALS_NAMED),
            )
