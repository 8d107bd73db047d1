"""The routes of the review page. None takes a path: footage is asked for by its time in the survey."""

import random
from pathlib import Path

from flask import Flask, Response

from analysis.base.errors import InputError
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
from counter.web.server import Json, asked, create_app

PAGE_FOLDER = Path(__file__).parent / "page"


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
    app = create_app(PAGE_FOLDER, "review-page")

    @app.get("/api/survey")
    def survey() -> Json:
        return views.survey_view(opened, opened.state())

    @app.get("/api/status")
    def status() -> Json:
        return views.status_view(opened)

    @app.get("/api/<edition>/stream")
    def stream(edition: str) -> Json:
        given = asked(_Stream)
        return views.stream_view(opened, opened.state(edition), given.line, given.direction, given.interval)

    _add_corrections(app, opened)
    _add_audit(app, opened)
    _add_footage(app, opened, VideoFinder(opened.folder.path, moved_to))
    return app


def _add_corrections(app: Flask, opened: OpenSurvey) -> None:
    @app.post("/api/<edition>/class")
    def set_class(edition: str) -> Json:
        given = asked(_Class)
        opened.correct(edition, lambda editor: editor.set_class(given.id, given.vehicle_class, given.kind))
        return {}

    @app.post("/api/<edition>/remove")
    def set_removed(edition: str) -> Json:
        given = asked(_Removal)
        opened.correct(edition, lambda editor: editor.set_removed(given.id, given.removed))
        return {}

    @app.post("/api/<edition>/movement")
    def set_other_arm(edition: str) -> Json:
        given = asked(_Movement)
        opened.correct(edition, lambda editor: editor.set_other_arm(given.id, given.other_arm))
        return {}

    @app.post("/api/<edition>/add")
    def add(edition: str) -> Json:
        given = asked(_Addition)
        place, naming = (given.time_s, given.x, given.y), (given.vehicle_class, given.kind)
        opened.correct(edition, lambda editor: editor.add(given.line, given.direction, place, *naming))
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
        given = asked(_Draw)
        opened.change_audit(edition, lambda drawn, at: audit.with_drawn(drawn, at, given.line, given.direction, lots))
        return results(edition)

    @app.post("/api/<edition>/audit/tally")
    def tally(edition: str) -> Json:
        given = asked(_Tallied)
        opened.change_audit(edition, lambda drawn, _: audit.with_counts(drawn, given.number, given.counts))
        return results(edition)

    @app.post("/api/<edition>/audit/discard")
    def discard(edition: str) -> Json:
        given = asked(_Minute)
        opened.change_audit(edition, lambda drawn, _: audit.with_discarded(drawn, given.number))
        return results(edition)


def _add_footage(app: Flask, opened: OpenSurvey, footage: VideoFinder) -> None:
    def video_at(state: State, time_s: float) -> tuple[Index, float]:
        """The video, and the time of its first frame."""
        moment = state.run.rematcher.anchors.moment(time_s)
        return footage.index(state.run.measured.record, moment.file), time_s - moment.video_s

    @app.get("/api/<edition>/reel")
    def reel(edition: str) -> Json:
        given = asked(_Span)
        return {"clips": pictures.clip_spans(opened.state(edition).run.measured.timeline, given.start_s, given.end_s)}

    @app.get("/api/<edition>/marks")
    def marks(edition: str) -> Json:
        given = _asked_clip()
        return views.marks_view(opened.state(edition), opened.folder.boxes_file, given.start_s, given.end_s)

    @app.get("/api/<edition>/clip")
    def clip(edition: str) -> Response:
        given = _asked_clip()
        index, zero_s = video_at(opened.state(edition), (given.start_s + given.end_s) / 2)
        return _kept(pictures.clip(index, given.start_s - zero_s, given.end_s - zero_s), "video/mp4")

    @app.get("/api/<edition>/thumbnail")
    def thumbnail(edition: str) -> Response:
        given, state = asked(_Place), opened.state(edition)
        index, zero_s = video_at(state, given.time_s)
        boxes = read_boxes(
            opened.folder.boxes_file, given.time_s - views.BOX_MARGIN_S, given.time_s + views.BOX_MARGIN_S
        )
        boxes = boxes.assign(time_s=boxes["time_s"] - zero_s)[boxes["track"] == given.track]
        size = state.run.measured.site.picture_size
        return _kept(pictures.thumbnail(index, given.time_s - zero_s, (given.x, given.y), boxes, size), "image/jpeg")


def _asked_clip() -> _Span:
    given = asked(_Span)
    if not 0 < given.end_s - given.start_s <= pictures.LONGEST_CLIP_S + 0.01:
        raise InputError(note("clip-too-long", seconds=pictures.LONGEST_CLIP_S))
    return given


def _kept(content: bytes, media_type: str) -> Response:
    """Its address says all that it depends on, so the browser may keep it for the working day."""
    return Response(content, mimetype=media_type, headers={"Cache-Control": "private, max-age=28800"})
