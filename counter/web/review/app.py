"""The routes of the review page. None takes a path: footage is asked for by its time in the survey."""

import random
from pathlib import Path
from typing import TypeVar

from flask import Flask, Response, request
from pydantic import ValidationError

from analysis.base.errors import InputError
from analysis.base.validation import first_fault, invalid, key_of
from analysis.base.wording import note
from counter.review import audit, pictures
from counter.review.editing import Editor
from counter.review.open_survey import OpenSurvey, State
from counter.review.video_finder import VideoFinder
from counter.survey.anchors import VehicleClass, VehicleKind
from counter.survey.saved import Strict
from counter.survey.tallies import Counts
from counter.survey.tracks import read_boxes
from counter.video.index import Index
from counter.web.review import views
from counter.web.review.views import Json
from counter.web.server import create_app

Asked = TypeVar("Asked", bound=Strict)


class _Stream(Strict):
    line: str
    direction: str | None = None
    interval: int


class _Span(Strict):
    start_s: float
    end_s: float


class _Place(Strict):
    track: int
    time_s: float
    x: float
    y: float


class _Naming(Strict):
    vehicle_class: VehicleClass
    kind: VehicleKind | None = None


class _Class(_Naming):
    id: int


class _Removal(Strict):
    id: int
    removed: bool


class _Movement(Strict):
    id: int
    other_arm: str


class _Draw(Strict):
    line: str
    direction: str


class _Addition(_Draw, _Naming):
    time_s: float
    x: float
    y: float


class _Minute(Strict):
    number: int


class _Tallied(_Minute):
    counts: Counts


def create_review_app(opened: OpenSurvey, moved_to: Path | None = None) -> Flask:
    """Routes under /api/<edition>/ refuse a page that was loaded before the survey was counted again."""
    app = create_app(Path(__file__).parent / "page", "review-page")

    @app.get("/api/survey")
    def survey() -> Json:
        return views.survey_view(opened, opened.state())

    @app.get("/api/status")
    def status() -> Json:
        return views.status_view(opened)

    @app.get("/api/<edition>/stream")
    def stream(edition: str) -> Json:
        asked = _asked(_Stream)
        return views.stream_view(opened, opened.state(edition), asked.line, asked.direction, asked.interval)

    _add_corrections(app, opened)
    _add_audit(app, opened)
    _add_footage(app, opened, VideoFinder(opened.folder.path, moved_to))
    return app


def _add_corrections(app: Flask, opened: OpenSurvey) -> None:
    @app.post("/api/<edition>/class")
    def set_class(edition: str) -> Json:
        asked = _asked(_Class)
        opened.correct(edition, lambda editor: editor.set_class(asked.id, asked.vehicle_class, asked.kind))
        return {}

    @app.post("/api/<edition>/remove")
    def set_removed(edition: str) -> Json:
        asked = _asked(_Removal)
        opened.correct(edition, lambda editor: editor.set_removed(asked.id, asked.removed))
        return {}

    @app.post("/api/<edition>/movement")
    def set_other_arm(edition: str) -> Json:
        asked = _asked(_Movement)
        opened.correct(edition, lambda editor: editor.set_other_arm(asked.id, asked.other_arm))
        return {}

    @app.post("/api/<edition>/add")
    def add(edition: str) -> Json:
        asked = _asked(_Addition)
        place, naming = (asked.time_s, asked.x, asked.y), (asked.vehicle_class, asked.kind)
        opened.correct(edition, lambda editor: editor.add(asked.line, asked.direction, place, *naming))
        return {"id": -opened.state().corrections[-1].number}

    @app.post("/api/<edition>/forget")
    def forget(edition: str) -> Json:
        opened.correct(edition, Editor.forget_stale)
        return {}

    @app.post("/api/<edition>/undo")
    def undo(edition: str) -> Json:
        undone = opened.undo(edition)
        return views.whereabouts_view(opened.state(edition), undone)


def _add_audit(app: Flask, opened: OpenSurvey) -> None:
    lots = random.SystemRandom()

    @app.get("/api/<edition>/audit")
    def results(edition: str) -> Json:
        return views.audit_view(opened.state(edition))

    @app.post("/api/<edition>/audit/draw")
    def draw(edition: str) -> Json:
        asked = _asked(_Draw)
        opened.change_audit(edition, lambda drawn, at: audit.with_drawn(drawn, at, asked.line, asked.direction, lots))
        return results(edition)

    @app.post("/api/<edition>/audit/tally")
    def tally(edition: str) -> Json:
        asked = _asked(_Tallied)
        opened.change_audit(edition, lambda drawn, _: audit.with_counts(drawn, asked.number, asked.counts))
        return results(edition)

    @app.post("/api/<edition>/audit/discard")
    def discard(edition: str) -> Json:
        asked = _asked(_Minute)
        opened.change_audit(edition, lambda drawn, _: audit.with_discarded(drawn, asked.number))
        return results(edition)


def _add_footage(app: Flask, opened: OpenSurvey, footage: VideoFinder) -> None:
    def video_at(state: State, time_s: float) -> tuple[Index, float]:
        """The video, and the time of its first frame."""
        moment = state.run.rematcher.anchors.moment(time_s)
        return footage.index(state.run.measured.record, moment.file), time_s - moment.video_s

    @app.get("/api/<edition>/reel")
    def reel(edition: str) -> Json:
        asked = _asked(_Span)
        return {"clips": pictures.clip_spans(opened.state(edition).run.measured.timeline, asked.start_s, asked.end_s)}

    @app.get("/api/<edition>/marks")
    def marks(edition: str) -> Json:
        asked = _asked_clip()
        return views.marks_view(opened.state(edition), opened.folder.boxes_file, asked.start_s, asked.end_s)

    @app.get("/api/<edition>/clip")
    def clip(edition: str) -> Response:
        asked = _asked_clip()
        index, zero_s = video_at(opened.state(edition), (asked.start_s + asked.end_s) / 2)
        return _kept(pictures.clip(index, asked.start_s - zero_s, asked.end_s - zero_s), "video/mp4")

    @app.get("/api/<edition>/thumbnail")
    def thumbnail(edition: str) -> Response:
        asked, state = _asked(_Place), opened.state(edition)
        index, zero_s = video_at(state, asked.time_s)
        boxes = read_boxes(
            opened.folder.boxes_file, asked.time_s - views.BOX_MARGIN_S, asked.time_s + views.BOX_MARGIN_S
        )
        boxes = boxes.assign(video_s=boxes["time_s"] - zero_s)[boxes["track"] == asked.track]
        size = state.run.measured.site.picture_size
        return _kept(pictures.thumbnail(index, asked.time_s - zero_s, (asked.x, asked.y), boxes, size), "image/jpeg")


def _asked(kind: type[Asked]) -> Asked:
    try:
        return kind.model_validate(request.get_json() if request.method == "POST" else request.args.to_dict())
    except ValidationError as error:
        fault = first_fault(error)
        raise InputError(invalid(key_of(fault["loc"]) or "JSON", fault)) from error


def _asked_clip() -> _Span:
    asked = _asked(_Span)
    if not 0 < asked.end_s - asked.start_s <= pictures.LONGEST_CLIP_S + 0.01:
        raise InputError(note("clip-too-long", seconds=pictures.LONGEST_CLIP_S))
    return asked


def _kept(content: bytes, media_type: str) -> Response:
    """Its address says all that it depends on, so the browser may keep it for the working day."""
    return Response(content, mimetype=media_type, headers={"Cache-Control": "private, max-age=28800"})
