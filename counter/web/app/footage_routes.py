"""The step that shows a study's footage: its cameras, its days and gaps, and the time of each recording."""

import datetime as dt
import math
from collections import defaultdict
from typing import Any

from flask import Flask, Response, request

from analysis.base.clock import DAY_S
from analysis.base.errors import InputError
from analysis.base.validation import checked
from analysis.base.wording import listed, note
from counter.archive import schedule
from counter.archive.archive_file import ArchiveFile, Status
from counter.archive.file_warnings import FILES_NAMED, file_warnings
from counter.archive.when import Window, parse_dated
from counter.survey.saved import Strict
from counter.video import spans
from counter.video.timeline import LISTED_GAP_S
from counter.web.app.disk import GivenPath, checked_footage, kind_of, typed_path
from counter.web.app.open_study import OpenStudy
from counter.web.app.overview import DatedCamera
from counter.web.app.step_pages import SITE, StepPages
from counter.web.app.studies import Studies
from counter.web.app.study import CountChoices
from counter.web.requests import AskedChanges, AskedMoment
from counter.web.server import Json, asked, in_plain_words

MOST_CAMERAS, MOST_DAYS = 32, 400


class _Clock(Strict):
    time: str
    shifts_all: bool = False


def add_footage_routes(app: Flask, studies: Studies, pages: StepPages) -> None:
    def choose(opened: OpenStudy, changes: dict[str, Any]) -> None:
        with studies.lock:
            studies.check_idle(opened)
            study, earlier = opened.study, opened.study.saved.choices
            choices = checked(CountChoices, earlier.model_dump() | changes)
            if choices.camera != earlier.camera:
                if study.site.exists() or choices.camera not in opened.overview().cameras:
                    raise InputError(note("camera-is-settled"))
                choices = CountChoices(camera=choices.camera, fps=choices.fps, speed_up=choices.speed_up)
            study.choose(choices)
            pages.close(opened, SITE)

    @app.post("/api/studies/<study_id>/choices")
    def change_choices(study_id: str) -> Json:
        choose(studies.find(study_id), asked(AskedChanges).changes)
        return {}

    @app.route("/api/studies/<study_id>/footage", methods=["GET", "POST"])
    def footage(study_id: str) -> Json:
        """A POST reads the folder again."""
        opened = studies.find(study_id)
        with studies.lock:
            overview = opened.overview(anew=request.method == "POST")
        if overview.is_reading:
            entries = list(overview.entries)
            return {"reading": [sum(bool(each.header or each.notes) for each in entries), len(entries)]}
        return _footage_view(opened)

    @app.post("/api/studies/<study_id>/source")
    def move(study_id: str) -> Json:
        """A disk gets another letter, or the footage was copied. The count knows recordings by their content."""
        opened, source = studies.find(study_id), checked_footage(typed_path(asked(GivenPath).path))
        with studies.lock:
            studies.check_idle(opened)
            if opened.study.saved.kind != kind_of(source):
                raise InputError(note("other-kind-of-footage"), at=source)
            opened.study.save(source=str(source))
            pages.close(opened)
            opened.overview(anew=True)
        return {}

    @app.post("/api/studies/<study_id>/nearest")
    def nearest(study_id: str) -> Json:
        return {"number": studies.find(study_id).camera().nearest(asked(AskedMoment).moment)}

    @app.get("/api/studies/<study_id>/recordings/<int:number>/picture")
    def picture(study_id: str, number: int) -> Response:
        return Response(
            studies.find(study_id).overview().first_picture(number, studies.pictures), mimetype="image/jpeg"
        )

    @app.post("/api/studies/<study_id>/recordings/<int:number>")
    def show(study_id: str, number: int) -> Json:
        """The site is then drawn on this one."""
        opened = studies.find(study_id)
        view = _recording_view(opened.camera(), number)
        if opened.shown != number:
            opened.shown = number
            pages.close(opened, SITE)
        return view

    @app.post("/api/studies/<study_id>/recordings/<int:number>/time")
    def set_time(study_id: str, number: int) -> Json:
        opened, given = studies.find(study_id), asked(_Clock)
        choose(opened, _with_time(opened, number, parse_dated(given.time, given.time), given.shifts_all))
        return {}


