"""From the evidence of a camera's footage to the times at which it cannot be counted."""

import bisect
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from counter.health.blank import Blanks, blank_word
from counter.health.camera_path import CameraPath
from counter.health.evidence import CELL_COUNT, GAP_S, STILL_S, STILL_SIZE, WASH_CELLS, Evidence, FrameSigns, movement
from counter.health.frozen import Freezes
from counter.health.night import Nights
from counter.health.views import Motion, Views
from counter.video import spans
from counter.video.spans import Span

FAULTS = ("black", "blinded", "frozen", "camera-moved")
SLIGHT_SHIFT = 0.03  # of the picture: the room round any line allows for this
GLARE_SHARE = 0.15  # of a line: about a lane
CUT_CELLS = 0.5 * CELL_COUNT
JOLT_CELLS = 0.15 * CELL_COUNT
JOLT_FACTOR = 1.8  # times the usual movement
JOLT_SHARE = 0.7  # of the strongest nearby


@dataclass(frozen=True)
class Excerpt:
    """A part's evidence, of which the time from `start_s` to `end_s` is wanted, once `offset_s` is added to its own."""

    evidence: Evidence
    offset_s: float
    start_s: float
    end_s: float


@dataclass(frozen=True)
class Verdict:
    """`flags` says when each of the FAULTS held, `night` and `glare`. A fault may reach beyond the footage."""

    flags: dict[str, list[Span]]
    path: CameraPath
    is_view_unknown: bool  # the site's picture is like none of the footage


