"""The survey as the page wants it."""

import json
from pathlib import Path

import numpy as np
import pandas as pd

from analysis.base.classes import CLASSES
from counter.detection.packing import EDGES
from counter.review.audit import waiting
from counter.review.open_survey import OpenSurvey, State
from counter.survey.accuracy import measure_accuracy
from counter.survey.corrected_turns import movements_at
from counter.survey.corrections import Correction
from counter.survey.publish import REVIEW_WARNINGS
from counter.survey.rematch import Match
from counter.survey.statistics import MIN_SAMPLES
from counter.survey.tallies import LocatedTally
from counter.survey.tracks import read_boxes
from counter.web.server import Json, in_words

CROSSING_COLUMNS = [
    "track", "time_s", "line", "direction", "vehicle_class", "kind", "was", "was_kind", "removed", "x", "y",
    "certainty", "speed_kmh", "duration_s",
]  # fmt: skip
BOX_MARGIN_S = 1.5  # a box is interpolated, so the ones just outside a clip are needed too
NEAR_S = 120  # how long before or after its crossing a vehicle may be in the picture


def survey_view(opened: OpenSurvey, state: State) -> Json:
    """What no correction changes."""
    measured, intervals = state.run.measured, state.run.intervals
    return {
        "edition": state.run.edition,
        "name": opened.folder.path.resolve().name,
        "picture_size": measured.site.picture_size,
        "first_day": measured.timeline.first_day and measured.timeline.first_day.isoformat(),
        "interval_s": measured.record.settings.interval_s,
        "classes": CLASSES,
        "class_of_kind": list(measured.site.class_of_kind.items()),
        "lines": [
            {
                "name": line.name,
                "points": (line.segment.start, line.segment.end),
                "normal": line.segment.normal,
                "directions": line.directions,
                "classes": line.classes,
            }
            for line in measured.site.lines
        ],
        "arms": [arm.name for arm in measured.site.arms],
        "zones": [
            {
                "name": zone.name,
                "corners": zone.corners.tolist(),
                "directions": zone.directions,
                "classes": zone.classes,
            }
            for zone in measured.site.zones
        ],
        "intervals": [
            {"number": n, "date": date, "start": start, "end": end}
            | {"coverage": intervals.coverage(n), "flags": intervals.flags(n)}
            for n, (date, start, end) in intervals
        ],
        "warnings": [in_words(each.note) for each in measured.record.warnings if each.code not in REVIEW_WARNINGS],
    }


def status_view(opened: OpenSurvey) -> Json:
    error = opened.table_writer.error
    return {"tables_behind": opened.table_writer.is_behind, "error": error and in_words(error)}


def stream_view(opened: OpenSurvey, state: State, line: str, direction: str | None, interval: int) -> Json:
    """The flow of a line in every interval that has any, and its crossings in one."""
    crossings, place = state.corrected.crossings, state.run.rematcher.anchors.line_named(line)
    ours = (crossings["line"] == line) & (direction is None or crossings["direction"] == direction)
    numbers = (crossings["time_s"] // state.run.measured.record.settings.interval_s).astype(int)
    counted = (ours & ~crossings["removed"]).to_numpy()
    busy, places = np.unique(numbers.to_numpy()[counted], return_inverse=True)
    of_class = [
        (crossings["vehicle_class"] == name).to_numpy()[counted] for name in (place.classes if place else CLASSES)
    ]
    flow = np.column_stack([np.bincount(places[chosen], minlength=len(busy)) for chosen in of_class])
    shown, site = crossings[ours & (numbers == interval)], state.run.measured.site
    return {
        "flow": dict(zip(map(str, busy), flow.tolist(), strict=True)),
        "crossings": _crossings(shown, movements_at(shown, state.corrected.turns, site) if site.arms else None),
        "corrections": len(state.corrected.applied),
        "stale": [
            {"kind": c.kind, "file": c.at.file, "video_s": c.at.video_s, "line": c.line.name, "why": why}
            for c, why in state.corrected.stale.items()
        ],
        "can_undo": opened.can_undo,
    }


def whereabouts_view(state: State, corrections: set[Correction]) -> Json:
    """Where to look to see one of these corrections, if any has a place in this run."""
    for correction in corrections:
        if isinstance(found := state.run.rematcher.find(correction), Match):
            index = -correction.number if found.row is None else found.row
            return {"id": index, "time_s": found.time_s, "line": found.line.name, "direction": found.direction}
    return {}


def marks_view(state: State, boxes_file: Path, start_s: float, end_s: float) -> Json:
    """The boxes in a clip, as rows of time and edges by track, and the crossings that they belong to."""
    boxes = read_boxes(boxes_file, start_s - BOX_MARGIN_S, end_s + BOX_MARGIN_S)
    crossings = state.corrected.crossings
    near = crossings[crossings["time_s"].between(start_s - NEAR_S - crossings["duration_s"].fillna(0), end_s + NEAR_S)]
    return {
        "boxes": {str(track): rows[["time_s", *EDGES]].to_numpy().tolist() for track, rows in boxes.groupby("track")},
        "crossings": _crossings(near[near["track"].isin(boxes["track"]) | (near["track"] < 0)]),
    }


def audit_view(state: State) -> Json:
    """Nothing here tells what the program counted in the minute that waits."""
    locator = state.run.locator
    accuracy = measure_accuracy(state.run.measured, state.corrected.counted, state.audit, state.handcount)
    next_minute = waiting(state.audit, locator)
    done = [stretch for stretch in locator.placed(state.audit) if stretch.tally.counts and not stretch.tally.discarded]
    return {
        "waiting": next_minute and _minute(next_minute, state),
        "done": [_minute(stretch, state) for stretch in done],
        "summary": _records(accuracy.summary),
        "warnings": list(map(in_words, accuracy.warnings)),
        "least_minutes": MIN_SAMPLES,
    }


def _minute(stretch: LocatedTally, state: State) -> Json:
    return {
        "number": state.audit.index(stretch.tally),
        "start_s": stretch.start_s,
        "end_s": stretch.end_s,
        "line": stretch.line.name,
        "direction": stretch.direction,
        "counts": stretch.tally.counts,
    }


def _crossings(crossings: pd.DataFrame, movements: pd.DataFrame | None = None) -> list[Json]:
    return _records(pd.concat([crossings[CROSSING_COLUMNS].round(3), movements], axis=1).reset_index(names="id"))


def _records(table: pd.DataFrame) -> list[Json]:
    return json.loads(table.to_json(orient="records"))  # which turns NaN into null
