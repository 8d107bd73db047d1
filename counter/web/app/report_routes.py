"""The step that analyses: the facts of the site, making the report, and its files."""

import io
import tomllib
import zipfile
from pathlib import Path
from typing import Any

from flask import Flask, Response, abort, send_file

from analysis.base.errors import InputError
from analysis.base.files import patiently, unreadable, write_atomically
from analysis.base.manifest import read_manifest
from analysis.base.validation import checked
from analysis.manuals.service import LOS_SCALES
from analysis.site.keys import MODELS, Options
from analysis.site.opening import ANALYSIS_KEYS, SITE_FORMAT, named_tables, open_site
from counter.site.editing import edited_or_refused
from counter.survey.folder import TABLES
from counter.survey.saved import Strict
from counter.system.programs import count_command
from counter.web.app.open_study import OpenStudy
from counter.web.app.step_pages import REVIEW, StepPages
from counter.web.app.studies import Studies
from counter.web.app.study import Study
from counter.web.requests import AskedChanges
from counter.web.server import Json, as_json, asked, page_language

DOCUMENTS = {
    "report.docx": "application/vnd.openxmlformats-officedocument.wordprocessingml.document",
    "analysis.xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    "report.html": "text/html",
    "preview.jpg": "image/jpeg",
}
# The report is shown in a frame, where it may run and fetch nothing.
REPORT_POLICY = (
    "default-src 'none'; img-src data:; style-src 'unsafe-inline'; frame-ancestors 'self'; sandbox allow-same-origin"
)


class _Order(Strict):
    indonesian_excel: bool = False


def add_report_routes(app: Flask, studies: Studies, pages: StepPages) -> None:
    @app.get("/api/studies/<study_id>/report")
    def report(study_id: str) -> Json:
        return _report_view(studies.find(study_id))

    @app.post("/api/studies/<study_id>/facts")
    def change_facts(study_id: str) -> Json:
        """Nothing is saved while a table lacks a fact, and the answer then names it."""
        with studies.lock:
            return {"missing": _save_facts(studies.find(study_id).study, asked(AskedChanges).changes)}

    @app.post("/api/studies/<study_id>/report")
    def analyse(study_id: str) -> Json:
        opened, order = studies.find(study_id), asked(_Order)
        with studies.lock:
            studies.check_idle(opened)
            pages.close(opened, REVIEW)  # so that the tables have every correction
            opened.study.save(indonesian_excel=order.indonesian_excel)
            opened.begin_analysis(page_language())
        return {}

    @app.get("/api/studies/<study_id>/files/<name>")
    def file(study_id: str, name: str) -> Response:
        study = studies.find(study_id).study
        if name == "tables.zip":
            content, media_type = _zipped(_csv_files(study.folder)), "application/zip"
        elif name in DOCUMENTS and _is_own_file(study.folder / name):
            content, media_type = _content(study.folder / name), DOCUMENTS[name]
        else:
            abort(404)
        is_shown = name.endswith((".html", ".jpg"))
        response = send_file(io.BytesIO(content), media_type, not is_shown, f"{study.folder.name}-{name}")
        response.headers.update({"Content-Security-Policy": REPORT_POLICY, "Cache-Control": "no-store"})
        return response


def _report_view(opened: OpenStudy) -> Json:
    from counter.web.setup.checking import CHOICES  # it loads the video libraries

    study, tables = opened.study, opened.study.site_tables()
    is_analysing, report = opened.is_analysing, study.folder / "report.html"
    return {
        "is_running": is_analysing,
        "error": opened.analysis_error,
        "made": report.stat().st_mtime_ns // 10**6 if report.is_file() and not is_analysing else None,
        "is_outdated": study.is_report_outdated(),
        "has_word_file": (study.folder / "report.docx").is_file(),
        "indonesian_excel": study.saved.indonesian_excel,
        "site": as_json({key: tables[key] for key in ("name", "speed_limit_kmh", *ANALYSIS_KEYS) if key in tables}),
        "lines": list(named_tables(tables, "lines")),
        "choices": CHOICES | {"analysis": {"models": MODELS, "los_scale": LOS_SCALES}},
        "command": count_command([*study.analysis_words(), "--lang", page_language()]),
    }


def _save_facts(study: Study, changes: dict[str, Any]) -> str | None:
    from counter.web.setup.checking import analysis_faults, missing_facts

    earlier = open_site(study.site)[0] if study.site.exists() else f"format = {SITE_FORMAT}\n"
    text = edited_or_refused(
        earlier, {key: changes[key] for key in ("name", *ANALYSIS_KEYS) if key in changes}, study.site
    )
    faults = {key: fault for key, fault in analysis_faults(text).items() if key in changes}
    if missing := missing_facts(faults):
        return next(iter(missing.values()))
    for fault in faults.values():
        raise InputError(fault)
    checked(Options, tomllib.loads(text).get("analysis", {}), "analysis")
    if text != earlier:
        study.save()
        write_atomically(study.site, text)
    return None


def _is_own_file(path: Path) -> bool:
    """A link could lead to any file on the disk."""
    return path.is_file() and not path.is_symlink()


def _csv_files(folder: Path) -> list[Path]:
    names = dict.fromkeys([*TABLES, "files.csv", *read_manifest(folder)])
    return [folder / name for name in names if name.endswith(".csv") and _is_own_file(folder / name)]


def _content(path: Path) -> bytes:
    try:
        return patiently(path.read_bytes)
    except OSError as error:
        raise unreadable(path, error) from error


def _zipped(paths: list[Path]) -> bytes:
    with zipfile.ZipFile(content := io.BytesIO(), "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for path in paths:
            archive.writestr(path.name, _content(path))
    return content.getvalue()
