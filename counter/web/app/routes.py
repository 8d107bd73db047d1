"""The app: its first screen, each study's steps, and the two pages that are steps too."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, Literal

from flask import Flask, Response, redirect, request
from werkzeug.middleware.dispatcher import DispatcherMiddleware

from analysis.base.errors import InputError
from counter.web.app.count_routes import add_count_routes
from counter.web.app.disk import GivenPath, listing, typed_path
from counter.web.app.footage_routes import add_footage_routes
from counter.web.app.open_study import OpenStudy
from counter.web.app.report_routes import add_report_routes
from counter.web.app.step_pages import REVIEW, SITE, PageChoices, StepPages
from counter.web.app.studies import Studies
from counter.web.app.table_routes import add_table_routes
from counter.web.server import Json, asked, create_app, share_access

BESIDE_A_PAGE = "/app"  # where the app is when a command has put its own page at the root


class _NewStudy(GivenPath):
    kind: Literal["footage", "tables", "sample", "earlier"]
    camera: str = ""


@contextmanager
def running_app(home: Path, choices: PageChoices | None = None) -> Iterator[tuple[Flask, Studies, StepPages]]:
    """Whatever it has started ends with it."""
    studies, pages = Studies(home), StepPages(choices or PageChoices())
    app = create_app(Path(__file__).parent / "page", "setup-page", "app-page")
    _add_home_routes(app, studies)
    _add_step_pages(app, studies, pages)
    add_footage_routes(app, studies, pages)
    add_count_routes(app, studies, pages)
    add_table_routes(app, studies)
    add_report_routes(app, studies, pages)
    try:
        yield app, studies, pages
    finally:
        studies.close()
        pages.close()


def open_at(app: Flask, pages: StepPages, opened: OpenStudy, step: str) -> None:
    """Put one step's page at the root, with its routes where programs know them. Raises if it cannot be opened."""
    pages.app(opened, step)

    def at_the_root(environ: Any, start_response: Any) -> Iterable[bytes]:
        return _page_app(app, pages, opened, step, BESIDE_A_PAGE)(environ, start_response)

    app.wsgi_app = DispatcherMiddleware(at_the_root, {BESIDE_A_PAGE: app.wsgi_app})  # type: ignore[method-assign]


def _page_app(app: Flask, pages: StepPages, opened: OpenStudy, step: str, root: str) -> Flask:
    page = pages.app_or_refusal(opened, step)
    share_access(app, page)
    page.config["PLACE"] = {"app": f"{root}/", "study": opened.study.id, "step": step}
    return page


def _add_step_pages(app: Flask, studies: Studies, pages: StepPages) -> None:
    @app.route(f"/studies/<study_id>/<any({SITE}, {REVIEW}):step>/", defaults={"rest": ""})
    @app.route(f"/studies/<study_id>/<any({SITE}, {REVIEW}):step>/<path:rest>", methods=["GET", "POST"])
    def step_page(study_id: str, step: str, rest: str) -> Response:
        try:
            opened = studies.find(study_id)
        except InputError:
            if rest:
                raise
            return redirect(f"{request.script_root}/#{study_id}/count")  # type: ignore[return-value]  # which says why
        page = _page_app(app, pages, opened, step, request.script_root)
        place = {"SCRIPT_NAME": f"{request.script_root}/studies/{study_id}/{step}", "PATH_INFO": f"/{rest}"}
        return Response.from_app(page, request.environ | place)  # type: ignore[return-value]


def _add_home_routes(app: Flask, studies: Studies) -> None:
    @app.get("/api/studies")
    def all_studies() -> Json:
        latest_first = sorted(studies.all(), key=lambda opened: opened.study.changed(), reverse=True)
        return {"home": str(studies.home), "studies": [_study_view(opened) for opened in latest_first]}

    @app.get("/api/studies/<study_id>")
    def one_study(study_id: str) -> Json:
        return _study_view(studies.find(study_id))

    @app.post("/api/studies")
    def new_study() -> Json:
        given = asked(_NewStudy)
        if given.kind == "footage":
            return _study_view(studies.of_footage(typed_path(given.path), given.camera))
        if given.kind == "earlier":
            return _study_view(studies.open(typed_path(given.path)))
        return _study_view(studies.of_tables(given.path) if given.kind == "tables" else studies.of_the_sample())

    @app.post("/api/folders")
    def folders() -> Json:
        """Not a GET, so that the browser names the page that asks."""
        return listing(typed_path(asked(GivenPath).path or str(Path.home())))

    @app.post("/api/quit")
    def quit_app() -> Response:
        response = app.make_response({})
        response.call_on_close(app.config.get("STOP", lambda: None))
        return response


def _study_view(opened: OpenStudy) -> Json:
    """Each step with whether it can be opened and whether it is done. `step` is the one to go on at."""
    study, kind = opened.study, opened.study.saved.kind
    count, outdated = "failed", ""
    with suppress(InputError):  # its steps name the cause
        count = opened.count_state
        outdated = "count" if study.is_count_outdated() else "report" if study.is_report_outdated() else ""
    is_drawn, is_counted, is_reported = study.site.exists(), count == "done", (study.folder / "report.html").exists()
    is_reported &= not outdated
    if kind == "tables":
        steps = [
            ("tables", True, bool(study.tables) and not opened.has_refused_tables),
            ("report", bool(study.tables), is_reported),
        ]
    else:
        steps = [("footage", True, is_drawn), (SITE, count != "running", is_drawn)] * study.has_footage
        steps += [
            ("count", is_drawn or kind == "survey", is_counted and outdated != "count"),
            (REVIEW, is_counted, False),
        ]
        steps += [("report", is_counted, is_reported and is_counted)]
    undone = (name for name, is_open, is_done in steps if is_open and not is_done and name != REVIEW)
    return {
        "id": study.id,
        "name": study.folder.name,
        "folder": str(study.folder),
        "kind": kind,
        "source": study.saved.source,
        "choices": study.saved.choices.model_dump(),
        "count": count,
        "outdated": outdated,
        "changed": study.changed().isoformat(" ", "minutes"),
        "steps": steps,
        "step": next(undone, "report"),
    }