def _with_time(opened: OpenStudy, number: int, start: dt.datetime, shifts_all: bool) -> dict[str, Any]:
    """The choices by which that recording begins then."""
    camera, choices = opened.camera(), opened.study.saved.choices
    entry = _entry(camera, number)
    if opened.study.saved.kind == "video":
        return {"start": str(start)}
    if shifts_all and entry.start and entry.stated and entry.stated.source != schedule.TYPED:
        return {"clock_offset": choices.clock_offset + round((start - entry.start).total_seconds())}
    return {"start_of": choices.start_of | {entry.name: str(start)}}


def _entry(camera: DatedCamera, number: int) -> ArchiveFile:
    if number not in camera.files:
        raise InputError(note("no-such-recording", file=number))
    return camera.files[number]


def _recording_view(camera: DatedCamera, number: int) -> Json:
    entry, numbers = _entry(camera, number), list(camera.files)
    place, is_faulty = numbers.index(number), entry.status not in (Status.OK, Status.NO_TIME)
    return {
        "number": number,
        "name": entry.name,
        "place": [place + 1, len(numbers)],
        "neighbours": [numbers[at] for at in (0, max(place - 1, 0), min(place + 1, len(numbers) - 1), -1)],
        "start": entry.start and entry.start.isoformat(" ", "seconds"),
        "dated_by": entry.stated and entry.stated.source.strip("-"),
        "duration_s": entry.duration_s,
        "fault": " ".join(map(in_plain_words, entry.notes)) if is_faulty else "",
    }


def _footage_view(opened: OpenStudy) -> Json:
    overview, camera, request = opened.overview(), opened.camera(), opened.study.request()
    undated = camera.with_status(Status.NO_TIME)
    warnings = [each for each in file_warnings(list(camera.files.values()), request.dating) if each.code != "no-time"]
    if strays := overview.without_a_camera():
        warnings.append(note("of-no-camera", files=listed(strays, FILES_NAMED)))
    shown = opened.shown if opened.shown in camera.files else None
    return {
        "cameras": [
            {"name": name, "files": len(numbers), "picture": _pictured(overview.entries, numbers)}
            for name, numbers in list(overview.cameras.items())[:MOST_CAMERAS]
        ],
        "camera": camera.name,
        "is_settled": opened.study.site.exists(),
        "undated": undated,
        "shown": shown if shown is not None else undated[0] if undated else camera.typical(),
        "warnings": list(map(in_plain_words, warnings)),
        **_timeline(camera, request.window),
    }


def _pictured(entries: list[ArchiveFile], numbers: list[int]) -> int:
    """From the middle, which is likelier to be by day."""
    readable = [number for number in numbers if entries[number].status == Status.OK] or numbers
    return readable[len(readable) // 2]


def _timeline(camera: DatedCamera, window: Window) -> Json:
    """For each day, in seconds: the footage that will be counted, the rest of it, and the gaps."""
    if not (usable := camera.usable) or not usable[0].start:
        return {"days": [], "footage_s": 0, "gaps": 0}
    first = usable[0].start.date()
    recorded = spans.union((schedule.span_of(entry, first) for entry in usable), LISTED_GAP_S)
    periods = window.periods(first, recorded)
    kinds = {
        "counted": spans.intersection(recorded, periods),
        "unasked": spans.subtract(recorded, periods),
        "gap": [gap for gap in spans.subtract(periods, recorded) if gap[1] - gap[0] >= LISTED_GAP_S],
    }
    days: dict[int, list[tuple[str, float, float]]] = defaultdict(list)
    for kind, stretches in kinds.items():
        for start_s, end_s in stretches:
            for day in range(int(start_s // DAY_S), math.ceil(end_s / DAY_S)):
                days[day].append((kind, max(start_s - day * DAY_S, 0), min(end_s - day * DAY_S, DAY_S)))
    return {
        "days": [[str(first + dt.timedelta(days=day)), days[day]] for day in sorted(days)[:MOST_DAYS]],
        "footage_s": spans.total_s(kinds["counted"]),
        "gaps": len(kinds["gap"]),
    }
