"""The setup page and the review page as steps of a study. Each is an app of its own."""

import threading
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path

from flask import Flask

from analysis.base.errors import InputError
from counter.detection.model import Model
from counter.video.probe import probe
from counter.web.app.open_study import OpenStudy
from counter.web.server import create_app

SITE, REVIEW = "site", "review"
MOST_OPEN = 4  # each holds a sample of the footage, or a survey's crossings


@dataclass
class PageChoices:
    """What `count setup` or `count review` was given, for the study that it opens."""

    study_id: str = ""
    model: Model | None = None
    commands: Mapping[str, str] = field(default_factory=dict)
    footage: Path | None = None


@dataclass(frozen=True)
class _OpenPage:
    app: Flask
    close: Callable[[], None]
    is_writing: Callable[[], bool] = lambda: False


class StepPages:
    def __init__(self, choices: PageChoices) -> None:
        self._choices, self._lock, self._pages = choices, threading.RLock(), dict[tuple[str, str], _OpenPage]()

    def app(self, opened: OpenStudy, step: str) -> Flask:
        with self._lock:
            if not (page := self._pages.pop(key := (opened.study.id, step), None)):
                if len(self._pages) == MOST_OPEN:
                    self._pages.pop(next(iter(self._pages))).close()
                choices = self._choices if self._choices.study_id == opened.study.id else PageChoices()
                page = (_site_page if step == SITE else _review_page)(opened, choices)
            self._pages[key] = page  # last, as the latest in use
            return page.app

    def app_or_refusal(self, opened: OpenStudy, step: str) -> Flask:
        """A page that cannot be opened still loads, and shows why."""
        try:
            return self.app(opened, step)
        except InputError as error:
            return _refusing(step, error)

    def is_writing(self) -> bool:
        return any(page.is_writing() for page in list(self._pages.values()))

    def close(self, opened: OpenStudy | None = None, only_step: str = "") -> None:
        """One study's pages, or all. The review's tables are up to date on return."""
        with self._lock:
            for study_id, step in list(self._pages):
                if (not opened or opened.study.id == study_id) and only_step in ("", step):
                    self._pages.pop((study_id, step)).close()


def _site_page(opened: OpenStudy, choices: PageChoices) -> _OpenPage:
    from counter.web.setup.app import create_setup_app  # each page's libraries would hold up the start
    from counter.web.setup.sampled_video import SampledVideo
    from counter.web.setup.saved_site import SavedSite

    study, saved = opened.study, SavedSite(opened.study.site)
    if study.saved.kind == "video":
        video, camera, start = probe(Path(study.saved.source), *study.request().time_scale), None, None
    else:
        camera = opened.camera()
        number = opened.shown if opened.shown in camera.files else camera.typical()
        assert number is not None
        video, start = camera.video(number), camera.files[number].start
    saved.open()  # so that a file that cannot be read is refused before anything is drawn
    if not study.own_site:
        opened.settle_choices()  # which also makes the study's folder
    shown = SampledVideo(video, (choices.model or Model()).detector, camera, start)
    shown.begin()
    return _OpenPage(create_setup_app(shown, saved, choices.commands), shown.close)


def _review_page(opened: OpenStudy, choices: PageChoices) -> _OpenPage:
    from counter.review.open_survey import OpenSurvey
    from counter.web.review.app import create_review_app

    survey = OpenSurvey(opened.study.folder)
    writer, source = survey.table_writer, Path(opened.study.saved.source)
    footage = choices.footage or (source if opened.study.has_footage and source.exists() else None)
    return _OpenPage(create_review_app(survey, footage), writer.close, lambda: writer.is_behind)


def _refusing(step: str, error: InputError) -> Flask:
    name = "setup" if step == SITE else "review"
    app = create_app(Path(__file__).parents[1] / name / "page", f"{name}-page")

    @app.route("/api/<path:_>", methods=["GET", "POST"])
    def refuse(_: str) -> str:
        raise error

    return app