def judge(
    excerpts: Iterable[Excerpt],
    drawn_on: np.ndarray | None = None,
    can_follow: Callable[[np.ndarray], bool] = lambda shift: True,
    lines: Sequence[np.ndarray] = (),
) -> Verdict:
    """`can_follow` says whether the lines can still be counted when the picture has slid so far.

    `lines` are the ends of each, in shares of the picture.
    """
    blanks, freezes, views, nights = Blanks(), Freezes(), Views(), Nights()
    road_freezes, glare = Freezes(), list[Span]()
    line_cells = [_cells_along(ends) for ends in lines]
    jolts: list[tuple[float, int]] = []
    watched: list[Span] = []
    sways: dict[float, np.ndarray] = {}  # by the start of each still, rows of time, x and y where the sway changed
    for excerpt, moments in _with_moments(excerpts):
        for moment in moments:
            blanks.see(moment)
            freezes.see(moment)
            road_freezes.see(moment._replace(moved=moment.road_moved, lively=moment.road_lively))
        jolt_cells = max(JOLT_CELLS, JOLT_FACTOR * float(np.median([moment.moved for moment in moments])))
        jolts += [(moment.time_s, moment.moved) for moment in moments if moment.moved > jolt_cells]
        spans.add_latest(watched, (excerpt.start_s, excerpt.end_s), GAP_S)
        for number, span, frames in _stills_with_a_view(excerpt, moments):
            is_night = nights.see(span, frames[len(frames) // 2].level, int(excerpt.evidence.stills["colour"][number]))
            sway = np.array([(f.time_s, f.shift_x - frames[0].shift_x, f.shift_y - frames[0].shift_y) for f in frames])
            is_cut = any(frame.moved > CUT_CELLS for frame in frames if frame.lost or frame is moments[0])
            is_tied = not is_cut and not any(frame.lost for frame in frames)
            views.see(
                excerpt.evidence.picture(number), span, is_night, Motion(sway[:, 1:] * STILL_SIZE, is_tied, is_cut)
            )
            washed_out = excerpt.evidence.washed_out(number)
            if any(washed_out[cells].mean() >= GLARE_SHARE for cells in line_cells):
                spans.add_latest(glare, span, GAP_S)
            sways[span[0]] = sway[np.append(True, np.diff(sway[:, 1:], axis=0).any(axis=1))]
    moved, blurred = ([_sharpened(span, jolts, watched) for span in away] for away in views.away(drawn_on))
    path = _path(sways, views.poses(drawn_on))
    moved = spans.union([*moved, *views.jumps, *_out_of_reach(path, can_follow)], GAP_S / 2)
    suspected = {
        "black": blanks.found("black"),
        "blinded": blanks.found("blinded") + blurred,
        "frozen": spans.union([*freezes.found(), *road_freezes.of_traffic()]),
        "camera-moved": moved,
    }
    found: dict[str, list[Span]] = {}
    for word, times in suspected.items():  # a black picture is also a still one, but is called black alone
        left = spans.subtract(times, [span for earlier in found.values() for span in earlier])
        found[word] = [span for span in left if span in times or span[1] - span[0] > GAP_S / 2]
    return Verdict(found | {"night": nights.found(), "glare": glare}, path, views.is_unknown(drawn_on))


def _cells_along(ends: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    columns, rows = (np.linspace(ends[0], ends[1], 50).clip(0, 0.999) * WASH_CELLS).astype(int).T
    return rows, columns


def _path(sways: dict[float, np.ndarray], poses: dict[float, np.ndarray]) -> CameraPath:
    rows = [sway + np.append(0, poses[start_s] / STILL_SIZE) for start_s, sway in sways.items() if start_s in poses]
    joined = np.vstack([np.zeros((0, 3)), *rows])
    joined = joined[np.argsort(joined[:, 0], kind="stable")]
    return CameraPath.of(joined[:, 0], joined[:, 1:])


def _out_of_reach(path: CameraPath, can_follow: Callable[[np.ndarray], bool]) -> list[Span]:
    distinct, which = np.unique(path.shifts.round(2), axis=0, return_inverse=True)
    too_far = np.array([abs(shift).max() > SLIGHT_SHIFT and not can_follow(shift) for shift in distinct])
    return path.when(too_far[which.ravel()])


def _with_moments(excerpts: Iterable[Excerpt]) -> Iterator[tuple[Excerpt, list[FrameSigns]]]:
    """A part's first frame is compared here with the last of the part before, which its worker never saw."""
    last_cells, last_s = None, -np.inf
    for excerpt in excerpts:
        rows = excerpt.evidence.moments.copy()
        rows["time_s"] += excerpt.offset_s
        if len(rows) and last_cells is not None and rows["time_s"][0] - last_s <= GAP_S:
            first_cells, boxes = excerpt.evidence.end_cells[0], excerpt.evidence.first_boxes
            rows["moved"][0], rows["moving"][0] = movement(last_cells, first_cells, boxes)
        rows = rows[(rows["time_s"] >= excerpt.start_s - 1e-4) & (rows["time_s"] < excerpt.end_s)]
        if len(rows):
            last_cells, last_s = excerpt.evidence.end_cells[1], rows["time_s"][-1]
            yield excerpt, list(map(FrameSigns._make, rows.tolist()))


def _stills_with_a_view(excerpt: Excerpt, moments: list[FrameSigns]) -> Iterator[tuple[int, Span, list[FrameSigns]]]:
    """Each with its frames, up to the next still's first."""
    times_s = [moment.time_s for moment in moments]
    for number, (start_s, end_s) in enumerate(excerpt.evidence.stills[["start_s", "end_s"]].tolist()):
        span = max(start_s + excerpt.offset_s, excerpt.start_s), min(end_s + excerpt.offset_s, excerpt.end_s)
        first, last = (bisect.bisect_left(times_s, edge_s - 1e-4) for edge_s in span)
        within = moments[first:last]
        if within and sum(bool(blank_word(moment)) for moment in within) < len(within) / 3:
            yield number, span, moments[first : last + 1]


def _sharpened(span: Span, jolts: Sequence[tuple[float, int]], watched: Sequence[Span]) -> Span:
    """Stills place a move only to within seconds. The spike in the frame difference places it to the frame."""

    def near(edge_s: float) -> Sequence[float]:
        if spans.total_s(spans.clipped(watched, (edge_s - 1, edge_s + 1))) < 1.9:  # the move was not recorded
            return []
        found = jolts[slice(*(bisect.bisect(jolts, (edge_s + reach_s,)) for reach_s in (-STILL_S, STILL_S)))]
        return [time_s for time_s, cells in found if cells >= JOLT_SHARE * max(cells for _, cells in found)]

    middle_s = (span[0] + span[1]) / 2
    starts_s, ends_s = [s for s in near(span[0]) if s < middle_s], [s for s in near(span[1]) if s > middle_s]
    return min(starts_s, default=span[0]), max(ends_s, default=span[1])
